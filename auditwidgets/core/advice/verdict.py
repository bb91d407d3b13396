"""`check_plan`: a verdict on a plan, and remedies that were simulated and found to hold."""

from dataclasses import dataclass, field
from typing import Any

from auditwidgets.core.advice.candidates import (
    RECOMMENDED,
    Candidate,
    candidates_for,
    fits_rule,
    replanned,
)
from auditwidgets.core.advice.judging import (
    Kind,
    Word,
    describe,
    detail,
    faults,
    judge,
    kind_of,
    opening,
)
from auditwidgets.core.advice.stress import StressTest, stress_test
from auditwidgets.core.checks import AuditError
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, check_progress, part_of, report
from auditwidgets.core.simulation.rates import rates_to_check
from auditwidgets.core.simulation.results import Simulation
from auditwidgets.core.simulation.simulating import simulate, simulate_at, worst_of
from auditwidgets.core.summary import Summary, percent

MOST_REMEDIES = 3
# Once there is one remedy, the search ends after samples of this many claims in all.
BUDGET_CLAIMS = 3_000
# A census is slow to simulate, and always holds.
CENSUS_RUNS = 100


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
    """A judgement of a plan.

    Attributes
    ----------
    kind : {"guaranteed", "conditional", "fails"}
        Whether the bound is proved to hold on any errors, holds if errors are as assumed, or fails.
    word : {"holds", "borderline", "fails"}
        How the plan fared in simulated audits, its margin included.
    sentence, opening, detail : str
        The verdict in words: all of it, its first sentence, and the rest.
    stress : StressTest or None
        The worst fixed pattern found, for a plan whose `kind` is "conditional".
    remedies : tuple of Remedy
        Where `word` is not "holds", plans that did hold. The recommended one comes first.
    """

    word: Word
    sentence: str
    simulation: Simulation
    remedies: tuple[Remedy, ...]
    stress: StressTest | None = field(default=None, compare=False)

    @property
    def kind(self) -> Kind:
        return kind_of(self.simulation)

    @property
    def opening(self) -> str:
        return opening(self.simulation, self.stress)

    @property
    def detail(self) -> str:
        return detail(self.simulation, self.stress)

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
    progress: Progress | None = None,
    remedies: bool = True,
) -> Verdict:
    """Simulate a plan and judge it. If it does not hold, look for changes that do.

    A plan that passes without a guarantee is also put through `stress_test`.

    Parameters
    ----------
    plan : Plan
        The plan to check.
    truth : ErrorModel, optional
        How errors really arise. By default, as the plan assumes.
    runs : int
        How many audits to simulate at each error rate.
    seed : int
        The simulation's seed. One seed always gives one result.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.
    remedies : bool
        Set it to False to skip the search for remedies, which takes most of the time.

    Returns
    -------
    Verdict
        Its `kind` is "guaranteed", "conditional" or "fails". It has up to three `remedies`, none
        of which the plan's rule can break.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> verdict = check_plan(aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), size=100))
    >>> verdict.kind, verdict.remedies[0].changes
    ('fails', {'design': 'dollar_unit', 'bound': 'gaffke'})
    """
    check_progress(progress)
    result = simulate(plan, runs=runs, seed=seed, truth=truth, progress=part_of(progress, 0, 0.3))
    word, stress = judge(result), None
    if kind_of(result) == "conditional":
        stress = stress_test(plan, runs=runs, seed=seed, progress=part_of(progress, 0.3, 0.3))
    wanted = remedies and word != "holds"
    found = _Search(result).remedies(part_of(progress, 0.6, 0.4)) if wanted else ()
    report(progress, 1.0)
    return Verdict(word, describe(result, stress), result, found, stress)


class _Search:
    """Tries changes to a plan, within a budget of work that keeps the wait short."""

    def __init__(self, original: Simulation) -> None:
        self.original = original
        self._spent = 0
        self._budget = max(BUDGET_CLAIMS, 2 * original.plan.size * len(original.by_rate))
        # A change is likeliest to fail where the plan, or the last change, failed.
        self._suspects = [
            part.truth
            for part in sorted(
                original.by_rate, key=lambda p: (len(faults(p)), -p.lower_bound_holds)
            )
        ]

    def remedies(self, progress: Progress | None) -> tuple[Remedy, ...]:
        families = candidates_for(self.original)
        found: list[Remedy] = []
        for position, family in enumerate(families):
            share = 1 / (len(families) * len(family))
            for step, candidate in enumerate(family):
                if len(found) == MOST_REMEDIES or (found and self._spent > self._budget):
                    break
                part = part_of(progress, position / len(families) + step * share, share)
                if remedy := self._try(candidate, bool(found), part):
                    found.append(remedy)
                    break
        size = self.original.plan.size
        found.sort(
            key=lambda remedy: (RECOMMENDED not in remedy.label, max(remedy.plan.size, size))
        )
        return tuple(found)

    def _try(
        self, candidate: Candidate, optional: bool, progress: Progress | None
    ) -> Remedy | None:
        original = self.original
        try:
            plan = replanned(original.plan, candidate.changes, part_of(progress, 0, 0.2))
        except AuditError:  # such as more strata than this frame or budget can bear
            return None
        if not fits_rule(plan, original.plan):
            return None
        truths = rates_to_check(plan, original.truth)
        if optional and plan.size * len(truths) > self._budget:
            return None
        rank = {truth: place for place, truth in enumerate(self._suspects)}
        parts, share = {}, 0.8 / len(truths)
        runs = min(original.runs, CENSUS_RUNS) if plan.is_census else original.runs
        for done, known in enumerate(sorted(truths, key=lambda truth: -rank.get(truth, -1))):
            step = part_of(progress, 0.2 + done * share, share)
            parts[known] = simulate_at(plan, known, plan.bound, runs, original.seed, step)
            self._spent += plan.size
            if faults(parts[known]):
                self._suspects.append(known)
                return None
        result = worst_of([parts[known] for known in truths], original.truth)
        label = candidate.label
        if plan.is_census:
            every = f"every {plan.claims.unit.singular}"
            label = f"{RECOMMENDED}: review {every}" if RECOMMENDED in label else f"Review {every}"
        return Remedy(label, _outcome(result), candidate.changes, plan, result)


def _outcome(result: Simulation) -> str:
    plan = result.plan
    size = plan.sampling.drawn(plan.claims.unit).counted(plan.size)
    if plan.is_census:
        size = f"every {plan.claims.unit.singular} reviewed"
    elif plan.draws:
        size = f"about {plan.size:,} reviews"
    least = "" if result.truth.is_known else "at least "
    return (
        f"With {size}, the lower bound held in {least}"
        f"{percent(result.lower_bound_holds)} of audits and recovered {least}"
        f"{percent(result.recovery, 0)} of the overpayment."
        f" It is {'' if plan.is_guaranteed else 'not '}guaranteed."
    )
