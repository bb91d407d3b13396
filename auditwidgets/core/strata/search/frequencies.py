"""A frame's frequency table: one class for each distinct amount, from the smallest up.

A stratum is a run of classes, so equal amounts stay together. Cut k lies just below class k, and
stratum h has the classes from cuts[h] up to, but not including, cuts[h + 1].
"""

from itertools import pairwise

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.frame import Group
from auditwidgets.core.frame.by_amount import SortedClaims, sorted_claims
from auditwidgets.core.requests import Request


class FrequencyTable:
    def __init__(self, frame: SortedClaims) -> None:
        self.frame = frame
        self.amounts, counts = frame.frequencies
        self.classes = len(counts)
        self.claims_below: Ints = np.append(0, np.cumsum(counts))
        self._grids: dict[int, Ints] = {}

    @staticmethod
    def of(request: Request) -> "FrequencyTable":
        frame = sorted_claims(request.claims, with_lines=request.model.reads_lines)
        return request.claims.memo.get(
            ("frequency table", frame.by_line), lambda: FrequencyTable(frame)
        )

    @property
    def counts(self) -> Floats:
        return np.diff(self.claims_below).astype(np.float64)

    def claims_in(self, cuts: Ints) -> Ints:
        """The number of claims in each stratum, along the last axis."""
        return np.diff(self.claims_below[cuts])

    def groups(self, cuts: Ints) -> list[Group]:
        return [Group(self.frame, *ends) for ends in pairwise(self.claims_below[cuts].tolist())]

    def cuts_at(self, breakpoints: Floats) -> Ints:
        """The cuts of the strata that these breakpoints leave with any claims."""
        return np.unique([0, *np.searchsorted(self.amounts, breakpoints), self.classes])

    def class_means(self, shares: Floats) -> Floats:
        """Each class's mean of numbers from 0 to 1, one for each claim of the frame.

        They are added in fixed point, where the order of equal claims cannot change a last digit.
        """
        counts = self.counts
        unit = 2.0 ** (62 - int(counts.max()).bit_length())
        totals = np.add.reduceat((shares * unit).astype(np.int64), self.claims_below[:-1])
        return totals / counts / unit

    def grid(self, points: int) -> Ints:
        """About `points` inner cuts, closest where a breakpoint's position matters most."""
        if self.classes <= points + 1:
            return np.arange(1, self.classes)
        if points not in self._grids:
            cut_weights = self._cut_weights()
            for _ in range(4):  # No cut can be picked twice, so none needs more than one share.
                np.minimum(cut_weights, cut_weights.sum() / points, out=cut_weights)
            running = np.cumsum(cut_weights)
            marks = (np.arange(points) + 0.5) * (running[-1] / points)
            self._grids[points] = np.unique(np.searchsorted(running, marks)) + 1
        return self._grids[points]

    def _cut_weights(self) -> Floats:
        """A weight for each inner cut: for the claims, dollars and gap beside it, and the ends."""
        counts, gaps = self.counts, np.diff(self.amounts)
        beside = counts[1:] + counts[:-1]
        upper, rank = self.amounts[1:], np.arange(1.0, self.classes)

        def shares(weights: Floats) -> Floats:
            return weights / float(weights.sum())

        cut_weights = shares(beside * np.sqrt(upper))
        cut_weights += shares(np.sqrt(beside * gaps))
        cut_weights += 0.5 * shares(beside)
        cut_weights += 0.5 * shares(beside * upper)
        cut_weights += 0.5 * shares(gaps / upper)
        cut_weights += 0.8 * shares(1 / rank[::-1] + 0.15 / rank)
        return cut_weights

    def smallest_sample_cuts(self, strata: int, minimum: int) -> Ints:
        """The cuts that need the fewest claims: `minimum` a stratum, or all of a smaller one."""
        below = self.claims_below.astype(np.float64)
        needs = [np.where(below == 0, 0.0, np.inf)]
        for _ in range(strata):
            sampled = np.minimum.accumulate(needs[-1])[:-1] + minimum
            whole = np.minimum.accumulate(needs[-1] - below)[:-1] + below[1:]
            needs.append(np.append(np.inf, np.minimum(sampled, whole)))
        cuts = [self.classes]
        for need in needs[-2::-1]:
            top = cuts[-1]
            cuts.append(int(np.argmin(need[:top] + np.minimum(below[top] - below[:top], minimum))))
        return np.array(cuts[::-1])
