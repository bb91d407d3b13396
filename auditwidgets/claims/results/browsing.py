"""Looking through a frame: a column's values, and the units searched, sorted and paged."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.results.claims import Claims
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Floats, Indices, Ints
from auditwidgets.core.frame.ordering import Order, frame_order
from auditwidgets.tables.dates import NO_DATE, is_date
from auditwidgets.tables.money import looks_like_money, read_numbers
from auditwidgets.tables.texts import Cells, as_cells, encode, end_to_end, flags

Kind = Literal["dates", "numbers", "text"]
NUMBER, PAID = 0, 2
_MOST_IN_A_CELL = 3


def kind_of(claims: Claims, column: str) -> Kind:
    """What most of a column's cells are."""
    contents = claims.contents
    cells = contents.table.sample(200)[contents.columns.sources(column)[0]]
    named = vocabulary.says_date(column)
    # A spreadsheet's day numbers pass for dates only under a name that says so.
    dates = sum(is_date(cell) or (named and len(cell) == 5 and cell.isdigit()) for cell in cells)
    if dates > len(cells) / 2:
        return "dates"
    return "numbers" if sum(map(looks_like_money, cells)) > 0.9 * len(cells) else "text"


@dataclass(frozen=True, eq=False)
class Values:
    """A column's values in the frame, with the rows, units and dollars that have each.

    Dates are gathered by month, and `column` then names that period. Months are in order, and other
    values go from the most dollars down.
    """

    column: str
    kind: Kind
    texts: Cells
    rows: Ints
    units: Ints
    dollars: Floats

    def find(self, typed: str) -> Ints:
        """The places of the values that hold any of these words, parted by commas."""
        found = np.full(len(self.texts), not typed.strip(", "))
        for word in filter(None, map(str.strip, typed.split(","))):
            found |= flags(pc.match_substring(self.texts, word, ignore_case=True))
        return np.flatnonzero(found)


def column_values(claims: Claims, column: str) -> Values:
    contents, kind = claims.contents, kind_of(claims, column)
    members = contents.columns.members(column)
    if kind == "dates" and len(members) == 1:
        members = [column := f"month of {column}"]
    contents.table.load(name for each in members for name in contents.columns.sources(each))
    places, texts = encode(end_to_end([contents.cells(name) for name in members]))
    rows = np.tile(np.arange(len(contents.rows)), len(members))
    # A row counts once for a value, even if several of its numbered columns hold it.
    heads = group_by(places, rows).first_rows()
    values, rows = Groups(places[heads], len(texts)), rows[heads]
    of_units = values.of[group_by(values.of, contents.units.of[rows]).first_rows()]
    cents = values.sum(contents.cents[rows])
    order = pc.sort_indices(texts).to_numpy().astype(np.int64)
    if kind != "dates":
        order = order[np.argsort(-cents[order], kind="stable")]
    units = np.bincount(of_units, minlength=len(texts))
    return Values(
        column, kind, texts.take(order), values.sizes()[order], units[order], cents[order] / 100
    )


class Listing:
    """The frame with a row for each unit. `header` names its columns, which go by position."""

    def __init__(self, claims: Claims, order: Order) -> None:
        self._claims, self._contents, self._order = claims, claims.contents, order
        amounts = self._contents.columns.members(claims.reading.options["amount"])
        hidden = [*amounts, claims.reading.options["claim_id"]]
        others = [*claims.record_columns, *claims.columns]
        self._names = [n for n in dict.fromkeys(others) if n in claims.columns and n not in hidden]
        self.header = ["Frame number", claims.unit[0].capitalize(), "Paid", *self._names]

    def arrange(self, search: str = "", by: int = NUMBER, *, descending: bool = False) -> Ints:
        """The positions of the units that hold the text in any cell, sorted by a column."""
        claims, contents = self._claims, self._contents
        index = frame_order(claims, self._order)
        if search := search.strip():
            cells = contents.table.whole_rows(contents.rows)
            found = contents.units.any(flags(pc.match_substring(cells, search, ignore_case=True)))
            found |= flags(pc.match_substring(as_cells(list(claims.ids)), search, ignore_case=True))
            index = index[found[index]]
        keys = self._keys(by)[index].astype(np.float64)
        return index[np.argsort(-keys if descending else keys, kind="stable")]

    def _keys(self, by: int) -> Indices | Floats:
        """What each unit is sorted by: the cell of its first row. NaN goes last."""
        claims, contents = self._claims, self._contents
        if by <= PAID:
            order: Order = self._order if by == NUMBER else "sorted"
            return claims.amounts if by == PAID else claims.frame_numbers(order)
        name = self._names[by - PAID - 1]
        kind, first = kind_of(claims, name), contents.first_rows
        if kind == "dates":
            days = contents.columns.dates(name).month_first[contents.rows[first]]
            return np.where(days == NO_DATE, np.nan, days)
        cells = contents.cells(name).take(first)
        if kind == "numbers":
            return read_numbers(cells)
        ranks: Indices = pc.rank(pc.utf8_lower(cells), tiebreaker="dense").to_numpy()
        return ranks

    def page(self, index: Ints) -> list[tuple[int, str, float, list[str]]]:
        """For each of these units: its number, id and dollars, and its rows' values by column."""
        claims, contents = self._claims, self._contents
        numbers = claims.frame_numbers(self._order)
        columns = [claims.columns.index(name) for name in self._names]
        own = np.flatnonzero(np.isin(contents.units.of, index))
        rows = []
        for at in index.tolist():
            cells = contents.table.rows(contents.rows[own[contents.units.of[own] == at][:500]])
            shared = [_joined([row[column] for row in cells]) for column in columns]
            rows.append((int(numbers[at]), claims.ids[at], float(claims.amounts[at]), shared))
        return rows


def _joined(cells: list[str]) -> str:
    distinct = list(dict.fromkeys(filter(None, cells)))
    shown = "; ".join(distinct[:_MOST_IN_A_CELL])
    return f"{shown}; …" if len(distinct) > _MOST_IN_A_CELL else shown
