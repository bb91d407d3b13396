"""Claims that name an earlier claim, which they void or replace under a number of their own."""

import re

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.columns.markers import has
from auditwidgets.claims.groups import Groups
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.vocabulary.conventions import Meaning
from auditwidgets.claims.vocabulary.names import may_name_a_claim
from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import NO_ID, find_ids
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Cells, as_cells, encode, flags, is_empty, matches


def original_column(rows: Rows) -> str:
    """The column of original claims, or a blank if there is none."""
    name = rows.layout.fields.original_claim
    # "Mother ID" and "Previous ID" may be a person's, so one of them must be a claim of the file.
    is_sure = may_name_a_claim(name) or name in rows.layout.stated
    if name and not is_sure and rows.layout.has_claim_numbers:
        ids, named = rows.claim_ids(), encode(rows.table.cells(name))[1]
        name = name if (_claim_numbers(ids, named) < len(ids)).any() else ""
    return name or _unnamed_column(rows)


def _unnamed_column(rows: Rows) -> str:
    """A column of any name in which most adjusting rows hold another claim's number.

    Such a link need not mean that one claim replaces another, so other rows are no evidence.
    """
    marks = Meaning.VOID | Meaning.REVERSAL | Meaning.REPLACEMENT | Meaning.SUPPLEMENT
    adjusting = (has(rows.marks.meanings, marks) | (rows.ledger.cents < 0)) & rows.ledger.kept
    if not rows.layout.has_claim_numbers or not adjusting.any():
        return ""
    table, ids = rows.table, rows.claim_ids()
    some = np.flatnonzero(adjusting)[:200]
    own = ids.take(rows.claim_numbers().of[some]).to_pylist()
    free = [n for n in rows.layout.in_role("carried", "other_money") if n not in rows.layout.stated]
    for name, cells in zip(table.columns, zip(*table.rows(some), strict=True), strict=True):
        others = [cell for cell, at in zip(cells, own, strict=True) if cell and cell != at]
        # A short number is as likely to be a count or a code.
        is_distinct = may_name_a_claim(name) or not any(re.fullmatch(r"\d{1,5}", c) for c in others)
        if name in free and others and is_distinct:
            known = ids.filter(pc.is_in(ids, as_cells(others)))
            if flags(pc.is_in(as_cells(others), known)).mean() >= 0.5:
                return name
    return ""


def follow_originals(rows: Rows, column: str, live: Bools, log: Log) -> tuple[Indices, Indices]:
    """For each claim, the first claim of its chain, and how many steps lead back to it."""
    claims = rows.claim_numbers()
    if not column or not rows.layout.has_claim_numbers:
        return np.arange(claims.count), np.zeros(claims.count, np.int8)
    cells = rows.table.cells(column)
    naming = np.flatnonzero(~is_empty(cells) & live)
    places, named = encode(cells.take(naming))
    numbers = _claim_numbers(rows.claim_ids(), named)
    # A word such as "NEW" stands in for a blank, unless it is a claim's id.
    is_number = matches(named, r"\d") | (numbers < claims.count)
    is_number &= ~NO_ID.marks(named)
    absent = is_number & (numbers >= claims.count)
    is_number &= ~_stand_ins(rows, column, naming, Groups(places, len(named)), named, absent, log)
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
    numbers = find_ids(named, ids)
    return np.where(numbers < 0, len(ids) + np.arange(len(named)), numbers)


def _stand_ins(
    rows: Rows, column: str, naming: Ints, named: Groups, texts: Cells, absent: Bools, log: Log
) -> Bools:
    """Which of the originals that are absent, and that several claims name, only mean "none"."""

    def several(values: Indices) -> Bools:
        return named.any(named.differ(values, named.max(values)))

    shared = absent & several(rows.claim_numbers().of[naming])
    if patient := rows.layout.fields.patient:
        return shared & several(rows.numbered(patient, naming))
    if not shared.any():
        return shared
    lengths = pc.unique(pc.binary_length(rows.claim_ids()))
    is_like_an_id = flags(pc.is_in(pc.binary_length(texts), lengths)) & ~matches(texts, "^-")
    answers = [("none", "It means that there is no original"), ("claim", "It is a claim's number")]
    doubt = Doubt(
        "shared_original",
        f"Several claims name {listed(texts.filter(shared).to_pylist())} in {quoted(column)}, and "
        f"the file has no such claim: {rows.ledger.describe(naming[shared[named.of]])}.",
        "Is that a claim which they replace in turn, or does it mean that there is none?",
        dict(answers[::-1] if is_like_an_id[shared].all() else answers),
    )
    return shared & (log.doubt(doubt) == "none")
