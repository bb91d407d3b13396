"""The points that compare the served files with each other: frame, sample, amounts and strata."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import AGREES, DIFFERS, Exhibit, Point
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


def with_ids(layout: Layout, point: Point, *marked: Bools) -> Point:
    """The point, with every claim that the reader's faults or its own concern."""
    faults = (f for f in layout.sample.faults if _POINT_OF.get(f.kind, "amounts") == point.key)
    ids = [name for fault in faults for name in fault.ids]
    ids += [name for each in marked for name in layout.sample.all_named(each)]
    return replace(point, ids=tuple(dict.fromkeys(ids))) if point.status == DIFFERS else point


def _unless_inherited(point: Point, frame: Point) -> Point:
    """A faithful sample of a flawed frame can hold its repeats and negative claims."""
    if point.ids and set(point.ids) <= set(frame.ids):
        return Point.following(point.key, [frame])
    return point


def _wrongly_certain(layout: Layout) -> Bools:
    """A take-all claim is one of the largest. A small one may be a clean draw in disguise."""
    sample, paid = layout.sample, layout.paid
    if not sample.pennies or sample.record or not sample.hits.any():
        return np.zeros(sample.size, bool)
    others = paid[sample.hits > 0]
    if layout.frame and sample.ids:
        certain = layout.places[(sample.hits == 0) & (layout.places >= 0)]
        others = np.delete(layout.frame.amounts, certain)
    wrong: Bools = (sample.hits == 0) & (paid < np.nanmax(others) - 0.005)
    return wrong


def _claims(marked: Bools) -> str:
    return counted(int(marked.sum()), "claim")


def check_frame(layout: Layout, wanted: str = "the frame") -> Point:
    """Repeats and negative claims are faults if they were sampled from. Zero-paid ones are not."""
    if (frame := layout.frame) is None:
        return Point.lacking("frame", wanted)
    flaws, details = list(frame.all_flaws), list(frame.tidying)
    faults, counts = [flaw.sentence for flaw in flaws], layout.stated_counts
    stated = layout.stated if counts is None else int(counts.sum())
    if isinstance(stated, int) and stated != frame.size and not (flaws and layout.sample.record):
        faults.append(f"The audit states {stated:,} claims, and the frame has {frame.size:,}.")
    if (zero := frame.amounts == 0).any():
        details.append(
            f"The frame includes {_claims(zero)} paid nothing. Some rules want those kept, and "
            "others want paid claims only."
        )
    summary = f"The frame has {counted(frame.size, 'claim')}, paid {money(frame.total, cents=True)}"
    clean = "repeats or negative claims" if zero.any() else "repeats, zero-paid or negative claims"
    agreed = f"{summary}, with no {clean}."
    if any(said.startswith(("The file has", "Set aside")) for said in frame.tidying):
        agreed = f"{summary}, once the file's other rows are netted or left out."
    point = _judged("frame", faults, agreed, [f"{summary}.", *details] if faults else details)
    return replace(point, ids=tuple(name for flaw in flaws for name in flaw.ids))


def check_membership(layout: Layout, frame: Point) -> Point:
    """Whether each sampled claim is in the frame, and was sampled once."""
    sample, faults = layout.sample, _reported(layout, "membership")
    if layout.frame and sample.ids and (absent := layout.places < 0).any():
        faults.append(f"The frame lacks {_claims(absent)} of the sample: {sample.named(absent)}.")
    if not faults and not (layout.frame and sample.ids):
        return Point.lacking(
            "membership", "claim ids in both files" if layout.frame else "the frame"
        )
    agreed = f"All {sample.size:,} sampled claims are in the frame, once."
    absent = (layout.places < 0) & bool(layout.frame and sample.ids)
    return _unless_inherited(with_ids(layout, _judged("membership", faults, agreed), absent), frame)


def check_amounts(layout: Layout, frame: Point) -> Point:
    """Whether the payments are the frame's, and each finding follows from its payment."""
    sample, paid, faults, details = layout.sample, layout.paid, _reported(layout, "amounts"), []
    altered, exhibit = layout.altered, None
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
    point = with_ids(layout, _judged("amounts", faults, agreed, details, exhibit), altered, excess)
    return point if (altered | excess).any() else _unless_inherited(point, frame)


def check_strata(layout: Layout, frame: Point) -> Point:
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
        if (small := _wrongly_certain(layout)).any():
            faults.append(
                f"Take-all claims must be the largest, and {int(small.sum()):,} of them are "
                f"smaller than a claim that was left to chance: {sample.named(small)}."
            )
        return with_ids(layout, _judged("strata", faults, said), small)
    stated, found, counts = layout.stated_counts, layout.frame_counts, layout.counts

    def among(marked: Bools) -> str:
        return listed([names[at] for at in np.flatnonzero(marked)]) if names[1:] else "the frame"

    if len(layout.labels) > 1 and not layout.label_numbers:
        faults.append(
            f"The sample's {len(layout.labels)} strata do not pair off with the {len(names)} that "
            "were described. Check the breakpoints or the column."
        )
    if (misplaced := layout.misplaced).any():
        faults.append(
            f"The sample puts {_claims(misplaced)} in the wrong stratum: {sample.named(misplaced)}."
        )
    miscounted = []
    if len(names) > 1 and stated is not None and found is not None and (stated != found).any():
        miscounted = [
            f"The number of claims stated is not the frame's in {among(stated != found)}."
        ]
        faults += [] if frame.status == DIFFERS else miscounted
    if counts is not None and (layout.strata >= 0).all():
        if (unseen := sizes == 0).any():
            faults.append(f"No claim was sampled in {among(unseen)}, so nothing is known of it.")
        if (over := sizes > counts).any():
            faults.append(f"More claims were sampled than there are in {among(over)}.")
        if (lone := (sizes == 1) & (counts > 1)).any():
            faults.append(f"One claim was sampled in {among(lone)}, which gives no standard error.")
    columns = {"Claims stated": stated, "Claims in the frame": found, "Sampled": sizes}
    labels = {at: label for label, at in layout.label_numbers.items()}
    shown = [
        name if labels.get(at, name) == name else f"{labels[at]}: {name}"
        for at, name in enumerate(names)
    ]
    cells = {head: [f"{x:,}" for x in each] for head, each in columns.items() if each is not None}
    if layout.amounts:
        cells["Paid in the frame"] = [money(sum_money(each)) for each in layout.amounts]
    exhibit = Exhibit(
        "The design", ["Stratum", *cells], list(zip(shown, *cells.values(), strict=True))
    )
    if not faults and not layout.members:
        return replace(
            Point.lacking("strata", layout.lacking), exhibit=exhibit if names[1:] else None
        )
    if miscounted and not faults:
        return replace(Point.following("strata", [frame], *miscounted), exhibit=exhibit)
    details = (
        ["A claim equal to a breakpoint is in the stratum below."] if layout.ties == "left" else []
    )
    agreed = f"Each sampled claim belongs to its stratum, of which there are {len(names)}."
    if len(names) == 1:
        return _judged("strata", faults, "No strata were described, so this is one simple sample.")
    return with_ids(layout, _judged("strata", faults, agreed, details, exhibit), misplaced)
