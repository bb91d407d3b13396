"""The frame as it was served, with the repeats and negative claims that `read_claims` settles."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from auditwidgets.claims import Claims, Subtotal
from auditwidgets.claims.reader import read_quietly
from auditwidgets.core.arrays import Bools, Floats, Ints, Texts, sum_money
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.tables import Source, Table, open_table
from auditwidgets.tables.cells import unpadded_id
from auditwidgets.tables.choices import listed, rows_named

STRATUM_COLUMNS = ("stratum", "strata", "stratum no", "stratum number", "stratum id")
# Where more of the claims than this repeat their amount, the rows are taken for their lines.
_STRAY_REPEATS = 0.25


@dataclass(frozen=True, eq=False)
class ServedFrame:
    """The sampling units in the file's order. `claims` is what `read_claims` made of them."""

    name: str
    ids: Texts
    amounts: Floats
    categories: Texts | None
    by: str | None
    claims: Population
    notes: tuple[str, ...] = ()
    # Rows of the file that are in none of the units, by reason.
    set_aside: tuple[Subtotal, ...] = ()

    @property
    def size(self) -> int:
        return len(self.ids)

    @cached_property
    def total(self) -> float:
        return sum_money(self.amounts)

    @cached_property
    def places(self) -> dict[str, int]:
        """Where each id first stands."""
        return dict(zip(self.ids[::-1].tolist(), range(self.size - 1, -1, -1), strict=True))

    @cached_property
    def is_repeat(self) -> Bools:
        repeat = np.ones(self.size, bool)
        repeat[list(self.places.values())] = False
        return repeat

    def only(self, kept: Bools) -> Self:
        categories = None if self.categories is None else self.categories[kept]
        return replace(self, ids=self.ids[kept], amounts=self.amounts[kept], categories=categories)

    def find(self, ids: list[str]) -> Ints:
        """Each id's place, or −1. Zeros dropped or added by a spreadsheet are forgiven."""
        loose: dict[str, int] = {}
        if not all(name in self.places for name in ids):
            for name, place in self.places.items():
                loose[unpadded_id(name)] = -1 if unpadded_id(name) in loose else place
        return np.array([self.places.get(x, loose.get(unpadded_id(x), -1)) for x in ids], np.int64)


def read_served(source: Any, options: dict[str, Any]) -> Claims:
    """`read_claims`, with its doubts left in the reading."""
    return read_quietly(source, **options)


def read_frame(
    source: Any, by: str | None, options: dict[str, Any], *, guess_by: bool
) -> ServedFrame:
    """Read a frame. With `guess_by`, a column that is named as the stratum is taken for it."""
    if isinstance(source, Population):
        return frame_of_claims(source, by, guess_by=guess_by)
    claims = read_served(source, options | {"keep_zero": True})
    table = _table_of_rows(source, claims)
    if table and by is None and guess_by:
        by = table.find(*STRATUM_COLUMNS)
    if table is None or (by and not table.find(by) and " of " in by):
        return frame_of_claims(claims, by, guess_by=guess_by)
    return _of_rows(table, claims, by and table.column(by, "by"))


def _reading_notes(claims: Claims) -> tuple[str, ...]:
    used = claims.reading.options
    ids = f"ids from {used['claim_id']!r}" if used["claim_id"] else "numbered the rows as ids"
    doubts = (f"Taken as it stands: {question.text}" for question in claims.reading.questions)
    return (f"Read amounts from {used['amount']!r}, and {ids}.", *doubts)


def frame_of_claims(claims: Population, by: str | None, *, guess_by: bool) -> ServedFrame:
    """A frame whose claims are already settled."""
    if guess_by:
        by = next((name for name in claims.columns if name.casefold() in STRATUM_COLUMNS), None)
    categories, notes = None, tuple[str, ...]()
    if by:
        numbers, labels = claims.categories(by)
        categories = np.array(labels, object)[numbers]
    if isinstance(claims, Claims):
        notes = (*_reading_notes(claims), *claims.reading.notes)
    name = claims.reading.name if isinstance(claims, Claims) else "claims in memory"
    aside = claims.reconciliation.set_aside if isinstance(claims, Claims) else ()
    return ServedFrame(name, claims.ids, claims.amounts, categories, by, claims, notes, aside)


def _table_of_rows(source: Source, claims: Claims) -> Table | None:
    """The file's own rows, if each of them is a payment that counts as it stands."""
    used = claims.reading.options
    settled = ("where", "fillers", "hidden_rows", "amount_unit")
    changed = any(map(used.get, settled)) or used.get("adjustments") == "apply"
    if used["amount_is"] in ("line", "claim") and not changed and not isinstance(source, list):
        with suppress(AuditError):
            table = open_table(source, sheet=used["sheet"], encoding=used["encoding"])
            if used["amount"] in table.columns and used["claim_id"] in table.columns:
                return table
    return None


def _of_rows(table: Table, claims: Claims, by: str | None) -> ServedFrame:
    import pandas as pd

    used, notes = claims.reading.options, (*_reading_notes(claims), *table.notes)
    (money,) = table.unchecked_money([used["amount"]], decimal=used["decimal"])
    rows = pd.DataFrame({"id": table.text(used["claim_id"]), "cents": money.cents})
    rows["category"] = table.text(by) if by else ""
    rows = rows[~money.bad & (~money.blank | (used["blank_amounts"] == "zero"))]
    # What `read_claims` set aside is either a total row or a claim that nets below zero.
    negative = (rows.groupby("id")["cents"].transform("sum") < 0) & (rows["id"] != "")
    rows = rows[rows["id"].isin(claims.ids) | negative]
    if left_out := table.row_numbers[np.setdiff1d(np.arange(len(table)), rows.index)].tolist():
        notes += (f"Set aside as totals, or as having no id or amount: {rows_named(left_out)}.",)
    groups = rows.groupby("id", sort=False)
    several = groups["cents"].size() > 1
    if used["amount_is"] == "claim" and several.mean() > _STRAY_REPEATS:
        return frame_of_claims(claims, by, guess_by=False)
    # Rows of one id are lines if they mostly differ in amount, and repeats if they mostly agree.
    if 2 * (groups["cents"].nunique()[several] > 1).sum() > several.sum():
        if (split := groups["category"].nunique() > 1).any():
            raise AuditError(
                f"The rows of {listed(split.index[split].tolist())} are in more than one category "
                f"of {by!r}. Choose a column that has one value for each claim."
            )
        notes += (f"Rows that share an id were added up as lines: {len(rows):,} rows in all.",)
        rows = groups.agg({"cents": "sum", "category": "first"}).reset_index()
    categories = rows["category"].to_numpy(object) if by else None
    amounts = rows["cents"].to_numpy(np.float64) / 100
    return ServedFrame(
        table.name, rows["id"].to_numpy(object), amounts, categories, by, claims, notes
    )
