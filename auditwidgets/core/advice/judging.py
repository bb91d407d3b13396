"""When a simulated plan holds, is borderline or fails, and how to say so."""

from typing import Literal, get_args

from auditwidgets.core.simulation.results import Simulation
from auditwidgets.core.simulation.simulating import worst_for
from auditwidgets.core.summary import money, percent

Word = Literal["holds", "borderline", "fails"]
WORDS: tuple[Word, ...] = get_args(Word)
OPENINGS = ("This plan holds.", "This plan is borderline.", "This plan fails.")
UNITS = ("claims", "lines")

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
    return {name: grade for name, grade in grades.items() if grade}


def judge(result: Simulation) -> Word:
    return WORDS[max(faults(result).values(), default=0)]


def describe(result: Simulation) -> str:
    plan, wrong = result.plan, faults(result)
    findings = {
        "lower_bound_holds": f"the {percent(plan.confidence)} lower bound held in",
        "coverage": "the two-sided interval covered the true overpayment in",
        "no_errors_found": "no error at all was found in",
        "margin_met": "the margin was met in"
        if plan.target.kind == "precision"
        else f"the margin of ±{money(plan.margin)} was met in",
    }
    shown = {"lower_bound_holds", "margin_met", *wrong}
    sentences = [OPENINGS[WORDS.index(judge(result))]]
    for name in sorted((n for n in findings if n in shown), key=lambda n: -wrong.get(n, 0)):
        audits = f" of {result.runs:,} simulated audits" if len(sentences) == 1 else ""
        only = " only" if name in wrong and name != "no_errors_found" else ""
        text = f"{findings[name]}{only} {percent(getattr(result, name))}{audits}"
        if not result.truth.is_known:
            shares = zip(worst_for(name, result.by_rate).truth.rates, UNITS, strict=False)
            rates = " and ".join(f"{percent(rate)} of {unit}" for rate, unit in shares)
            text += f" (at worst, with {rates} in error)"
        sentences.append(f"{text[0].upper()}{text[1:]}.")
    return " ".join(sentences)


def _grade(value: float, thresholds: tuple[float, float]) -> int:
    return sum(value > threshold + 1e-9 for threshold in thresholds)
