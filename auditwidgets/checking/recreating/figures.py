"""The figure that one convention gives.

Our own bounds come from the core. The classical formulas are written out, because an audit under
check may have used a form of them that `appraise` rightly does not offer.
"""

import math
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.core.appraisal import appraise
from auditwidgets.core.appraisal.dollar_units import appraise_hits
from auditwidgets.core.arrays import Floats, divided
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.bounds.estimates import critical_value
from auditwidgets.core.frame import Estimator
from auditwidgets.core.summary import money, percent

ESTIMATOR_WORDS = {
    "expansion": "the expansion (mean-per-unit) estimator",
    "ratio": "the ratio estimator",
    "scaled_ratio": "the ratio estimator in its form for the sample's own payments",
    "combined_ratio": "one ratio for all the strata",
    "audited": "the total paid less the projected audited amounts",
    "pooled": "the expansion estimator with the strata ignored",
}
POINT_ESTIMATE = 0.5
# In place of an estimator: the sample's own overpayment is demanded.
FOUND = "found"


@dataclass(frozen=True)
class Convention:
    """One way to a figure. `level` is one-sided, so 0.95 is the lower two-sided 90% limit.

    `degrees` is None for z, and otherwise says how the degrees of freedom of t were counted.
    `corrects` applies the finite-population correction, and `decimals` rounds the critical value.
    With a `bound`, the core works out the figure, using `cap` and `textbook` where they apply.
    """

    estimator: str = "expansion"
    level: float = 0.9
    degrees: str | None = None
    nets: bool = True
    missing: str = "error"
    corrects: bool = True
    decimals: int | None = None
    rounds_means: bool = False
    bound: str | None = None
    cap: float = 0.0
    textbook: bool = False

    @property
    def is_classical(self) -> bool:
        """Whether the figure is an estimate less some standard errors."""
        return self.bound is None or BOUNDS[self.bound].uses_standard_error


@dataclass(frozen=True)
class Figure:
    """What a convention gives. `method` names its estimator or its bound."""

    convention: Convention
    method: str
    value: float
    estimate: float
    standard_error: float
    degrees_of_freedom: float | None
    is_rare: bool = False

    def critical(self, level: float) -> float:
        return critical_value(level, cast(int, self.degrees_of_freedom))

    @property
    def words(self) -> str:
        how, degrees, parts = self.convention, self.degrees_of_freedom, []
        if how.estimator == FOUND:
            return self.method
        if how.degrees == "each":
            parts += [] if how.level == POINT_ESTIMATE else ["each stratum's own limit added up"]
        elif how.level != POINT_ESTIMATE and how.is_classical:
            parts.append(f"t on {round(degrees, 1):,g} degrees of freedom" if degrees else "z")
        is_proved = how.level != POINT_ESTIMATE and not how.is_classical
        is_capped = is_proved and how.cap and BOUNDS[str(how.bound)].nets_underpayments
        departures = {
            f"underpayments of up to {percent(how.cap)} allowed for": is_capped,
            "the classical limit where that is lower": how.textbook and is_proved,
            "missing records counted as correct": how.missing == "correct",
            "spares in place of missing records": how.missing == "spare",
            "no finite-population correction": not how.corrects,
            f"the critical value rounded to {how.decimals} decimals": how.decimals,
            "the mean rounded to a cent": how.rounds_means,
        }
        parts += [words for words, applies in departures.items() if applies]
        manner = f", with {' and '.join(parts)}" if parts else ""
        return f"{limit_words(how.level)}, by {self.method}{manner}"

    @property
    def working(self) -> str:
        """The last step, with its numbers."""
        estimate, error = (money(x, cents=True) for x in (self.estimate, self.standard_error))
        if not (self.convention.is_classical and self.standard_error):
            return f"The estimate is {estimate}, and its standard error is {error}."
        taken = (self.estimate - self.value) / self.standard_error
        return (
            f"The estimate, {estimate}, {'less' if taken >= 0 else 'plus'} {abs(taken):.6f} "
            f"standard errors of {error} is {money(self.value, cents=True)}."
        )


