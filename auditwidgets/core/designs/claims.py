"""Simple random sampling of claims, in one stratum or several."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, added
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.designs.batches import Batch, StratumClaims, batch_rows, distinct_draws
from auditwidgets.core.designs.design import Design, Hits, RandomNumbers, distinct
from auditwidgets.core.designs.steps import PlanFigures, simple_steps, stratified_steps
from auditwidgets.core.designs.unreviewed import Unreviewed
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.requests import Request, Sizing
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.strata.search.planner import stratified_sizing
from auditwidgets.core.strata.sizing import simple_sizing
from auditwidgets.core.summary import Step, digits

_VARIANCES = {
    ("expansion", "roberts"): "var(m) + (1 − 1/N) × mean(v)",
    ("expansion", "total"): "var(m) + mean(v)",
    ("ratio", "roberts"): "mean[(m − xΣm/X)² + (1 + Σx²/X² − 2x/X) × v]",
    ("ratio", "total"): "mean[(m − xΣm/X)² + v]",
}


class ClaimSampling(Design):
    key = "claims"
    equal_chances = True

    def size(self, request: Request) -> Sizing:
        return simple_sizing(request) if request.stratify == 1 else stratified_sizing(request)

    def select(
        self, numbers: RandomNumbers, amounts: Floats, size: int, spares: int
    ) -> tuple[Hits, int]:
        drawn = distinct(numbers(len(amounts)), len(amounts))
        return {position: [] for position in islice(drawn, size + spares)}, size

    def places(self, rng: np.random.Generator, members: Ints, size: int, rows: int) -> Ints:
        """Simulated selections from a stratum: in each row, `size` places among its `members`."""
        return distinct_draws(rng, len(members), size, rows)

    def simulate(
        self, partition: Partition, truth: ErrorModel, runs: int, rng: np.random.Generator
    ) -> Iterator[Batch]:
        claims, moments, strata = partition.claims, truth.moments(partition.claims), []
        for members, stratum in zip(partition.members(), partition.strata, strict=True):
            size = min(stratum.size, stratum.claims)
            rest = Unreviewed(claims, truth, moments, members, size)
            strata.append((StratumClaims(members, claims.amounts[members]), size, rest))
        for rows in batch_rows(runs, sum(size + rest.drawn for _, size, rest in strata)):
            samples, totals = [], []
            for among, size, rest in strata:
                places = self.places(rng, among.members, size, rows)
                paid, errors = among.amounts[places], truth.draw(claims, among.members[places], rng)
                samples.append(
                    Samples(paid, errors, len(among.members), among.total, among.payments)
                )
                totals.append(samples[-1].error_sum + rest.draw_total(places, paid, rng))
            yield Batch(samples, added(totals))

    def describe(self, plan: PlanFigures) -> str:
        if len(plan.strata) == 1:
            return "A simple random sample of claims, without replacement."
        quality = "proved optimal" if plan.proved_optimal else "the best found"
        searched = isinstance(plan.options["strata"], int)
        return (
            f"A simple random sample, without replacement, from each of {len(plan.strata)} strata "
            "of amount paid. The breakpoints "
            + (f"and allocation are {quality}." if searched else "were given.")
        )

    def steps(self, plan: PlanFigures, z: float) -> Iterator[Step]:
        variance = "σ² = " + _VARIANCES[plan.estimator, plan.options.get("method", "roberts")]
        if len(plan.strata) == 1:
            yield Step("Expected variance", variance, "", digits(plan.variances[0]))
            yield from simple_steps(plan, plan.strata[0].claims, plan.variances[0], z)
        else:
            yield Step("Expected variance", f"{variance}, within each stratum", "", "")
            yield from stratified_steps(plan)
