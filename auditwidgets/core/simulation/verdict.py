"""`check_plan`: a verdict on a plan, and remedies that were simulated and found to hold."""

from dataclasses import dataclass
from typing import Any

from auditwidgets.core.checks import AuditError
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.simulation.candidates import Candidate, candidates_for, replanned
from auditwidgets.core.simulation.judging import Word, describe, judge
from auditwidgets.core.simulation.rates import Progress, part_of, rates_to_check, report
from auditwidgets.core.simulation.results import Simulation
from auditwidgets.core.simulation.simulating import simulate, simulate_at, worst_of
from auditwidgets.core.summary import Summary, counted, percent

MOST_REMEDIES = 3
FIRST_SHARE = 0.3


@dataclass(frozen=True, repr=False)
class Remedy(Summary):
    """A plan that held. `changes` are the keywords of `plan` to override in order to get it."""

    label: str
    sentence: str
    changes: dict[str, Any]
    plan: Plan
    simulation: Simulation

    def _title(self) -> str:
        return self.label

    def _rows(self) -> list[tuple[str, str]]:
        changes = ", ".join(f"{name}={value!r}" for name, value in self.changes.items())
        return [("Result", self.sentence), ("Changes", changes)]


@dataclass(frozen=True, repr=False)
class Verdict(Summary):
    """Whether a plan "holds", is "borderline" or "fails"; and if not the first, what would."""

    word: Word
    sentence: str
    simulation: Simulation
    remedies: tuple[Remedy, ...]

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        return [(remedy.label, remedy.sentence) for remedy in self.remedies]


def check_plan(
    plan: Plan,
    *,
    truth: ErrorModel | None = None,
    runs: int = 4_000,
    seed: int = 1,
    progress: Progress = None,
) -> Verdict:
    """Simulate a plan and judge it. If it does not hold, look for up to three changes that do.

    Remedies that keep the sample size come first. The thresholds are in docs/bounds.md.

    >>> import auditwidgets as aw
    >>> verdict = check_plan(aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), size=100))
    >>> verdict.word, verdict.remedies[0].changes
    ('fails', {'bound': 'model'})
    """
    result = simulate(
        plan, runs=runs, seed=seed, truth=truth, progress=part_of(progress, 0, FIRST_SHARE)
    )
    word = judge(result)
    remedies = () if word == "holds" else _remedies(result, part_of(progress, FIRST_SHARE, 0.7))
    report(progress, 1.0)
    return Verdict(word, describe(result), result, remedies)


def _remedies(original: Simulation, progress: Progress) -> tuple[Remedy, ...]:
    families = candidates_for(original)
    found: list[Remedy] = []
    for position, family in enumerate(families):
        share = 1 / (len(families) * len(family))
        for step, candidate in enumerate(family):
            part = part_of(progress, position / len(families) + step * share, share)
            if remedy := _try(candidate, original, part):
                found.append(remedy)
                break
        if len(found) == MOST_REMEDIES:
            break
    return tuple(sorted(found, key=lambda remedy: max(remedy.plan.size, original.plan.size)))


def _try(candidate: Candidate, original: Simulation, progress: Progress) -> Remedy | None:
    try:
        plan = replanned(original.plan, candidate.changes, part_of(progress, 0, 0.2))
    except AuditError:  # such as more strata than this frame or budget can bear
        return None
    if plan.size >= plan.claims.size > original.plan.size and plan.design == "claims":
        candidate = Candidate("Review every claim", candidate.changes)
    truths = rates_to_check(plan, original.truth)
    weakness = {part.truth: part.lower_bound_holds for part in original.by_rate}
    parts, share = {}, 0.8 / len(truths)
    for done, known in enumerate(sorted(truths, key=lambda truth: weakness.get(truth, 1.0))):
        step = part_of(progress, 0.2 + done * share, share)
        parts[known] = simulate_at(plan, known, plan.bound, original.runs, original.seed, step)
        if judge(parts[known]) != "holds":
            return None
    result = worst_of([parts[known] for known in truths], original.truth)
    return Remedy(candidate.label, _outcome(result), candidate.changes, plan, result)


def _outcome(result: Simulation) -> str:
    units = ("penny", "pennies") if result.plan.design == "penny" else ("claim", "claims")
    least = "" if result.truth.is_known else "at least "
    return (
        f"With {counted(result.plan.size, *units)}, the lower bound held in {least}"
        f"{percent(result.lower_bound_holds)} of audits and recovered {least}"
        f"{percent(result.recovery, 0)} of the overpayment."
    )
