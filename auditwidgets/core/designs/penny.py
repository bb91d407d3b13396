"""Penny sampling: pennies drawn at random from all that were paid."""

import math
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, to_cents
from auditwidgets.core.bounds.penny import penny_samples
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs.batches import Batch, batch_rows, distinct_draws, reviewed_once
from auditwidgets.core.designs.design import Design, Hits, RandomNumbers, distinct
from auditwidgets.core.designs.steps import PlanFigures, simple_steps
from auditwidgets.core.designs.unreviewed import unreviewed_claims
from auditwidgets.core.frame import Estimator, Group, Population
from auditwidgets.core.frame.by_amount import amount_order
from auditwidgets.core.messages import Message, Option, Size
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.variance import sampling_weight
from auditwidgets.core.requests import Layout, Request, Sizing, Stratum
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.summary import Step, digits

MAX_PENNIES = 1_000_000


# The search for spares is bounded, since nearly every penny may lie in a claim already drawn.
SPARE_TRIES = 1_000_000


class PennySampling(Design):
    key, name, unit = "penny", "Penny sample", ("penny", "pennies")

    def largest_size(self, claims: Population) -> int:
        return round(claims.total * 100)

    def clean_chance(self, partition: Partition, sizing: Sizing, known: ErrorModel) -> float:
        return sizing.size * math.log(max(1 - known.share_in_error(partition.claims), 1e-300))

    def task(self, sizing: Sizing, frame: str) -> str:
        pennies = "penny" if sizing.size == 1 else "pennies"
        return Message("Draw ", Size(f"{sizing.size:,}"), f" {pennies} from {frame}")

    def method_name(self, estimator: Estimator) -> str:
        return "Penny sampling"

    def size(self, request: Request) -> Sizing:
        """Each penny is right or wrong, so this is the sample size for a proportion."""
        claims, pennies = request.claims, self.largest_size(request.claims)
        if not pennies:
            raise AuditError(
                Option("design", self.key), " needs a frame that was paid at least a cent."
            )
        worst = _hardest(request)
        share = worst.share_in_error(claims)
        variance = share * (1 - share) / 100**2
        margin = request.margin_at(worst)
        if margin is None:
            size = int(request.target.value)
        else:
            spread = (request.z * pennies) ** 2 * variance
            exact = pennies * spread / (margin**2 * (pennies - 1) + spread) if spread else 0.0
            size = min(max(math.ceil(exact * (1 - 1e-13)), request.min_size), pennies)
        if size > MAX_PENNIES:
            raise AuditError(
                f"This needs {size:,} pennies, and the most that can be drawn is {MAX_PENNIES:,}. "
                f"Widen the margin, or sample {claims.unit.plural}."
            )
        standard_error = math.sqrt(sampling_weight(pennies, size) * variance)
        return Sizing(
            size=size,
            margin=request.z * standard_error if margin is None else margin,
            standard_error=standard_error,
            strata=(Stratum(*Group(claims).amount_range, claims.size, size, claims.total),),
            worst=worst,
            proved_optimal=True,
        )

    def select(
        self, numbers: RandomNumbers, amounts: Floats, size: int, spares: int, layout: Layout
    ) -> tuple[Hits, int]:
        cents, hits = to_cents(amounts), Hits()
        pennies = locate_pennies(distinct(numbers(int(cents.sum())), int(cents.sum())), cents)
        for position, penny in islice(pennies, size):
            hits.setdefault(position, []).append(penny)
        reviewed = len(hits)
        wanted = min(reviewed + spares, np.count_nonzero(cents))
        for position, penny in islice(pennies, SPARE_TRIES):
            if len(hits) == wanted:
                break
            hits.setdefault(position, [penny])
        return hits, reviewed

    def simulate(
        self,
        partition: Partition,
        layout: Layout,
        truth: ErrorModel,
        runs: int,
        rng: np.random.Generator,
    ) -> Iterator[Batch]:
        claims, members = partition.claims, amount_order(partition.claims)
        cents = to_cents(claims.sorted_amounts)
        ends = np.cumsum(cents)
        size = min(sum(stratum.size for stratum in partition.strata), int(ends[-1]))
        rest = unreviewed_claims(claims, truth, truth.moments(claims), members, size)
        for rows in batch_rows(runs, size + rest.drawn):
            pennies = np.sort(distinct_draws(rng, int(ends[-1]), size, rows), axis=1)
            places = np.searchsorted(ends, pennies, side="right")
            errors, first = reviewed_once(truth.draw(claims, members[places], rng), places)
            paid, positions = (
                claims.sorted_amounts[places],
                pennies + 1 - (ends[places] - cents[places]),
            )
            true_total = (errors * first).sum(axis=1) + rest.draw_total(places, paid, rng, first)
            yield Batch([penny_samples(paid, errors, positions, claims.total)], true_total)

    def reviewed(
        self,
        paid: Floats,
        errors: Floats,
        pennies: Sequence[Sequence[int]],
        frame_total: float,
        **options: Any,
    ) -> Samples:
        drawn = np.arange(len(paid)).repeat([len(each) for each in pennies])
        places = np.array([[penny for each in pennies for penny in each]])
        return penny_samples(paid[None, drawn], errors[None, drawn], places, frame_total)

    def describe(self, plan: PlanFigures) -> str:
        return "Pennies drawn at random, without replacement, from all that were paid."

    def steps(self, plan: PlanFigures, z: float) -> Iterator[Step]:
        total, spread = plan.strata[0].total, plan.share * (1 - plan.share) / 100**2
        pennies = round(100 * total)
        yield Step("Pennies paid", "N = 100 × X", f"100 × {digits(total)}", f"{pennies:,}")
        numbers = f"{digits(plan.share)} × (1 − {digits(plan.share)}) / 100²"
        formula = "σ² = P × (1 − P) / 100², with P = Σm / X"
        yield Step("Variance of a penny", formula, numbers, f"{spread:.12f}".rstrip("0"))
        yield from simple_steps(plan, pennies, spread, z)


def locate_pennies(numbers: Iterable[int], cents: Ints) -> Iterator[tuple[int, int]]:
    """For each numbered penny, the claim that it falls in and its place there, both from 1."""
    ends = np.cumsum(cents)
    for number in numbers:
        at = int(np.searchsorted(ends, number))
        yield at + 1, int(number - ends[at] + cents[at])


def _hardest(request: Request) -> ErrorModel:
    """The rates that put nearest half of the pennies in error; for a precision, the fewest."""
    model = request.model
    if model.is_known or request.target.kind == "precision":
        return model.at_lowest()

    def along(step: float) -> ErrorModel:
        return model.at(*(min(low + step * (high - low), high) for low, high in model.ranges))

    def excess(step: float) -> float:
        return along(step).share_in_error(request.claims) - 0.5

    # The overpayment rises with every rate, so the diagonal of the ranges meets all its values.
    if excess(0.0) >= 0:
        return model.at_lowest()
    if excess(1.0) <= 0:
        return model.at(*(high for _, high in model.ranges))
    from scipy.optimize import brentq  # slow to import, and seldom needed

    return along(brentq(excess, 0.0, 1.0, xtol=1e-14))
