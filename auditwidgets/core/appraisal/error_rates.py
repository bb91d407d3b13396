"""The share of a frame that is in error, with exact limits."""

from dataclasses import dataclass

from auditwidgets.core.appraisal.attributes import MAX_FRAME, attribute_interval
from auditwidgets.core.appraisal.results import Appraisal
from auditwidgets.core.bounds.dollar_units import DollarTerms
from auditwidgets.core.summary import Summary, percent


@dataclass(frozen=True, kw_only=True, repr=False)
class ErrorRate(Summary):
    """`errors` of the `size` sampled `units` were in error. `rate` is the frame's share, and
    `lower` and `upper` are two-sided limits on it, found as `method` says.
    """

    errors: int
    size: int
    frame_size: int
    units: str
    rate: float
    lower: float
    upper: float
    confidence: float
    method: str
    of_dollars: bool = False

    @property
    def sentence(self) -> str:
        share = ", as a share of dollars," if self.of_dollars else ""
        return (
            f"{self.errors:,} of the {self.size:,} sampled {self.units} were in error. The frame's "
            f"error rate{share} is estimated at {percent(self.rate)}, with two-sided "
            f"{percent(self.confidence)} limits of {percent(self.lower)} and {percent(self.upper)}."
        )

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        return [("Method", self.method)]


def error_rate(appraisal: Appraisal) -> ErrorRate:
    """Strata are sampled independently, so limits whose levels multiply to the whole add up."""
    if appraisal.dollar_terms:
        return _share_of_dollars(appraisal, appraisal.dollar_terms)
    strata, frame_size = appraisal.strata, appraisal.frame_size
    drawn, unit = appraisal.drawn, appraisal.unit
    level = appraisal.confidence ** (1 / max(sum(s.size < s.frame_size for s in strata), 1))
    rate = lower = upper = 0.0
    for stratum in strata:
        # Only pennies can pass this limit, where the frame's size no longer matters.
        units, weight = min(stratum.frame_size, MAX_FRAME), stratum.frame_size / frame_size
        fewest, most = attribute_interval(
            stratum.claims_in_error, stratum.size, frame_size=units, confidence=level
        )
        rate += weight * stratum.claims_in_error / stratum.size
        lower += weight * fewest / units
        upper += weight * most / units
    if len(strata) > 1:
        method = (
            f"Each stratum is weighted by its {unit.plural}. The limits add up the strata's exact "
            f"hypergeometric limits, each at {percent(level, 2)}, so they err on the wide side."
        )
    elif drawn != unit:
        method = (
            f"Exact hypergeometric limits on the {drawn.plural}: a share of dollars, not of "
            f"{unit.plural}."
        )
    else:
        method = "Exact hypergeometric limits, as RAT-STATS gives them."
    return ErrorRate(
        errors=appraisal.claims_in_error,
        size=appraisal.size,
        frame_size=frame_size,
        units=drawn.plural,
        rate=min(rate, 1.0),
        lower=min(lower, 1.0),
        upper=min(upper, 1.0),
        confidence=appraisal.confidence,
        method=method,
    )


def _share_of_dollars(appraisal: Appraisal, terms: DollarTerms) -> ErrorRate:
    """Draws are made with replacement, which is sampling from a frame too large to matter."""
    draws, wrong = len(terms.taints), sum(taint != 0 for taint in terms.taints)
    shares, units = [0.0] * 3, appraisal.unit.plural
    if draws:
        ends = attribute_interval(
            wrong, draws, frame_size=MAX_FRAME, confidence=appraisal.confidence
        )
        shares = [wrong / draws, *(end / MAX_FRAME for end in ends)]
    rate, lower, upper = (
        min(
            (terms.take_all_paid_in_error + terms.drawn_total * share)
            / (appraisal.frame_total or 1),
            1.0,
        )
        for share in shares
    )
    return ErrorRate(
        errors=appraisal.claims_in_error,
        size=appraisal.size,
        frame_size=appraisal.frame_size,
        units=units,
        rate=rate,
        lower=lower,
        upper=upper,
        confidence=appraisal.confidence,
        of_dollars=True,
        method=f"The rate is the share of dollars that were paid on {units} with an error, not a "
        f"share of {units}. Its limits are exact binomial limits on the draws.",
    )
