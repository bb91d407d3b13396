"""Presets for the rules that audits follow. Where a source is silent, so is its preset."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Literal, get_args

from auditwidgets.core.checks import check_choice
from auditwidgets.core.frame import Estimator
from auditwidgets.core.summary import Summary, percent

Missing = Literal["error", "correct", "spare"]
Underpayments = Literal["net", "zero"]
Report = Literal["lower_bound", "estimate", "net_error_rate"]
MISSING: tuple[Missing, ...] = get_args(Missing)
UNDERPAYMENTS: tuple[Underpayments, ...] = get_args(Underpayments)
MISSING_NAMES: dict[Missing, str] = {
    "error": "counted as wholly in error",
    "correct": "counted as paid correctly",
    "spare": "replaced by spares, in order",
}
UNDERPAYMENT_NAMES: dict[Underpayments, str] = {
    "net": "netted against overpayments",
    "zero": "counted as zero",
}
REPORT_NAMES: dict[Report, str] = {
    "lower_bound": "the one-sided lower bound",
    "estimate": "the point estimate",
    "net_error_rate": "the sample's net error rate",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Rule(Summary):
    """What one source asks of an audit. None leaves the choice to the auditor.

    A sample whose net error rate reaches `threshold` calls for a full one, sized for `precision`.
    """

    key: str
    name: str
    source: str
    date: str
    asks: str
    note: str
    report: Report
    underpayments: Underpayments
    missing: Missing | None = None
    allows_spares: bool = True
    estimator: Estimator | None = None
    min_size: int | None = None
    confidence: float | None = None
    precision: float | None = None
    threshold: float | None = None

    @property
    def plan_options(self) -> dict[str, Any]:
        """The keywords of `plan` that the rule sets.

        >>> RULES["oig_self_disclosure"].plan_options
        {'estimator': 'expansion', 'min_size': 100}
        """
        names = ("estimator", "min_size", "confidence")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def departures(
        self, size: int, frame_size: int, estimator: Estimator | None, confidence: float
    ) -> Iterator[str]:
        """Where a design falls short of the rule. A penny sample has neither estimator."""
        if self.min_size and size < min(self.min_size, frame_size):
            yield self.asks_for(f"at least {self.min_size} items, and this sample has {size:,}")
        if self.estimator and self.estimator != estimator:
            yield self.asks_for(f"the {self.estimator} estimator, which is not the one used")
        if self.confidence and self.confidence != confidence:
            yield self.asks_for(f"{percent(self.confidence)} confidence, not {percent(confidence)}")

    def asks_for(self, demand: str) -> str:
        return f"The rule ({self.name}) asks for {demand}."

    def _title(self) -> str:
        return self.name

    def _rows(self) -> list[tuple[str, str]]:
        open_choice = "not set" if self.allows_spares else "not set, but no spares"
        return [
            ("Source", f"{self.source} ({self.date})"),
            ("It asks", self.asks),
            ("Estimator", self.estimator or "not set"),
            ("Minimum size", str(self.min_size or "not set")),
            ("Underpayments", UNDERPAYMENT_NAMES[self.underpayments]),
            ("Missing records", MISSING_NAMES[self.missing] if self.missing else open_choice),
            ("Figure to report", REPORT_NAMES[self.report]),
            ("Note", self.note),
        ]


_CHECK = "Check this preset against the current text before you rely on it"

RULES: dict[str, Rule] = {
    rule.key: rule
    for rule in (
        Rule(
            key="cms",
            name="CMS Program Integrity Manual",
            source="CMS Program Integrity Manual, chapter 8, section 8.4",
            date="as described second-hand in 2026; revision not known",
            asks="Demand the lower limit of a one-sided 90% interval, count underpayments as "
            "negative, and record the seed so that the frame and the sample can be re-created.",
            note=f"{_CHECK}: it rests on descriptions of the manual, not on the manual itself.",
            report="lower_bound",
            underpayments="net",
            confidence=0.90,
        ),
        Rule(
            key="oig_self_disclosure",
            name="OIG self-disclosure",
            source="HHS-OIG Self-Disclosure Protocol",
            date="2013 text",
            asks="Review at least 100 items and report the mean point estimate. Underpayments "
            "are not netted, and missing records count as errors.",
            note=f"{_CHECK}: it does not follow the 2021 revision.",
            report="estimate",
            underpayments="zero",
            missing="error",
            allows_spares=False,
            estimator="expansion",
            min_size=100,
        ),
        Rule(
            key="cia",
            name="Corporate integrity agreement",
            source="HHS-OIG Corporate Integrity Agreement FAQ",
            date="2017 text",
            asks="Review a discovery sample of 50. At a net error rate of 5% or more, review a "
            "full sample for 90% confidence and 25% precision, sized from the discovery sample's "
            "overpayments with underpayments as zero. No spare replaces a missing record.",
            note=f"{_CHECK}, and against your own agreement: newer ones differ. The expansion "
            "estimator is this preset's choice, since it is the one that RAT-STATS has.",
            report="net_error_rate",
            underpayments="zero",
            allows_spares=False,
            estimator="expansion",
            min_size=50,
            confidence=0.90,
            precision=0.25,
            threshold=0.05,
        ),
    )
}


def check_rule(rule: Rule | str | None) -> Rule | None:
    """A rule, given as itself or by its key in `RULES`."""
    if rule is None or isinstance(rule, Rule):
        return rule
    return RULES[check_choice("rule", rule, list(RULES))]
