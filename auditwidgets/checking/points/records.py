"""The points that compare the served files with each other: frame, sample, amounts and strata."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from auditwidgets.checking.judging import Flaw, Lacking, judged
from auditwidgets.checking.recreating.layouts import HALF_A_CENT, Layout
from auditwidgets.checking.results import AGREES, Exhibit, Point
from auditwidgets.core.arrays import Bools
from auditwidgets.core.summary import counted, money, to_the_cent
from auditwidgets.tables.choices import listed

# The point that reports each of the reader's faults, if it is not "amounts".
_POINT_OF = {
    **dict.fromkeys(("blank_id", "unknown_id", "repeated_id", "absent"), "membership"),
    **dict.fromkeys(("repeated_number", "blank_stratum", "split_strata"), "strata"),
    # The frame supplies the payments, and the arithmetic says which findings it lacks.
    **dict.fromkeys(("no_payments", "no_dollars", "no_finding"), ""),
}


def _from_the_reader(layout: Layout, key: str) -> list[Flaw]:
    faults = layout.sample.findings.faults
    return [Flaw(f.fact, f.ids) for f in faults if _POINT_OF.get(f.kind, "amounts") == key]


def check_frame(layout: Layout, wanted: str) -> Point:
    """Repeats and negative claims are faults if they were sampled from. Zero-paid ones are not."""
    if (frame := layout.frame) is None:
        raise Lacking(wanted)
    flaws, details = list(frame.flaws), list(frame.tidying)
    if frame.is_verified:
        details.insert(0, "It has the fingerprint that the workbook recorded at the draw.")
    if layout.is_unverified:
        # The sample shows some of the claims in which this frame is not the workbook's.
        differing = np.array(layout.sample.names)[layout.absent | layout.altered | layout.misplaced]
        flaws = [replace(flaw, ids=differing.tolist()) for flaw in flaws]
    elif layout.overstated_by:
        total = frame.size + layout.overstated_by
        flaws.append(Flaw(f"The audit states {total:,} claims, and the frame has {frame.size:,}."))
    if ids := frame.ids[frame.amounts < 0].tolist():
        found = f"The frame has {counted(len(ids), 'claim')} with a negative payment"
        flaws.append(Flaw(f"{found}, which may reverse another claim: {listed(ids)}.", ids))
    if frame.unsettled and not flaws:
        raise Lacking("a file whose adjustments can be settled", frame.unsettled)
    if frame.questions and not flaws:
        raise Lacking("your answer to the question about the frame")
    summary = f"The frame has {counted(frame.size, 'claim')}, paid {to_the_cent(frame.total)}"
    agreed = f"{summary}, with none negative, and no repeats under the same id."
    if frame.tidying:
        agreed = f"{summary}, once the file's other rows are netted or left out."
    elif frame.reservations:
        agreed = " ".join([f"{summary}.", *frame.reservations])
    if flaws:
        details.insert(0, f"{summary}.")
    if zero := int((frame.amounts == 0).sum()):
        details.append(
            f"The frame includes {counted(zero, 'claim')} paid nothing. Some rules want those "
            "kept, and others want paid claims only."
        )
    return judged(Point("frame", AGREES, agreed, tuple(details)), flaws)


def check_membership(layout: Layout, earlier: Sequence[Point]) -> Point:
    """Whether each sampled claim is in the frame, and was sampled once."""
    sample, flaws = layout.sample, _from_the_reader(layout, "membership")
    is_blank = np.array([not row.claim_id for row in sample.findings.rows])
    flaws += sample.flaw(layout.absent & is_blank, "The id is blank in {names}.")
    flaws += sample.flaw(
        layout.absent & ~is_blank, "The frame lacks {count} of the sample: {names}."
    )
    if layout.frame and layout.absent.all():
        flaws.append(Flaw("Check that both files write their ids alike, even in case."))
    if not flaws and not (layout.frame and sample.ids):
        raise Lacking("claim ids in both files" if layout.frame else "the frame")
    agreed = f"All {sample.size:,} sampled claims are in the frame, once."
    return judged(Point("membership", AGREES, agreed), flaws, earlier)


def check_amounts(layout: Layout, earlier: Sequence[Point]) -> Point:
    """Whether the payments are the frame's, and each finding follows from its payment."""
    sample, flaws, details = layout.sample, _from_the_reader(layout, "amounts"), []
    flaws += sample.flaw(layout.altered, "The amount paid is not the frame's for {count}.")
    excess = (layout.errors > layout.paid + HALF_A_CENT) & np.isnan(sample.paid)
    flaws += sample.flaw(excess, "The overpayment is more than was paid for {names}.")
    compared = int((layout.places >= 0).sum())
    if not flaws and not compared:
        raise Lacking("sampled ids that are in the frame" if layout.frame else "the frame")
    agreed = f"The amounts paid agree with the frame for {counted(compared, 'sampled claim')}."
    if np.isnan(sample.paid).all():
        agreed = "The sample gives no payments of its own, and no overpayment exceeds the frame's."
    if missing := sample.findings.missing_count:
        details.append(
            f"The record is missing for {counted(missing, 'claim')}. Where no finding is given, "
            "that counts as wholly in error."
        )
    rows = [
        [sample.ids[at], to_the_cent(layout.paid[at]), to_the_cent(layout.truly_paid[at])]
        for at in np.flatnonzero(layout.altered)
    ]
    header = ["Claim", "In the sample", "In the frame"]
    exhibit = Exhibit("Payments that differ", header, rows) if rows else None
    return judged(Point("amounts", AGREES, agreed, tuple(details), exhibit), flaws, earlier)


