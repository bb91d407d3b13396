"""The frame that was read from a file, with the record of how it was read."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.claims.asking.options import ALL_SHEETS
from auditwidgets.claims.asking.questions import Question, label
from auditwidgets.claims.results.contents import Contents, UnitRows
from auditwidgets.claims.results.profiles import Profile, is_profile
from auditwidgets.claims.results.reconciliation import Reconciliation, reconcile, set_aside_csv
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core import tabular
from auditwidgets.core.arrays import Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.ordering import Order, frame_order
from auditwidgets.core.frame.population import Lines, Population
from auditwidgets.core.messages import Unit
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import Summary
from auditwidgets.tables import NeedsChoice, csv_bytes
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.saving import save
from auditwidgets.tables.texts import as_cells

NOT_TIED_OUT = "The frame was not tied out to a control total."


@dataclass(frozen=True, repr=False)
class Reading(Summary):
    """How a frame was read. `read_claims(file, **options)` gives the same frame again.

    Attributes
    ----------
    name, files : str, tuple of str
        The files, as one phrase and one by one.
    options : dict
        Every keyword. The values in `where` may identify people.
    notes : list of str
        What was skipped, netted, flagged or assumed.
    questions : tuple of Question
        What is still in doubt.
    answers : tuple of str
        Each doubt that the user settled, with the answer.
    universe : str
        Which claims the frame holds, in words.
    columns, preview : list
        The names of the columns, and the first rows.
    choices : list of str
        The columns, with each numbered family as one name.
    sheets : list of str
        The sheets of a workbook.
    roles, samples : dict
        Every column's role, and a few of its values.
    given, codes : dict
        The keywords that were given, and not worked out; what they say that each code means.
    tie_out, is_tied_out : str, bool
        How the frame compares with the payer's control figures, and whether it ties.
    """

    name: str
    options: dict[str, Any]
    notes: list[str]
    columns: list[str]
    choices: list[str]
    sheets: list[str]
    preview: list[list[str]]
    files: tuple[str, ...] = ()
    questions: tuple[Question, ...] = ()
    answers: tuple[str, ...] = ()
    universe: str = ""
    roles: dict[str, str] = field(default_factory=dict)
    samples: dict[str, list[str]] = field(default_factory=dict)
    given: dict[str, Any] = field(default_factory=dict)
    codes: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    tie_out: str = NOT_TIED_OUT
    is_tied_out: bool = False

    def profile_bytes(self) -> bytes:
        """What `write_profile` writes."""
        return Profile.of(self.columns, self.given, self.codes).to_bytes()

    def write_profile(self, path: str | os.PathLike[str]) -> None:
        """Save the roles and answers, for `read_claims(other_file, profile=path)`.

        The file names columns and codes. It holds no claim, filter or control total.
        """
        if Path(path).is_file() and not is_profile(Path(path).read_bytes()):
            raise AuditError(f"{os.fspath(path)!r} exists, and is no profile. Choose another name.")
        save(path, self.profile_bytes(), overwrite=True)

    @property
    def filtered(self) -> tuple[str, ...]:
        """The columns that have a filter."""
        return tuple(self.options.get("where") or ())

    @property
    def withheld(self) -> tuple[str, ...]:
        """The filtered columns whose values may identify people."""
        return tuple(filter(vocabulary.is_personal, self.filtered))

    @property
    def link_options(self) -> dict[str, Any]:
        """The options that may leave memory: no filters, and no guess that is still in question."""
        doubted = {question.option for question in self.questions}
        if doubted & {"amount", "claim_id", "adjustments", "roles", "answers"}:
            doubted.add("amount_is")
        doubted -= {"codes", "roles", "answers"}
        kept = {name: None if name in doubted else value for name, value in self.options.items()}
        # A sheet's name can be a doctor's, so it goes by its place.
        if isinstance(sheet := kept.get("sheet"), list):
            kept["sheet"] = [self.sheets.index(n) if n in self.sheets else n for n in sheet]
        elif isinstance(sheet, str) and sheet != ALL_SHEETS:
            kept["sheet"] = self.sheets.index(sheet) if sheet in self.sheets else None
        return {name: value for name, value in kept.items() if name != "where"}

    @property
    def record_options(self) -> dict[str, Any]:
        """The options for a workpaper: all but the filters that are `withheld`."""
        where = self.options.get("where") or {}
        kept = {name: wanted for name, wanted in where.items() if name not in self.withheld}
        others = {name: value for name, value in self.options.items() if name != "where"}
        return others | ({"where": kept} if kept else {})

    def _title(self) -> str:
        return self.name

    def _rows(self) -> list[tuple[str, str]]:
        unit = self.options["claim_id"]
        return [
            ("Amount", self.options["amount"]),
            ("Id", label("claim_id", unit) if unit else "none: each row is a claim"),
            *([("Tie-out", self.tie_out)] if self.is_tied_out else []),
            *(("Note", note) for note in self.notes),
            *(("Answered", answer) for answer in self.answers),
            *(("In doubt", question.text) for question in self.questions),
        ]


class Claims(Population):
    """The frame that `read_claims` found, with every row accounted for and every column kept.

    Attributes
    ----------
    reading : Reading
        The options, notes, questions and answers.
    reconciliation : Reconciliation
        The rows and dollars in the frame, and those set aside for each reason.
    unit : tuple of str
        What one sampling unit is called, and several.
    record_columns : tuple of str
        The columns that a reviewer needs to pull a record.

    Examples
    --------
    >>> from io import BytesIO
    >>> from auditwidgets import read_claims
    >>> file = BytesIO(b"ICN,Patient,CPT,Paid\\nA,P1,99214,45\\nB,P1,81002,6\\nC,P2,99213,30\\n")
    >>> patients = read_claims(file, claim_id="Patient")
    >>> tuple(patients.unit), patients.rows_of([0]).cells
    (('patient', 'patients'), [['A', 'P1', '99214'], ['B', 'P1', '81002']])
    """

    reading: Reading
    reconciliation: Reconciliation
    record_columns: tuple[str, ...]
    contents: Contents
    # Reads another table with the same options.
    read_alike: Callable[[tabular.DataFrame], "Claims"]
    # Reads the same table with some options changed.
    read_again: Callable[[Mapping[str, Any]], "Claims"]

    @classmethod
    def of(
        cls,
        lines: Lines,
        ids: ArrayLike | None,
        reading: Reading,
        contents: Contents,
        unit: tuple[str, str],
        record_columns: tuple[str, ...],
    ) -> Self:
        """For the reader, which has already checked the lines."""
        claims = cls.from_checked_lines(lines, ids)
        claims.reading, claims.contents, claims.record_columns = reading, contents, record_columns
        claims.unit, claims.reconciliation = (
            Unit(*unit),
            reconcile(contents.ledger, claims.size, unit),
        )
        return claims

    @property
    def columns(self) -> tuple[str, ...]:
        """The names of the file's columns."""
        return tuple(self.reading.columns)

    @property
    def personal_columns(self) -> tuple[str, ...]:
        """The columns whose names suggest that they can identify a person."""
        return tuple(filter(vocabulary.is_personal, self.columns))

    @property
    def date_columns(self) -> tuple[str, ...]:
        """The columns that are named as dates."""
        return tuple(filter(vocabulary.says_date, self.columns))

    def categories(self, column: str) -> tuple[Ints, tuple[str, ...]]:
        """Each unit's category in a column.

        Parameters
        ----------
        column : str
            A column's name, or a period such as "month of Service date".

        Returns
        -------
        index : ndarray of int
            For each unit, its place among the labels.
        labels : tuple of str
            The categories, sorted.

        Raises
        ------
        NeedsChoice
            If a unit's rows fall in two categories, and `mixed_categories` was not given to
            `read_claims`.
        """
        name = self.contents.columns.resolve("categories", column)
        rule = self.reading.options.get("mixed_categories")
        return self.contents.categories(name, rule, self.unit)

    def rows_of(self, index: ArrayLike, columns: Sequence[str] | None = None) -> UnitRows:
        """The file's rows for some units.

        Parameters
        ----------
        index : array of int
            The units' positions in `amounts`.
        columns : list of str, optional
            The columns to give. The default is `record_columns`.

        Returns
        -------
        UnitRows
            The rows, unit by unit. Lines across numbered columns each get a row.
        """
        places = np.asarray(index, np.int64).ravel()
        if ((places < 0) | (places >= self.size)).any():
            raise AuditError(f"index must hold positions from 0 to {self.size - 1:,}.")
        wanted = [columns] if isinstance(columns, str) else columns
        names = self.record_columns if wanted is None else wanted
        resolved = [self.contents.columns.resolve("columns", name) for name in names]
        return self.contents.rows_of(places, resolved)

    def places_in(self, table: tabular.DataFrame, index: Ints) -> Ints:
        """Where a table has the rows of the units at `index`. It is read as these claims were."""
        try:
            again, places = self.read_alike(table), np.full(len(index), -1)
        except NeedsChoice as error:
            raise AuditError(
                "This table lacks a column that the frame was read with. Give the table that the "
                "frame was read from, with the same column names."
            ) from error
        if self.reading.options["claim_id"]:
            places = find_ids(as_cells(list(self.ids[index])), as_cells(list(again.ids)))
        elif np.array_equal(again.amounts, self.amounts):
            places = index
        if (places < 0).any() or not np.array_equal(again.amounts[places], self.amounts[index]):
            raise AuditError(
                f"This table does not have every sampled {self.unit.singular} with its payment. "
                "Give the table that the frame was read from."
            )
        contents = again.contents
        return contents.table.positions[contents.rows[np.isin(contents.units.of, places)]]

    def frame_numbers(self, order: Order = "sorted") -> Ints:
        """Each unit's number, from 1, in the order that `draw` puts the frame in."""
        numbers = np.empty(self.size, np.int64)
        numbers[frame_order(self, order)] = np.arange(1, self.size + 1)
        return numbers

    def frame_csv(
        self, order: Order = "sorted", *, by_row: bool = False, plan: Plan | None = None
    ) -> bytes:
        """The frame, numbered in the order that it is drawn from.

        Parameters
        ----------
        order : {"sorted", "file"}
            As for `draw`.
        by_row : bool, default False
            Give each of the file's rows. Otherwise each unit has one row, and a column in which
            its rows differ holds "(several)".
        plan : Plan, optional
            If it has strata, each unit also gets its stratum and its number there, which is what
            a random number picks it by.

        Returns
        -------
        bytes
            CSV, in UTF-8.

        Examples
        --------
        >>> from io import BytesIO
        >>> from auditwidgets import read_claims
        >>> claims = read_claims(BytesIO(b"ICN,Paid\\nB,45\\nA,6\\n"))
        >>> claims.frame_csv().decode("utf-8-sig").splitlines()
        ['Frame number,Sampling unit,Amount paid,ICN', '1,A,6.00,A', '2,B,45.00,B']
        """
        contents, ids, numbers = (
            self.contents,
            self.ids,
            {"Frame number": self.frame_numbers(order)},
        )
        if plan is not None and plan.claims is not self:
            raise AuditError("plan was made for other claims. Give a plan of these claims.")
        if plan is not None and len(plan.strata) > 1:
            strata, places = np.zeros((2, self.size), np.int64)
            for stratum, members in enumerate(plan.partition.numbered(order), 1):
                strata[members], places[members] = stratum, np.arange(1, len(members) + 1)
            numbers |= {"Stratum": strata, "Number in stratum": places}
        leading, header = np.transpose(list(numbers.values())), [*numbers, "Sampling unit"]
        if by_row:
            rows = contents.by_row(np.argsort(leading[contents.units.of, 0], kind="stable"))
            listing = ([*leading[at], ids[at], f"{paid:.2f}", *cells] for at, paid, cells in rows)
            return csv_bytes([*header, "Counted in the frame", *self.columns], listing)
        index, paid = frame_order(self, order), self.amounts
        amounts = contents.columns.members(self.reading.options["amount"])
        names = [name for name in self.columns if name not in amounts]
        units = zip(index.tolist(), contents.by_unit(index, names), strict=True)
        return csv_bytes(
            [*header, "Amount paid", *names],
            ([*leading[at], ids[at], f"{paid[at]:.2f}", *cells] for at, cells in units),
        )

    def set_aside_csv(self) -> bytes:
        """The rows that are not in the frame, each with its number in the file and the reason."""
        return set_aside_csv(self.contents.ledger)

    def _rows(self) -> list[tuple[str, str]]:
        account = self.reconciliation
        return [*super()._rows(), *account._rows(), *self.reading._rows()]
