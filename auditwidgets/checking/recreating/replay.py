"""Draw the sample again from its seeds, trying the usual orders of the frame."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice
from math import ceil

import numpy as np

from auditwidgets.checking.judging import Lacking
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.core import requests
from auditwidgets.core.arrays import Floats, Ints, Texts
from auditwidgets.core.drawing.fixed_interval import select_at_interval
from auditwidgets.core.drawing.generators import (
    GENERATORS,
    Generator,
    random_numbers,
    selection,
    stratum_seeds,
)
from auditwidgets.core.drawing.seeds import Number
from auditwidgets.core.frame.ordering import usual_orders

# Each claim's id or payment, with the number of times that it was hit.
Hits = Counter[tuple[str, int]]


class StratumDraw:
    """How the claims that a seed draws compare with those served.

    `by_chance` is how many would match under any seed. Unless the draw `is_close`, far beyond
    that, the seed is not this stratum's, and says nothing of any claim. The claims that were
    `not_drawn` are `spares` if they are the next of the `later` ones in the seed's sequence.
    """

    def __init__(
        self,
        seed: Number | None,
        served: Hits,
        drawn: Hits,
        by_chance: float,
        later: Sequence[str] = (),
    ) -> None:
        self.seed, self.size = seed, served.total()
        self.not_drawn = [name for name, _ in (served - drawn).elements()]
        self.passed_over = [name for name, _ in (drawn - served).elements()]
        self.matched = self.size - len(self.not_drawn)
        least = max(by_chance + 4 * by_chance**0.5, self.size / 2, 4)
        self.is_close = seed is None or self.matched >= min(least, self.size)
        self.spares = sorted(self.not_drawn) == sorted(later[: len(self.not_drawn)])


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


def replay(layout: Layout, *, by_payments: bool = False) -> Replay | None:
    """The best attempt to draw the sample again, or None for a census, which has no draw.

    `by_payments` tries only the orders by amount, and does not tell equal payments apart.
    """
    stated = layout.stated
    if not layout.sample.ids and np.isnan(layout.paid).any():
        raise Lacking("the sample's ids or payments")
    frame = layout.need_members()
    is_drawn = (
        layout.sample.hits if layout.sample.by_dollars else layout.sizes < layout.frame_counts
    )
    if not is_drawn.any():
        return None
    if not (stated.seeds or stated.start):
        raise Lacking("the seeds")
    kinds = [None] if stated.start else [k for k in GENERATORS if stated.generator in (k, None)]
    if not kinds:
        raise Lacking("the program that made the draw, as its generator is not ours")
    keys, sampled = _keys(layout, frame, by_payments)
    # A claim under the wrong label is sought in the stratum that it belongs to.
    strata = np.where(layout.misplaced, layout.belongs, layout.strata)

    @cache
    def numbers(kind: Generator, seed: Number, at: int) -> Ints:
        drawn = selection(kind, seed, at + 1, len(layout.members[at]))
        return np.fromiter(islice(drawn, 2 * int((strata == at).sum())), np.int64) - 1

    def in_stratum(kind: Generator, at: int, claims: Texts) -> Iterator[StratumDraw]:
        served, seeds = _once(sampled[strata == at]), stated.seeds
        if not 0 < (size := served.total()) < len(claims):
            yield StratumDraw(None, served, _once(claims), 0)
            return
        # An audit may number its strata from the top, so every seed is tried in every stratum.
        led_to = stratum_seeds(kind, seeds[0], len(layout.names)) if len(seeds) == 1 else seeds
        for seed in dict.fromkeys([*led_to[at : at + 1], *seeds]):
            drawn, later = np.split(claims[numbers(kind, seed, at)], [size])
            yield StratumDraw(seed, served, _once(drawn), size**2 / len(claims), later.tolist())

    def attempt(kind: Generator | None, places: list[Ints]) -> list[StratumDraw]:
        if kind is None or layout.sample.by_dollars:
            return [
                _by_the_dollar(layout, kind, frame.amounts[places[0]], keys[places[0]], sampled)
            ]
        draws = (in_stratum(kind, at, keys[own]) for at, own in enumerate(places))
        return [max(each, key=lambda draw: draw.matched) for each in draws]

    tried: list[Replay] = []
    for order, rank in usual_orders(frame.ids, frame.amounts, only_by_amount=by_payments):
        ordered = [each[np.argsort(rank[each])] for each in layout.members]
        tried += [Replay(kind, order, attempt(kind, ordered)) for kind in kinds]
        if not all(each.misses for each in tried):
            break
    return min(tried, key=lambda each: each.misses)


def _keys(layout: Layout, frame: ServedFrame, by_payments: bool) -> tuple[Texts, Texts]:
    """What the frame's and the sample's claims are known by: ids, or else payments."""
    if by_payments or not layout.sample.ids:
        return frame.amounts.round(2).astype(object), layout.truly_paid.round(2).astype(object)
    typed = np.array(layout.sample.names, object)
    return frame.ids, np.where(layout.absent, typed, frame.ids[layout.places])


def _once(names: Texts) -> Hits:
    return Counter((name, 1) for name in names.tolist())


def _by_the_dollar(
    layout: Layout, kind: Generator | None, amounts: Floats, keys: Texts, sampled: Texts
) -> StratumDraw:
    """A claim matches only if it was hit as often as the sample says."""
    amounts, hits, stated = amounts.clip(0), layout.sample.hits, layout.stated
    if kind is None:
        seed: Number = stated.start or 0.0
        is_certain = np.isin(keys, sampled[hits == 0])
        select = partial(select_at_interval, start=seed, interval=stated.interval)
        draws = [select(amounts, is_certain, int(hits.sum()))]
        if stated.interval and is_certain.any():
            # The large claims may have stayed in the frame, and been taken whole once hit.
            found = select(
                amounts, np.zeros_like(is_certain), ceil(amounts.sum() / stated.interval)
            )
            draws.append({at: 0 if is_certain[at] else count for at, count in found.items()})
    else:
        seed = stated.seeds[0]
        plan = requests.Layout(take_all=int((hits == 0).sum()), draws=int(hits.sum()))
        numbers = partial(random_numbers, kind, seed, 1)
        pennies, _ = layout.sample.design.select(numbers, amounts, plan.draws, 0, plan)
        draws = [{at - 1: len(own) for at, own in pennies.items()}]
    served = Counter(zip(sampled.tolist(), hits.tolist(), strict=True))
    drawn = (Counter((keys[at], count) for at, count in each.items()) for each in draws)
    # Large claims come up under any seed.
    by_chance = float((1 / layout.weights.clip(1)).sum()) if layout.has_payments else len(hits)
    tried = (StratumDraw(seed, served, each, by_chance) for each in drawn)
    return max(tried, key=lambda draw: draw.matched)
