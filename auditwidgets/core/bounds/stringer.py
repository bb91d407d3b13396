"""Stringer's bound, which conventional dollar-unit audits use. It has no general proof."""

from collections.abc import Iterator

import numpy as np
from scipy.special import betaincinv

from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds.bound import Bound, Limits
from auditwidgets.core.bounds.dollar_units import DollarUnitBound, DollarUnits, dollar_units
from auditwidgets.core.frame.groups import Estimator
from auditwidgets.core.summary import Step, digits


class Stringer(DollarUnitBound):
    """The usual upper limit is the mirror image of the lower, so `Bound` already gives it."""

    key, name = "stringer", "Stringer"
    explanation = (
        f"{DollarUnitBound.symbols} The taints are sorted from the largest, t₁ ≥ t₂ ≥ …, and "
        f"Lᵢ = BETA.INV(1 − confidence; i; m − i + 1), with L₀ = 0. {Bound.explanation}"
    )

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        sample = dollar_units(limits)
        return sample.take_all_errors + sample.drawn_total * _taint_limit(sample, level)

    def method_name(self, estimator: Estimator) -> str:
        return "Stringer's bound"

    def steps(self, limits: Limits) -> Iterator[Step]:
        sample = dollar_units(limits)
        limit = f"{_taint_limit(sample, limits.confidence)[0]:.10f}"
        yield Step("Limit on the mean taint", "S = Σ(Lᵢ − Lᵢ₋₁) × tᵢ", "", limit)
        numbers = f"{digits(sample.take_all_errors[0])} + {digits(sample.drawn_total)} × {limit}"
        yield limits.bound_step("T + R × S", numbers)


def _taint_limit(sample: DollarUnits, level: float) -> Floats:
    ranks = np.arange(1, sample.draws + 1)
    rates = betaincinv(ranks, sample.draws - ranks + 1, 1 - level)
    limit: Floats = np.sort(sample.taints, axis=1)[:, ::-1] @ np.diff(rates, prepend=0.0)
    return limit
