"""Draw the sample again from its seeds, trying the usual orders of the frame."""

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, partial
from itertools import islice

import numpy as np

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.stated import Stated
from auditwidgets.core import requests
from auditwidgets.core.arrays import Bools, Floats, Ints, Texts, to_cents
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing.fixed_interval import fixed_interval_hits
from auditwidgets.core.drawing.generators import (
    GENERATORS,
    Generator,
    random_numbers,
    selection,
    stratum_seeds,
)
from auditwidgets.core.drawing.seeds import Number


@dataclass(frozen=True)
class StratumDraw:
    """How a seed's sample compares with the one served. `spares` were next in the sequence.

    Unless it `is_close`, far beyond chance, the seed is not this stratum's, and says nothing of
    any claim.
    """

    seed: Number | None
    matched: int
    not_drawn: list[str]
    passed_over: list[str]
    is_close: bool
    spares: bool = False


@dataclass(frozen=True)
class Replay:
    """The closest that one generator, or a fixed interval, and one order come to the sample."""

    generator: Generator | None
    order: str
    strata: list[StratumDraw]

    @property
    def misses(self) -> int:
        return sum(max(len(each.not_drawn), len(each.passed_over)) for each in self.strata)

    @property
    def is_close(self) -> bool:
        """Whether the method must be the right one."""
        return not self.misses or any(d.is_close and d.seed is not None for d in self.strata)


def _orders(frame: ServedFrame) -> Iterator[tuple[str, Ints]]:
    """Each usual order, with every claim's rank in it. Sorting waits until it is needed."""

    def ranks(*keys: Ints) -> Ints:
        return np.argsort(np.lexsort(keys[::-1]))

    yield "in the file's order", np.arange(frame.size)
    ids = frame.ids.tolist()
    by_text = np.argsort(sorted(range(frame.size), key=ids.__getitem__))
    by_number = ranks(np.array([len(name) for name in ids]), by_text)
    yield "sorted by claim id", by_number
    yield "sorted by claim id as text", by_text
    cents = to_cents(frame.amounts)
    for way, key in (("smallest", cents), ("largest", -cents)):
        yield f"sorted by amount, {way} first", ranks(key)
        yield f"sorted by amount, {way} first, and then by claim id", ranks(key, by_number)


def lacking_for_replay(layout: Layout, stated: Stated) -> str:
    """What is needed to draw again, if anything."""
    if not layout.sample.ids and np.isnan(layout.paid).any():
        return "the sample's ids or payments"
    if (unplaced := layout.strata < 0).any() and not layout.lacking:
        return f"the stratum of {layout.sample.named(unplaced)}"
    return layout.lacking or (
        "" if stated.seeds or stated.start or is_census(layout) else "the seeds"
    )


def is_census(layout: Layout) -> bool:
    if not layout.sample.design.equal_chances:
        return not layout.sample.hits.any()
    return all(size >= len(each) for size, each in zip(layout.sizes, layout.members, strict=True))


def _keys(layout: Layout, frame: ServedFrame) -> tuple[Texts, Texts]:
    """What the frame's and the sample's claims are known by: ids, or else payments."""
    if not layout.sample.ids:
        written = np.vectorize("${:,.2f}".format, otypes=[object])
        return written(frame.amounts), written(layout.paid)
    typed = np.array(layout.sample.ids, object)
    return frame.ids, np.where(layout.places >= 0, frame.ids[layout.places], typed)


