"""A frame in order of amount, where a stratum is a slice and costs no pass over the others."""

import numpy as np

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
            self._fallible_lines = claims._fallible_lines[order]
        else:
            self._amounts = self.probable_errors = claims._sorted_amounts
            self._probable_squares = self._amounts**2
            self._fallible_lines = (self._amounts > 0).view(np.int8)
        self._sorted_amounts = self._amounts

    @staticmethod
    def of(claims: Population, model: ErrorModel | None = None) -> "OrderedFrame":
        """Only a line-item `model` needs more than the amounts put in order."""
        by_line = _lines_matter(claims, model)
        return claims._remember(("ordered", by_line), lambda: OrderedFrame(claims, by_line=by_line))

    def between(self, lower: float, upper: float) -> Group:
        """The claims from `lower` to `upper` dollars, both included."""
        start, stop = self.amounts.searchsorted(lower), self.amounts.searchsorted(upper, "right")
        return Group(self, int(start), int(stop))


def _lines_matter(claims: Population, model: ErrorModel | None) -> bool:
    """Whether claims of equal amount can differ in their errors."""
    lines = claims.lines
    return isinstance(model, LineItem) and not claims._remember(
        "claims are whole lines",
        lambda: (
            len(lines.amounts) == claims.size
            and np.array_equal(lines.amounts, lines.probable_errors)
        ),
    )