def limit_words(level: float) -> str:
    """Name a limit by its one-sided level.

    >>> limit_words(0.95)
    'the one-sided 95% lower bound (the lower two-sided 90% limit)'
    """
    if level == POINT_ESTIMATE:
        return "the point estimate"
    if level < POINT_ESTIMATE:
        return f"the upper two-sided {percent(1 - 2 * level)} limit"
    two_sided = f"the lower two-sided {percent(2 * level - 1)} limit"
    return f"the one-sided {percent(level)} lower bound ({two_sided})"


def treated(layout: Layout, how: Convention, errors: Floats | None = None) -> tuple[Floats, Floats]:
    """The payments and the errors, with missing records and underpayments as `how` has them."""
    sample, paid = layout.sample, layout.paid
    found = layout.errors if errors is None else errors
    if how.missing == "correct":
        found = np.where(sample.missing, 0.0, found)
    elif how.missing == "spare" and sample.spared is not None:
        paid, found = np.where(sample.missing, sample.spared, [paid, found])
    return paid, found if how.nets else found.clip(0)


def work_out(layout: Layout, how: Convention, errors: Floats | None = None) -> Figure:
    """Apply a convention to the findings, or to other `errors` on the same claims."""
    paid, found = treated(layout, how, errors)
    if how.estimator == FOUND:
        total = round(float(found.sum()), 2)
        words = "the overpayment found in the sample, with nothing extrapolated"
        if (layout.weights == 1).all():
            words = "the total found, as every claim was reviewed"
        return Figure(how, words, total, total, 0.0, None)
    return (_by_the_core if how.bound else _by_formula)(layout, how, paid, found)


def _by_the_core(layout: Layout, how: Convention, paid: Floats, errors: Floats) -> Figure:
    assert layout.counts is not None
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
        result = appraise_hits(
            sample.design, paid, errors, sample.pennies, frame_total=total, **options
        )
        method = "the mean share in error of the dollars drawn"
    is_estimate = how.level == POINT_ESTIMATE
    if not (is_estimate or how.is_classical):
        name = bound.method_name(estimator)
        method = name if "'s " in name else f"the {name.lower()}"
    value = result.capped_estimate if is_estimate else result.lower_bound
    return Figure(
        how, method, value, result.estimate, result.standard_error, result.degrees_of_freedom
    )


def _by_formula(layout: Layout, how: Convention, paid: Floats, found: Floats) -> Figure:
    assert layout.counts is not None
    strata, counts, totals = layout.strata, layout.counts.astype(float), np.array(layout.totals)
    if how.estimator == "pooled":
        strata, counts = np.zeros_like(strata), counts.sum(keepdims=True)
    sizes = np.bincount(strata, minlength=len(counts))

    def means(values: Floats) -> Floats:
        return np.bincount(strata, values, len(counts)) / np.maximum(sizes, 1)

    if how.estimator in ("expansion", "pooled"):
        rounded = np.where(sizes < counts, means(found).round(2), means(found))
        estimate, residuals = counts @ (rounded if how.rounds_means else means(found)), found
    elif how.estimator == "audited":
        estimate, residuals = totals.sum() - counts @ means(paid - found), paid - found
    else:
        ratios = divided(means(found), means(paid))
        if how.estimator == "combined_ratio":
            ratios[:] = counts @ means(found) / (counts @ means(paid) or math.inf)
        estimate, residuals = totals @ ratios, found - ratios[strata] * paid
        if how.estimator == "scaled_ratio":
            residuals = residuals * divided(totals, counts * means(paid))[strata]
    free, unreviewed = np.maximum(sizes - 1, 1), (counts - sizes).clip(0)
    squares = means((residuals - means(residuals)[strata]) ** 2) / free
    variances = counts * (unreviewed if how.corrects else counts * (unreviewed > 0)) * squares
    degrees = {
        "strata": (sizes - 1).clip(0)[unreviewed > 0].sum(),
        "sample": sizes.sum() - 1,
        "Satterthwaite": variances.sum() ** 2 / ((variances**2 / free).sum() or math.inf),
    }.get(str(how.degrees))
    error, critical = math.sqrt(variances.sum()), critical_value(how.level, degrees)
    margin = round(critical, how.decimals or 15) * error
    if how.degrees == "each":
        margin = np.sqrt(variances) @ [critical_value(how.level, each) for each in free]
    value, method = float(estimate - margin), ESTIMATOR_WORDS[how.estimator]
    return Figure(how, method, value, float(estimate), error, float(degrees) if degrees else None)
