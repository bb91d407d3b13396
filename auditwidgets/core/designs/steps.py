"""The arithmetic of a sample size, with its numbers filled in, as designs share it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from auditwidgets.core.frame import Estimator
from auditwidgets.core.messages import CLAIMS, Unit
from auditwidgets.core.models.variance import sampling_weight
from auditwidgets.core.requests import Layout, Stratum
from auditwidgets.core.summary import Step, digits, to_the_cent

STRATUM_VARIANCE = "N² × σ² × (N − n) / (n × (N − 1))"


@dataclass(frozen=True, kw_only=True)
class PlanFigures(Layout):
    """What a workpaper needs to show how a plan was sized, without its claims.

    `variances` has one for each stratum. They and `share`, the part of the total paid that is
    expected to be in error, are at the worst rates.
    """

    estimator: Estimator
    size: int
    margin: float
    standard_error: float
    strata: list[Stratum]
    variances: list[float]
    share: float
    proved_optimal: bool
    unit: Unit = CLAIMS

    @property
    def options(self) -> Mapping[str, Any]:
        """The keywords that `plan` was given."""
        raise NotImplementedError


def simple_steps(plan: PlanFigures, units: int, variance: float, z: float) -> Iterator[Step]:
    if {"margin", "relative_margin", "precision"} & set(plan.options):
        spread = (z * units) ** 2 * variance
        exact = units * spread / (plan.margin**2 * (units - 1) + spread) if spread else 0.0
        yield Step(
            "Sample size",
            "n = z² × N³ × σ² / (E² × (N − 1) + z² × N² × σ²)",
            f"{digits(z)}² × {units:,}³ × {digits(variance)} / "
            f"({digits(plan.margin)}² × {units - 1:,} + "
            f"{digits(z)}² × {units:,}² × {digits(variance)})",
            f"{exact:,.2f}",
        )
        why = "raised to the minimum size"
        if plan.options.get("assurance"):
            why = "set by simulation, for the assurance asked"
        elif plan.size - exact <= 1:
            why = "rounded up"
        yield Step("Size used", f"n, {why}", "", f"{plan.size:,}")
    numbers = variance_numbers(units, plan.size, variance)
    yield Step(
        "Standard error",
        f"SE = √({STRATUM_VARIANCE})",
        numbers and f"√({numbers})",
        to_the_cent(plan.standard_error),
    )


def variance_numbers(claims: int, size: int, variance: float) -> str:
    if size == claims:
        return ""
    return f"{claims:,}² × {digits(variance)} × {claims - size:,} / ({size:,} × {claims - 1:,})"


def stratified_steps(plan: PlanFigures) -> Iterator[Step]:
    parts = []
    for number, (stratum, variance) in enumerate(zip(plan.strata, plan.variances, strict=True), 1):
        parts.append(sampling_weight(stratum.claims, stratum.size) * variance)
        numbers = variance_numbers(stratum.claims, stratum.size, variance)
        census = f"V = 0, as every {plan.unit.singular} is reviewed"
        formula = f"V = {STRATUM_VARIANCE}" if numbers else census
        yield Step(f"Stratum {number}", formula, numbers, f"{parts[-1]:,.2f}")
    numbers = f"√({' + '.join(map(digits, parts))})"
    yield Step("Standard error", "SE = √(ΣV)", numbers, to_the_cent(plan.standard_error))
