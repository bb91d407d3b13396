"""The claims' figures in order of amount, where a stratum is a slice of each array."""

from itertools import pairwise

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.frame.memo import Memo
from auditwidgets.core.frame.population import Population


class SortedClaims:
    """What a variance needs of each claim, in order of category `by` and then of amount.

    With `by_line`, claims of equal amount can differ in their lines, so those figures are sorted
    too. Otherwise each claim counts as one line, and only the amounts need sorting.
    """

    def __init__(self, claims: Population, *, by_line: bool, by: str | None) -> None:
        self.size, self.total, self.by_line = claims.size, claims.total, by_line
        self.amounts = claims.amounts[amount_order(claims, by)] if by else claims.sorted_amounts
        self.frequencies = claims.frequencies
        self.memo = Memo()
        if by_line:
            order = amount_order(claims, by) if by else np.argsort(claims.amounts)
            self.probable_errors = claims.probable_errors[order]
            self.probable_squares = claims.probable_squares[order]
            self.fallible_lines = claims.fallible_lines[order]
        else:
            self.probable_errors, self.probable_squares = self.amounts, self.amounts**2
            self.fallible_lines = (self.amounts > 0).view(np.int8)


# Variances are worked out in the same way from either.
ClaimFigures = Population | SortedClaims


def sorted_claims(
    claims: Population, *, with_lines: bool = False, by: str | None = None
) -> SortedClaims:
    by_line = with_lines and not claims.memo.get("one line each", lambda: _one_line_each(claims))
    return claims.memo.get(
        ("sorted", by_line, by), lambda: SortedClaims(claims, by_line=by_line, by=by)
    )


def amount_order(claims: Population, by: str | None = None) -> Ints:
    """The claims' positions, from the smallest amount up within each category of `by`."""

    def order() -> Ints:
        if by is None:
            return np.argsort(claims.amounts, kind="stable")
        by_amount = amount_order(claims)
        return by_amount[np.argsort(claims.categories(by)[0][by_amount], kind="stable")]

    return claims.memo.get(("amount order", by), order)


def category_spans(claims: Population, by: str | None) -> dict[str | None, slice]:
    """Where each category's claims lie in that order. Without `by`, all are in one category."""

    def spans() -> dict[str | None, slice]:
        if by is None:
            return {None: slice(0, claims.size)}
        places, labels = claims.categories(by)
        ends = pairwise([0, *np.cumsum(np.bincount(places, minlength=len(labels))).tolist()])
        return {label: slice(a, b) for label, (a, b) in zip(labels, ends, strict=True) if a < b}

    return claims.memo.get(("category spans", by), spans)


def _one_line_each(claims: Population) -> bool:
    """Whether every claim is a single line, whose probable error is its whole amount."""
    lines = claims.lines
    return len(lines.amounts) == claims.size and np.array_equal(
        lines.amounts, lines.probable_errors
    )
