"""A file of findings: which of its sheets hold them, and which the strata's sizes."""

import re
from contextlib import suppress
from typing import Any, cast

from auditwidgets.claims.asking.options import ALL_SHEETS
from auditwidgets.core.checks import AuditError
from auditwidgets.findings import columns, ratstats
from auditwidgets.findings.faults import Log
from auditwidgets.tables import NeedsChoice, Source, Table, Upload, open_table, sheet_names
from auditwidgets.tables.choices import listed
from auditwidgets.tables.headings import stratum_column
from auditwidgets.tables.reading.opening import is_frame
from auditwidgets.tables.reading.stack import Stack
from auditwidgets.tables.sources import File, load


class Sheets:
    """A source's tables. Each is opened once, however many readings of it are tried."""

    def __init__(
        self, source: Source, encoding: str | None, sizes: Any = None, *, of_sizes: bool = False
    ) -> None:
        self.source: Source = source if is_frame(source) else load(cast(File, source))
        self.names = sheet_names(self.source) if isinstance(self.source, Upload) else []
        self._encoding, self._opened = encoding, dict[str | int | None, Table]()
        self._of_sizes = of_sizes
        self._sizes_sheet = sizes if isinstance(sizes, str) and sizes in self.names else None
        is_apart = sizes is not None and self._sizes_sheet is None
        self.sizes_file = Sheets(sizes, encoding, of_sizes=True).open(None) if is_apart else None

    def open(self, sheet: str | int | None) -> Table:
        if sheet not in self._opened:
            file, encoding = self.source, self._encoding
            if isinstance(file, Upload) and (spaced := ratstats.with_tabs(file, encoding)):
                file, encoding = spaced, None
            self._opened[sheet] = open_table(
                file,
                sheet=sheet,
                encoding=encoding,
                prefer=columns.has_findings,
                several_columns=self._of_sizes,
            )
        return self._opened[sheet]

    def tables(self, *, but: tuple[str | None, ...] = ()) -> dict[str, Table]:
        """Each sheet that holds a table."""
        found: dict[str, Table] = {}
        for name in self.names:
            with suppress(AuditError):
                found |= {} if name in but else {name: self.open(name)}
        return found

    def with_sizes(self, log: Log, *, may_pair: bool) -> tuple[Table, ratstats.Sizes]:
        """The findings, and the sizes if they were given or stand on a sheet that fits them."""
        sheet, given = log.options.get("sheet"), self.sizes_file
        if self._sizes_sheet:
            given = self.open(self._sizes_sheet)
            others = [name for name in self.names if name != self._sizes_sheet]
            sheet = others[0] if sheet is None and len(others) == 1 else sheet
        if given is not None:
            return self.findings(sheet, log), ratstats.read_sizes(given)
        tables = list(self.tables().values()) if may_pair and 1 < len(self.names) <= 4 else []
        for table, other in (tables, tables[::-1]) if len(tables) == 2 else ():
            with suppress(AuditError):
                sizes = ratstats.read_sizes(other)
                if sum(size for _, size in sizes.values()) == len(table):
                    log.notes.append(f"The strata's sizes are from the sheet {other.sheet!r}.")
                    return table, sizes
        return self.findings(sheet, log), {}

    def findings(self, sheet: str | int | None, log: Log) -> Table:
        """One sheet, or all that have findings if there is one for each stratum."""
        if sheet not in (None, ALL_SHEETS) or len(self.names) < 2:
            return self.open(sheet)
        tables = self.tables(but=(self._sizes_sheet,))
        parts = {name: table for name, table in tables.items() if columns.has_findings(table)}
        if len(parts) < 2 or len({frozenset(table.columns) for table in parts.values()}) > 1:
            return self.open(sheet)
        if sheet is None and not _are_strata(parts):
            raise NeedsChoice(
                f"The sheets {listed(list(parts))} all hold findings. Which should be read? If all "
                "are, each is taken for a stratum, unless a column names the strata.",
                "sheet",
                [*parts, ALL_SHEETS],
            )
        for name, table in parts.items():
            table.label = name
        log.notes.append(f"Read a stratum from each of the sheets {listed(list(parts), most=20)}.")
        return Stack(next(iter(parts.values())).name, list(parts.values()))


def _are_strata(parts: dict[str, Table]) -> bool:
    """Whether a column of strata, or else each sheet's own name, gives each sheet its stratum."""
    tables = list(parts.values())
    if column := stratum_column(tables[0].columns):
        labels = [label for table in tables for label in set(table.text(column)) - {""}]
    else:
        found = (re.fullmatch(r"(?i)strat(?:um|a)?[\W_]*(\w+)", name) for name in parts)
        labels = [match[1] for match in found if match]
    return len(set(labels)) == len(labels) == len(parts)
