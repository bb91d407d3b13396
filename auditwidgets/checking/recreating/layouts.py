"""Who is in which stratum, under each reading that the audit's description leaves open."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Literal

import numpy as np

from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.sample import ServedSample
from auditwidgets.checking.served.stated import StatedSize
from auditwidgets.core.arrays import Bools, Floats, Ints, sum_money
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, exact_money

MAX_STRATA = 100
_STRATA = "the strata's breakpoints, or the frame's column that names them"


def natural(label: str) -> list[tuple[int, str]]:
    """A sort key that puts "Stratum 2" before "Stratum 10"."""
    parts = re.split(r"([0-9]+)", label)
    return [(len(part) * (at % 2), part) for at, part in enumerate(parts)]


@dataclass(frozen=True, eq=False)
class Layout:
    """One reading of the frame and its strata, with the sample placed in it.

    A claim equal to a breakpoint goes in the stratum above if `ties` is "right", and below if it
    is "left". `is_guessed` says that the stated sizes could be paired with strata in other ways.
    """

    sample: ServedSample
    frame: ServedFrame | None
    breakpoints: tuple[float, ...]
    stated: StatedSize
    ties: Literal["left", "right"] = "right"
    is_guessed: bool = False

    @cached_property
    def labels(self) -> list[str]:
        """The strata that the sample's file names."""
        return sorted(set(self.sample.labels), key=natural)

    @cached_property
    def _partition(self) -> tuple[list[str], Ints] | None:
        frame = self.frame
        if frame is None or (len(self.labels) > 1 and not self.breakpoints and not frame.by):
            return None
        numbers, names = self._band(frame.amounts), self._band_names()
        if frame.categories is not None:
            values = frame.categories.tolist()
            place = {name: at for at, name in enumerate(sorted(set(values), key=natural))}
            numbers = numbers + len(names) * np.array([place[value] for value in values])
            names = [
                f"{category or '(blank)'}, {band}" if self.breakpoints else category or "(blank)"
                for category in place
                for band in names
            ]
        filled, numbers = np.unique(numbers, return_inverse=True)
        if len(filled) > MAX_STRATA:
            raise AuditError(
                f"That gives {len(filled):,} strata, and the limit is {MAX_STRATA}. "
                "Check that the column is the one that the audit stratified by."
            )
        return [names[at] for at in filled], numbers

    def _band(self, amounts: Floats) -> Ints:
        return np.searchsorted(self.breakpoints, amounts, side=self.ties)

    def _band_names(self) -> list[str]:
        ends = [exact_money(end) for end in self.breakpoints]
        if not ends:
            return ["All claims"]
        low, high = ("Under {}", "{} and over") if self.ties == "right" else ("Up to {}", "Over {}")
        return [low.format(ends[0]), *map(" to ".join, pairwise(ends)), high.format(ends[-1])]

    @cached_property
    def names(self) -> list[str]:
        if self._partition:
            return self._partition[0]
        return self._band_names() if len(self.labels) == 1 else self.labels

    @cached_property
    def members(self) -> list[Ints]:
        """The places in the frame of each stratum's claims; empty if that is not known."""
        if self._partition is None:
            return []
        return [np.flatnonzero(self._partition[1] == at) for at in range(len(self.names))]

    @property
    def lacking(self) -> str:
        """What is needed to know each stratum's claims, if anything."""
        return "" if self.members else _STRATA if self.frame else "the frame"

    @cached_property
    def places(self) -> Ints:
        """Each sampled claim's place in the frame, or −1."""
        if self.frame is None or not self.sample.ids:
            return np.full(self.sample.size, -1)
        return self.frame.find(self.sample.ids)

    @cached_property
    def frame_paid(self) -> Floats:
        """What the frame says that each sampled claim was paid, or NaN."""
        amounts = self.frame.amounts[self.places] if self.frame else np.nan
        return np.where(self.places >= 0, amounts, np.nan)

    @cached_property
    def paid(self) -> Floats:
        """The payments as the audit had them."""
        sample = self.sample
        paid = np.where(np.isnan(sample.paid), sample.audited + sample.errors, sample.paid)
        return np.where(np.isnan(paid), self.frame_paid, paid)

    @cached_property
    def errors(self) -> Floats:
        """The overpayments as the audit had them. A missing record is wholly in error."""
        sample = self.sample
        errors = np.where(np.isnan(sample.errors), self.paid - sample.audited, sample.errors)
        return np.where(np.isnan(errors) & sample.missing, self.paid, errors.round(2))

    @cached_property
    def belongs(self) -> Ints:
        """The stratum that each sampled claim belongs to, by the frame or its payment, or −1."""
        by_amount = np.where(np.isnan(self.paid), -1, self._band(self.paid))
        if self.names != self._band_names():
            by_amount[:] = -1
        if len(self.names) == 1:
            by_amount[:] = 0
        if self._partition is None:
            return by_amount
        return np.where(self.places >= 0, self._partition[1][self.places], by_amount)

    @cached_property
    def label_numbers(self) -> dict[str, int]:
        """The stratum that each of the file's labels stands for; empty if they do not pair off."""
        if len(self.labels) > 1 and set(self.labels) <= set(self.names):
            return {label: self.names.index(label) for label in self.labels}
        votes = Counter(zip(self.sample.labels, self.belongs.tolist(), strict=True))
        found = {label: at for (label, at), _ in reversed(votes.most_common()) if at >= 0}
        if not found and len(self.labels) == len(self.names):
            return {label: at for at, label in enumerate(self.labels)}
        return found if len(set(found.values())) == len(self.labels) > 1 else {}

    @cached_property
    def strata(self) -> Ints:
        """The stratum that the audit counted each sampled claim in, or −1."""
        if not self.label_numbers:
            return self.belongs
        return np.array([self.label_numbers[label] for label in self.sample.labels])

    @property
    def misplaced(self) -> Bools:
        found: Bools = (self.belongs >= 0) & (self.belongs != self.strata)
        return found

    @property
    def altered(self) -> Bools:
        """The sampled claims whose payment is not the frame's."""
        found: Bools = np.abs(self.paid - self.frame_paid) > 0.0051
        return found

    @cached_property
    def sizes(self) -> Ints:
        return np.bincount(self.strata[self.strata >= 0], minlength=len(self.names))

    @cached_property
    def stated_counts(self) -> Ints | None:
        """The number of claims in each stratum, as the audit stated it."""
        stated, strata = self.stated or self.sample.counts or None, len(self.names)
        if stated is None or (isinstance(stated, int) and strata > 1):
            return None
        if isinstance(stated, Mapping):
            numbers = {name: at for at, name in enumerate(self.names)} | self.label_numbers
            by_number = {numbers.get(label, -1): count for label, count in stated.items()}
            stated = (
                [*stated.values()] if -1 in by_number else [by_number[x] for x in sorted(by_number)]
            )
        counts = np.atleast_1d(np.array(stated, np.int64))
        if len(counts) == 1 < strata:
            return None
        if len(counts) != strata:
            raise AuditError(
                f"The audit's sizes are for {counted(len(counts), 'stratum', 'strata')}, but there "
                f"{'is one' if strata == 1 else f'are {strata}'}. Give a size for each stratum, "
                "and the breakpoints or the column that defines them."
            )
        return counts

    @cached_property
    def frame_counts(self) -> Ints | None:
        return np.array([len(each) for each in self.members]) if self.members else None

    @property
    def counts(self) -> Ints | None:
        """The number of claims in each stratum, as the audit's arithmetic had it."""
        return self.frame_counts if self.stated_counts is None else self.stated_counts

    @cached_property
    def amounts(self) -> list[Floats]:
        """Each stratum's payments; empty if they are not known."""
        return [self.frame.amounts[each] for each in self.members] if self.frame else []

    @cached_property
    def totals(self) -> list[float]:
        """What each stratum was paid; empty if that is not known."""
        record = self.sample.record
        if not self.amounts and record and len(record.plan.strata) == len(self.names):
            return [stratum.total for stratum in record.plan.strata]
        return [sum_money(each) for each in self.amounts]

    @property
    def has_payments(self) -> bool:
        """Whether a ratio of errors to payments can be projected."""
        return bool(self.totals) and not np.isnan(self.paid).any()

    @cached_property
    def weights(self) -> Floats:
        """How many claims each sampled claim stands for."""
        assert self.counts is not None
        if self.sample.design.equal_chances:
            return self.counts[self.strata] / self.sizes[self.strata]
        hits, paid = self.sample.hits, self.paid.clip(0.01)
        interval = (sum(self.totals) - paid[hits == 0].sum()) / max(hits.sum(), 1)
        return np.where(hits > 0, hits * interval / paid, 1.0)

    @property
    def lacking_for_arithmetic(self) -> str:
        """What is needed to project the findings, if anything."""
        if (blank := np.isnan(self.errors)).any():
            return (
                f"every sampled claim's overpayment, which is blank for {self.sample.named(blank)}"
            )
        if (unplaced := self.strata < 0).any():
            return f"the stratum of {self.sample.named(unplaced)}"
        drawn = self.paid[self.sample.hits > 0] if self.sample.pennies else self.paid[:0]
        if self.sample.pennies and not (self.has_payments and (drawn > 0).all()):
            return "the frame, and a payment above zero for every sampled claim"
        if self.counts is None:
            return f"{self.lacking}, or else the number of claims in each stratum"
        return ""


