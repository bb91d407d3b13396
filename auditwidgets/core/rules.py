"""Presets for the rules that audits follow. Where a source is silent, so is its preset."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, get_args

from auditwidgets.core.checks import check_choice
from auditwidgets.core.frame import Estimator
from auditwidgets.core.messages import Caution
from auditwidgets.core.summary import Summary, percent

Missing = Literal["error", "correct", "spare"]
Underpayments = Literal["net", "zero"]
Report = Literal["lower_bound", "estimate", "net_error_rate", "two_sided_lower"]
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
    "two_sided_lower": "the lower limit of the two-sided interval",
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Rule(Summary):
    """What one source asks of an audit. None leaves the choice to the auditor.

    Attributes
    ----------
    report : str
        Which figure the audit reports or demands.
    underpayments, missing
        How underpayments and missing records count.
    threshold, precision : float or None
        A sample whose net error rate reaches `threshold` calls for a full one, sized for
        `precision`.
    textbook : bool
        The source asks for textbook methods, so no demand may be above the classical limit.
    simple_random : bool
        The source prescribes a simple random sample of claims.
    stratified : bool
        The source's own audits use strata, so `recommend` does too.
    requires : tuple of str
        The details of the case that the report must give.

    Examples
    --------
    >>> RULES["cms"].nets_underpayments
    True
    """

    key: str
    name: str
    source: str
    date: str
    asks: str
    note: str
    report: Report
    underpayments: Underpayments | None
    missing: Missing | None = None
    allows_spares: bool = True
    estimator: Estimator | None = None
    min_size: int | None = None
    confidence: float | None = None
    precision: float | None = None
    threshold: float | None = None
    textbook: bool = False
    simple_random: bool = False
    stratified: bool = False
    requires: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "requires", tuple(self.requires))  # a workbook stores a list

    @property
    def nets_underpayments(self) -> bool:
        return self.underpayments == "net"

    @property
    def caveat(self) -> str:
        """What the note says of the source, for a reader of the workpaper, who needs no advice."""
        preset = RULES.get(self.key)
        return (
            _CAVEATS.get(self.key, self.note) if preset and preset.note == self.note else self.note
        )

    @property
    def plan_options(self) -> dict[str, Any]:
        """The keywords of `plan` that the rule sets.

        >>> RULES["oig_self_disclosure"].plan_options
        {'estimator': 'expansion', 'min_size': 100}
        """
        names = ("estimator", "min_size", "confidence")
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}

    def departures(
        self,
        size: int,
        frame_size: int,
        estimator: Estimator | None,
        confidence: float,
        simple_random: bool = True,
    ) -> Iterator[Caution]:
        """Where a design falls short of the rule. A sample of dollars has no estimator."""
        if self.simple_random and not simple_random:
            yield self.asks_for("a simple random sample, and this is not one")
        if self.min_size and size < min(self.min_size, frame_size):
            yield self.asks_for(f"at least {self.min_size} items, and this sample has {size:,}")
        if self.estimator and self.estimator != estimator and (estimator or simple_random):
            yield self.asks_for(f"the {self.estimator} estimator, which is not the one used")
        if self.confidence and self.confidence != confidence:
            yield self.asks_for(f"{percent(self.confidence)} confidence, not {percent(confidence)}")

    def asks_for(self, demand: str) -> Caution:
        return Caution(f"The rule ({self.name}) asks for {demand}.")

    def _title(self) -> str:
        return self.name

    def _rows(self) -> list[tuple[str, str]]:
        rows = {
            "Source": f"{self.source} ({self.date})",
            "It asks": self.asks,
            "Design": "a stratified sample"
            if self.stratified
            else self.simple_random and "a simple random sample",
            "Estimator": self.estimator,
            "Minimum size": self.min_size,
            "Underpayments": self.underpayments and UNDERPAYMENT_NAMES[self.underpayments],
            "Missing records": self.missing and MISSING_NAMES[self.missing],
            "Figure to report": REPORT_NAMES[self.report],
            "Note": self.note,
        }
        return [(label, str(text)) for label, text in rows.items() if text]


_CHECK = "Check this preset against the current text before you rely on it"

# Workbooks store a rule's note and are matched to a preset by it, so these stand apart from it.
_AGREEMENTS = (
    "Newer agreements differ. The simple random sample and the expansion estimator are the "
    "software's choice, since RAT-STATS has them."
)
_OUR_DEMAND = "Demanding the lower bound is the software's choice."
_ONE_SOURCE = "It is known second-hand, from one source."
_CAVEATS = {
    "cms": "It rests on descriptions of the manual, not on the manual itself.",
    "oig_self_disclosure": "The protocol was revised in 2021, and reportedly again in 2026.",
    **dict.fromkeys(("oig_audit", "cia_quarterly"), _ONE_SOURCE),
    **dict.fromkeys(("cia", "cia_full"), _AGREEMENTS),
    **dict.fromkeys(("medi_cal", "washington", "wyoming"), _OUR_DEMAND),
}

_DISCOVERY = Rule(
    key="cia",
    name="Corporate integrity agreement",
    source="HHS-OIG Corporate Integrity Agreement FAQ",
    date="2017 text",
    asks="Review a discovery sample of 50. At a net error rate of 5% or more, review a full sample "
    "for 90% confidence and 25% precision, sized from the discovery sample's overpayments with "
    "underpayments as zero. A missing record is wholly in error, and no spare replaces it.",
    note=f"{_CHECK}, and against your own agreement: newer ones differ. The simple random sample "
    "and the expansion estimator are this preset's choice, since RAT-STATS has them.",
    report="net_error_rate",
    underpayments="zero",
    missing="error",
    allows_spares=False,
    estimator="expansion",
    min_size=50,
    confidence=0.90,
    precision=0.25,
    threshold=0.05,
    simple_random=True,
)

RULES: dict[str, Rule] = {
    rule.key: rule
    for rule in (
        Rule(
            key="cms",
            name="CMS Program Integrity Manual",
            source="CMS Program Integrity Manual, chapter 8, section 8.4",
            date="as described second-hand; two sources date its revision to May 2026",
            asks="Demand the lower limit of a one-sided 90% interval, found by standard methods. "
            "Count underpayments as negative and a missing record as an overpayment. Record the "
            "seed. Extrapolate only after finding a sustained or high level of error, or that "
            "education has failed.",
            note=f"{_CHECK}: it rests on descriptions of the manual, not on the manual itself.",
            report="lower_bound",
            underpayments="net",
            missing="error",
            confidence=0.90,
            textbook=True,
            requires=("grounds",),
        ),
        Rule(
            key="oig_self_disclosure",
            name="OIG self-disclosure",
            source="HHS-OIG Self-Disclosure Protocol, section III.B",
            date="2013 text",
            asks="Review at least 100 items, by simple random sampling unless a need for another "
            "design is shown, and report the mean point estimate. Underpayments are not netted, "
            "and missing records count as errors.",
            note=f"{_CHECK}: the protocol was revised in 2021, and reportedly again in 2026.",
            report="estimate",
            underpayments="zero",
            missing="error",
            allows_spares=False,
            estimator="expansion",
            min_size=100,
            simple_random=True,
            requires=("objective", "universe", "data_sources", "reviewers", "tested"),
        ),
        _DISCOVERY,
        replace(
            _DISCOVERY,
            key="cia_full",
            name="Corporate integrity agreement, full sample",
            source=f"{_DISCOVERY.source}, and three agreements' repayment clauses",
            asks="Review the full sample that the discovery sample called for, which may count "
            "towards it. Repay the lower limit of the two-sided 90% interval. Underpayments may be "
            "netted. A missing record is wholly in error, and no spare replaces it.",
            report="two_sided_lower",
            underpayments="net",
            threshold=None,
        ),
        Rule(
            key="cia_quarterly",
            name="Corporate integrity agreement, quarterly sample",
            source="An HHS-OIG integrity agreement of 2025",
            date="as described second-hand, by one source",
            asks="Review 30 paid claims each quarter, with no threshold. Repay the lower limit of "
            "the two-sided 90% interval.",
            note=f"{_CHECK}, and against your own agreement: it is second-hand, from one source. "
            "The simple random sample and the expansion estimator are this preset's choice.",
            report="two_sided_lower",
            underpayments=None,
            estimator="expansion",
            min_size=30,
            confidence=0.90,
            simple_random=True,
        ),
        Rule(
            key="oig_audit",
            name="OIG audit",
            source="HHS-OIG's own audits, such as A-07-20-01198",
            date="2024, as described second-hand, by one source",
            asks="Review a stratified sample, and recover the lower limit of the two-sided 90% "
            "interval.",
            note=f"{_CHECK}: it is second-hand, from one source. The expansion estimator is this "
            "preset's choice, since RAT-STATS has it.",
            report="two_sided_lower",
            underpayments=None,
            estimator="expansion",
            confidence=0.90,
            textbook=True,
            stratified=True,
        ),
        Rule(
            key="medi_cal",
            name="Medi-Cal",
            source="California Code of Regulations, title 22, section 51458.2",
            date="as read in 2026",
            asks="Use a probability sample and textbook methods. The demand describes the "
            "universe, the sample's size and selection, the formulas and calculations, and the "
            "confidence level.",
            note=f"{_CHECK}. Demanding the lower bound is this preset's choice.",
            report="lower_bound",
            underpayments=None,
            textbook=True,
            requires=("universe",),
        ),
        Rule(
            key="washington",
            name="Washington Medicaid",
            source="Washington Administrative Code, 182-502A-0601",
            date="as read in 2026",
            asks="Extrapolate only after finding a sustained high level of error, or that "
            "education has failed. Disclose the universe, the sample's size and selection, and "
            "the formulas.",
            note=f"{_CHECK}. Demanding the lower bound is this preset's choice.",
            report="lower_bound",
            underpayments=None,
            requires=("grounds", "universe"),
        ),
        Rule(
            key="wyoming",
            name="Wyoming Medicaid",
            source="Wyoming Administrative Rules, 048-16, section 16-8(b)",
            date="as read in 2026",
            asks="Give every claim an equal chance of selection, and use 95% confidence.",
            note=f"{_CHECK}. Demanding the lower bound is this preset's choice.",
            report="lower_bound",
            underpayments=None,
            confidence=0.95,
            simple_random=True,
        ),
    )
}


def check_rule(rule: Rule | str | None) -> Rule | None:
    """A rule, given as itself or by its key in `RULES`."""
    if rule is None or isinstance(rule, Rule):
        return rule
    return RULES[check_choice("rule", rule, list(RULES))]
