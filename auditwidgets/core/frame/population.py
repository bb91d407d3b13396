"""The frame: the claims that a sample is drawn from."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from auditwidgets.core import arrays, tabular
from auditwidgets.core.arrays import Floats, Ints, Texts, read_only, sum_money
from auditwidgets.core.checks import AuditError, check_numbers, check_one_each, check_type
from auditwidgets.core.frame.memo import Memo
from auditwidgets.core.messages import CLAIMS, Option, Unit
from auditwidgets.core.summary import Summary, counted, money, to_the_cent

# Below this, a float holds every total to the cent.
MAX_TOTAL = 9e13


@dataclass(frozen=True, eq=False)
class Lines:
    """Every claim's lines, end to end: claim i owns positions starts[i] to starts[i + 1]."""

    amounts: Floats
    probable_errors: Floats
    starts: Ints
    codes: ArrayLike | None = None

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.starts)

    def per_claim(self, values: Floats) -> Floats:
        """The sum over each claim's lines."""
        if len(values) == len(self.starts) - 1:
            return values
        return np.add.reduceat(values, self.starts[:-1])

    def money_per_claim(self, dollars: Floats) -> Floats:
        """As `per_claim`, in whole cents, so that equal claims come out exactly equal."""
        if len(dollars) < len(self.starts) or not arrays.in_whole_cents(dollars):
            return self.per_claim(dollars)
        return self.per_claim(np.rint(dollars * 100)) / 100


class Population(Summary):
    """The claims of a frame. It cannot be changed once it is made.

    Parameters
    ----------
    amounts : array_like
        What each claim was paid, in dollars: zero or more.
    ids : array_like, optional
        A distinct id for each claim. Without ids, claims are numbered from 1 in the order given.

    Attributes
    ----------
    size : int
        The number of claims.
    total : float
        The total paid.
    unit : Unit
        What the things sampled are called, as a singular and a plural.
    amounts, ids, probable_errors : ndarray
        One value for each claim.

    Examples
    --------
    >>> claims = Population([51, 17], ids=['a', 'b'])
    >>> claims.size, claims.total
    (2, 68.0)
    """

    unit: Unit = CLAIMS

    def __init__(self, amounts: ArrayLike, *, ids: ArrayLike | None = None) -> None:
        paid = check_payments("amounts", amounts)
        names = None if ids is None else _check_ids("ids", ids, len(paid))
        if names is not None:
            _refuse_repeats(names)
        self._fill(Lines(paid, paid, np.arange(len(paid) + 1)), names)

    @classmethod
    def from_lines(
        cls, claim_ids: ArrayLike, amounts: ArrayLike, probable_errors: ArrayLike | None = None
    ) -> Self:
        """Gather lines into claims, in order of first appearance.

        Parameters
        ----------
        claim_ids, amounts : array_like
            Each line's claim, and what the line was paid.
        probable_errors : array_like, optional
            What is disallowed if a line is wrong. By default it is the whole line.

        Returns
        -------
        Population
            The claims, which remember their lines.

        Examples
        --------
        >>> Population.from_lines(["a", "b", "a"], [45, 17, 6], [5, 17, 6]).amounts.tolist()
        [51.0, 17.0]
        """
        paid = check_payments("amounts", amounts)
        names = _check_ids("claim_ids", claim_ids, len(paid))
        probable = paid if probable_errors is None else _check_probable(probable_errors, paid)
        numbers: dict[str, int] = {}
        claim_of_line = np.array([numbers.setdefault(name, len(numbers)) for name in names])
        order = np.argsort(claim_of_line, kind="stable")
        starts = np.concatenate([[0], np.cumsum(np.bincount(claim_of_line))])
        lines = Lines(paid[order], probable[order], starts)
        return cls.from_checked_lines(lines, np.array(list(numbers), dtype=object))

    @classmethod
    def from_checked_lines(cls, lines: Lines, ids: ArrayLike | None) -> Self:
        """For readers that have already checked their lines. Ids are converted on first use."""
        claims = cls.__new__(cls)
        claims._fill(lines, ids)
        return claims

    def _fill(self, lines: Lines, ids: ArrayLike | None) -> None:
        for values in (lines.amounts, lines.probable_errors, lines.starts):
            read_only(values)
        self._lines = lines
        self._ids = ids
        self._amounts = read_only(lines.money_per_claim(lines.amounts))
        self._total = sum_money(self._amounts)
        self.memo = Memo()
        if not 0 < self._total < MAX_TOTAL:
            raise AuditError(
                Option("amounts"),
                f" total {to_the_cent(self._total)}. A frame needs a total above "
                f"zero and below {money(MAX_TOTAL)}: check that these are the amounts paid.",
            )

    @property
    def amounts(self) -> Floats:
        return self._amounts

    @property
    def lines(self) -> Lines:
        return self._lines

    @property
    def size(self) -> int:
        return len(self._amounts)

    @property
    def total(self) -> float:
        return self._total

    @property
    def has_ids(self) -> bool:
        return self._ids is not None

    @cached_property
    def ids(self) -> Texts:
        if self._ids is None:
            return read_only(np.arange(1, self.size + 1).astype(str).astype(object))
        return read_only(np.asarray(self._ids, dtype=object))

    @cached_property
    def probable_errors(self) -> Floats:
        """Each claim's error if every one of its lines is wrong."""
        return read_only(self._lines.money_per_claim(self._lines.probable_errors))

    @cached_property
    def sorted_amounts(self) -> Floats:
        return read_only(np.sort(self._amounts))

    @cached_property
    def frequencies(self) -> tuple[Floats, Ints]:
        """The distinct amounts, from the smallest up, and how many claims have each."""
        firsts = np.flatnonzero(arrays.run_starts(self.sorted_amounts))
        return read_only(self.sorted_amounts[firsts]), read_only(np.diff(firsts, append=self.size))

    @cached_property
    def probable_squares(self) -> Floats:
        """For each claim, the sum of the squares of its lines' probable errors."""
        return read_only(self._lines.per_claim(self._lines.probable_errors**2))

    @cached_property
    def fallible_lines(self) -> NDArray[np.signedinteger]:
        """How many of each claim's lines can be in error."""
        fallible = self._lines.probable_errors > 0
        if len(fallible) == self.size:
            return fallible.view(np.int8)
        return np.add.reduceat(fallible, self._lines.starts[:-1], dtype=np.int32)

    @property
    def columns(self) -> tuple[str, ...]:
        """The other columns that the claims carry. Claims that were read from a file have some."""
        return ()

    def categories(self, column: str) -> tuple[Ints, tuple[str, ...]]:
        """Each claim's place among a column's values, and those values in sorted order."""
        raise AuditError(
            Option("by", column),
            " names a column, and these claims have none. "
            "Read them from a file or a DataFrame, with read_claims.",
        )

    def subset(self, index: Ints) -> "Population":
        """The claims at these positions, with their lines but without ids."""
        lines, counts = self._lines, self._lines.counts[index]
        at, starts = arrays.spans(lines.starts[index], counts), np.append(0, np.cumsum(counts))
        part = Population.from_checked_lines(
            Lines(lines.amounts[at], lines.probable_errors[at], starts), None
        )
        part.unit = self.unit
        return part

    def to_frame(self) -> tabular.DataFrame:
        """A row for each claim: its `claim_id`, `paid`, `lines` and `probable_error`."""
        return tabular.from_columns(
            {
                "claim_id": self.ids,
                "paid": self.amounts,
                "lines": self.lines.counts,
                "probable_error": self.probable_errors,
            }
        )

    def places_in(self, table: tabular.DataFrame, index: Ints) -> Ints:
        """Where a table has the rows of the claims at `index`. It is searched for their ids."""
        if not self.has_ids:
            if any(np.array_equal(cells, self.amounts) for _, cells in table.items()):
                return np.sort(index)
            raise AuditError(
                "These claims have no ids, and no column of the table has their amounts in their "
                "order. Give the table that they were made from."
            )
        every, wanted = set(self.ids), set(self.ids[index])
        for cells in [table.index, *(cells for _, cells in table.items())]:
            ids = [str(value) for value in cells]
            if every <= set(ids):
                return np.flatnonzero([each in wanted for each in ids])
        raise AuditError(
            "No column of the table has the ids of these claims. Give the table that they were "
            "made from."
        )

    def __len__(self) -> int:
        return self.size

    def _title(self) -> str:
        return f"{counted(self.size, *self.unit)}, {to_the_cent(self.total)} paid"

    def _rows(self) -> list[tuple[str, str]]:
        return self.statistics()

    def statistics(self) -> list[tuple[str, str]]:
        """A few labelled figures that describe the amounts."""
        return [
            ("Lines", f"{len(self._lines.amounts):,}"),
            (f"Mean {self.unit[0]}", to_the_cent(self.total / self.size)),
            ("Standard deviation", money(float(self.amounts.std()), cents=True)),
            ("Smallest", money(float(self.amounts.min()), cents=True)),
            ("Largest", money(float(self.amounts.max()), cents=True)),
        ]


