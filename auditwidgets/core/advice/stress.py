"""`stress_test`: the fixed pattern of errors on which a plan's lower bound holds least often."""

import math
from dataclasses import dataclass

import numpy as np

from auditwidgets.core.advice.patterns import Pattern, patterns_for
from auditwidgets.core.arrays import Floats, read_only
from auditwidgets.core.models.fixed import FixedErrors
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, part_of, report
from auditwidgets.core.simulation.simulating import appraised, check_settings
from auditwidgets.core.simulation.tally import Share, at_most
from auditwidgets.core.summary import Summary, money, percent

# Each round of screening has this many audits a pattern, and passes on this many patterns.
SCREENS = ((150, 12), (1_200, 1))
# A large sample is screened with fewer audits, so that a round reviews about this many claims.
SCREENED_CLAIMS = 10_000_000
FEWEST_AUDITS = 40
# A bound that holds exactly as often as it says falls this many standard errors short of that in
# about one test of 30,000.
NOISE = 4


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StressTest(Summary):
    """How a plan's lower bound fares on the worst pattern of errors that was found.

    Attributes
    ----------
    holds, monte_carlo_error : float
        The share of samples whose bound is at most the true overpayment, and its standard error.
    description : str
        The pattern, in words that can follow "if".
    errors : ndarray
        Each claim's overpayment in that pattern, which `simulate` takes as its `truth`.
    overshoot : float
        Where the bound is too high, its mean excess, as a share of the true overpayment.
    fails : bool
        True if `holds` is below the confidence level by more than chance can explain.
    patterns, runs : int
        How many patterns were tried, and how many audits measured the worst.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> aw.stress_test(aw.recommend(aw.example("clinic")), runs=1000).fails
    False
    """

    plan: Plan
    holds: float
    monte_carlo_error: float
    overshoot: float
    description: str
    errors: Floats
    patterns: int
    runs: int

    @property
    def fails(self) -> bool:
        level = self.plan.confidence
        return self.holds < level - NOISE * math.sqrt(level * (1 - level) / self.runs)

    @property
    def sentence(self) -> str:
        level, holds = percent(self.plan.confidence), percent(self.holds, 0 if self.fails else 1)
        if self.fails:
            return (
                f"The {level} lower bound holds in only {holds} of samples if {self.description}. "
                f"When it is too high, it is so by {percent(self.overshoot)} on average."
            )
        is_short = self.holds < self.plan.confidence
        chance = ", which is within the simulation's noise" if is_short else ""
        proof = "" if self.plan.is_guaranteed else " Another pattern might break it."
        return (
            f"None of {self.patterns:,} patterns of error broke the {level} lower bound. At worst "
            f"it held in {holds} of samples{chance}, if {self.description}.{proof}"
        )

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Bound holds", f"{percent(self.holds)} ± {percent(self.monte_carlo_error)}"),
            ("True overpayment", money(float(self.errors.sum()))),
            ("Mean excess when too high", percent(self.overshoot)),
            ("Search", f"{self.patterns:,} patterns; {self.runs:,} fresh audits of the worst"),
        ]


def stress_test(
    plan: Plan, *, runs: int = 10_000, seed: int = 1, progress: Progress | None = None
) -> StressTest:
    """Search fixed, plausible patterns of error for the one that is worst for a plan's bound.

    On appeal the errors are one fixed pattern, and only the sample is random. The patterns tried
    are bands of amount that are wrong or right, the largest few claims wrong or right, a flat
    share or sum off every claim, and each large procedure code or stratifying category denied or
    spared. The worst is measured again on fresh samples, since the least of many noisy figures is
    too low. A search can show that a bound fails, but never that it is safe.

    Parameters
    ----------
    plan : Plan
        Any plan.
    runs : int
        How many audits measure the worst pattern.
    seed : int
        The simulation's seed. One seed always gives one result.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    StressTest
        The worst pattern, how often the bound holds on it, and by how much it overshoots.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("edwards"), aw.AllOrNothing(None), size=70, strata=4)
    >>> stress_test(plan, runs=2000).holds < 0.8
    True
    """
    _, runs, seed = check_settings(plan, None, runs, seed, progress)
    *screen_seeds, fresh_seed = np.random.SeedSequence(seed).generate_state(len(SCREENS) + 1)
    patterns = everything = patterns_for(plan)
    share = 0.8 / len(SCREENS)
    for turn, ((audits, kept), screen_seed) in enumerate(zip(SCREENS, screen_seeds, strict=True)):
        audits = min(audits, max(SCREENED_CLAIMS // (len(patterns) * plan.size), FEWEST_AUDITS))
        step = part_of(progress, turn * share, share)
        patterns = _worst_first(plan, patterns, audits, int(screen_seed), step)[:kept]
    errors = read_only(patterns[0].errors())
    holds, excess = _measure(plan, errors, runs, int(fresh_seed), part_of(progress, 0.8, 0.2))
    report(progress, 1.0)
    return StressTest(
        plan=plan,
        holds=holds.value,
        monte_carlo_error=holds.error,
        overshoot=excess.value,
        description=patterns[0].description,
        errors=errors,
        patterns=len(everything),
        runs=runs,
    )


def _worst_first(
    plan: Plan, patterns: list[Pattern], audits: int, seed: int, progress: Progress | None
) -> list[Pattern]:
    """Every pattern meets the same samples. Of patterns with the same errors, the first is kept."""
    measured: dict[tuple[float, float], tuple[float, Pattern]] = {}
    for done, pattern in enumerate(patterns):
        report(progress, done / len(patterns))
        errors = pattern.errors()
        signature = float(errors.sum()), float(errors @ errors)
        if signature[0] and signature not in measured:
            measured[signature] = _measure(plan, errors, audits, seed, None)[0].value, pattern
    return [pattern for _, pattern in sorted(measured.values(), key=lambda pair: pair[0])]


def _measure(
    plan: Plan, errors: Floats, runs: int, seed: int, progress: Progress | None
) -> tuple[Share, Share]:
    """How often the bound holds, and its excess over the truth where it does not."""
    holds, excess = Share(), Share()
    for limits, truth in appraised(plan, FixedErrors(errors), plan.bound, runs, seed, progress):
        held = at_most(bound := limits.lower_bound, truth)
        holds.add(held)
        excess.add((bound - truth)[~held], truth[~held])
    return holds, excess
