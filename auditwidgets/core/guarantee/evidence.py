"""What is known of an audit, and whether that earns the word "guaranteed"."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

from auditwidgets.core.guarantee.conditions import Condition, Stage, judged
from auditwidgets.core.messages import CLAIMS, Caution, Unit
from auditwidgets.core.rules import (
    Missing,
    Report,
    Rule,
    Underpayments,
)
from auditwidgets.core.summary import percent

# An estimator, a bound and a confidence level. A sample of dollars has no choice of estimator.
Choice = tuple[str | None, str, float]


@dataclass(frozen=True, kw_only=True)
class Evidence:
    """What is known of an audit at one stage. A default is a choice that costs nothing.

    >>> evidence = Evidence(stage="plan", bound="gaffke", confidence=0.9)
    >>> evidence.is_guaranteed, [each.key for each in evidence.cost_of(generator="ratstats")]
    (True, ['generator'])
    """

    stage: Stage
    unit: Unit = CLAIMS
    is_census: bool = False
    # The method in use. `report` is given where the findings, and not the rule alone, decide it.
    estimator: str | None = None
    bound: str
    confidence: float
    underpayment_cap: float = 0.0
    rule: Rule | None = None
    report: Report | None = None
    # The draw. `unverifiable` says why claims that were given could not confirm its record.
    is_recorded: bool = True
    is_verified: bool = True
    unverifiable: str = ""
    at_fixed_interval: bool = False
    generator: str | None = "sha256"
    earlier_draws: int = 0
    later_draws: int = 0
    draws_under_other_filters: int = 0
    # The findings that were carried into the plan, or None if its record is too old to say.
    known_findings: int | None = 0
    # The method and the rule that were recorded with the draw.
    planned: Choice | None = None
    planned_rule: Rule | None = None
    # The review. `underpaid_shares` has each underpayment found, as a share of its payment.
    missing: Missing | None = None
    missing_count: int = 0
    underpayments: Underpayments | None = None
    underpaid_shares: tuple[float, ...] = ()
    unreviewed: int = 0

    @property
    def conditions(self) -> tuple[Condition, ...]:
        """The conditions that can be judged at this stage."""
        return judged(self, self.stage)

    @property
    def unmet(self) -> tuple[Condition, ...]:
        return tuple(each for each in self.conditions if not each.met)

    @property
    def is_guaranteed(self) -> bool:
        return not self.unmet

    def meets(self, *keys: str) -> bool:
        return not any(each.key in keys for each in self.unmet)

    def cost_of(self, **changes: Any) -> tuple[Condition, ...]:
        """The conditions that would be lost, now or at a later stage, if these fields changed."""
        lost = {each.key for each in judged(self, "review") if not each.met}
        after = judged(replace(self, **changes), "review")
        return tuple(each for each in after if not each.met and each.key not in lost)

    def warning(self, **changes: Any) -> str:
        """What to say before such a change is made. It is empty if no guarantee is at stake."""
        cost = self.cost_of(**changes)
        if not (cost and self.is_guaranteed):
            return ""
        return f"This would cost the guarantee, whose proof needs {_needs(cost)}."

    @property
    def cautions(self) -> tuple[Caution, ...]:
        """The conditions that are not met and that matter to any method, proved or not."""
        return tuple(Caution(each.sentence, each.advice) for each in self.unmet if each.advice)

    @property
    def sentence(self) -> str:
        """The judgement. It leaves the details of `cautions` to them."""
        if not self.meets("proof"):
            return "The bound is not guaranteed."
        if unmet := self.unmet:
            figure = "figure" if self.is_census else "bound"
            opening = f"The {figure} is not guaranteed here, since its proof needs {_needs(unmet)}."
            return " ".join([opening, *(each.sentence for each in unmet if not each.advice)])
        if self.is_census:
            return "Nothing is extrapolated, so there is no sampling error."
        sentences = [
            f"The bound is guaranteed. Whichever {self.unit.plural} are overpaid, it is at or "
            f"below the true overpayment in at least {percent(self.level)} of the samples that "
            "could be drawn."
        ]
        if self.underpayment_cap and self.underpayments != "zero":
            sentences.append(f"It allows for underpayments of up to {self.cap_in_words}.")
        if self.unreviewed:
            sentences.append("That is so whenever the review stops.")
        if not self.is_verified:
            sentences.append(
                "This rests on the workbook's record, which was not verified against the claims "
                "file."
            )
        return " ".join(sentences)

    @property
    def figure(self) -> Report:
        return self.report or (self.rule.report if self.rule else "lower_bound")

    @property
    def level(self) -> float:
        """The one-sided confidence level of the limit that is reported."""
        return (1 + self.confidence) / 2 if self.figure == "two_sided_lower" else self.confidence

    @property
    def nets(self) -> bool:
        """Whether the total that is bounded is net of underpayments."""
        return self.underpayments == "net" or bool(self.rule and self.rule.nets_underpayments)

    @property
    def cap_in_words(self) -> str:
        return f"{percent(self.underpayment_cap)} of {self.unit.with_article}'s payment"


def _needs(conditions: Iterable[Condition]) -> str:
    *others, last = (each.need for each in conditions)
    return f"{', '.join(others)}, and {last}" if others else last
