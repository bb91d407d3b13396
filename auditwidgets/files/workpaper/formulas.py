"""Each formula behind a plan, with its numbers filled in."""

from collections.abc import Iterator

from scipy.special import ndtri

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