def check_population(claims: object) -> Population:
    wanted = "a Population, such as Population(amounts) or read_claims(file)"
    return check_type("claims", claims, Population, wanted)


def check_payments(name: str, values: ArrayLike) -> Floats:
    paid = check_numbers(name, values)
    if paid.min() < 0:
        first = int(np.argmax(paid < 0))
        raise AuditError(
            Option(name),
            f"[{first}] is {paid[first]:g}, which is negative. "
            "Net each reversal against its claim first, as read_claims does.",
        )
    paid += 0.0  # -0.0 would sort and hash apart from 0.0
    return paid


def _check_probable(values: ArrayLike, paid: Floats) -> Floats:
    probable = check_payments("probable_errors", values)
    check_one_each("probable_errors", len(probable), len(paid))
    if (probable > paid).any():
        first = int(np.argmax(probable > paid))
        raise AuditError(
            Option("probable_errors"),
            f"[{first}] is {probable[first]:g}, above its line's amount of "
            f"{paid[first]:g}. An error can be at most the amount paid.",
        )
    return probable


def _check_ids(name: str, values: ArrayLike, count: int) -> Texts:
    given = np.atleast_1d(np.asarray(values, dtype=object))
    check_one_each(name, len(given), count)
    for position, value in enumerate(given):
        if not (value.strip() if isinstance(value, str) else _is_usable_number(value)):
            raise AuditError(
                Option(name), f"[{position}] is {value!r}. Give every claim an id, as text."
            )
    return np.array([str(value) for value in given], dtype=object)


def _is_usable_number(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return abs(float(value)) < 2**53  # not NaN, and not a long id with its last digits lost
    return isinstance(value, int | np.integer)


def _refuse_repeats(ids: Texts) -> None:
    seen: set[str] = set()
    for name in ids:
        if name in seen:
            raise AuditError(
                Option("ids"),
                f" repeats {name!r}. If these are lines of one claim, use Population.from_lines.",
            )
        seen.add(name)
