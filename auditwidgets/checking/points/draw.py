"""Whether the seeds, or the start of a fixed interval, give the sample."""

from collections.abc import Iterator, Sequence

from auditwidgets.checking.judging import Flaw, Lacking, judged
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.recreating.replay import Replay, StratumDraw, replay
from auditwidgets.checking.results import AGREES, Exhibit, Point
from auditwidgets.checking.served.stated import GENERATOR_WORDS
from auditwidgets.core.drawing.seeds import seed_text
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import listed

# A fault under one of these points can change every claim's number.
_MOVE_CLAIMS = ("frame", "strata")


def check_draw(fit: Fit, earlier: Sequence[Point]) -> Point:
    """Only a stratum whose seed is plainly the right one can name a claim."""
    layout, stated = fit.layout, fit.layout.stated
    if (found := fit.drawn or replay(layout)) is None:
        return Point("seeds", AGREES, "Every claim was reviewed, so no seed was needed.")
    tied = replay(layout, by_payments=True) if found.misses and layout.sample.ids else None
    if tied and not tied.misses:
        said = f"With it {tied.order}, the seeds give this sample apart from ties in amount."
        raise Lacking("the frame in the order in which it was numbered", said)
    if not found.is_close or (found.misses and not layout.sample.ids):
        return _not_drawn(layout, earlier)
    giver = "The seeds give" if found.generator else "The start gives"
    method = GENERATOR_WORDS.get(found.generator or "", "selection at a fixed interval")
    how = f"by {method}, with the frame {found.order}"
    rows = [
        [name, _seed(x), f"{x.matched:,} of {x.size:,}"]
        for name, x in zip(layout.names, found.strata, strict=True)
    ]
    exhibit = Exhibit("The draw, made again", ["Stratum", "Seed", "Claims that match"], rows)
    close = [draw for draw in found.strata if draw.is_close]
    matched = sum(draw.matched for draw in close)
    figures = {"generator": found.generator, "order": found.order, "matched": matched}
    agreed, details = f"{giver} exactly this sample, {how}.", tuple(_remarks(layout, found))

    extra = [name for draw in close for name in draw.not_drawn]
    skipped = [name for draw in close for name in draw.passed_over]
    sentences, flaws = [], []
    if skipped:
        lacking = counted(len(skipped), "claim")
        sentences.append(f"The sample lacks {lacking} that the draw gives: {listed(skipped)}.")
    if extra:
        among = counted(matched + len(extra), "sampled claim")
        sentences.append(f"{giver} {matched:,} of the {among}, {how}, but not {listed(extra)}.")
    if extra and all(draw.spares for draw in close if draw.not_drawn):
        sentences.append(
            "Those are the next in the sequence, as spares are. So the claims that it lacks were "
            "replaced by spares, or dropped from a larger sample. Ask which, and why."
        )
    if sentences:
        # In a frame that is not the audit's own, the same numbers fall on other claims.
        causes = ["frame"] if layout.overstated_by or layout.is_unverified else []
        said = " ".join(sentences)
        flaws.append(Flaw(said, extra or skipped, symptom_of=causes, displaced=skipped))
    if unseeded := [n for n, x in zip(layout.names, found.strata, strict=True) if not x.is_close]:
        unused = tuple(seed for seed in stated.seeds if all(x.seed != seed for x in close))
        if not (unused or flaws or layout.sample.record):
            raise Lacking(f"the seed for {listed(unseeded)}", exhibit=exhibit)
        said = f"No seed gives the sample in {listed(unseeded)}, though the others do."
        cure = f"Check how {seed_text(unused) or 'each seed'} was typed."
        flaws.append(Flaw(f"{said} {cure}", symptom_of=_MOVE_CLAIMS))
    if stated.start and stated.interval and stated.start > stated.interval:
        flaws.append(Flaw("The start is past the first interval, so earlier claims had no chance."))
    return judged(Point("seeds", AGREES, agreed, details, exhibit, figures), flaws, earlier)


def _seed(draw: StratumDraw) -> str:
    if draw.seed is None:
        return "none needed"
    return seed_text(draw.seed) if draw.is_close else "none fits"


def _not_drawn(layout: Layout, earlier: Sequence[Point]) -> Point:
    """This is a difference only if the audit said enough for its draw to be made here."""
    stated = layout.stated
    tried = GENERATOR_WORDS.get(stated.generator or "", "RAT-STATS's generator or ours")
    said = f"The seeds do not give this sample with {tried}"
    if stated.start:
        said = "The start does not give this sample at a fixed interval"
    said += ", with the frame in the file's order, or sorted by claim id or by amount."
    advice = ("Ask for the frame as it was numbered for the draw, and for the program's output.",)
    if not (stated.interval if stated.start else stated.generator):
        raise Lacking("the interval" if stated.start else "the generator", said, details=advice)
    if layout.sample.by_dollars and not (stated.start or layout.sample.record):
        wanted = "the audit's own way from random numbers to dollars, or the start of its interval"
        raise Lacking(wanted, said, details=advice)
    # No seed could give claims that the frame lacks.
    lacking = ["membership"] if 2 * layout.absent.sum() >= layout.sample.size else []
    flaw = Flaw(said, symptom_of=[*_MOVE_CLAIMS, *lacking])
    return judged(Point("seeds", AGREES, "", advice), [flaw], earlier)


def _remarks(layout: Layout, found: Replay) -> Iterator[str]:
    used = [draw.seed for draw in found.strata if draw.seed is not None and draw.is_close]
    if found.generator == "ratstats" and len(set(used)) < len(used):
        yield "One seed served several strata, so their samples are not independent of each other."
    if (record := layout.sample.record) and record.draw.history:
        earlier = counted(len(record.draw.history), "earlier draw")
        yield f"The workbook records {earlier} from this frame. Ask why this one was used."
    if found.misses and layout.sample.by_dollars:
        yield "A claim matches only if the draw hits it as often as the sample says."
    if not layout.sample.ids:
        yield "The sample has no ids, so its claims were matched by their payments."
