"""Who is in which stratum, under each reading that the audit's description leaves open."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal, Self

import numpy as np

from auditwidgets.audit.appraisal.appeal import retyped
from auditwidgets.checking.judging import Lacking
from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.sample import ServedSample
from auditwidgets.checking.served.stated import Stated, StatedSize
from auditwidgets.claims.results.contents import BLANK
from auditwidgets.core.appraisal.dollar_units import dollar_weights
from auditwidgets.core.arrays import Floats, Ints, divided, sum_money
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, exact_money

MAX_STRATA = 100
HALF_A_CENT = 0.0051
_STRATA = "the strata's breakpoints, or the frame's column that names them"


Ties = Literal["right", "left"]


@dataclass(eq=False)
class Layout:
    """One reading of the frame and its strata, with the sample placed in it.

    A claim equal to a breakpoint goes in the stratum above if `ties` is "right", and below if it
    is "left". `is_guessed` says that the stated sizes could be paired with strata in other ways.
    Whatever is not known is NaN for an amount, −1 for a place or a stratum, and empty for a list.
    """

    sample: ServedSample
    frame: ServedFrame | None
    stated: Stated
    stated_sizes: StatedSize
    ties: Ties = "right"
    is_guessed: bool = False

    def __post_init__(self) -> None:
        self._find_claims()
        self._find_strata()
        self._count_strata()

    def _find_claims(self) -> None:
        """`paid` and `errors` are as the audit had them, and `truly_paid` as the frame has it."""
        sample, frame = self.sample, self.frame
        self.places = frame.find(sample.ids) if frame and sample.ids else np.full(sample.size, -1)
        self.is_unverified = bool(sample.record) and not (frame and frame.is_verified)
        self.absent = (self.places < 0) & bool(frame and sample.ids)
        in_frame = np.where(self.places >= 0, frame.amounts[self.places] if frame else 0, np.nan)
        self.paid = _first_known(sample.paid, sample.audited + sample.errors, in_frame)
        self.truly_paid = _first_known(in_frame, self.paid)
        self.altered = np.abs(self.paid - in_frame) > HALF_A_CENT
        self.errors = _overpayments(sample, self.paid)

    def revised(self, overturned: dict[str, float]) -> Self:
        """The same reading with new overpayments. The frame is not gone through again."""
        after = copy(self)
        after.sample = ServedSample(retyped(self.sample.findings, overturned))
        after.errors = _overpayments(after.sample, self.paid)
        return after

    def _find_strata(self) -> None:
        """A claim `belongs` to one stratum, and the audit counted it in the one in `strata`."""
        frame, breakpoints = self.frame, self.stated.breakpoints
        self.labels = sorted(set(self.sample.labels), key=_natural)
        bands = _band_names(breakpoints, self.ties)
        self.names = self.labels if len(self.labels) > 1 else bands
        self.members: list[Ints] = []
        self.belongs = np.full(self.sample.size, -1)
        # Several labels or several seeds show that there were strata.
        shown = max(len(self.labels), len(set(self.stated.seeds)))
        if frame and (shown == 1 or self.sample.by_dollars or breakpoints or frame.by):
            self.names, self.frame_strata = _partition(frame, breakpoints, self.ties)
            self.members = [np.flatnonzero(self.frame_strata == x) for x in range(len(self.names))]
            self.belongs = np.where(self.places >= 0, self.frame_strata[self.places], -1)
        if len(self.names) == 1:
            self.belongs[:] = 0
        elif self.names == bands:
            by_amount = (self.belongs < 0) & ~np.isnan(self.paid)
            self.belongs[by_amount] = np.searchsorted(breakpoints, self.paid[by_amount], self.ties)
        self.label_numbers, self.strata = self._pair_labels(), self.belongs
        if self.label_numbers:
            self.strata = np.array([self.label_numbers[label] for label in self.sample.labels])
        self.misplaced = (self.belongs >= 0) & (self.belongs != self.strata)

    def _pair_labels(self) -> dict[str, int]:
        """The stratum that each of the file's labels stands for; empty if they do not pair off."""
        if len(self.labels) > 1 and set(self.labels) <= set(self.names):
            return {label: self.names.index(label) for label in self.labels}
        votes = Counter(zip(self.sample.labels, self.belongs.tolist(), strict=True))
        found = {label: at for (label, at), _ in reversed(votes.most_common()) if at >= 0}
        if not found and len(self.labels) == len(self.names):
            return {label: at for at, label in enumerate(self.labels)}
        return found if len(set(found.values())) == len(self.labels) > 1 else {}

    def _count_strata(self) -> None:
        """`counts` are the strata's numbers of claims, as the audit's arithmetic had them."""
        frame, record = self.frame, self.sample.record
        self.sizes = np.bincount(self.strata[self.strata >= 0], minlength=len(self.names))
        self.amounts = [frame.amounts[each] for each in self.members] if frame else []
        self.totals = [sum_money(each) for each in self.amounts]
        if not self.totals and record and len(record.plan.strata) == len(self.names):
            self.totals = [stratum.total for stratum in record.plan.strata]
        self.has_payments = bool(self.totals) and not np.isnan(self.paid).any()
        self.frame_counts = [len(each) for each in self.members]
        self.stated_counts = self._stated_counts()
        self.counts = np.array(self.stated_counts or self.frame_counts)
        pairs = zip(self.names, self.stated_counts, self.frame_counts, strict=False)
        self.miscounted = [name for name, stated, found in pairs if stated != found]
        total = sum(self.stated_counts) or self.stated_sizes
        self.overstated_by = total - frame.size if frame and isinstance(total, int) else 0

    def _stated_counts(self) -> list[int]:
        stated, strata = self.stated_sizes, len(self.names)
        if isinstance(stated, Mapping):
            numbers = {name: at for at, name in enumerate(self.names)} | self.label_numbers
            labels = (
                sorted(stated, key=numbers.__getitem__) if set(stated) <= set(numbers) else stated
            )
            stated = [stated[label] for label in labels]
        counts: list[int] = np.ravel(stated or []).tolist()
        if len(counts) not in (0, 1, strata):
            raise AuditError(
                f"The audit's sizes are for {counted(len(counts), 'stratum', 'strata')}, but there "
                f"{'is one' if strata == 1 else f'are {strata}'}. Give a size for each stratum, "
                "and the breakpoints or the column that defines them."
            )
        return counts if len(counts) == strata else []

    @cached_property
    def weights(self) -> Floats:
        """How many claims each sampled claim stands for."""
        if self.sample.by_dollars:
            return dollar_weights(self.paid, self.sample.hits, sum(self.totals))
        return divided(self.counts[self.strata], self.sizes[self.strata].astype(float))

    @property
    def lacking(self) -> str:
        """What is needed to know each stratum's claims, if anything."""
        return "" if self.members else _STRATA if self.frame else "the frame"

    def need_members(self) -> ServedFrame:
        """The frame, provided that every claim's stratum is known."""
        if self.frame is None or self.lacking:
            raise Lacking(self.lacking)
        self._need_strata()
        return self.frame

    def _need_strata(self) -> None:
        if (unplaced := self.strata < 0).any():
            raise Lacking(f"the stratum of {self.sample.named(unplaced)}")

    def need_projectable(self) -> None:
        sample, record = self.sample, self.sample.record
        if (blank := np.isnan(self.errors)).any():
            names = sample.named(blank)
            raise Lacking(f"every sampled claim's overpayment, which is blank for {names}")
        self._need_strata()
        if sample.by_dollars and not (self.has_payments and (self.paid[sample.hits > 0] > 0).all()):
            raise Lacking("the frame, and a payment above zero for every sampled claim")
        if not self.counts.any():
            raise Lacking(f"{self.lacking}, or else the number of claims in each stratum")
        if record and self.is_unverified and BOUNDS[record.plan.bound].needs_amounts:
            raise Lacking("the frame that the sample was drawn from")


