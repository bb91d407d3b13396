"""The formulas behind a plan and an appraisal, with its numbers filled in."""

import textwrap
from collections import Counter
from collections.abc import Iterator

from scipy.special import ndtri

from auditwidgets.core.appraisal import Appraisal
from auditwidgets.core.bounds.estimates import critical_value
from auditwidgets.core.bounds.gaffke import TAINT_LIMIT
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.summary import Step, digits, to_the_cent
from auditwidgets.record.records import FrameRecord, PlanRecord

MOMENTS = {
    "AllOrNothing": "m = πx and v = π(1 − π)x²",
    "LineItem": "m = πx + (1 − π)λp and v = π(1 − π)(x − λp)² + (1 − π)λ(1 − λ)q, where λ is the "
    "line error rate, p the sum of the lines' probable errors and q the sum of their squares",
    "UniformPartial": "m = πx and v = π(1 − π)x²/3",
    "AmountDependent": "m = πx and v = π(1 − π)x², where π depends on x",
}


_RECURSION = """
above = [knot - limit for knot in knots if knot > limit]
below = [limit - knot for knot in knots if knot < limit]
chance = [1.0] * (len(below) + 1)
for a in above:
    chance[0] = 0.0
    for j, b in enumerate(below, 1):
        chance[j] = (b * chance[j] + a * chance[j - 1]) / (a + b)
print(round(chance[-1], 6))
"""


def taint_check(result: Appraisal) -> str:
    """Plain Python that works out K(G), or nothing if the appraisal has no G to check."""
    terms = result.dollar_terms
    limits = [step.result for step in result.steps if step.label == TAINT_LIMIT]
    if not (terms and limits):
        return ""
    knots = Counter(round(knot, 10) + 0.0 for knot in (*terms.taints, -terms.underpayment_cap))
    if len(knots) == 1:
        return ""
    counts = ", ".join(f"({knot!r},{count})" for knot, count in sorted(knots.items())[::-1])
    listed = textwrap.fill(counts, 84, initial_indent="    ", subsequent_indent="    ")
    return (
        f"counts = [  # each taint and its draws, with −c once more\n{listed}\n]\n"
        "knots = [knot for knot, count in counts for _ in range(count)]\n"
        f"limit = {limits[0]}  # G{_RECURSION}"
    )


def own_steps(appraisal: Appraisal) -> tuple[Step, ...]:
    """A bound's arithmetic, without the estimate and the precision that all bounds share."""
    labels = [step.label for step in appraisal.steps]
    return appraisal.steps[labels.index("Precision") + 1 :]


def margin_by_t(plan: PlanRecord) -> float:
    """The margin that a dollar-unit appraisal will typically reach, since it uses t and not z."""
    return critical_value((1 + plan.confidence) / 2, max(plan.draws - 1, 1)) * plan.standard_error


def plan_steps(frame: FrameRecord, plan: PlanRecord) -> Iterator[Step]:
    level = (1 + plan.confidence) / 2
    z, options = float(ndtri(level)), plan.recipe.options
    yield Step(
        "Critical value",
        "z = NORM.S.INV((1 + confidence) / 2)",
        f"NORM.S.INV({digits(level)})",
        digits(z),
    )
    if "relative_margin" in options:
        numbers = f"{digits(options['relative_margin'])} × {digits(frame.total)}"
        yield Step("Target margin", "E = share × X", numbers, to_the_cent(plan.margin))
    if "precision" in options:
        numbers = f"{digits(options['precision'])} × {digits(plan.margin / options['precision'])}"
        yield Step("Target margin", "E = precision × Σm", numbers, to_the_cent(plan.margin))
    yield from DESIGNS[plan.design].steps(plan, z)
    numbers = f"{digits(z)} × {digits(plan.standard_error)}"
    yield Step("Expected margin", "z × SE", numbers, to_the_cent(z * plan.standard_error))
