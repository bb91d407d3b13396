"""π and π_L, estimated from reviewed claims."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from auditwidgets.core.exploring.likelihood import Likelihood, Outcome, Reviewed, estimate
from auditwidgets.core.messages import Unit
from auditwidgets.core.models import AllOrNothing, ErrorModel, LineItem
from auditwidgets.core.models.surface import Range
from auditwidgets.core.summary import Summary, percent


@dataclass(frozen=True, kw_only=True, repr=False)
class Rates(Summary):
    """The error rates that past findings suggest, as `estimate_rates` returns them.

    Attributes
    ----------
    claim_rate, line_rate : float
        The most likely π and π_L. If the findings cannot tell the two apart, π is the share with
        any error and π_L is zero.
    claim_range, line_range : (float, float)
        Each rate's profile-likelihood range. Its confidence level is approximate.
    model : ErrorModel
        The model that plans for the worst case within those ranges.
    size : int
        The reviewed claims that were counted.
    cautions, notes : tuple of str
        What weakens the estimate, and what was done with unusual findings.

    Examples
    --------
    >>> import pandas as pd
    >>> import auditwidgets as aw
    >>> findings = pd.DataFrame({"Paid": [50, 80, 20, 45], "Overpayment": [50, 0, 0, 0]})
    >>> aw.estimate_rates(findings).claim_rate
    0.25
    """

    claim_rate: float
    line_rate: float
    claim_range: Range
    line_range: Range
    confidence: float
    size: int
    unit: Unit
    likelihood: Likelihood = field(compare=False)
    cautions: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def model(self) -> ErrorModel:
        if self.likelihood.tells_rates_apart:
            return LineItem(self.claim_range, self.line_range, source=self.source)
        return AllOrNothing(self.claim_range, source=self.source)

    @property
    def sentence(self) -> str:
        units, claim_rate = self.unit.plural, percent(self.claim_rate)
        if not self.likelihood.tells_rates_apart:
            return f"About {claim_rate} of {units} were in error."
        return (
            f"About {claim_rate} of {units} were wholly in error, and "
            f"{percent(self.line_rate)} of the lines of the rest."
        )

    @property
    def source(self) -> str:
        """Where the rates came from, for the workpaper. It names no file and no claim."""
        return (
            f"The rates were estimated by maximum likelihood from past findings on "
            f"{self.unit.counted(self.size)}. {self.sentence} The plan covers each rate's "
            f"approximate {percent(self.confidence)} range."
        )

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        rates = [("π", self.claim_rate, self.claim_range)]
        if self.likelihood.tells_rates_apart:
            rates.append(("π_L", self.line_rate, self.line_range))
        level = f"approximate {percent(self.confidence)} range"
        return [
            *(
                (name, f"{percent(rate)} ({level}: {percent(low)} to {percent(high)})")
                for name, rate, (low, high) in rates
            ),
            ("From", f"the findings on {self.unit.counted(self.size)}"),
            *(("Caution", caution) for caution in self.cautions),
            *(("Note", note) for note in self.notes),
        ]


def fit_rates(claims: Sequence[Reviewed], confidence: float, unit: Unit) -> Rates:
    likelihood = Likelihood(claims)
    claim_rate, claim_range = estimate(likelihood.claim_profile, confidence)
    line_rate, line_range = 0.0, (0.0, 0.0)
    if likelihood.tells_rates_apart:
        line_rate, line_range = estimate(likelihood.line_profile, confidence)
    if all(claim.outcome is Outcome.WHOLLY_WRONG for claim in claims):
        claim_rate, line_rate = 1.0, 0.0  # π_L = 1 can fit as well, and is the stranger story
    return Rates(
        claim_rate=_rounded(claim_rate),
        line_rate=_rounded(line_rate),
        claim_range=(_rounded(claim_range[0]), _rounded(claim_range[1])),
        line_range=(_rounded(line_range[0]), _rounded(line_range[1])),
        confidence=confidence,
        size=len(claims),
        unit=unit,
        likelihood=likelihood,
    )


def _rounded(rate: float) -> float:
    """To a hundredth of a percent, so that a plan can be typed again from its printed rates."""
    return round(rate, 4)
