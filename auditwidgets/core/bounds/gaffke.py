"""Gaffke's bound on a dollar-unit sample, which holds on every fixed pattern of errors.

Its knots are the draws' taints, and one more at minus the cap on underpayments. The limit on the
frame's mean taint is a quantile of the knots' mean under random weights, uniform on the simplex.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from auditwidgets.core.arrays import ROUNDING, Floats, row_sums
from auditwidgets.core.bounds.bound import Bound, Limits
from auditwidgets.core.bounds.dollar_units import (
    DollarUnitBound,
    DollarUnits,
    HansenHurwitz,
    dollar_units,
)
from auditwidgets.core.bounds.simplex import approximate_quantiles, exact_quantile
from auditwidgets.core.frame.groups import Estimator
from auditwidgets.core.messages import BelowFound, Caution
from auditwidgets.core.summary import Step, counted, digits, percent, to_the_cent

TAINT_LIMIT = "Limit on the mean taint"


class Gaffke(DollarUnitBound):
    key, name = "gaffke", "Gaffke"
    nets_underpayments = True
    guarantee = (
        "Gaffke's conjecture of 2005, which Vlassis and Thomas proved in a preprint of July 2026 "
        "(arXiv:2607.08415). The proof has a Lean formalisation. We have read its formal "
        "statement but have not rebuilt the proof, and we know of no peer review"
    )
    not_covered = (
        "The guarantee is for the total in which each underpayment counts up to the cap, as a "
        "share of the payment. A payment of zero cannot be drawn, so an underpayment there is "
        "not covered. Nor does it cover spares, a sample that was enlarged after findings "
        "were seen, or a cap that was chosen afterwards."
    )
    explanation = (
        f"{DollarUnitBound.symbols} Give the m taints, and one more value of −c, random weights "
        "that are uniform over all weights adding up to 1. K(μ) is the chance that their weighted "
        "mean is at most μ. With a₁ … aₚ the distances from μ to the values above it and b₁ … b_q "
        "to those below, K(μ) = F(p, q), where F(0, j) = 1, F(i, 0) = 0 and "
        "F(i, j) = [bⱼ × F(i − 1, j) + aᵢ × F(i, j − 1)] / (aᵢ + bⱼ). "
        f"{Bound.explanation}"
    )

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        limit = self._own_limit(limits, level)
        if limits.textbook:
            # Without variation the textbook's margin is zero, so its limit is never the lower.
            classical = _down_to_a_cent(HansenHurwitz().lower_limit(limits, level))
            return np.where(limits.estimates.varied, np.minimum(limit, classical), limit)
        return limit

    def _own_limit(self, limits: Limits, level: float) -> Floats:
        sample = dollar_units(limits)
        projected = sample.drawn_total * self._taint_limit(limits, level)
        return _down_to_a_cent(sample.take_all_errors + np.maximum(projected, _least_owed(sample)))

    def _taint_limit(self, limits: Limits, level: float) -> Floats:
        def solve() -> Floats:
            knots = _knots(dollar_units(limits))
            if dollar_units(limits).exact:
                return np.array([exact_quantile(row, 1 - level) for row in knots])
            return approximate_quantiles(knots, 1 - level)

        return limits.memo.get(("taint limit", level), solve)

    def method_name(self, estimator: Estimator) -> str:
        return "Gaffke's bound"

    def steps(self, limits: Limits) -> Iterator[Step]:
        sample, risk = dollar_units(limits), 1 - limits.confidence
        if not sample.draws:
            yield limits.bound_step("T, as nothing is left to extrapolate", "")
            return
        limit, least = self._taint_limit(limits, limits.confidence)[0], _least_owed(sample)[0]
        yield Step(
            "Cap on underpayments", "c, fixed before the draw", "", digits(sample.underpayment_cap)
        )
        formula = "G = the μ at which K(μ) = 1 − confidence"
        yield Step(TAINT_LIMIT, formula, _as_a_beta(_knots(sample)[0], risk), f"{limit:.10f}")
        units = limits.unit.plural
        formula = f"S = Σy over the drawn {units}, each once, less c × the dollars not reviewed"
        yield Step("Least that the others owe", formula, "", to_the_cent(least))
        formula = "T + MAX(R × G; S), rounded down to a cent"
        projected = (
            f"{digits(sample.drawn_total)} × {f'({limit:.10f})' if limit < 0 else f'{limit:.10f}'}"
        )
        numbers = f"{digits(sample.take_all_errors[0])} + MAX({projected}; {digits(least)})"
        if not (limits.textbook and limits.estimates.varied[0]):
            yield limits.bound_step(formula, numbers)
            return
        own = self._own_limit(limits, limits.confidence)[0]
        yield Step("Gaffke's bound", formula, numbers, to_the_cent(own))
        classical = replace(limits, bound=HansenHurwitz())
        critical, last = classical.bound.steps(classical)
        yield from (critical, replace(last, label="Classical limit"))
        yield limits.bound_step(
            "The lower of the two, as the rule asks for textbook methods",
            f"MIN({digits(own)}; {digits(classical.formula_bound[0])})",
        )

    def cautions(self, limits: Limits) -> Iterator[Caution]:
        sample, units = dollar_units(limits), limits.unit.plural
        cap, reviewed = sample.underpayment_cap, sample.drawn[1] * sample.first
        found = sample.take_all_errors[0] + reviewed[0].sum()
        if found > max(limits.lower_bound[0], 0) + 0.015:
            cause = "allows for underpayments elsewhere" if cap else "is the classical limit"
            yield BelowFound(
                f"The lower bound is less than the {to_the_cent(found)} found in the sample, since "
                f"it {cause}. What was found stands on those {units} alone, with no extrapolation."
            )
        if beyond := int(np.count_nonzero((sample.taints[0] < -cap - ROUNDING) & sample.first[0])):
            allowed = f"{percent(cap)} of the payment" if cap else "none"
            yield Caution(
                f"The sample found {counted(beyond, 'underpayment')} beyond what the plan allowed "
                f"for, which was {allowed}. What was found is netted in full, but the guarantee "
                f"does not cover other such underpayments among the {units} that were not reviewed."
            )


def _knots(sample: DollarUnits) -> Floats:
    return np.pad(sample.taints, ((0, 0), (0, 1)), constant_values=-sample.underpayment_cap)


def _least_owed(sample: DollarUnits) -> Floats:
    """The errors found by the draws, if every claim not reviewed was underpaid by the cap."""
    paid, errors = (row_sums(each * sample.first) for each in sample.drawn)
    return errors - sample.underpayment_cap * np.maximum(sample.drawn_total - paid, 0.0)


def _down_to_a_cent(dollars: Floats) -> Floats:
    # The allowance keeps a whole number of cents from losing one to rounding error.
    return np.floor(dollars * 100 + 1e-6 + 1e-13 * np.abs(dollars)) / 100


def _as_a_beta(knots: Floats, risk: float) -> str:
    """A spreadsheet's formula for the limit, which exists where the knots take two values."""
    values, counts = np.unique(knots, return_counts=True)
    if len(values) != 2:
        return ""
    quantile = f"BETA.INV({digits(risk)}; {counts[1]:,}; {counts[0]:,})"
    return f"{digits(values[0])} + {digits(values[1] - values[0])} × {quantile}"
