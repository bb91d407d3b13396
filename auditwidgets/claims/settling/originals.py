"""Claims that name an earlier claim, which they void or replace under a number of their own."""

import re
from dataclasses import astuple

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.vocabulary.conventions import NO_VALUE
from auditwidgets.claims.vocabulary.names import may_name_a_claim
from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.tables.texts import Cells, as_cells, encode, flags, is_empty, matches


def find_column(rows: Rows, adjusting: Bools) -> str:
    """The column of original claims, or a blank if there is none."""
    name = rows.fields.original
    # "Mother ID" and "Previous ID" may be a person's, so one of them must be a claim of the file.
    if name and not may_name_a_claim(name) and rows.has_claim_numbers:
        ids, named = rows.claim_ids(), encode(rows.table.cells(name))[1]
        name = name if (_claim_numbers(ids, named) < len(ids)).any() else ""
    return name or _unnamed_column(rows, adjusting)


def _unnamed_column(rows: Rows, adjusting: Bools) -> str:
    """A column of any name in which most adjusting rows hold another claim's number.

    Such a link need not mean that one claim replaces another, so other rows are no evidence.
    """
    if not rows.has_claim_numbers or not adjusting.any():
        return ""
    table, ids = rows.table, rows.claim_ids()
    some = np.flatnonzero(adjusting)[:200]
    own = ids.take(rows.claim_numbers().of[some]).to_pylist()
    taken = {*astuple(rows.roles)[:6], *astuple(rows.fields), *rows.markers}
    for name, cells in zip(table.columns, zip(*table.rows(some), strict=True), strict=True):
        others = [cell for cell, at in zip(cells, own, strict=True) if cell and cell != at]
        # A short number is as likely to be a count or a code.
        is_distinct = may_name_a_claim(name) or not any(re.fullmatch(r"\d{1,5}", c) for c in others)
        if name not in taken and others and is_distinct:
            known = ids.filter(pc.is_in(ids, as_cells(others)))
            if flags(pc.is_in(as_cells(others), known)).mean() >= 0.5:
                return name
    return ""


def follow_originals(rows: Rows, column: str, live: Bools) -> tuple[Indices, Indices]:
    """For each claim, the first claim of its chain, and how many steps lead back to it."""
    claims = rows.claim_numbers()
    if not column or not rows.has_claim_numbers:
        return np.arange(claims.count), np.zeros(claims.count, np.int8)
    cells = rows.table.cells(column)
    naming = np.flatnonzero(~is_empty(cells) & live)
    places, named = encode(cells.take(naming))
    numbers = _claim_numbers(rows.claim_ids(), named)
    # A word such as "NEW" stands in for a blank, unless it is a claim's id.
    is_number = matches(named, r"\d") | (numbers < claims.count)
    is_number &= ~matches(named, f"(?i)^(?:{NO_VALUE})$")
    real = is_number[places] & (numbers[places] != claims.of[naming])
    parent = np.arange(claims.count + len(named))
    parent[claims.of[naming[real]]] = numbers[places[real]]
    depth = (parent != np.arange(len(parent))).astype(np.int64)
    children = np.flatnonzero(depth)
    # Each round doubles the steps taken.
    for _ in range(len(children).bit_length()):
        above = parent[children]
        depth[children], parent[children] = depth[children] + depth[above], parent[above]
    if (circular := depth[parent[claims.of[naming]]] > 0).any():
        raise AuditError(
            f"Following the originals in {column!r} from "
            f"{rows.table.name_rows(naming[circular][:1])} goes round in a circle. Correct the "
            "file, or take its rows as they are."
        )
    return parent[: claims.count], depth[: claims.count]


def _claim_numbers(ids: Cells, named: Cells) -> Ints:
    """Each named claim's place among the ids. One that is not in the file gets a new number."""
    numbers = np.full(len(named), -1)
    found = pc.index_in(ids, named)
    numbers[found.drop_null().to_numpy()] = np.flatnonzero(flags(found.is_valid()))
    # A column with blanks is often saved as numbers, which loses zeros and gains ".0".
    lost = np.flatnonzero((numbers < 0) & matches(named, r"^\d+(\.0)?$"))
    if len(lost):
        plain = pc.utf8_ltrim(pc.replace_substring(named.take(lost), ".0", ""), "0")
        places, wanted = encode(plain)
        found, again = pc.index_in(pc.utf8_ltrim(ids, "0"), wanted), np.full(len(wanted), -1)
        again[found.drop_null().to_numpy()] = np.flatnonzero(flags(found.is_valid()))
        numbers[lost] = again[places]
    return np.where(numbers < 0, len(ids) + np.arange(len(named)), numbers)