def replay(layout: Layout, stated: Stated) -> Replay | None:
    """The best attempt to draw the sample again, or None if none can be made."""
    if layout.frame is None or lacking_for_replay(layout, stated) or is_census(layout):
        return None
    (keys, sampled), seeds = _keys(layout, layout.frame), stated.seeds
    # A claim under the wrong label is sought in the stratum that it belongs to.
    strata = np.where(layout.misplaced, layout.belongs, layout.strata)
    served = [Counter(sampled[strata == at].tolist()) for at in range(len(layout.names))]

    @cache
    def numbers(kind: Generator, seed: Number, at: int) -> Ints:
        drawn = selection(kind, seed, at + 1, len(layout.members[at]))
        return np.fromiter(islice(drawn, 2 * served[at].total()), np.int64) - 1

    def attempt(kind: Generator | None, places: list[Ints]) -> list[StratumDraw]:
        if kind is None or not layout.sample.design.equal_chances:
            return [_by_the_dollar(layout, kind, stated, places[0])]
        # An audit may number its strata from the top, so every seed is tried in every stratum.
        led_to = stratum_seeds(kind, seeds[0], len(places)) if len(seeds) == 1 else seeds
        return [
            _best(
                keys[own], served[at], [*led_to[at : at + 1], *seeds], partial(numbers, kind, at=at)
            )
            for at, own in enumerate(places)
        ]

    kinds: list[Generator | None] = [k for k in GENERATORS if stated.generator in (k, None)]
    tried: list[Replay] = []
    for order, rank in _orders(layout.frame):
        ordered = [each[np.argsort(rank[each])] for each in layout.members]
        tried += [
            Replay(k, order, attempt(k, ordered)) for k in ([None] if stated.start else kinds)
        ]
        if not all(each.misses for each in tried):
            break
    return min(tried, key=lambda each: each.misses, default=None)


def _beyond_chance(matched: int, size: int, by_chance: float) -> bool:
    return matched == size or matched >= max(by_chance + 4 * by_chance**0.5, size / 2, 4)


def _by_the_dollar(
    layout: Layout, kind: Generator | None, stated: Stated, places: Ints
) -> StratumDraw:
    """A claim matches only if it was hit as often as the sample says."""
    assert layout.frame is not None
    (keys, sampled), hits = _keys(layout, layout.frame), layout.sample.hits
    amounts = layout.frame.amounts[places].clip(0)
    if kind is None:
        seed: Number = stated.start or 0.0
        is_certain = np.isin(keys[places], sampled[hits == 0])
        found = _at_fixed_interval(amounts, is_certain, int(hits.sum()), stated)
    else:
        seed = stated.seeds[0]
        plan = requests.Layout(take_all=int((hits == 0).sum()), draws=int(hits.sum()))
        numbers = partial(random_numbers, kind, seed, 1)
        pennies, _ = layout.sample.design.select(numbers, amounts, plan.draws, 0, plan)
        found = {at - 1: len(own) for at, own in pennies.items()}
    drawn = Counter((keys[places[at]], count) for at, count in found.items())
    served = Counter(zip(sampled.tolist(), hits.tolist(), strict=True))
    extra, lacking = ([name for name, _ in x.elements()] for x in (served - drawn, drawn - served))
    # Large claims come up under any seed.
    by_chance = float((1 / layout.weights.clip(1)).sum()) if layout.has_payments else len(hits)
    matched = len(hits) - len(extra)
    return StratumDraw(seed, matched, extra, lacking, _beyond_chance(matched, len(hits), by_chance))


def _at_fixed_interval(
    amounts: Floats, is_certain: Bools, draws: int, stated: Stated
) -> dict[int, int]:
    cents = to_cents(amounts) * ~is_certain
    interval = Fraction(int(cents.sum()), draws)
    if stated.interval:
        interval = Fraction(str(stated.interval)) * 100
    if cents.sum() / interval > 10 * draws:
        raise AuditError("That interval would draw far more than this sample. Give it in dollars.")
    hits = fixed_interval_hits(cents, max(round(100 * (stated.start or 0)), 1), interval)
    return {int(at): int(hits[at]) for at in np.flatnonzero((hits > 0) | is_certain)}


def _best(
    claims: Texts, served: Counter[str], seeds: list[Number], numbers: Callable[[Number], Ints]
) -> StratumDraw:
    size = served.total()

    def compare(seed: Number | None, sequence: list[str]) -> StratumDraw:
        drawn = Counter(sequence[:size])
        extra, lacking = served - drawn, drawn - served
        are_spares = bool(extra) and extra == Counter(sequence[size : size + extra.total()])
        matched = size - extra.total()
        is_close = seed is None or _beyond_chance(matched, size, size * size / len(claims))
        return StratumDraw(
            seed, matched, [*extra.elements()], [*lacking.elements()], is_close, are_spares
        )

    if not 0 < size < len(claims):
        return compare(None, claims.tolist())
    draws = (compare(seed, claims[numbers(seed)].tolist()) for seed in dict.fromkeys(seeds))
    return max(draws, key=lambda draw: draw.matched)
