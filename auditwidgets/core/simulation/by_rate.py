"""`coverage_by_rate`: every method's lower bound, at one sample size, across error rates."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from auditwidgets.core.appraisal.limits import Limits
from auditwidgets.core.checks import check_numbers, check_share
from auditwidgets.core.groups import Estimator
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.penny import pennies_paid
from auditwidgets.core.plans import Bound, Plan
from auditwidgets.core.simulation.audits import Batch, claim_audits, penny_audits
from auditwidgets.core.simulation.rates import Progress, report
from auditwidgets.core.simulation.simulating import check_settings
from auditwidgets.core.simulation.tally import BoundTally
from auditwidgets.core.summary import Summary, percent

RATES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98)
METHODS: dict[str, tuple[Estimator, Bound]] = {
    "Classical ratio": ("ratio", "classical"),
    "Classical expansion": ("expansion", "classical"),
    "Model": ("ratio", "model"),
    "Minimum sum": ("ratio", "minimum_sum"),
    "Penny": ("expansion", "penny"),
}


@dataclass(frozen=True, repr=False)
class MethodByRate(Summary):
    """At each of `rates`, how often a method's lower bound held and the share that it recovered."""

    name: str
    estimator: Estimator
    bound: Bound
    rates: tuple[float, ...]
    lower_bound_holds: tuple[float, ...]
    recovery: tuple[float, ...]

    def _title(self) -> str:
        return f"{self.name} bound, by error rate"

    def _rows(self) -> list[tuple[str, str]]:
        figures = zip(self.rates, self.lower_bound_holds, self.recovery, strict=True)
        return [
            (percent(rate), f"holds {percent(holds)}, recovers {percent(recovery)}")
            for rate, holds, recovery in figures
        ]


def coverage_by_rate(
    plan: Plan,
    *,
    truth: ErrorModel | None = None,
    rates: Sequence[float] = RATES,
    runs: int = 2_000,
    seed: int = 1,
    progress: Progress = None,
) -> tuple[MethodByRate, ...]:
    """Compare the five lower bounds at the plan's size and strata, as the claim error rate varies.

    The methods that sample claims see the same samples. `truth`, by default the plan's model,
    gives everything but the claim rate; a range of line rates is taken at its middle.

    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> [method.name for method in coverage_by_rate(plan, rates=[0.1, 0.9], runs=100)]
    ['Classical ratio', 'Classical expansion', 'Model', 'Minimum sum', 'Penny']
    """
    truth, runs, seed = check_settings(plan, truth, runs, seed)
    rates = tuple(check_share("rates", rate) for rate in check_numbers("rates", rates))
    others = [sum(span) / 2 for span in truth.ranges[1:]]
    tallies = {name: [BoundTally() for _ in rates] for name in METHODS}
    done = 0
    for position, rate in enumerate(rates):
        for batch, names in _audits(plan, truth.at(rate, *others), runs, seed):
            report(progress, done / (2 * runs * len(rates)))
            for name in names:
                limits = Limits(batch.strata, *METHODS[name], plan.confidence)
                tallies[name][position].add(limits.lower_bound, batch.true_total)
            done += len(batch.true_total)
    report(progress, 1.0)
    return tuple(
        MethodByRate(
            name,
            *METHODS[name],
            rates,
            tuple(tally.holds.value for tally in row),
            tuple(tally.recovery.value for tally in row),
        )
        for name, row in tallies.items()
    )


def _audits(
    plan: Plan, known: ErrorModel, runs: int, seed: int
) -> Iterator[tuple[Batch, Iterable[str]]]:
    *by_claim, by_penny = METHODS
    allocation = [(stratum.claims, min(stratum.size, stratum.claims)) for stratum in plan.strata]
    for batch in claim_audits(plan.claims, allocation, known, runs, seed):
        yield batch, by_claim
    pennies = min(plan.size, pennies_paid(plan.claims))
    for batch in penny_audits(plan.claims, pennies, known, runs, seed):
        yield batch, [by_penny]
