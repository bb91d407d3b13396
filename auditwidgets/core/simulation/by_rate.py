"""`coverage_by_rate`: every method's lower bound, at one sample size, across error rates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.bounds import BOUNDS, Limits
from auditwidgets.core.checks import AuditError, check_numbers, check_share
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.frame import Estimator
from auditwidgets.core.messages import Option
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.fixed import FixedErrors
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress, report
from auditwidgets.core.simulation.simulating import check_settings
from auditwidgets.core.simulation.tally import BoundTally
from auditwidgets.core.summary import Summary, percent

RATES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.5, 0.7, 0.8, 0.9, 0.95, 0.98)
METHODS: dict[str, tuple[Estimator, str]] = {
    "Classical ratio": ("ratio", "classical"),
    "Classical expansion": ("expansion", "classical"),
    "Model": ("ratio", "model"),
    "Minimum sum": ("ratio", "minimum_sum"),
    "Penny": ("expansion", "penny"),
}
DOLLAR_UNIT_METHODS: dict[str, tuple[Estimator, str]] = {"Dollar unit": ("expansion", "gaffke")}


@dataclass(frozen=True, repr=False)
class MethodByRate(Summary):
    """At each of `rates`, how often a method's lower bound held and the share that it recovered."""

    name: str
    estimator: Estimator
    bound: str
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
    progress: Progress | None = None,
    dollar_unit: bool = False,
) -> tuple[MethodByRate, ...]:
    """Compare the lower bounds at one sample size, as the claim error rate varies.

    Parameters
    ----------
    plan : Plan
        Gives the size and the strata. The methods that sample claims see the same samples.
    truth : ErrorModel, optional
        Gives everything but the claim rate; by default, the plan's model. A range of line rates
        is taken at its middle.
    rates : array_like
        The claim error rates to try.
    runs : int
        How many audits to simulate at each error rate.
    seed : int
        The simulation's seed. One seed always gives one result.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.
    dollar_unit : bool
        Add a dollar-unit sample with as many reviews. A dollar-unit plan always has it.

    Returns
    -------
    tuple of MethodByRate
        For each method, how often its bound held and what it recovered at each rate.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> [method.name for method in coverage_by_rate(plan, rates=[0.1, 0.9], runs=100)]
    ['Classical ratio', 'Classical expansion', 'Model', 'Minimum sum', 'Penny']
    """
    truth, runs, seed = check_settings(plan, truth, runs, seed, progress)
    rates = tuple(check_share("rates", rate) for rate in check_numbers("rates", rates))
    if isinstance(truth, FixedErrors):
        raise AuditError(
            Option("truth"), " has fixed errors, whose rate cannot vary. Give an error model."
        )
    methods, designs = dict(METHODS), dict.fromkeys([DESIGNS["claims"], DESIGNS["penny"]], plan)
    if dollar_unit or plan.sampling.takes_cap:
        request = replace(plan.of_size(min(plan.size, plan.claims.size)), design="dollar_unit")
        designs[DESIGNS[request.design]] = sized(request)
        methods |= DOLLAR_UNIT_METHODS
    others = [sum(span) / 2 for span in truth.ranges[1:]]
    tallies = {name: [BoundTally() for _ in rates] for name in methods}
    done = 0
    for position, rate in enumerate(rates):
        for design, layout in designs.items():
            rng = np.random.default_rng(seed)
            for batch in design.simulate(
                plan.partition, layout, truth.at(rate, *others), runs, rng
            ):
                report(progress, done / (len(designs) * runs * len(rates)))
                for name, (estimator, bound) in methods.items():
                    if bound in design.bounds:
                        limits = Limits(batch.strata, estimator, BOUNDS[bound], plan.confidence)
                        tallies[name][position].add(limits.lower_bound, batch.true_total)
                done += len(batch.true_total)
    report(progress, 1.0)
    return tuple(
        MethodByRate(
            name,
            *methods[name],
            rates,
            tuple(tally.holds.value for tally in row),
            tuple(tally.recovery.value for tally in row),
        )
        for name, row in tallies.items()
    )
