"""RAT-STATS's input layouts: rows of `line value [value]`, and sizes as `counter N n`."""

import re
from dataclasses import replace
from itertools import pairwise

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.files.audit.columns import Roles
from auditwidgets.files.audit.entries import Entry
from auditwidgets.files.tables import NeedsChoice, Table, Upload, raw_text
from auditwidgets.files.tables.choices import quoted
from auditwidgets.files.tables.frames import PARQUET
from auditwidgets.files.tables.money import looks_like_money
from auditwidgets.files.tables.workbooks import SIGNATURES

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
        if row[0].isdecimal() and len(row) in (2, 3) and all(map(looks_like_money, row))
    ]
    # A few rows that do not fit are left to be reported, each with its number.
    if 2 * len(fitting) <= len(head) or "\t\t" in text:
        return None
    if not head[0][0].isdecimal() and len(head[0]) != len(fitting[0]):
        return None  # headings with spaces in them
    return Upload(file.name, "\n".join(map("\t".join, _split(text))).encode())


def _split(text: str) -> list[list[str]]:
    return [line.split() for line in re.sub(r"\$ +(?=\d)", "$", text).splitlines()]


def is_ratstats(table: Table) -> bool:
    """No header, and a line number before one or two values."""
    if table.has_header or len(table.columns) not in (2, 3):
        return False
    counters = table.text(table.columns[0])
    if not all(map(str.isdecimal, counters)):
        return False
    # Two columns might be paid and audited, unless the first plainly counts the rows.
    steps = [after in (before + 1, 1) for before, after in pairwise(map(int, counters))]
    return len(table.columns) == 3 or 2 * sum(steps) > len(steps)


def layout_roles(table: Table, layout: str | None, notes: list[str]) -> Roles:
    counter, *values = table.columns
    fitting = [name for name, roles in LAYOUTS.items() if len(roles) == len(values)]
    if not fitting:
        raise AuditError(
            f"layout={layout!r} needs a line number and one or two values in each row, and this "
            f"table has {len(table.columns)} columns. Name the columns instead."
        )
    if layout is None and len(fitting) > 1:
        raise NeedsChoice(
            "Each row has a line number and two values, as RAT-STATS takes them. Which two? "
            "Examined is the amount paid, and the difference is the overpayment.",
            "layout",
            fitting,
        )
    chosen = check_choice("layout", layout or fitting[0], fitting)
    notes.append(f"Read in RAT-STATS's layout: line number, {chosen}.")
    return Roles(counter=counter, **dict(zip(LAYOUTS[chosen], values, strict=True)))


def read_sizes(table: Table) -> Sizes:
    """Each stratum's claims and sample size."""
    if len(table.columns) != 3:
        raise AuditError(
            f"The table of sizes has {len(table.columns)} columns. Give it three: the stratum, "
            "its number of claims, and its sample size."
        )
    label, *counts = table.columns
    sizes: Sizes = {}
    for at, (name, *cells) in enumerate(zip(*map(table.text, table.columns), strict=True)):
        for column, cell in zip(counts, cells, strict=True):
            if not re.fullmatch(r"[1-9]\d*|[1-9]\d{0,2}(,\d{3})+", cell):
                raise AuditError(f"Sizes: {table.describe(column, at)}. Give a whole number.")
        claims, size = (int(cell.replace(",", "")) for cell in cells)
        if name in sizes:
            raise AuditError(f"Sizes: {table.describe(label, at)} again. Give each stratum once.")
        if size > claims:
            raise AuditError(
                f"Sizes: stratum {quoted(name)} has a sample of {size:,} from {claims:,} claims. "
                "Give the number of claims first, and then the sample size."
            )
        sizes[name] = claims, size
    return sizes


def stacked(entries: list[Entry], sizes: Sizes) -> list[Entry]:
    """The rows in their strata, which follow one another unless a column names them."""
    labels = [name for name, (_, size) in sizes.items() for _ in range(min(size, len(entries) + 1))]
    named = [entry.stratum for entry in entries if entry.stratum]
    if len(labels) != len(entries) or (named and sorted(named) != sorted(labels)):
        raise AuditError(
            f"The sizes call for {' + '.join(f'{size:,}' for _, size in sizes.values())} rows of "
            f"findings, and there are {len(entries):,}{', in other strata' * bool(named)}. "
            "Correct the sizes, or add the rows that are lacking."
        )
    return [
        replace(entry, stratum=entry.stratum or label)
        for entry, label in zip(entries, labels, strict=True)
    ]
