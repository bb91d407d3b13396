"""Whether the seeds, or the start of a fixed interval, give the sample."""

from collections.abc import Iterator, Sequence

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.recreating.replay import Replay, is_census, lacking_for_replay
from auditwidgets.checking.results import AGREES, DIFFERS, UNCHECKED, Exhibit, Point
from auditwidgets.checking.served.stated import GENERATOR_WORDS, Stated
from auditwidgets.core.drawing.seeds import seed_text
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import listed


def check_draw(
    layout: Layout, found: Replay | None, stated: Stated, faults: Sequence[Point]
) -> Point:
    """`faults` are the earlier points that differ."""
    if wanted := lacking_for_replay(layout, stated):
        return Point.lacking("seeds", wanted)
    if is_census(layout):
        return Point("seeds", AGREES, "Every claim was reviewed, so no seed was needed.")
    if found is None:
        wanted = "the program that made the draw, as its generator is not ours"
        return Point.lacking("seeds", wanted)
    # A mistyped payment moves no claim, but each of the other faults can.
    causes = [point for point in faults if point.key != "amounts"]
    if not (found.is_close and (layout.sample.ids or not found.misses)):
        return Point.following("seeds", causes) if causes else _not_drawn(layout, stated)

    matched = sum(draw.matched for draw in found.strata)
    method = GENERATOR_WORDS.get(found.generator or "")
    how = f"{method or 'selection at a fixed interval'}, with the frame {found.order}"
    giver = "The seeds give" if method else "The start gives"
    figures = {"generator": found.generator, "order": found.order, "matched": matched}
    rows = [
        [name, _seed(x.seed, x.is_close), f"{x.matched:,} of {x.matched + len(x.not_drawn):,}"]
        for name, x in zip(layout.names, found.strata, strict=True)
    ]
    exhibit = Exhibit("The draw, made again", ["Stratum", "Seed", "Claims that match"], rows)
    details = tuple(_remarks(layout, found))
    if not found.misses:
        return Point(
            "seeds", AGREES, f"{giver} exactly this sample, by {how}.", details, exhibit, figures
        )

    close = [draw for draw in found.strata if draw.is_close]
    extra = [name for draw in close for name in draw.not_drawn]
    skipped = [name for draw in close for name in draw.passed_over]
    unseeded = [name for name, x in zip(layout.names, found.strata, strict=True) if not x.is_close]
    if causes and (extra or not skipped) and set(extra) <= {n for p in causes for n in p.ids}:
        return Point.following("seeds", causes)
    sentences = []
    if skipped:
        lacking = counted(len(skipped), "claim")
        sentences.append(f"The sample lacks {lacking} that the draw gives: {listed(skipped)}.")
    if extra:
        among = counted(sum(draw.matched for draw in close) + len(extra), "sampled claim")
        sentences.append(f"{giver} {sum(d.matched for d in close):,} of the {among}, by {how}.")
        if all(draw.spares for draw in close if draw.not_drawn):
            sentences.append(
                "The others are the next in the sequence, as spares are. So the claims that it "
                "lacks were replaced by spares, or dropped from a larger sample. Ask which, and "
                "why."
            )
        details = (f"Beyond the draw of this size: {listed(extra)}.", *details)
    if unseeded:
        sentences.append(f"No seed gives the sample in {listed(unseeded)}, though the others do.")
        unused = [seed for seed in stated.seeds if all(draw.seed != seed for draw in close)]
        sentences.append(f"Check how {seed_text(tuple(unused)) or 'each seed'} was typed.")
    ids = (*extra, *skipped)
    return Point("seeds", DIFFERS, " ".join(sentences), details, exhibit, figures, ids)


def _seed(seed: float | None, is_close: bool) -> str:
    if seed is None:
        return "none needed"
    return seed_text(seed) if is_close else "none fits"


def _not_drawn(layout: Layout, stated: Stated) -> Point:
    tried = GENERATOR_WORDS.get(stated.generator or "", "RAT-STATS's generator or ours")
    sentence = f"The seeds do not give this sample with {tried}"
    if stated.start:
        sentence = "The start does not give this sample at a fixed interval"
    sentence += ", with the frame in the file's order, or sorted by claim id or by amount."
    advice = ("Ask for the frame as it was numbered for the draw, and for the program's output.",)
    wanted = ""
    if stated.start:
        wanted = "" if stated.interval else "the interval"
    elif stated.generator is None:
        wanted = "the generator"
    elif not (layout.sample.design.equal_chances or layout.sample.record):
        wanted = "the audit's own way from random numbers to dollars, or the start of its interval"
    if wanted:
        return Point("seeds", UNCHECKED, f"This needs {wanted}. {sentence}", advice)
    return Point("seeds", DIFFERS, sentence, advice)


def _remarks(layout: Layout, found: Replay) -> Iterator[str]:
    used = [draw.seed for draw in found.strata if draw.seed is not None and draw.is_close]
    if found.generator == "ratstats" and len(set(used)) < len(used):
        yield "One seed served several strata, so their samples are not independent of each other."
    if (record := layout.sample.record) and record.draw.history:
        earlier = counted(len(record.draw.history), "earlier draw")
        yield f"The workbook records {earlier} from this frame. Ask why this one was used."
    if not layout.sample.ids:
        yield "The sample has no ids, so its claims were matched by their payments."
