"""One table from one or several files, sheets, DataFrames or remittances."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from auditwidgets.claims.asking.options import ALL_SHEETS
from auditwidgets.claims.columns.finding import ColumnFinder
from auditwidgets.claims.remittances import Remittance, is_x12, read_remittance
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Indices, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress, stage
from auditwidgets.tables import NeedsChoice, Source, Table, Upload, limits, normalise
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.formats.workbooks import SIGNATURES
from auditwidgets.tables.money import looks_like_money
from auditwidgets.tables.reading import opening
from auditwidgets.tables.reading.stack import Stack
from auditwidgets.tables.reading.table import naming_errors
from auditwidgets.tables.sources import load_all

Sources: TypeAlias = "Source | Sequence[Source]"

# Columns that are one column whatever each file calls them.
_MATCHED = {
    "claim number": vocabulary.CLAIM_NUMBERS,
    "procedure code": vocabulary.PROCEDURE_CODES,
    **{
        field: vocabulary.FIELDS[field]
        for field in ("patient", "provider", "service_date", "paid_date", "original_claim", "line")
    },
}


@dataclass(frozen=True, eq=False)
class Opened:
    """`names` are the sources as given, and `sheet` the option that opens them again.

    `files` numbers each row's file or sheet, and is None if there is only one.
    """

    table: Table
    names: tuple[str, ...]
    sheet: Any
    files: Indices | None

    @property
    def is_remittance(self) -> bool:
        return all(isinstance(part, Remittance) for part, _ in self.table.parts)

    def claim_segments(self) -> Ints:
        """A number for the rows that a remittance gives together, and 0 for any other row."""
        numbers = np.zeros(len(self.table), np.int64)
        for part, rows in self.table.parts:
            if isinstance(part, Remittance):
                numbers[rows] = numbers.max(initial=0) + part.claim_segments()
        return numbers


def open_claims(
    source: Sources,
    sheet: Any = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Opened:
    sources = as_list(source)
    names = tuple(map(_name_of, sources))
    loaded = iter(load_all([each for each in sources if not opening.is_frame(each)]))
    files = [
        file for each in sources for file in ([each] if opening.is_frame(each) else next(loaded))
    ]
    if sheet is not None and not any(map(_is_workbook, files)):
        raise AuditError(f"sheet={sheet!r} was given, but the file has no sheets. Leave it out.")
    if len(files) > 1:
        lines = sum(file.data.count(b"\n") for file in files if _is_text(file))
        limits.check_shape(rows=lines, files=len(files))
    parts: list[Table] = []
    for done, (file, label) in enumerate(zip(files, _labels(files), strict=True)):
        with naming_errors(label):
            share = stage(progress, done / len(files), (done + 1) / len(files))
            tables = _tables_in(file, sheet, encoding, share)
        for table in tables:
            own = f"sheet {quoted(str(table.sheet))}" if len(tables) > 1 else ""
            table.label = " in ".join(filter(None, [own, label]))
        parts += tables
        limits.check_shape(rows=sum(map(len, parts)), files=len(parts))
    if len(files) == 1 and _is_workbook(files[0]):
        sheet = [part.sheet for part in parts] if len(parts) > 1 else parts[0].sheet
    name = names[0] if len(names) == 1 else listed([_Plain(name) for name in names], most=4)
    empty = [part for part in parts if not len(part)]
    parts = [part for part in parts if len(part)] or [opening.checked(parts[0])]
    if len(parts) == 1 and not empty:
        return Opened(parts[0], names, sheet, None)
    # A sheet that goes on from the one before is no new file, and cannot overlap it.
    numbers = np.cumsum([part.has_header or part.sheet is None for part in parts], dtype=np.int32)
    notes = _match_columns(parts) + [f"{part.label} has no rows." for part in empty]
    stack = Stack(name, parts)
    # Lists of amounts have no ids by which an overlap could be found.
    if len(stack.columns) == 1 and len({getattr(f, "data", id(f)) for f in files}) < len(files):
        raise AuditError("Two of the files are the same. Leave one out.")
    limits.check_shape(columns=len(stack.columns), files=len(parts))
    counts = ", ".join(f"{part.label} ({len(part):,})" for part in parts[:20])
    stack.notes += [f"Rows were read from {counts}{', and others' * (len(parts) > 20)}.", *notes]
    several = numbers[0] != numbers[-1]
    return Opened(stack, names, sheet, numbers.repeat(list(map(len, parts))) if several else None)


@dataclass(frozen=True)
class _Plain:
    """A name that `listed` does not put in quotation marks."""

    text: str

    def __str__(self) -> str:
        return self.text


def as_list(source: Any) -> list[Any]:
    is_one = isinstance(source, str | bytes | dict) or hasattr(source, "read")
    if is_one or opening.is_frame(source) or not isinstance(source, Iterable):
        return [source]
    if not (sources := list(source)):
        raise AuditError("The list of files is empty. Give at least one.")
    return sources


def _name_of(source: Any) -> str:
    if opening.is_frame(source):
        return "DataFrame"
    if isinstance(source, Upload):
        return source.name
    is_path = isinstance(source, str | os.PathLike)
    return os.path.basename(
        os.fsdecode(source) if is_path else str(getattr(source, "name", "file"))
    )


def _labels(files: list[Any]) -> list[str]:
    names = [file.name if isinstance(file, Upload) else "DataFrame" for file in files]
    if len(set(names)) < len(names):
        return [f"file {at} ({quoted(name)})" for at, name in enumerate(names, 1)]
    return list(map(quoted, names)) if len(names) > 1 else [""]


def _is_workbook(file: Any) -> bool:
    return isinstance(file, Upload) and file.data.startswith(SIGNATURES)


def _is_text(file: Any) -> bool:
    return isinstance(file, Upload) and b"\0" not in file.data[:4096] and not is_x12(file.data)


def _tables_in(file: Any, sheet: Any, encoding: str | None, progress: Progress) -> list[Table]:
    if not isinstance(file, Upload):
        return [opening.open_table(file)]
    if is_x12(file.data):
        return [read_remittance(file, encoding, progress)]
    if not _is_workbook(file):
        return [opening.open_text(file, encoding, progress)]
    if sheet is not None and sheet != ALL_SHEETS:
        return opening.open_sheets(file, sheet if isinstance(sheet, list) else [sheet], progress)
    tables = opening.open_sheets(file, None, progress)
    runs: list[list[Table]] = []
    for table in tables:
        if runs and _continues(table, runs[-1][0]):
            runs[-1].append(table)
        else:
            runs.append([table])
    fitting = [run for run in runs if ColumnFinder(run[0]).named_amounts()] or runs
    if len(fitting) > 1 and sheet != ALL_SHEETS:
        names = [str(table.sheet) for table in tables]
        alike = len({frozenset(map(normalise, run[0].columns)) for run in fitting}) < len(fitting)
        raise NeedsChoice(
            f"The workbook has data on the sheets {listed(names)}. Which should be read?",
            "sheet",
            [*names, ALL_SHEETS] if alike else names,
        )
    chosen = [table for run in fitting for table in run]
    if others := [str(table.sheet) for table in tables if table not in chosen]:
        read = listed([str(table.sheet) for table in chosen])
        chosen[0].notes.append(f"Read the sheet {read}, not {listed(others, 'or')}.")
    return chosen


def _continues(table: Table, first: Table) -> bool:
    """Whether a sheet has no header, and new rows with the same kinds of cell as an earlier one."""
    if table.has_header or not first.has_header or len(table.columns) != len(first.columns):
        return False
    kinds = (
        [{looks_like_money(cell) for cell in cells} for cells in each.sample(30).values()]
        for each in (table, first)
    )
    is_alike = all(own & usual or not own or not usual for own, usual in zip(*kinds, strict=True))
    is_summary = any("total" in row[0].lower() for row in table.preview(1))
    is_copy = table.preview(1) == first.preview(1)
    return is_alike and len(first.columns) > 1 and not is_summary and not is_copy


def _match_columns(parts: list[Table]) -> list[str]:
    """Give a column the same name in every part, and say which were matched by their meaning."""
    notes = []
    for before, part in pairwise(parts):
        if not part.has_header and before.has_header:
            if len(part.columns) != len(before.columns):
                raise AuditError(
                    f"{part.label} has no header, and not the same number of columns as "
                    f"{before.label}. Give it a header."
                )
            part.columns, part.has_header = list(before.columns), True
            notes.append(f"{part.label} has no header, so it continues {before.label}.")
    # A remittance's names give way to those that the user wrote.
    model, *others = sorted(parts, key=lambda part: isinstance(part, Remittance))
    known, usual = {normalise(name): name for name in model.columns}, _meanings(model)
    for part in others:
        renamed = {name: known.setdefault(normalise(name), name) for name in part.columns}
        for meaning, name in _meanings(part).items():
            target = usual.setdefault(meaning, renamed[name])
            if target not in renamed.values() and renamed[name] not in model.columns:
                renamed[name] = target
                notes.append(
                    f"The column {quoted(name)} of {part.label} was read as {quoted(target)}."
                )
        if len(set(renamed.values())) == len(renamed):
            part.columns = list(renamed.values())
    return notes


def _meanings(table: Table) -> dict[str, str]:
    names = {name: name for name in table.columns}
    found = {meaning: vocabulary.best(names, ranks) for meaning, ranks in _MATCHED.items()}
    amounts = ColumnFinder(table).named_amounts()
    unpaid = vocabulary.best({name: name for name in amounts}, vocabulary.NOT_PAID)
    found["amount"] = [name for name in amounts if name in names and not unpaid]
    return {meaning: each[0] for meaning, each in found.items() if len(each) == 1}
