"""Draw audits in batches: their samples, their errors, and each one's true total."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from auditwidgets.core.appraisal.guaranteed import penny_samples
from auditwidgets.core.appraisal.samples import Payments, Samples, added
from auditwidgets.core.arrays import Bools, Floats, Ints, sum_money, to_cents
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.population import Population
from auditwidgets.core.simulation.unreviewed import Unreviewed

# A batch holds about this many claims: few enough to stay in the processor's cache.
BATCH_CLAIMS = 2**16


@dataclass(frozen=True, eq=False)
class Layer:
    """A stratum's claims in order of amount: `members` are their positions in the frame."""

    members: Ints
    amounts: Floats

    @cached_property
    def total(self) -> float:
        return sum_money(self.amounts)

    @cached_property
    def payments(self) -> Payments:
        return Payments(self.amounts[np.searchsorted(self.amounts, 0, side="right") :])


@dataclass(frozen=True, eq=False)
class Batch:
    strata: list[Samples]
    true_total: Floats


def whole_frame(claims: Population) -> Layer:
    def in_order() -> Layer:
        order = np.argsort(claims.amounts, kind="stable")
        return Layer(order, claims.amounts[order])

    return claims._remember("claims in order of amount", in_order)


def plan_audits(plan: Plan, truth: ErrorModel, runs: int, seed: int) -> Iterator[Batch]:
    if plan.design == "penny":
        return penny_audits(plan.claims, plan.size, truth, runs, seed)
    allocation = [(stratum.claims, stratum.size) for stratum in plan.strata]
    return claim_audits(plan.claims, allocation, truth, runs, seed)


def claim_audits(
    claims: Population,
    allocation: Sequence[tuple[int, int]],
    truth: ErrorModel,
    runs: int,
    seed: int,
) -> Iterator[Batch]:
    """`allocation` has each stratum's count of claims and sample size, in order of amount."""
    rng, frame, moments = np.random.default_rng(seed), whole_frame(claims), truth.moments(claims)
    strata, start = [], 0
    for count, size in allocation:
        layer = Layer(frame.members[start : start + count], frame.amounts[start : start + count])
        strata.append((layer, size, Unreviewed(claims, truth, moments, layer.members, size)))
        start += count
    for rows in _batch_rows(runs, sum(size + rest.drawn for _, size, rest in strata)):
        samples, totals = [], []
        for layer, size, rest in strata:
            count = len(layer.members)
            places = distinct_draws(rng, count, size, rows)
            errors = truth.draw(claims, layer.members[places], rng)
            sample = Samples(layer.amounts[places], errors, count, layer.total, layer.payments)
            samples.append(sample)
            totals.append(sample.error_sum + rest.draw_total(places, sample.paid, rng))
        yield Batch(samples, added(totals))


def penny_audits(
    claims: Population, size: int, truth: ErrorModel, runs: int, seed: int
) -> Iterator[Batch]:
    rng, frame = np.random.default_rng(seed), whole_frame(claims)
    cents = to_cents(frame.amounts)
    ends = np.cumsum(cents)
    rest = Unreviewed(claims, truth, truth.moments(claims), frame.members, size)
    for rows in _batch_rows(runs, size + rest.drawn):
        pennies = np.sort(distinct_draws(rng, int(ends[-1]), size, rows), axis=1)
        places = np.searchsorted(ends, pennies, side="right")
        # A claim hit twice is reviewed once: its later pennies take the error of its first.
        first = ~_repeats(places)
        sources = np.maximum.accumulate(np.arange(size) * first, axis=1)
        errors = np.take_along_axis(truth.draw(claims, frame.members[places], rng), sources, axis=1)
        paid, positions = frame.amounts[places], pennies + 1 - (ends[places] - cents[places])
        true_total = (errors * first).sum(axis=1) + rest.draw_total(places, paid, rng, first)
        yield Batch([penny_samples(paid, errors, positions, claims.total)], true_total)


def distinct_draws(rng: np.random.Generator, count: int, size: int, rows: int) -> Ints:
    """In each row, a simple random sample of `size` of the numbers below `count`."""
    if size == count:
        return np.broadcast_to(np.arange(count), (rows, count))
    if 5 * size > count:
        return np.argpartition(rng.random((rows, count)), size, axis=1)[:, :size]
    # Redrawing repeats favours no number over another, so every sample is equally likely.
    draws = rng.integers(count, size=(rows, size), dtype=np.int32 if count < 2**31 else np.int64)
    draws.sort(axis=1)
    pending, block = np.arange(rows), draws
    while (spoilt := (repeats := _repeats(block)).any(axis=1)).any():
        block[repeats] = rng.integers(count, size=np.count_nonzero(repeats))
        pending, block = pending[spoilt], np.sort(block[spoilt], axis=1)
        draws[pending] = block
    return draws.astype(np.int64)


def _repeats(ordered: NDArray[np.integer]) -> Bools:
    repeats = np.zeros(ordered.shape, dtype=np.bool_)
    np.equal(ordered[:, 1:], ordered[:, :-1], out=repeats[:, 1:])
    return repeats


def _batch_rows(runs: int, claims_a_run: int) -> Iterator[int]:
    rows = max(BATCH_CLAIMS // claims_a_run, 1)
    return (min(rows, runs - done) for done in range(0, runs, rows))
