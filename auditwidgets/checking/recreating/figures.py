"""The figure that one convention gives, and the words for it."""

from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from auditwidgets.checking.recreating.layouts import HALF_A_CENT, Layout
from auditwidgets.checking.served.stated import POINT_ESTIMATE
from auditwidgets.core.advice.coverage import room_for_unseen, unseen_error
from auditwidgets.core.appraisal import appraise
from auditwidgets.core.appraisal.dollar_units import appraise_hits
from auditwidgets.core.appraisal.variants import ESTIMATOR_WORDS, Variant, classical_limit
from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.bounds.estimates import critical_value
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import Estimator
from auditwidgets.core.summary import money, percent

# In place of an estimator: the sample's own overpayment is demanded.
FOUND = "found"


@dataclass(frozen=True)
class Convention(Variant):
    """One way to a figure. With a `bound` it is one of ours, which may use the fields after that.

    With an `interval`, each hit stands for so many dollars, whatever the frame's total is. A `bare`
    bound takes nothing off a sample that shows no variation, as in the textbooks.
    """

    nets: bool = True
    missing: str = "error"
    bound: str | None = None
    cap: float = 0.0
    textbook: bool = False
    interval: float | None = None
    bare: bool = False

    @property
    def is_classical(self) -> bool:
        """Whether the figure is an estimate less some standard errors."""
        return self.bound is None or BOUNDS[self.bound].is_classical


@dataclass(frozen=True)
class Figure:
    """What a convention gives. `method` names its estimator or its bound.

    `uncapped` is the formula's own bound, where that is more than was paid.
    """

    convention: Convention
    method: str
    value: float
    estimate: float
    standard_error: float
    degrees_of_freedom: float | None
    is_rare: bool = False
    allows_for_unseen: bool = False
    uncapped: float | None = None

    @property
    def is_projected(self) -> bool:
        return self.convention.estimator != FOUND

    def critical(self, level: float) -> float:
        return critical_value(level, cast(int, self.degrees_of_freedom))

    @property
    def words(self) -> str:
        how, degrees = self.convention, self.degrees_of_freedom
        if not self.is_projected:
            return self.method
        is_limit, is_summed = how.level != POINT_ESTIMATE, how.degrees == "each"
        is_proved = is_limit and not how.is_classical
        is_capped = is_proved and how.cap and BOUNDS[str(how.bound)].nets_underpayments
        critical = f"t on {round(degrees, 1):,g} degrees of freedom" if degrees else "z"
        departures = {
            critical: is_limit and how.is_classical and not is_summed,
            "each stratum's own limit added up": is_limit and is_summed,
            f"underpayments of up to {percent(how.cap)} allowed for": is_capped,
            "the classical limit where that is lower": how.textbook and is_proved,
            "a margin for a sample that shows no variation": is_limit and self.allows_for_unseen,
            "a cap at the total paid": self.uncapped,
            "the stated interval for each hit": how.interval,
            "missing records counted as correct": how.missing == "correct",
            "spares in place of missing records": how.missing == "spare",
            "no finite-population correction": not how.corrects,
            f"the critical value rounded to {how.decimals} decimals": how.decimals,
            "the mean rounded to a cent": how.rounds_means,
        }
        parts = [words for words, applies in departures.items() if applies]
        manner = f", with {' and '.join(parts)}" if parts else ""
        return f"the {limit_name(how.level)}, by {self.method}{manner}"

    @property
    def working(self) -> str:
        """The last step, with its numbers."""
        estimate, error = (money(x, cents=True) for x in (self.estimate, self.standard_error))
        if not (self.convention.is_classical and self.standard_error):
            return f"The estimate is {estimate}, and its standard error is {error}."
        value = self.uncapped or self.value
        taken = (self.estimate - value) / self.standard_error
        return (
            f"The estimate, {estimate}, {'less' if taken >= 0 else 'plus'} {abs(taken):.6f} "
            f"standard errors of {error} is {money(value, cents=True)}."
        )


def limit_name(level: float) -> str:
    """Name a limit by its one-sided level.

    >>> limit_name(0.95)
    'one-sided 95% lower bound (the lower two-sided 90% limit)'
    """
    if level == POINT_ESTIMATE:
        return "point estimate"
    if level < POINT_ESTIMATE:
        return f"upper two-sided {percent(1 - 2 * level)} limit"
    two_sided = f"the lower two-sided {percent(2 * level - 1)} limit"
    return f"one-sided {percent(level)} lower bound ({two_sided})"