def layouts(
    sample: ServedSample,
    frames: list[ServedFrame],
    breakpoints: tuple[float, ...],
    stated: StatedSize,
) -> Iterator[Layout]:
    """Each reading that could be the audit's, with the plainest first."""
    for frame in frames or [None]:  # type: ignore[list-item]
        plain = Layout(sample, frame, breakpoints, stated)
        has_ties = frame and not sample.record and np.isin(frame.amounts, breakpoints).any()
        for layout in [plain, replace(plain, ties="left")] if has_ties else [plain]:
            yield from _pairings(layout)


def _pairings(layout: Layout) -> list[Layout]:
    """A list of sizes may go by the frame's counts, or by the strata's names, rows or amounts."""
    sizes, labels, sample = layout.stated, layout.labels, layout.sample
    if not isinstance(sizes, list) or len(sizes) != len(labels) or not layout.label_numbers:
        return [layout]
    by_place = sorted(labels, key=layout.label_numbers.__getitem__)
    if layout.frame_counts is not None and len(labels) == len(layout.names):
        # Even sizes that are wrong are nearest to their own strata.
        by_count = np.array(by_place)[np.argsort(layout.frame_counts, kind="stable")].tolist()
        return [replace(layout, stated=dict(zip(by_count, sorted(sizes), strict=True)))]
    paid = np.nan_to_num(layout.paid)
    by_amount = sorted(labels, key=lambda label: paid[np.array(sample.labels) == label].mean())
    are_numbered = all(re.search(r"\d|\b[A-Za-z]\b", label) for label in labels)
    orders = [labels] if are_numbered else []
    orders += [list(dict.fromkeys(sample.labels)), *([by_amount] if paid.any() else [])]
    pairings = dict.fromkeys(tuple(sorted(zip(order, sizes, strict=True))) for order in orders)
    is_guessed = len(pairings) > 1 or (len(labels) > 1 and not are_numbered)
    return [replace(layout, stated=dict(each), is_guessed=is_guessed) for each in pairings]
