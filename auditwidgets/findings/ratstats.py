"""RAT-STATS's input layouts: rows of `[line] value [value]`, and sizes as `[counter] N n`."""

import re
from dataclasses import replace
from itertools import pairwise
from typing import Any

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.messages import Option
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.rows import Row
from auditwidgets.tables import NeedsChoice, Table, Upload, raw_text
from auditwidgets.tables.cells import whole_count
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.formats.frames import PARQUET
from auditwidgets.tables.formats.workbooks import SIGNATURES
from auditwidgets.tables.money import looks_like_money

LAYOUTS = {
    "examined, audited": ("paid", "audited"),
    "examined, difference": ("paid", "error"),
    "audited, difference": ("audited", "error"),
    "difference": ("error",),
}
_HEAD = 10_000
Sizes = dict[str, tuple[int, int]]


def with_tabs(file: Upload, encoding: str | None) -> Upload | None:
    """A file in RAT-STATS's layout with tabs for its spaces, or None if it is anything else."""
    if file.data.startswith((*SIGNATURES, PARQUET)):
        return None
    text = raw_text(file, encoding=encoding).rstrip("\x1a")
    head = [row for row in _split(text[:_HEAD]) if row]
    fitting = [
        row
        for row in head
        if (len(row) == 2 or (len(row) == 3 and row[0].isdecimal()))
        and all(map(looks_like_money, row))
        and not row[0].endswith((",", ";"))
    ]
    # A few rows that do not fit are left to be reported, each with its number.
    if 2 * len(fitting) <= len(head) or "\t\t" in text:
        return None
    if not looks_like_money(head[0][0]) and len(head[0]) != len(fitting[0]):
        return None  # headings with spaces in them
    return Upload(file.name, "\n".join(map("\t".join, _split(text))).encode())


def _split(text: str) -> list[list[str]]:
    return [line.split() for line in re.sub(r"\$ +(?=\d)", "$", text).splitlines()]


def is_ratstats(table: Table) -> bool:
    """No header, and one or two values in each row, with or without a line number before them."""
    if table.has_header or len(table.columns) > 3:
        return False
    first = table.text(table.columns[0])
    if len(table.columns) == 1 and any(re.search(r",(?!\d{3}(\D|$))", cell) for cell in first):
        return False  # 10,5 may be one value or two
    return all(map(str.isdecimal if len(table.columns) == 3 else looks_like_money, first))


def _counts_rows(cells: list[str]) -> bool:
    steps = [after in (before + 1, 1) for before, after in pairwise(map(int, cells))]
    return 2 * sum(steps) > len(steps)


def layout_roles(table: Table, layout: str | None, notes: list[str]) -> Roles:
    width, first = len(table.columns), table.text(table.columns[0])
    may_number = width > 1 and all(map(str.isdecimal, first))
    # Two columns might be paid and audited, unless the first plainly counts the rows.
    is_numbered = may_number and layout is None and _counts_rows(first)
    values = {width - 1} if is_numbered else {width, width - may_number}
    fitting = [name for name, roles in LAYOUTS.items() if len(roles) in values]
    if not fitting:
        raise AuditError(
            Option("layout", layout),
            " needs one or two values in each row, after any line number, and "
            f"this table has {width} columns. Name the columns instead.",
        )
    if layout is None and len(fitting) > 1:
        values_are = "a line number and two values" if width == 3 else "two values"
        question = (
            f"Each row has {values_are}, as RAT-STATS takes them. Which are they? Examined is the "
            "amount paid, and the difference is the overpayment."
        )
        if "difference" in fitting:
            question += " Alone, it follows a line number."
        raise NeedsChoice(question, "layout", fitting)
    chosen = check_choice("layout", layout or fitting[0], fitting)
    names = ["counter"] * (width - len(LAYOUTS[chosen])) + list(LAYOUTS[chosen])
    described = f"line number, {chosen}" if "counter" in names else chosen
    notes.append(f"Read in RAT-STATS's layout: {described}.")
    columns: dict[str, Any] = dict(zip(names, table.columns, strict=True))
    return Roles(**columns)


def read_sizes(table: Table) -> Sizes:
    """Each stratum's claims and sample size. Strata with no label are numbered from 1."""
    if len(table.columns) not in (2, 3):
        raise AuditError(
            f"The table of sizes has {len(table.columns)} columns. Give it three: the stratum, "
            "its number of claims, and its sample size."
        )
    counts = table.columns[-2:]
    numbers = [str(number) for number in range(1, len(table) + 1)]
    labels = table.text(table.columns[0]) if len(table.columns) == 3 else numbers
    sizes: Sizes = {}
    for at, (name, *cells) in enumerate(zip(labels, *map(table.text, counts), strict=True)):
        for column, cell in zip(counts, cells, strict=True):
            if whole_count(cell) is None:
                raise AuditError(f"Sizes: {table.describe(column, at)}. Give a whole number.")
        claims, size = filter(None, map(whole_count, cells))
        if name in sizes:
            again = table.describe(table.columns[0], at)
            raise AuditError(f"Sizes: {again} again. Give each stratum once.")
        if size > claims:
            raise AuditError(
                f"Sizes: stratum {quoted(name)} has a sample of {size:,} from {claims:,} claims. "
                "Give the number of claims first, and then the sample size."
            )
        sizes[name] = claims, size
    return sizes


def stacked(rows: list[Row], sizes: Sizes) -> list[Row]:
    """The rows in their strata, which follow one another unless a column names them."""
    labels = [name for name, (_, size) in sizes.items() for _ in range(min(size, len(rows) + 1))]
    named = [row.stratum for row in rows if row.stratum]
    if len(labels) != len(rows) or (named and sorted(named) != sorted(labels)):
        found = f"{len(rows):,}, in other strata" if named else f"{len(rows):,}"
        raise AuditError(
            f"The sizes call for {' + '.join(f'{size:,}' for _, size in sizes.values())} rows of "
            f"findings, and there are {found}. Correct the sizes, or add the rows that are lacking."
        )
    return [replace(r, stratum=r.stratum or name) for r, name in zip(rows, labels, strict=True)]
