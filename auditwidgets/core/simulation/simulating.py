"""`simulate`: the whole audit, many times over."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from auditwidgets.core.appraisal.limits import Limits
from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError, check_choice, check_count
from auditwidgets.core.models import ErrorModel, check_model
from auditwidgets.core.plans import BOUNDS, Bound, Design, Plan
from auditwidgets.core.simulation.audits import plan_audits
from auditwidgets.core.simulation.rates import Progress, part_of, rates_to_check, report
from auditwidgets.core.simulation.results import Audit, Figures, Simulation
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
    truth: ErrorModel | None = None,
    bound: Bound | None = None,
    progress: Progress = None,
) -> Simulation:
    """Carry out a plan `runs` times, each on a frame with fresh errors, and appraise each sample.

    Errors follow `truth`, by default the plan's model, and a range of rates is checked at several
    rates across it. `bound` defaults to the plan's. `progress` is called with the share done.

    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), relative_margin=0.1)
    >>> simulate(plan, runs=2000).lower_bound_holds < 0.85
    True
    >>> simulate(plan, runs=2000, bound="model").lower_bound_holds > 0.89
    True
    """
    truth, runs, seed = check_settings(plan, truth, runs, seed)
    bound = check_bound(plan.bound if bound is None else bound, plan.design)
    truths = rates_to_check(plan, truth)
    share = 1 / len(truths)
    parts = [
        simulate_at(plan, known, bound, runs, seed, part_of(progress, done * share, share))
        for done, known in enumerate(truths)
    ]
    report(progress, 1.0)
    return worst_of(parts, truth)


def check_settings(
    plan: Plan, truth: ErrorModel | None, runs: int, seed: int
) -> tuple[ErrorModel, int, int]:
    if not isinstance(plan, Plan):
        raise AuditError(f"plan is a {type(plan).__name__}. Give a Plan, such as plan() returns.")
    return (
        plan.model if truth is None else check_model(truth, "truth"),
        check_count("runs", runs, 1, MAX_RUNS),
        check_count("seed", seed, 0),
    )


def check_bound(bound: object, design: Design) -> Bound:
    chosen = check_choice("bound", bound, BOUNDS)
    if chosen == "penny" and design != "penny":
        raise AuditError(
            "bound='penny' needs a sample of pennies. Plan with design='penny', "
            "or choose another bound."
        )
    if chosen != "penny" and design == "penny":
        raise AuditError(
            f"bound={chosen!r} needs claims drawn with equal chances, and design='penny' favours "
            "large claims. Use bound='penny', or design='claims'."
        )
    return chosen


def appraised(
    plan: Plan, known: ErrorModel, bound: Bound, runs: int, seed: int, progress: Progress
) -> Iterator[tuple[Limits, Floats]]:
    """Batches of audits as `appraise` would see them, with their true totals."""
    done = 0
    for batch in plan_audits(plan, known, runs, seed):
        report(progress, done / runs)
        yield Limits(batch.strata, plan.estimator, bound, plan.confidence), batch.true_total
        done += len(batch.true_total)


def margin_to_meet(plan: Plan, known: ErrorModel) -> float:
    margin = plan.margin_at(known)
    return plan.margin if margin is None else margin


def simulate_at(
    plan: Plan, known: ErrorModel, bound: Bound, runs: int, seed: int, progress: Progress
) -> Simulation:
    covers, met, clean, bias, tally = Share(), Share(), Share(), Share(), BoundTally()
    margin = margin_to_meet(plan, known)
    kept: list[Audit] = []
    for limits, true_total in appraised(plan, known, bound, runs, seed, progress):
        estimate, lower, upper = limits.estimates.estimate, limits.lower, limits.upper
        lower_bound = limits.lower_bound
        covers.add(at_most(lower, true_total) & at_most(true_total, upper))
        met.add(meets_margin(limits, margin))
        clean.add(limits.no_errors)
        bias.add(estimate - true_total, true_total)
        tally.add(lower_bound, true_total)
        columns = (estimate, lower, upper, lower_bound, true_total)
        kept += map(Audit, *(column[: KEPT_AUDITS - len(kept)].tolist() for column in columns))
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
