"""Draw the sample again from its seeds, trying the usual orders of the frame."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import islice

import numpy as np

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, UNCHECKED, Exhibit, Point
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.stated import GENERATOR_WORDS
from auditwidgets.core import requests
from auditwidgets.core.arrays import Ints, Texts, to_cents
from auditwidgets.core.drawing.generators import (
    GENERATORS,
    Generator,
    random_numbers,
    selection,
    stratum_seeds,
)
from auditwidgets.core.drawing.seeds import Number, seed_text
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import listed


@dataclass(frozen=True)
class StratumDraw:
    """How a seed's sample compares with the one served. `spares` were next in the sequence."""

    seed: Number | None
    matched: int
    not_drawn: list[str]
    passed_over: list[str]
    spares: bool = False


@dataclass(frozen=True)
class Replay:
    """The closest that one generator and one order of the frame come to the sample."""

    generator: Generator
    order: str
    strata: list[StratumDraw]

    @property
    def misses(self) -> int:
        return sum(len(each.not_drawn) for each in self.strata)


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


def lacking_for_replay(layout: Layout, seeds: Sequence[Number]) -> str:
    """What is needed to draw again, if anything."""
    if not layout.sample.ids and np.isnan(layout.paid).any():
        return "the sample's ids or payments"
    if (unplaced := layout.strata < 0).any() and not layout.lacking:
        return f"the stratum of {layout.sample.named(unplaced)}"
    return layout.lacking or ("" if seeds or _is_census(layout) else "the seeds")


def _is_census(layout: Layout) -> bool:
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


def replay(layout: Layout, seeds: Sequence[Number], generator: str | None) -> Replay | None:
    """The best attempt to draw the sample again, or None if none can be made."""
    if layout.frame is None or lacking_for_replay(layout, seeds) or _is_census(layout):
        return None
    keys, sampled = _keys(layout, layout.frame)
    served = [Counter(sampled[layout.strata == at].tolist()) for at in range(len(layout.names))]

    @cache
    def numbers(kind: Generator, seed: Number, at: int) -> Ints:
        drawn = selection(kind, seed, at + 1, len(layout.members[at]))
        return np.fromiter(islice(drawn, 2 * int(layout.sizes[at])), np.int64) - 1

    def attempt(kind: Generator, order: str, places: list[Ints]) -> Replay:
        if not layout.sample.design.equal_chances:
            return Replay(kind, order, [_by_the_dollar(layout, kind, seeds[0], places[0])])
        ordered = [keys[each] for each in places]
        # An audit may number its strata from the top, so every seed is tried in every stratum.
        led_to = stratum_seeds(kind, seeds[0], len(ordered)) if len(seeds) == 1 else seeds
        draws = []
        for at, claims in enumerate(ordered):
            choices = list(dict.fromkeys([*led_to[at : at + 1], *seeds]))
            draws.append(_best(claims, served[at], choices, lambda s, at=at: numbers(kind, s, at)))  # type: ignore[misc]
        return Replay(kind, order, draws)

    best = None
    for order, rank in _orders(layout.frame):
        ordered = [each[np.argsort(rank[each])] for each in layout.members]
        for kind in GENERATORS:
            if generator in (kind, None):
                tried = attempt(kind, order, ordered)
                best = tried if best is None or tried.misses < best.misses else best
        if best is None or not best.misses:
            break
    return best


def _by_the_dollar(layout: Layout, kind: Generator, seed: Number, places: Ints) -> StratumDraw:
    """A claim matches only if it was hit as often as the sample says."""
    assert layout.frame is not None
    (keys, sampled), hits = _keys(layout, layout.frame), layout.sample.hits
    plan = requests.Layout(take_all=int((hits == 0).sum()), draws=int(hits.sum()))
    numbers, amounts = partial(random_numbers, kind, seed, 1), layout.frame.amounts[places].clip(0)
    found, _ = layout.sample.design.select(numbers, amounts, plan.draws, 0, plan)
    drawn = Counter((keys[places[at - 1]], len(pennies)) for at, pennies in found.items())
    served = Counter(zip(sampled.tolist(), hits.tolist(), strict=True))
    extra, lacking = ([name for name, _ in x.elements()] for x in (served - drawn, drawn - served))
    return StratumDraw(seed, len(hits) - len(extra), extra, lacking)