def check_strata(layout: Layout, earlier: Sequence[Point]) -> Point:
    """Whether each claim is in the right stratum, and each stratum has the size stated."""
    if layout.sample.by_dollars:
        return _check_take_all(layout, earlier)
    flaws, count = [*_from_the_reader(layout, "strata"), *_strata_flaws(layout)], len(layout.names)
    exhibit, details = _design(layout) if count > 1 else None, []
    if not flaws and layout.lacking:
        raise Lacking(layout.lacking, exhibit=exhibit)
    agreed = f"Each sampled claim belongs to its stratum, of which there are {count}."
    if count == 1:
        agreed = "No strata were described, so this is one simple sample."
    if layout.ties == "left":
        details.append("A claim equal to a breakpoint is in the stratum below.")
    return judged(Point("strata", AGREES, agreed, tuple(details), exhibit), flaws, earlier)


def _strata_flaws(layout: Layout) -> Iterator[Flaw]:
    names, sizes, counts = layout.names, layout.sizes, layout.counts

    def among(marked: Bools) -> str:
        return listed([names[at] for at in np.flatnonzero(marked)]) if names[1:] else "the frame"

    if len(layout.labels) > 1 and not layout.label_numbers:
        yield Flaw(
            f"The sample's {len(layout.labels)} strata do not pair off with the {len(names)} that "
            "were described. Check the breakpoints or the column."
        )
    said = "The sample puts {count} in the wrong stratum: {names}."
    yield from layout.sample.flaw(layout.misplaced, said)
    if len(names) > 1 and layout.miscounted:
        said = f"The number of claims stated is not the frame's in {listed(layout.miscounted)}."
        yield Flaw(said, symptom_of=["frame"])
    if not counts.any() or (layout.strata < 0).any():
        return
    if (unseen := sizes == 0).any():
        yield Flaw(f"No claim was sampled in {among(unseen)}, so nothing is known of it.")
    if (over := sizes > counts).any():
        yield Flaw(f"More claims were sampled than there are in {among(over)}.")
    if (lone := (sizes == 1) & (counts > 1)).any():
        yield Flaw(f"One claim was sampled in {among(lone)}, which gives no standard error.")


def _design(layout: Layout) -> Exhibit:
    """Each stratum, beside the sample's label that was paired with it."""
    names = list(layout.names)
    for label, at in layout.label_numbers.items():
        names[at] = label if label == names[at] else f"{label}: {names[at]}"
    counts = {
        "Claims stated": layout.stated_counts,
        "Claims in the frame": layout.frame_counts,
        "Sampled": layout.sizes.tolist(),
    }
    cells = {head: [f"{x:,}" for x in each] for head, each in counts.items() if each}
    if layout.amounts:
        cells["Paid in the frame"] = [money(total) for total in layout.totals]
    return Exhibit("The design", ["Stratum", *cells], [*zip(names, *cells.values(), strict=True)])


def _check_take_all(layout: Layout, earlier: Sequence[Point]) -> Point:
    """A take-all claim is one of the largest. A small one may be a clean draw in disguise."""
    sample, flaws = layout.sample, _from_the_reader(layout, "strata")
    is_certain = sample.hits == 0
    if sample.hits.any() and is_certain.any() and not sample.record:
        names, amounts = np.array(sample.names)[~is_certain], layout.paid[~is_certain]
        if layout.frame and sample.ids:
            others = np.delete(
                np.arange(layout.frame.size), layout.places[is_certain & ~layout.absent]
            )
            names, amounts = layout.frame.ids[others], layout.frame.amounts[others]
        small = is_certain & (layout.paid < np.nanmax(amounts) - HALF_A_CENT)
        large = names[amounts > layout.paid[is_certain].min() + HALF_A_CENT].tolist()
        # Either side of the overlap may be at fault, and the smaller is the likelier.
        rule = "Take-all claims must be the largest, but"
        if len(large) < small.sum():
            flaws.append(Flaw(f"{rule} larger ones were not taken: {listed(large)}.", large))
        else:
            flaws += sample.flaw(small, rule + " smaller ones are marked so: {names}.")
    whole = counted(int(is_certain.sum()), "take-all claim")
    agreed = f"The sample was drawn by the dollar, with {sample.hits.sum():,} draws and {whole}."
    return judged(Point("strata", AGREES, agreed), flaws, earlier)