def treated(layout: Layout, how: Convention) -> tuple[Floats, Floats]:
    """The payments and the errors, with missing records and underpayments as `how` has them."""
    sample, paid, found = layout.sample, layout.paid, layout.errors
    if how.missing == "correct":
        found = np.where(sample.missing, 0.0, found)
    elif how.missing == "spare" and (spared := sample.spared):
        paid, found = np.where(sample.missing, [spared.paid, spared.errors], [paid, found])
    return paid, found if how.nets else found.clip(0)


def unseen_doubt(layout: Layout, figure: Figure) -> str:
    """A sentence, if a classical bound leaves no room for claims that the sample missed."""
    how = figure.convention
    if not how.is_classical or how.level <= POINT_ESTIMATE:
        return ""
    errors, confidence = treated(layout, how)[1], min(layout.stated.level, how.level)
    error = unseen_error(errors, layout.weights, layout.sample.hits, confidence)
    margin = figure.critical(how.level) * error
    return room_for_unseen(figure.value, figure.estimate, margin, sum(layout.totals))


def work_out(layout: Layout, how: Convention) -> Figure:
    return from_amounts(layout, how, *treated(layout, how))


def from_amounts(layout: Layout, how: Convention, paid: Floats, found: Floats) -> Figure:
    """The figure from payments and errors that are already treated."""
    if how.estimator == FOUND:
        total = round(float(found.sum()), 2)
        words = "the overpayment found in the sample, with nothing extrapolated"
        if (layout.weights == 1).all():
            words = "the total found, as every claim was reviewed"
        return Figure(how, words, total, total, 0.0, None)
    if how.bound:
        return by_our_bound(layout, how, paid, found)
    if how.estimator not in ("expansion", "pooled") and not layout.has_payments:
        raise AuditError("This estimator needs the payments.")
    counts, totals = layout.counts.astype(float), np.array(layout.totals)
    figures = classical_limit(how, paid, found, layout.strata, counts, totals)
    return Figure(how, ESTIMATOR_WORDS[how.estimator], *figures)


def by_our_bound(layout: Layout, how: Convention, paid: Floats, errors: Floats) -> Figure:
    sample, bound = layout.sample, BOUNDS[str(how.bound)]
    estimator = cast(Estimator, how.estimator)
    options: dict[str, Any] = {"bound": how.bound, "confidence": how.level}
    if sample.design.equal_chances:
        result = appraise(
            paid,
            errors,
            stratum=layout.strata.tolist(),
            frame_size=dict(enumerate(layout.counts.tolist())),
            frame_total=dict(enumerate(layout.totals)) or None,
            frame_amounts=(bound.needs_amounts and dict(enumerate(layout.amounts))) or None,
            estimator=estimator,
            **options,
        )
        method = ESTIMATOR_WORDS[estimator]
    else:
        options |= {"underpayment_cap": how.cap, "textbook": how.textbook}
        total = sum(layout.totals)
        if how.interval:
            total = float(paid[sample.hits == 0].sum() + how.interval * sample.hits.sum())
        result = appraise_hits(
            sample.design, paid, errors, sample.pennies, frame_total=total, **options
        )
        method = "the mean share in error of the dollars drawn"
    is_estimate = how.level == POINT_ESTIMATE
    if not (is_estimate or bound.uses_standard_error):
        name = bound.method_name(estimator)
        method = name if "'s " in name else f"the {name.lower()}"
    value = result.capped_estimate if is_estimate else result.lower_bound
    figure = Figure(
        how, method, value, result.estimate, result.standard_error, result.degrees_of_freedom
    )
    if is_estimate or not how.is_classical:
        return figure
    is_uniform, formula = result.unseen_rate is not None, result.formula_bound or 0.0
    if how.bare and is_uniform:
        return replace(figure, value=result.estimate, standard_error=0.0)
    uncapped = formula if formula > value + HALF_A_CENT else None
    return replace(figure, allows_for_unseen=is_uniform, uncapped=uncapped)
