"""Simple random sampling of claims, in one stratum or several."""

from collections.abc import Iterator
from dataclasses import replace
from heapq import nlargest
from itertools import islice

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, added
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.designs.batches import Batch, StratumClaims, batch_rows, distinct_draws
from auditwidgets.core.designs.design import Design, Hits, RandomNumbers, distinct
from auditwidgets.core.designs.steps import PlanFigures, simple_steps, stratified_steps
from auditwidgets.core.designs.unreviewed import unreviewed_claims
from auditwidgets.core.frame.by_amount import category_spans
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.requests import Layout, Request, Sizing
from auditwidgets.core.strata.categories import category_sizing, with_allocation
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.strata.search.planner import stratified_sizing
from auditwidgets.core.strata.sizing import SMALLEST_SAMPLE, simple_sizing
from auditwidgets.core.summary import Step, digits

# Strata are simulated in turn, so a batch is sized for a few. Sized for a hundred, it would hold
# so few audits that the time went on calls, and not on arithmetic.
_STRATA_IN_CACHE = 10
_VARIANCES = {
    ("expansion", "roberts"): "var(m) + (1 − 1/N) × mean(v)",
    ("expansion", "total"): "var(m) + mean(v)",
    ("ratio", "roberts"): "mean[(m − xΣm/X)² + (1 + Σx²/X² − 2x/X) × v]",
    ("ratio", "total"): "mean[(m − xΣm/X)² + v]",
}


class ClaimSampling(Design):
    key, name = "claims", "Sample of claims"
    equal_chances = True

    def size(self, request: Request) -> Sizing:
        if request.target.kind == "allocation":
            # The strata are formed as for any sample of that size, and then given their sizes.
            size = min(
                max(sum(request.target.value), _most_strata(request) * SMALLEST_SAMPLE),
                request.claims.size,
            )
            loose = replace(
                request.of_size(size), min_per_stratum=SMALLEST_SAMPLE, min_size=SMALLEST_SAMPLE
            )
            return with_allocation(request, self.size(loose))
        if request.by is not None:
            return category_sizing(request)
        return simple_sizing(request) if request.stratify == 1 else stratified_sizing(request)

    def select(
        self, numbers: RandomNumbers, amounts: Floats, size: int, spares: int, layout: Layout
    ) -> tuple[Hits, int]:
        drawn = distinct(numbers(len(amounts)), len(amounts))
        return {position: [] for position in islice(drawn, size + spares)}, size

    def places(self, rng: np.random.Generator, members: Ints, size: int, rows: int) -> Ints:
        """Simulated selections from a stratum: in each row, `size` places among its `members`."""
        return distinct_draws(rng, len(members), size, rows)

    def simulate(
        self,
        partition: Partition,
        layout: Layout,
        truth: ErrorModel,
        runs: int,
        rng: np.random.Generator,
    ) -> Iterator[Batch]:
        claims, moments, strata = partition.claims, truth.moments(partition.claims), []
        for members, stratum in zip(partition.members(), partition.strata, strict=True):
            size = min(stratum.size, stratum.claims)
            rest = unreviewed_claims(claims, truth, moments, members, size)
            strata.append((StratumClaims(members, claims.amounts[members]), size, rest))
        widths = (size + rest.drawn for _, size, rest in strata)
        for rows in batch_rows(runs, sum(nlargest(_STRATA_IN_CACHE, widths))):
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
            return f"A simple random sample of {plan.unit.plural}, without replacement."
        by, strata = plan.options.get("by"), plan.options.get("strata")
        kinds = [f"the column {by!r}"] if by else []
        given: list[str] = []
        searched: list[str] = []
        if strata:
            kinds.append("amount paid")
            (searched if isinstance(strata, int) else given).append("breakpoints")
        (given if "allocation" in plan.options else searched).append("allocation")
        quality = "proved optimal" if plan.proved_optimal else "the best found"
        sentences = [
            f"A simple random sample, without replacement, from each of {len(plan.strata)} strata "
            f"of {' and '.join(kinds)}."
        ]
        for parts, words in ((given, "as given"), (searched, quality)):
            if parts:
                verb = "is" if parts == ["allocation"] else "are"
                sentences.append(f"The {' and '.join(parts)} {verb} {words}.")
        return " ".join(sentences)

    def steps(self, plan: PlanFigures, z: float) -> Iterator[Step]:
        variance = "σ² = " + _VARIANCES[plan.estimator, plan.options.get("method", "roberts")]
        if len(plan.strata) == 1:
            yield Step("Expected variance", variance, "", digits(plan.variances[0]))
            yield from simple_steps(plan, plan.strata[0].claims, plan.variances[0], z)
        else:
            yield Step("Expected variance", f"{variance}, within each stratum", "", "")
            yield from stratified_steps(plan)


def _most_strata(request: Request) -> int:
    each = request.stratify if isinstance(request.stratify, int) else len(request.stratify) + 1
    return each * len(category_spans(request.claims, request.by))