def _overpayments(sample: ServedSample, paid: Floats) -> Floats:
    if_missing = np.where(sample.missing, paid, np.nan)
    return _first_known(sample.errors, paid - sample.audited, if_missing).round(2)


def _first_known(values: Floats, *others: Floats) -> Floats:
    return np.where(np.isnan(values), _first_known(*others), values) if others else values


def _natural(label: str) -> list[tuple[int, str]]:
    """A sort key that puts "Stratum 2" before "Stratum 10"."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(part) * (at % 2), part) for at, part in enumerate(parts)]


def _band_names(breakpoints: Sequence[float], ties: Ties) -> list[str]:
    if not (ends := [exact_money(end) for end in breakpoints]):
        return ["All claims"]
    low, high = ("Under {}", "{} and over") if ties == "right" else ("Up to {}", "Over {}")
    return [low.format(ends[0]), *map(" to ".join, pairwise(ends)), high.format(ends[-1])]


def _partition(frame: ServedFrame, breaks: Sequence[float], ties: Ties) -> tuple[list[str], Ints]:
    """The names of the strata that have any claims, and each claim's place among them."""
    numbers, names = np.searchsorted(breaks, frame.amounts, ties), _band_names(breaks, ties)
    if frame.categories is not None:
        values = [value or BLANK for value in frame.categories.tolist()]
        place = {name: at for at, name in enumerate(sorted(set(values), key=_natural))}
        numbers = numbers + len(names) * np.array([place[value] for value in values])
        names = [f"{value}, {band}" if breaks else value for value in place for band in names]
    filled, numbers = np.unique(numbers, return_inverse=True)
    if len(filled) > MAX_STRATA:
        raise AuditError(
            f"That gives {len(filled):,} strata, and the limit is {MAX_STRATA}. "
            "Check that the column is the one that the audit stratified by."
        )
    return [names[at] for at in filled], numbers


