"""When a simulated plan holds, is borderline or fails, and how to say so."""

from typing import Literal, get_args

from auditwidgets.core.advice.stress import StressTest
from auditwidgets.core.simulation.results import Simulation
from auditwidgets.core.simulation.simulating import worst_for
from auditwidgets.core.summary import money, percent

Word = Literal["holds", "borderline", "fails"]
WORDS: tuple[Word, ...] = get_args(Word)
Kind = Literal["guaranteed", "conditional", "fails"]

# The least sample for which a margin from the normal approximation means much.
NORMAL_SIZE = 30

# Each pair is where a figure turns borderline and where it fails.
BOUND_MISSES = (1.1, 1.3)  # times the share of misses that the confidence level allows
INTERVAL_MISSES = (1.5, 2.5)  # likewise; laxer, as a low upper limit costs the provider nothing
NO_ERRORS = (0.10, 0.50)
MARGIN_MISSES = (0.70, 0.90)  # the formula itself misses about half of the time
ASSURED_SHORTFALL = (0.02, 0.10)


def faults(result: Simulation) -> dict[str, int]:
    """Each figure that falls short, with 1 if it is borderline and 2 if it fails."""
    risk, assurance = 1 - result.plan.confidence, result.plan.assurance
    grades = {
        "lower_bound_holds": _grade((1 - result.lower_bound_holds) / risk, BOUND_MISSES),
        "coverage": _grade((1 - result.coverage) / risk, INTERVAL_MISSES),
        "margin_met": _grade(1 - result.margin_met, MARGIN_MISSES)
        if assurance is None
        else _grade(assurance - result.margin_met, ASSURED_SHORTFALL),
        "no_errors_found": 0
        if result.plan.is_census
        else _grade(result.no_errors_found, NO_ERRORS),
    }
    excused = _excused(result)
    return {name: grade for name, grade in grades.items() if grade and name not in excused}


def _excused(result: Simulation) -> set[str]:
    """The figures that say nothing against a plan that is guaranteed, or that a rule prescribes."""
    plan = result.plan
    if plan.is_guaranteed:
        excused = {"lower_bound_holds", "coverage"}  # any shortfall is noise
    elif plan.rule and plan.rule.simple_random:
        excused = {"coverage"}  # no rule demands the upper limit; the verdict still reports it
    else:
        return set()
    planned, true = plan.model.ranges[:1], result.truth.ranges[:1] or [(0.0, 1.0)]
    for (low, high), (true_low, true_high) in zip(planned, true, strict=False):
        if low <= true_low and true_high <= high:
            # The margin is a forecast, on which the demand does not rest. At the hardest rate it
            # is often missed by a hair, as the size uses z and the appraisal Student's t.
            if plan.assurance is None and plan.size >= NORMAL_SIZE:
                excused.add("margin_met")
            # Where the rate may be zero, no size is sure to find an error.
            if low == 0 < high:
                excused.add("no_errors_found")
    return excused


def judge(result: Simulation) -> Word:
    return WORDS[max(faults(result).values(), default=0)]


def kind_of(result: Simulation) -> Kind:
    if result.plan.is_guaranteed:
        return "guaranteed"
    return "fails" if judge(result) == "fails" else "conditional"


def describe(result: Simulation, stress: StressTest | None = None) -> str:
    return f"{opening(result, stress)} {detail(result, stress)}"


def opening(result: Simulation, stress: StressTest | None) -> str:
    """The verdict in one sentence, which a page shows as a heading."""
    plan, word = result.plan, judge(result)
    if plan.is_census:
        return "This plan holds, since nothing is extrapolated."
    if plan.is_guaranteed and word != "holds":
        return "The lower bound is guaranteed, but the sample is too small."
    if plan.is_guaranteed:
        cap = plan.underpayment_cap
        underpaid = f", with underpayments of up to {percent(cap)} of the payment" if cap else ""
        return (
            f"This plan holds, and is guaranteed: its lower bound is proved to hold in at least "
            f"{percent(plan.confidence)} of samples, whatever the overpayments are{underpaid}."
        )
    if word == "fails":
        return "This plan fails."
    start = f"This plan {'holds' if word == 'holds' else 'is borderline'} if errors are as assumed"
    if stress and stress.fails:
        return (
            f"{start}, {'but' if word == 'holds' else 'and'} its bound holds as rarely as "
            f"{percent(stress.holds, 0)} of the time if {stress.description}."
        )
    return f"{start}."


def detail(result: Simulation, stress: StressTest | None) -> str:
    """What follows the opening: why there is no guarantee, and the simulation's figures."""
    sentences = _findings(result)
    if kind_of(result) == "conditional" and not (stress and stress.fails):
        sentences.insert(0, _why_unguaranteed(result, stress))
    return " ".join(sentences)


def _why_unguaranteed(result: Simulation, stress: StressTest | None) -> str:
    if (evidence := result.plan.evidence).meets("proof"):
        return evidence.sentence
    if stress:
        return f"None of {stress.patterns:,} fixed patterns broke it, but it is not guaranteed."
    return "It is not guaranteed."


def _findings(result: Simulation) -> list[str]:
    plan, wrong = result.plan, faults(result)
    findings = {
        "lower_bound_holds": f"the {percent(plan.confidence)} lower bound held in",
        "coverage": "the two-sided interval covered the true overpayment in",
        "no_errors_found": "no error at all was found in",
        "margin_met": "the margin was met in"
        if plan.target.kind == "precision"
        else f"the margin of ±{money(plan.margin)} was met in",
    }
    usual = ("lower_bound_holds",) if plan.is_guaranteed else ("lower_bound_holds", "margin_met")
    shown = {*usual, *wrong}
    if not plan.is_guaranteed and 1 - result.coverage > INTERVAL_MISSES[0] * (1 - plan.confidence):
        shown.add("coverage")
    sentences: list[str] = []
    for name in sorted((n for n in findings if n in shown), key=lambda n: -wrong.get(n, 0)):
        audits = "" if sentences else f" of {result.runs:,} simulated audits"
        only = " only" if name in wrong and name != "no_errors_found" else ""
        text = f"{findings[name]}{only} {percent(getattr(result, name))}{audits}"
        if not result.truth.is_known:
            units = (plan.claims.unit.plural, "lines")
            shares = zip(worst_for(name, result.by_rate).truth.rates, units, strict=False)
            rates = " and ".join(f"{percent(rate)} of {unit}" for rate, unit in shares)
            text += f" (at worst, with {rates} in error)"
        if plan.is_guaranteed and name in usual and result.lower_bound_holds < plan.confidence:
            text += ", which is within the simulation's noise"
        sentences.append(f"{text[0].upper()}{text[1:]}.")
    return sentences


def _grade(value: float, thresholds: tuple[float, float]) -> int:
    return sum(value > threshold + 1e-9 for threshold in thresholds)
