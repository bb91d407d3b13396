"""`simulate`: the whole audit, many times over."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds import BOUNDS, BoundRefused, Limits
from auditwidgets.core.checks import check_count, check_type
from auditwidgets.core.messages import Option
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.fixed import FixedErrors, check_truth
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, check_progress, part_of, report
from auditwidgets.core.simulation.rates import rates_to_check
from auditwidgets.core.simulation.results import Figures, SimulatedAudit, Simulation
from auditwidgets.core.simulation.tally import BoundTally, Share, at_most, meets_margin

MAX_RUNS = 10_000_000
KEPT_AUDITS = 100
BADNESS: dict[str, Callable[[float], float]] = {
    "coverage": float.__neg__,
    "lower_bound_holds": float.__neg__,
    "margin_met": float.__neg__,
    "no_errors_found": float,
    "bias": abs,
    "recovery": float.__neg__,
}


def simulate(
    plan: Plan,
    *,
    runs: int = 10_000,
    seed: int = 1,
    truth: ErrorModel | ArrayLike | None = None,
    bound: str | None = None,
    progress: Progress | None = None,
) -> Simulation:
    """Carry out a plan many times, and appraise each sample as a real one would be.

    Parameters
    ----------
    plan : Plan
        The plan to carry out.
    runs : int
        How many audits to simulate at each error rate.
    seed : int
        The simulation's seed. One seed always gives one result.
    truth : ErrorModel or array_like, optional
        How errors really arise; by default, as the plan assumes. Each audit has fresh errors,
        and a range of rates is checked at several rates. An array gives each claim's fixed
        error, in the order of `claims.amounts`, so that only the sample is random.
    bound : str, optional
        The lower bound, if not the plan's.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    Simulation
        How often the limits held, and what the bound recovered.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), relative_margin=0.1)
    >>> simulate(plan, runs=2000).lower_bound_holds < 0.85
    True
    >>> simulate(plan, runs=2000, bound="minimum_sum").lower_bound_holds > 0.89
    True
    """
    truth, runs, seed = check_settings(plan, truth, runs, seed, progress)
    bound = plan.sampling.check_bound(plan.bound if bound is None else bound)
    if (
        isinstance(truth, FixedErrors)
        and truth.errors.min() < 0
        and not BOUNDS[bound].nets_underpayments
    ):
        raise BoundRefused(
            Option("truth"),
            f" has underpayments, which the {BOUNDS[bound].name} bound cannot net. "
            "Count them as zero, or use another bound.",
        )
    truths = rates_to_check(plan, truth)
    share = 1 / len(truths)
    parts = [
        simulate_at(plan, known, bound, runs, seed, part_of(progress, done * share, share))
        for done, known in enumerate(truths)
    ]
    report(progress, 1.0)
    return worst_of(parts, truth)


def check_settings(
    plan: Plan,
    truth: ErrorModel | ArrayLike | None,
    runs: int,
    seed: int,
    progress: Progress | None,
) -> tuple[ErrorModel, int, int]:
    check_progress(progress)
    check_type("plan", plan, Plan, "a Plan, such as plan() returns")
    return (
        plan.model if truth is None else check_truth(truth, plan.claims),
        check_count("runs", runs, 1, MAX_RUNS),
        check_count("seed", seed, 0),
    )


def appraised(
    plan: Plan, known: ErrorModel, bound: str, runs: int, seed: int, progress: Progress | None
) -> Iterator[tuple[Limits, Floats]]:
    """Batches of audits as `appraise` would see them, with their true totals."""
    done, method, textbook = 0, BOUNDS[bound], bool(plan.rule and plan.rule.textbook)
    for batch in plan.sampling.simulate(
        plan.partition, plan, known, runs, np.random.default_rng(seed)
    ):
        report(progress, done / runs)
        limits = Limits(batch.strata, plan.estimator, method, plan.confidence, textbook)
        yield limits, batch.true_total
        done += len(batch.true_total)


def margin_to_meet(plan: Plan, known: ErrorModel) -> float:
    margin = plan.margin_at(known)
    return plan.margin if margin is None else margin


def simulate_at(
    plan: Plan, known: ErrorModel, bound: str, runs: int, seed: int, progress: Progress | None
) -> Simulation:
    covers, met, clean, bias, tally = Share(), Share(), Share(), Share(), BoundTally()
    margin = margin_to_meet(plan, known)
    kept: list[SimulatedAudit] = []
    for limits, true_total in appraised(plan, known, bound, runs, seed, progress):
        estimate, lower, upper = limits.estimates.estimate, limits.lower, limits.upper
        lower_bound = limits.lower_bound
        covers.add(at_most(lower, true_total) & at_most(true_total, upper))
        met.add(meets_margin(limits, margin))
        clean.add(limits.no_errors)
        bias.add(estimate - true_total, true_total)
        tally.add(lower_bound, true_total)
        columns = (estimate, lower, upper, lower_bound, true_total)
        kept += map(
            SimulatedAudit, *(column[: KEPT_AUDITS - len(kept)].tolist() for column in columns)
        )
    shares = dict(
        zip(BADNESS, (covers, tally.holds, met, clean, bias, tally.recovery), strict=True)
    )
    return Simulation(
        **{name: share.value for name, share in shares.items()},  # type: ignore[arg-type]
        monte_carlo_error=Figures(**{name: share.error for name, share in shares.items()}),
        audits=tuple(kept),
        plan=plan,
        truth=known,
        bound=bound,
        runs=runs,
        seed=seed,
    )


def worst_of(parts: Sequence[Simulation], truth: ErrorModel) -> Simulation:
    if truth.is_known:
        return parts[0]
    worst = {name: worst_for(name, parts) for name in BADNESS}
    errors = {name: getattr(part.monte_carlo_error, name) for name, part in worst.items()}
    return replace(
        worst["lower_bound_holds"],
        **{name: getattr(part, name) for name, part in worst.items()},
        monte_carlo_error=Figures(**errors),
        truth=truth,
        _parts=tuple(parts),
    )


def worst_for(figure: str, parts: Sequence[Simulation]) -> Simulation:
    return max(parts, key=lambda part: BADNESS[figure](getattr(part, figure)))
