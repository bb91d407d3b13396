"""The claims' figures in order of amount, where a stratum is a slice of each array."""

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.frame.memo import Memo
from auditwidgets.core.frame.population import Population


class SortedClaims:
    """What a variance needs of each claim, from the smallest amount up.

    With `by_line`, claims of equal amount can differ in their lines, so those figures are sorted
    too. Otherwise each claim counts as one line, and only the amounts need sorting.
    """

    def __init__(self, claims: Population, *, by_line: bool) -> None:
        self.size, self.total, self.by_line = claims.size, claims.total, by_line
        self.amounts, self.frequencies = claims.sorted_amounts, claims.frequencies
        self.memo = Memo()
        if by_line:
            order = np.argsort(claims.amounts)
            self.probable_errors = claims.probable_errors[order]
            self.probable_squares = claims.probable_squares[order]
            self.fallible_lines = claims.fallible_lines[order]
        else:
            self.probable_errors, self.probable_squares = self.amounts, self.amounts**2
            self.fallible_lines = (self.amounts > 0).view(np.int8)


# Variances are worked out in the same way from either.
ClaimFigures = Population | SortedClaims


def sorted_claims(claims: Population, *, with_lines: bool = False) -> SortedClaims:
    by_line = with_lines and not claims.memo.get("one line each", lambda: _one_line_each(claims))
    return claims.memo.get(("sorted", by_line), lambda: SortedClaims(claims, by_line=by_line))


def amount_order(claims: Population) -> Ints:
    """The claims' positions, from the smallest amount up."""
    return claims.memo.get("amount order", lambda: np.argsort(claims.amounts, kind="stable"))


def _one_line_each(claims: Population) -> bool:
    """Whether every claim is a single line, whose probable error is its whole amount."""
    lines = claims.lines
    return len(lines.amounts) == claims.size and np.array_equal(
        lines.amounts, lines.probable_errors
    )
