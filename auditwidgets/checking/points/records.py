"""The points that compare the served files with each other: frame, sample, amounts and strata."""

from collections.abc import Sequence

import numpy as np

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, Exhibit, Point
from auditwidgets.checking.served.recorded import is_the_frame
from auditwidgets.core.arrays import Bools, sum_money
from auditwidgets.core.summary import counted, money
from auditwidgets.tables.choices import listed

MOST_LISTED = 25
_HALF_A_CENT = 0.0051
_POINT_OF = {
    **dict.fromkeys(("blank_id", "unknown_id", "repeated_id", "absent"), "membership"),
    **dict.fromkeys(("repeated_number", "blank_stratum", "split_strata"), "strata"),
}


def _judged(
    key: str,
    faults: Sequence[str],
    otherwise: str,
    details: Sequence[str] = (),
    exhibit: Exhibit | None = None,
) -> Point:
    status = DIFFERS if faults else AGREES
    return Point(key, status, " ".join(faults) or otherwise, tuple(details), exhibit)


def _reported(layout: Layout, key: str) -> list[str]:
    """The faults that the reader found, of the kinds that belong to one point."""
    return [
        fault.fact for fault in layout.sample.faults if _POINT_OF.get(fault.kind, "amounts") == key
    ]


def _claims(marked: Bools) -> str:
    return counted(int(marked.sum()), "claim")


def check_frame(layout: Layout) -> Point:
    """Repeats and negative claims are faults if they were sampled from. Zero-paid ones are not."""
    if (frame := layout.frame) is None:
        return Point.lacking("frame", "the frame")
    faults, details = [], []
    if (repeats := frame.is_repeat).any():
        faults.append(
            f"The frame has {counted(int(repeats.sum()), 'repeated row')}, paid "
            f"{money(sum_money(frame.amounts[repeats]), cents=True)}, which a projection counts "
            f"again: {listed(list(dict.fromkeys(frame.ids[repeats])))}."
        )
    if (negative := frame.amounts < 0).any():
        faults.append(
            f"The frame has {_claims(negative)} with a negative payment, which may reverse "
            f"another claim: {listed(frame.ids[negative].tolist())}."
        )
    counts = layout.stated_counts
    stated = layout.stated if counts is None else int(counts.sum())
    if isinstance(stated, int) and stated != frame.size:
        faults.append(f"The audit states {stated:,} claims, and the frame has {frame.size:,}.")
    if (record := layout.sample.record) and is_the_frame(frame.claims, record):
        details.append("It has the fingerprint that the workbook recorded at the draw.")
    elif record:
        faults.append(
            "The frame lacks the fingerprint that the workbook recorded at the draw, when it had "
            f"{counted(record.frame.size, 'claim')}, paid {money(record.frame.total, cents=True)}."
        )
    if (zero := frame.amounts == 0).any():
        details.append(
            f"The frame includes {_claims(zero)} paid nothing. Some rules want those kept, and "
            "others want paid claims only."
        )
    if layout.left_out:
        details.append(
            f"The file has {counted(layout.left_out, 'more claim')}, paid nothing or less, or "
            "repeated. The audit fits the frame without them, so they are left out here. An "
            "underpayment among them could not have been found."
        )
    details += [
        f"Set aside from the file, as {each.reason}: {counted(each.rows, 'row')}, paid "
        f"{money(each.dollars, cents=True)}."
        for each in frame.set_aside
    ]
    summary = f"The frame has {counted(frame.size, 'claim')}, paid {money(frame.total, cents=True)}"
    clean = "repeats or negative claims" if zero.any() else "repeats, zero-paid or negative claims"
    details = [f"{summary}."] * bool(faults) + details
    others = " The file has other rows that are not in it." * bool(
        layout.left_out or frame.set_aside
    )
    return _judged("frame", faults, f"{summary}, with no {clean}.{others}", details)


def check_membership(layout: Layout) -> Point:
    """Whether each sampled claim is in the frame, and was sampled once."""
    sample, faults = layout.sample, _reported(layout, "membership")
    if layout.frame and sample.ids and (absent := layout.places < 0).any():
        faults.append(f"The frame lacks {_claims(absent)} of the sample: {sample.named(absent)}.")
    if not faults and not (layout.frame and sample.ids):
        return Point.lacking(
            "membership", "claim ids in both files" if layout.frame else "the frame"
        )
    return _judged(
        "membership", faults, f"All {sample.size:,} sampled claims are in the frame, once."
    )