def _best(
    claims: Texts, served: Counter[str], seeds: list[Number], numbers: Callable[[Number], Ints]
) -> StratumDraw:
    size = served.total()

    def compare(seed: Number | None, sequence: list[str]) -> StratumDraw:
        drawn = Counter(sequence[:size])
        extra, lacking = served - drawn, drawn - served
        are_spares = bool(extra) and extra == Counter(sequence[size : size + extra.total()])
        return StratumDraw(
            seed, size - extra.total(), [*extra.elements()], [*lacking.elements()], are_spares
        )

    if not 0 < size < len(claims):
        return compare(None, claims.tolist())
    draws = (compare(seed, claims[numbers(seed)].tolist()) for seed in seeds)
    return max(draws, key=lambda draw: draw.matched)


def is_close(layout: Layout, found: Replay) -> bool:
    """Whether some stratum matches far beyond chance, so that the method must be the right one."""
    for draw, size, members in zip(found.strata, layout.sizes, layout.members, strict=True):
        by_chance = size * size / len(members)
        if not layout.sample.design.equal_chances:  # large claims come up under any seed
            by_chance = float((1 / layout.weights.clip(1)).sum()) if layout.has_payments else size
        if draw.seed is not None and draw.matched >= max(
            by_chance + 4 * by_chance**0.5, size / 2, 4
        ):
            return bool(layout.sample.ids)
    return False


def check_seeds(
    layout: Layout, found: Replay | None, seeds: Sequence[Number], generator: str | None
) -> Point:
    """Whether the seeds give the sample."""
    if wanted := lacking_for_replay(layout, seeds):
        return Point.lacking("seeds", wanted)
    if _is_census(layout):
        return Point("seeds", AGREES, "Every claim was reviewed, so no seed was needed.")
    if found is None:
        return Point.lacking(
            "seeds", "the program that made the draw, as its generator is not ours"
        )
    size, misses = layout.sample.size, found.misses
    how = f"{GENERATOR_WORDS[found.generator]}, with the frame {found.order}"
    figures = {"generator": found.generator, "order": found.order, "matched": size - misses}
    if misses and not is_close(layout, found):
        tried = GENERATOR_WORDS.get(generator or "", "RAT-STATS's generator or ours")
        sentence = (
            f"The seeds do not give this sample with {tried}, with the frame in the file's order, "
            "or sorted by claim id or by amount."
        )
        advice = "Ask for the frame as it was numbered for the draw, and for the program's output."
        if generator is None:
            return Point("seeds", UNCHECKED, f"This needs the generator. {sentence}", (advice,))
        if not (layout.sample.design.equal_chances or layout.sample.record):
            wanted = "This needs the audit's own way from random numbers to dollars."
            return Point("seeds", UNCHECKED, f"{wanted} {sentence}", (advice,))
        return Point("seeds", DIFFERS, sentence, (advice,))
    rows = [
        [name, "none needed" if x.seed is None else seed_text(x.seed), f"{x.matched:,} of {n:,}"]
        for name, x, n in zip(layout.names, found.strata, layout.sizes, strict=True)
    ]
    exhibit = Exhibit("The draw, made again", ["Stratum", "Seed", "Claims that match"], rows)
    details = [*_remarks(layout, found)]
    if not misses:
        sentence = f"The seeds give exactly this sample, by {how}."
        return Point("seeds", AGREES, sentence, tuple(details), exhibit, figures)
    extra = [name for draw in found.strata for name in draw.not_drawn]
    skipped = [name for draw in found.strata for name in draw.passed_over]
    details.insert(
        0, f"Sampled but not drawn: {listed(extra)}. Drawn but not sampled: {listed(skipped)}."
    )
    sentence = (
        f"The seeds give {size - misses:,} of the {counted(size, 'sampled claim')}, by {how}."
    )
    if all(draw.spares for draw in found.strata if draw.not_drawn):
        sentence += (
            " The others are the next in the sequence, as spares are. Ask why they were used."
        )
    return Point("seeds", DIFFERS, sentence, tuple(details), exhibit, figures)


def _remarks(layout: Layout, found: Replay) -> Iterator[str]:
    used = [draw.seed for draw in found.strata if draw.seed is not None]
    if found.generator == "ratstats" and len(set(used)) < len(used):
        yield "One seed served several strata, so their samples are not independent of each other."
    if (record := layout.sample.record) and record.draw.history:
        earlier = counted(len(record.draw.history), "earlier draw")
        yield f"The workbook records {earlier} from this frame. Ask why this one was used."
    if not layout.sample.ids:
        yield "The sample has no ids, so its claims were matched by their payments."
