"""A frame in order of amount, where a stratum is a slice and costs no pass over the others."""

import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.groups import Group
from auditwidgets.core.models import ErrorModel, LineItem
from auditwidgets.core.population import Population


class OrderedFrame(Population):
    """What a variance needs of each claim, from the smallest up. It has no ids and no lines."""

    def __init__(self, claims: Population, *, by_line: bool) -> None:
        self._total, self._memo, self.by_line = claims.total, {}, by_line
        if by_line:
            order = np.argsort(claims.amounts)
            self._amounts = claims.amounts[order]
            self.probable_errors = claims.probable_errors[order]
            self._probable_squares = claims._probable_squares[order]
        else:
            self._amounts = self.probable_errors = np.sort(claims.amounts)
            self._probable_squares = self._amounts**2


class Slice(Group):
    """The claims of an ordered frame from position `start` up to, but not including, `stop`."""

    def __init__(self, frame: OrderedFrame, start: int, stop: int) -> None:
        self._slice = slice(start, stop)
        super().__init__(frame, frame.amounts[start], frame.amounts[stop - 1])

    def pick(self, per_claim: Floats) -> Floats:
        return per_claim[self._slice]


def lines_matter(claims: Population, model: ErrorModel) -> bool:
    """Whether claims of equal amount can differ in their errors."""
    lines = claims.lines
    return isinstance(model, LineItem) and not claims._remember(
        "claims are whole lines",
        lambda: (
            len(lines.amounts) == claims.size
            and np.array_equal(lines.amounts, lines.probable_errors)
        ),
    )
