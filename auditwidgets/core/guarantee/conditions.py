"""Everything that a guarantee needs, written once, and how each need is judged."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.rules import (
    MISSING_NAMES,
    REPORT_NAMES,
    UNDERPAYMENT_NAMES,
    Rule,
)
from auditwidgets.core.summary import counted, percent

if TYPE_CHECKING:
    from auditwidgets.core.guarantee.evidence import Evidence

Status = Literal["met", "not met", "not shown"]
Stage = Literal["plan", "draw", "review"]
STAGES: tuple[Stage, ...] = ("plan", "draw", "review")


@dataclass(frozen=True)
class Condition:
    """One thing that the proof of a lower bound needs.

    Attributes
    ----------
    key, need : str
        Its short name, and the thing itself, in words that can follow "the proof needs".
    status : {"met", "not met", "not shown"}
        What the evidence says of it. `met` is True for the first alone.
    sentence : str
        That evidence.
    trust : str
        What no record can show, and so is taken on trust. It may be empty.
    advice : str
        What the auditor can do about it. It may be empty.

    Examples
    --------
    >>> Condition("one draw", "a single draw", "not shown", "No draw is on record.").met
    False
    """

    key: str
    need: str
    status: Status
    sentence: str
    trust: str = ""
    advice: str = ""

    @property
    def met(self) -> bool:
        return self.status == "met"


class _Found(NamedTuple):
    status: Status
    sentence: str
    trust: str = ""
    advice: str = ""


class _Need(NamedTuple):
    key: str
    stage: Stage
    words: str
    judge: Callable[[Evidence], _Found]
    binds_a_census: bool = False


def judged(evidence: Evidence, stage: Stage) -> tuple[Condition, ...]:
    """Each condition that can be judged by this stage."""
    return tuple(
        Condition(need.key, need.words, *need.judge(evidence))
        for need in _NEEDS
        if STAGES.index(need.stage) <= STAGES.index(stage)
        and (need.binds_a_census or not evidence.is_census)
    )


def _proof(evidence: Evidence) -> _Found:
    bound = BOUNDS[evidence.bound]
    trust = "The frame holds the right payments, and the reviewers' findings are right."
    if evidence.is_census:
        return _Found("met", "Nothing is extrapolated, so no bound is needed.", trust)
    if bound.guarantee is None:
        return _Found("not met", f"The {bound.name} bound is an approximation, and has no proof.")
    return _Found("met", f"The {bound.name} bound is proved, whatever the errors are.", trust)


def _figure(evidence: Evidence) -> _Found:
    name = REPORT_NAMES[evidence.figure]
    if evidence.figure in ("lower_bound", "two_sided_lower"):
        return _Found("met", f"The figure is {name}, at {percent(evidence.confidence)} confidence.")
    return _Found("not met", f"The rule asks for {name}, which may be too high or too low.")


def _allowance(evidence: Evidence) -> _Found:
    bound, cap, several = BOUNDS[evidence.bound], evidence.underpayment_cap, evidence.unit.plural
    if not (evidence.nets or cap):
        return _Found("met", "The bound is for overpayments alone, with no underpayment netted.")
    if not bound.nets_underpayments:
        return _Found("not met", f"The {bound.name} bound makes no allowance for underpayments.")
    if bound.guarantee is None:
        return _Found("met", "The underpayments that are found are projected with the rest.")
    if not cap:
        return _Found(
            "not met",
            "Underpayments are netted, and the plan has no cap on them. The bound is proved for "
            f"the overpayments alone, so underpayments among the {several} that are not reviewed "
            "may make the net total lower.",
        )
    return _Found("met", f"The plan has a cap on underpayments, of {evidence.cap_in_words}.")


def _draw(evidence: Evidence) -> _Found:
    if evidence.at_fixed_interval:
        return _Found("not met", "It was selected at a fixed interval, which no proof covers.")
    if not evidence.is_recorded:
        if evidence.is_census:
            return _Found("met", "No draw was needed.", "The frame is as it was stated.")
        return _Found("not shown", "No draw is on record.")
    if evidence.unverifiable:
        advice = "Check that the frame on record is the one that you mean to audit."
        return _Found("not shown", evidence.unverifiable, advice=advice)
    chosen = (
        "The claims cannot show the choices that were made, so these are taken from the record: "
        "the design, the breakpoints and sizes, the seed, the method, the confidence level, the "
        "cap on underpayments, the rule, the treatment of findings and the other draws."
    )
    if evidence.is_verified:
        return _Found(
            "met",
            "The frame's count, total and strata, the draw, and each sampled payment were worked "
            "out from the claims file, and are as recorded.",
            chosen,
        )
    return _Found(
        "met",
        "The workbook records the frame, the seed and the sample, and its figures agree with each "
        "other.",
        "The claims file was not given, so the frame, the sample and the whole plan are taken "
        "from the record.",
    )


def _generator(evidence: Evidence) -> _Found:
    if evidence.generator == "sha256":
        trust = "SHA-256's numbers behave as random ones do."
        return _Found("met", "The numbers come from the SHA-256 hash of the seed.", trust)
    if evidence.generator == "ratstats":
        return _Found(
            "not met",
            "RAT-STATS's generator has only 65,536 sequences, which do not give every payment its "
            "due chance. In a large frame, some can never be drawn.",
        )
    return _Found("not shown", "The source of the random numbers is not on record.")


def _one_draw(evidence: Evidence) -> _Found:
    advice = "Say in the case details why this sample is the one that was used."
    counts = {"earlier draw": evidence.earlier_draws, "later draw": evidence.later_draws}
    if draws := " and ".join(counted(count, noun) for noun, count in counts.items() if count):
        return _Found("not met", f"This frame had {draws}, with the seeds on record.", "", advice)
    if evidence.draws_under_other_filters:
        draws = counted(evidence.draws_under_other_filters, "other draw")
        sentence = (
            f"The claims file had {draws} under another filter, from a frame that may share "
            f"{evidence.unit.plural} with this one."
        )
        return _Found("not shown", sentence, "", advice)
    if not evidence.is_recorded:
        return _Found("not shown", "No record shows how many samples were drawn.")
    trust = "Nobody tried other seeds elsewhere, or chose the seed for the sample that it gives."
    return _Found("met", "No other draw from this frame is on record.", trust)


def _planned_first(evidence: Evidence) -> _Found:
    if not evidence.is_recorded:
        return _Found("not shown", "No record shows when the sample's size was set.")
    if known := evidence.known_findings:
        sentence = (
            f"The findings on {evidence.unit.counted(known)} were known when this plan was made, "
            "and were carried into it."
        )
        if evidence.rule and evidence.rule.precision and not BOUNDS[evidence.bound].guarantee:
            return _Found("not met", f"{sentence} The rule lets a discovery sample count.")
        return _Found("not met", sentence, "", "Say in the case details why the plan changed.")
    trust = "Nobody had reviewed these records before the plan was made."
    if known is None:
        trust += " A workbook of this age does not record whether findings were carried into it."
        return _Found("met", "The plan was recorded with the draw.", trust)
    return _Found("met", "The plan was recorded with the draw, with no findings in it.", trust)


def _method(evidence: Evidence) -> _Found:
    if not evidence.is_recorded:
        return _Found("not shown", "No record shows when the method was chosen.")
    advice, faults = "Record why in the case details.", []
    if evidence.planned not in (None, (evidence.estimator, evidence.bound, evidence.confidence)):
        assert evidence.planned is not None
        estimator, bound, confidence = evidence.planned
        named = f"the {BOUNDS[bound].name} bound"
        if estimator:
            named += f" and the {estimator} estimator"
        faults.append(f"This departs from the plan, which had {named} at {percent(confidence)}.")
    if evidence.planned and _terms(evidence.rule) != _terms(evidence.planned_rule):
        recorded = evidence.planned_rule.name if evidence.planned_rule else "none"
        faults.append(f"The rule is not the one that was recorded with the draw ({recorded}).")
    if not faults:
        return _Found("met", "The bound, the confidence level and the rule are those on record.")
    faults.append("A choice made after the findings were seen is open to challenge.")
    return _Found("not met", " ".join(faults), "", advice)


def _terms(rule: Rule | None) -> dict[str, Any] | None:
    """What a rule asks, apart from its wording, which a later release may improve."""
    wording = ("name", "source", "date", "asks", "note", "requires")
    return (
        {name: term for name, term in vars(rule).items() if name not in wording} if rule else None
    )


def _as_drawn(evidence: Evidence) -> _Found:
    if evidence.missing_count and evidence.missing == "spare":
        return _Found("not met", "Spares have replaced part of the sample.")
    if evidence.unreviewed:
        return _Found(
            "met",
            f"The review has {evidence.unit.counted(evidence.unreviewed)} still to do, and each "
            "counts at the worst that the guarantee allows.",
        )
    return _Found("met", f"No sampled {evidence.unit.singular} was dropped or replaced.")


def _within_cap(evidence: Evidence) -> _Found:
    cap, unit = evidence.underpayment_cap, evidence.unit
    if not (evidence.nets and cap and BOUNDS[evidence.bound].nets_underpayments):
        return _Found("met", "The bound relies on no cap.")
    if beyond := sum(share > cap + 1e-9 for share in evidence.underpaid_shares):
        return _Found(
            "not met",
            f"The review found {counted(beyond, 'underpayment')} of more than "
            f"{evidence.cap_in_words}, and there may be others that it did not find.",
        )
    trust = (
        f"No {unit.singular} outside the review was underpaid by more than the cap. That includes "
        "any that was paid nothing."
    )
    return _Found("met", f"No underpayment was found of more than {evidence.cap_in_words}.", trust)


def _treatment(evidence: Evidence) -> _Found:
    rule, missing, underpayments = evidence.rule, evidence.missing, evidence.underpayments
    underpaid, faults = len(evidence.underpaid_shares), []
    if rule and rule.underpayments and underpaid and underpayments:
        asked, done = UNDERPAYMENT_NAMES[rule.underpayments], UNDERPAYMENT_NAMES[underpayments]
        faults.append(_departure(rule, "underpayments", underpaid, asked, done))
    if rule and rule.missing and evidence.missing_count and missing:
        asked, done = MISSING_NAMES[rule.missing], MISSING_NAMES[missing]
        faults.append(_departure(rule, "missing records", evidence.missing_count, asked, done))
    if any(faults):
        return _Found("not met", " ".join(faults).strip(), "", "Record why in the case details.")
    trust = ""
    if evidence.missing_count and missing == "error":
        trust = "A payment whose record is missing is an overpayment."
    if rule is None:
        return _Found("met", "No rule says how underpayments and missing records count.", trust)
    return _Found("met", "Underpayments and missing records count as the rule asks.", trust)


def _departure(rule: Rule, things: str, count: int, asked: str, done: str) -> str:
    if asked == done:
        return ""
    verb = "is" if count == 1 else "are"
    return f"{rule.asks_for(f'{things} to be {asked}')} Here {count:,} {verb} {done}."


_NEEDS = (
    _Need("proof", "plan", "a bound that is proved", _proof, binds_a_census=True),
    _Need("figure", "plan", "a figure that is the bound itself", _figure),
    _Need("allowance", "plan", "an allowance for the underpayments that count", _allowance),
    _Need("draw", "draw", "a random draw from the frame", _draw, binds_a_census=True),
    _Need("generator", "draw", "a sound source of random numbers", _generator),
    _Need("one draw", "draw", "a single draw, with no choice among samples", _one_draw),
    _Need("planned first", "draw", "a plan made before any findings were known", _planned_first),
    _Need("method", "review", "the method and the rule that were planned", _method),
    _Need("as drawn", "review", "the sample as it was drawn", _as_drawn),
    _Need("within cap", "review", "underpayments that are within the cap", _within_cap),
    _Need("treatment", "review", "findings that count as the rule asks", _treatment, True),
)
