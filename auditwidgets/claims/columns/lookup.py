"""A table's columns by the names that users give them, and the usual fields of a claim."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa

from auditwidgets.claims.columns.families import Families
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import NeedsChoice, Table
from auditwidgets.tables.choices import listed
from auditwidgets.tables.dates import NO_DATE, Dates, iso_date, read_dates
from auditwidgets.tables.money import read_numbers
from auditwidgets.tables.texts import Cells, as_cells, encode

# How much of an ISO date each period keeps.
PERIODS = {"year": 4, "month": 7, "day": 10}
_PERIOD_OF = re.compile(f"(?i)({'|'.join(PERIODS)}) of (.+)")


class Columns:
    """A name is a column, a numbered family, or a period such as "month of Service date"."""

    def __init__(self, table: Table, date_order: str | None, decimal: str | None = None) -> None:
        self.table, self.date_order, self._decimal = table, date_order, decimal
        self.families = Families(table.columns)
        self._dates: dict[str, Dates] = {}

    def resolve(self, option: str, given: object) -> str:
        name = str(given)
        period = None if self.table.find(name) else _PERIOD_OF.fullmatch(name)
        try:
            found = self.families.resolve(self.table, option, period[2] if period else name)
        except NeedsChoice as error:
            if option == "claim_id":
                raise
            raise AuditError(
                f"There is no column {name!r} for {option}. "
                f"The columns are {listed(error.choices, most=30)}."
            ) from None
        return f"{period[1].lower()} of {found}" if period else found

    def period(self, name: str) -> tuple[str, str]:
        """The period that a name asks for, if any, and the column that it reads."""
        found = None if name in self.table.columns else _PERIOD_OF.fullmatch(name)
        return (found[1], found[2]) if found else ("", name)

    def members(self, name: str) -> list[str]:
        return self.families.columns(name)

    def sources(self, name: str) -> list[str]:
        """The table's own columns behind a name."""
        return self.members(self.period(name)[1])

    def cells(self, name: str) -> Cells:
        period, column = self.period(name)
        if not period:
            return self.table.cells(column)
        places, days = encode(pa.array(self.dates(column).days(column)))
        keep = PERIODS[period]
        texts = ["" if day == NO_DATE else iso_date(day)[:keep] for day in days.to_pylist()]
        return as_cells(texts).take(places)

    def dates(self, name: str) -> Dates:
        """Each file has its own order of day and month."""
        if name not in self._dates:
            cells = self.cells(name)
            parts = [read_dates(cells[rows], self.date_order) for _, rows in self.table.parts]
            found = parts[0]
            if len(parts) > 1 and any(part.example for part in parts):
                found = read_dates(cells, self.date_order)
            elif len(parts) > 1:
                days = np.concatenate([part.month_first for part in parts])
                found = Dates(days, days, "")
            self._dates[name] = found
        return self._dates[name]

    def numbers(self, name: str) -> Floats:
        return read_numbers(self.cells(name), self._decimal)

    def forget(self) -> None:
        self._dates.clear()
        self.table.unload()


@dataclass(frozen=True)
class Fields:
    """The column of each usual field, or a blank where the file has none."""

    patient: str
    patient_name: str
    account: str
    birth: str
    provider: str
    service_date: str
    end_date: str
    paid_date: str
    payment: str
    load: str
    line: str
    version: str
    original_claim: str
    modifier: str
    revenue: str
    claim_type: str

    @classmethod
    def find(
        cls, sample: dict[str, list[str]], taken: list[str], stated: Mapping[str, str]
    ) -> Self:
        """`sample` has some cells of each column, and `taken` names those that are in use."""
        names = {name: name for name in sample if name not in (*taken, *stated)}
        found = {
            field: next(iter(vocabulary.best(names, ranks)), "")
            for field, ranks in vocabulary.FIELDS.items()
        }
        if not all(
            re.fullmatch(r"(?i)\d+(\.0+)?|totals?", cell) for cell in sample.get(found["line"], [])
        ):
            found["line"] = ""
        if not found["claim_type"]:
            typed = (name for name in names if vocabulary.holds_claim_types(sample[name]))
            found["claim_type"] = next(typed, "")
        for field in ("service_date", "end_date", "paid_date"):
            cells = sample.get(found[field])
            if cells and not any(character.isdigit() for cell in cells for character in cell):
                found[field] = ""
        found |= {role: name for name, role in stated.items() if role in found}
        found["patient"] = found["patient"] or found["patient_name"]
        return cls(**found)
