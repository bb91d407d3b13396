"""The formulas behind a plan and an appraisal, with its numbers filled in."""

from collections import Counter
from collections.abc import Iterator

from scipy.special import ndtri

from auditwidgets.core.appraisal import Appraisal
from auditwidgets.core.bounds.dollar_units import DollarTerms
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.summary import Step, digits, to_the_cent
from auditwidgets.files.audit.records import FrameRecord, PlanRecord

MOMENTS = {
    "AllOrNothing": "m = πx and v = π(1 − π)x²",
    "LineItem": "m = πx + (1 − π)λp and v = π(1 − π)(x − λp)² + (1 − π)λ(1 − λ)q, where λ is the "
    "line error rate, p the sum of the claim's probable errors and q the sum of their squares",
    "UniformPartial": "m = πx and v = π(1 − π)x²/3",
    "AmountDependent": "m = πx and v = π(1 − π)x², where π depends on x",
}


def taint_counts(terms: DollarTerms) -> list[tuple[str, int]]:
    """Each taint and how many draws had it, with the digits to work the bound out again."""
    return list(Counter(digits(taint).strip("()") for taint in sorted(terms.taints)[::-1]).items())


def own_steps(appraisal: Appraisal) -> tuple[Step, ...]:
    """A bound's arithmetic, without the estimate and the precision that all bounds share."""
    labels = [step.label for step in appraisal.steps]
    return appraisal.steps[labels.index("Precision") + 1 :]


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