def layouts(sample: ServedSample, frames: list[ServedFrame], stated: Stated) -> Iterator[Layout]:
    """Each reading that could be the audit's, with the plainest first."""
    sizes = stated.counts or sample.findings.frame_sizes
    for frame in frames or [None]:  # type: ignore[list-item]
        yield from _pairings(Layout(sample, frame, stated, sizes))
        if frame and not sample.record and np.isin(frame.amounts, stated.breakpoints).any():
            yield from _pairings(Layout(sample, frame, stated, sizes, "left"))


def _pairings(layout: Layout) -> list[Layout]:
    """A list of sizes may go by the frame's counts, or by the strata's names, rows or amounts."""
    sizes, labels, sample = layout.stated_sizes, layout.labels, layout.sample
    if isinstance(sizes, Mapping) and not set(sizes) <= {*labels, *layout.names}:
        sizes = list(sizes.values())
    if isinstance(sizes, list) and len(sizes) == len(layout.frame_counts):
        # Even sizes that are wrong are nearest to their own strata.
        ranks = np.argsort(np.argsort(layout.frame_counts, kind="stable"))
        return [replace(layout, stated_sizes=np.sort(sizes)[ranks].tolist())]
    if not isinstance(sizes, list) or len(sizes) != len(labels) or not layout.label_numbers:
        return [layout]
    paid = np.nan_to_num(layout.paid)
    by_amount = sorted(labels, key=lambda label: paid[np.array(sample.labels) == label].mean())
    are_numbered = all(re.search(r"\d|\b[A-Za-z]\b", label) for label in labels)
    orders = [labels] if are_numbered else []
    orders += [list(dict.fromkeys(sample.labels)), *([by_amount] if paid.any() else [])]
    pairings = dict.fromkeys(tuple(sorted(zip(order, sizes, strict=True))) for order in orders)
    is_guessed = len(pairings) > 1 or not are_numbered
    return [replace(layout, stated_sizes=dict(each), is_guessed=is_guessed) for each in pairings]