def check_amounts(layout: Layout) -> Point:
    """Whether the payments are the frame's, and each finding follows from its payment."""
    sample, paid, faults, details = layout.sample, layout.paid, _reported(layout, "amounts"), []
    altered = np.abs(paid - layout.frame_paid) > _HALF_A_CENT
    exhibit = None
    if altered.any():
        faults.append(f"The amount paid is not the frame's for {_claims(altered)}.")
        rows = [
            [sample.ids[at], *(money(x[at], cents=True) for x in (paid, layout.frame_paid))]
            for at in np.flatnonzero(altered)[:MOST_LISTED]
        ]
        shown = f" (the first {MOST_LISTED})" if altered.sum() > MOST_LISTED else ""
        caption = f"Payments that differ{shown}"
        exhibit = Exhibit(caption, ["Claim", "In the sample", "In the frame"], rows)
    excess = (layout.errors > paid + _HALF_A_CENT) & np.isnan(sample.paid)
    if excess.any():
        faults.append(f"The overpayment is more than was paid for {sample.named(excess)}.")
    if sample.missing.any():
        details.append(
            f"The record is missing for {_claims(sample.missing)}. Where no finding is given, "
            "that counts as wholly in error."
        )
    compared = int((layout.places >= 0).sum())
    if not faults and not compared:
        wanted = "sampled ids that are in the frame" if layout.frame else "the frame"
        return Point.lacking("amounts", wanted)
    agreed = f"The amounts paid agree with the frame for {counted(compared, 'sampled claim')}."
    if np.isnan(sample.paid).all():
        agreed = "The sample gives no payments of its own, and no overpayment exceeds the frame's."
    return _judged("amounts", faults, agreed, details, exhibit)


def check_strata(layout: Layout) -> Point:
    """Whether each claim is in the right stratum, and each stratum has the size stated."""
    sample, names, sizes, faults = (
        layout.sample,
        layout.names,
        layout.sizes,
        _reported(layout, "strata"),
    )
    if not sample.design.equal_chances:
        hits = sample.hits
        whole = counted(int((hits == 0).sum()), "take-all claim")
        said = f"The sample was drawn by the dollar, with {hits.sum():,} draws and {whole}."
        return Point("strata", AGREES, said)
    stated, found, counts = layout.stated_counts, layout.frame_counts, layout.counts

    def among(marked: Bools) -> str:
        return listed([names[at] for at in np.flatnonzero(marked)]) if names[1:] else "the frame"

    if len(layout.labels) > 1 and not layout.label_numbers:
        faults.append(
            f"The sample's {len(layout.labels)} strata do not pair off with the {len(names)} that "
            "were described. Check the breakpoints or the column."
        )
    if (misplaced := (layout.belongs >= 0) & (layout.belongs != layout.strata)).any():
        faults.append(
            f"The sample puts {_claims(misplaced)} in the wrong stratum: {sample.named(misplaced)}."
        )
    if len(names) > 1 and stated is not None and found is not None and (stated != found).any():
        faults.append(
            f"The number of claims stated is not the frame's in {among(stated != found)}."
        )
    if counts is not None and (layout.strata >= 0).all():
        if (unseen := sizes == 0).any():
            faults.append(f"No claim was sampled in {among(unseen)}, so nothing is known of it.")
        if (over := sizes > counts).any():
            faults.append(f"More claims were sampled than there are in {among(over)}.")
        if (lone := (sizes == 1) & (counts > 1)).any():
            faults.append(f"One claim was sampled in {among(lone)}, which gives no standard error.")
    if not faults and not layout.members:
        return Point.lacking("strata", layout.lacking)
    columns = {"Claims stated": stated, "Claims in the frame": found, "Sampled": sizes}
    cells = {head: [f"{x:,}" for x in each] for head, each in columns.items() if each is not None}
    if layout.amounts:
        cells["Paid in the frame"] = [money(sum_money(each)) for each in layout.amounts]
    exhibit = Exhibit(
        "The design", ["Stratum", *cells], list(zip(names, *cells.values(), strict=True))
    )
    details = ["A claim equal to a breakpoint is in the stratum below."] * (layout.ties == "left")
    agreed = f"Each sampled claim belongs to its stratum, of which there are {len(names)}."
    if len(names) == 1:
        return _judged("strata", faults, "No strata were described, so this is one simple sample.")
    return _judged("strata", faults, agreed, details, exhibit)
