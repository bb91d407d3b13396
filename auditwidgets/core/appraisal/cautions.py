"""What a reader of an appraisal should be warned of."""

from auditwidgets.core.appraisal.findings import HALF_CENT
from auditwidgets.core.appraisal.results import Appraisal
from auditwidgets.core.bounds import BOUNDS, Limits
from auditwidgets.core.bounds.model import fit_beta
from auditwidgets.core.messages import Caution
from auditwidgets.core.summary import money, percent, to_the_cent

# The classical bound is in doubt where the model bound lies this many standard errors below it.
MODEL_GAP = 0.5


def appraisal_cautions(appraisal: Appraisal, limits: Limits) -> tuple[Caution, ...]:
    cautions = (
        _no_variation(appraisal),
        _strata_without_variation(appraisal),
        _no_ratio(limits),
        *limits.bound.cautions(limits),
        _errors_above_paid(limits),
        _above_total_paid(appraisal),
        _classical_too_high(appraisal, limits),
        _bound_above_estimate(appraisal),
    )
    return tuple(filter(None, cautions))


def _no_variation(appraisal: Appraisal) -> Caution | None:
    if appraisal.unseen_rate is None:
        return None
    rate = percent(appraisal.unseen_rate)
    if not appraisal.claims_in_error:
        return Caution(
            "The sample found no errors, so nothing can be demanded. That does not show that "
            f"there are none: the margin allows for an error rate of up to {rate}."
        )
    if not BOUNDS[appraisal.bound].is_classical and appraisal.dollar_terms:
        return None  # Gaffke's bound makes no use of the margin
    return Caution(
        "The sample shows no variation, so the usual formula would give a margin of zero. "
        f"The margin shown allows for up to {rate} of the frame being unlike the sample."
    )


def _strata_without_variation(appraisal: Appraisal) -> Caution | None:
    uniform = [s.label for s in appraisal.strata if not s.spread and s.size < s.frame_size]
    if not uniform or not BOUNDS[appraisal.bound].uses_standard_error:
        return None
    return Caution(
        f"The sample shows no variation in {'stratum' if len(uniform) == 1 else 'strata'} "
        f"{', '.join(map(str, uniform))}, which the classical margin therefore treats as certain. "
        "The true margin may be wider."
    )


def _errors_above_paid(limits: Limits) -> Caution | None:
    count = sum(int((s.errors > s.paid + HALF_CENT).sum()) for s in limits.strata)
    if not count:
        return None
    return Caution(
        f"The error is more than was paid on {limits.unit.counted(count)}.",
        "Check that the columns are not swapped.",
    )


def _above_total_paid(appraisal: Appraisal) -> Caution | None:
    total = appraisal.frame_total
    if total is None or appraisal.estimate <= total + HALF_CENT:
        return None
    fact = (
        f"The estimate of {money(appraisal.estimate)} is more than the {money(total)} that was "
        "paid, since the sample drew larger payments than usual. No more can be owed than was "
        "paid."
    )
    if appraisal.formula_bound and appraisal.formula_bound > total + HALF_CENT:
        fact += (
            f" The formula gives a lower bound of {money(appraisal.formula_bound)}, so the total "
            "paid is reported in its place."
        )
    return Caution(fact)


def _classical_too_high(appraisal: Appraisal, limits: Limits) -> Caution | None:
    if not BOUNDS[appraisal.bound].uses_standard_error or appraisal.frame_total is None:
        return None
    if any(((s.errors < 0) | (s.errors > s.paid)).any() for s in limits.strata):
        return None
    safer = float(fit_beta(limits.strata).lower_limit(appraisal.confidence)[0])
    if appraisal.lower_bound - safer <= MODEL_GAP * appraisal.standard_error + HALF_CENT:
        return None
    return Caution(
        "The classical lower bound may be too high: a bound that allows for the errors' skewness "
        f"(the model bound) is only {money(safer)}."
    )


def _bound_above_estimate(appraisal: Appraisal) -> Caution | None:
    if appraisal.lower_bound <= appraisal.estimate + HALF_CENT:
        return None
    if appraisal.dollar_terms:
        return Caution(
            "The lower bound is above the estimate, since the errors found add up to more."
        )
    return Caution(
        "The lower bound is above the estimate, since the sample drew smaller payments than usual. "
        "The bound allows for that by using the frame's payments; the estimate does not."
    )


def _no_ratio(limits: Limits) -> Caution | None:
    unpaid = [s for s in limits.strata if s.total > 0 and not s.paid.any() and not s.is_census]
    if limits.estimator != "ratio" or not unpaid:
        return None
    labels = ", ".join(str(stratum.label) for stratum in unpaid)
    strata = "stratum" if len(unpaid) == 1 else "strata"
    where = f" in {strata} {labels}" if len(limits.strata) > 1 else ""
    return Caution(
        f"Every {limits.unit.singular} reviewed{where} was paid zero, which gives no ratio. No "
        f"overpayment is projected on the {to_the_cent(sum(s.total for s in unpaid))} paid there."
    )
