"""What can be wrong with rows of findings. The appraisal refuses it, and the checker reports it."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Protocol

from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import CLAIMS, Unit
from auditwidgets.tables import NeedsChoice
from auditwidgets.tables.choices import listed, rows_named

_ONE_OF_THEM = "Correct one of them, or leave it blank."
# Each kind's fact and advice.
KINDS = {
    "not_money": (
        "{cell}, which is not an amount of money.",
        "Correct it to a form such as 1234{decimal}50, or choose another column.",
    ),
    "not_a_mark": ("{cell}.", "Write Yes, or leave it blank."),
    "blank_id": ("The id is blank in {rows}.", "Give every row its id."),
    "unknown_id": (
        "The id is not among {among} in {rows}.",
        "Correct {ids}, or remove what does not belong.",
    ),
    "repeated_id": (
        "The id {ids} is repeated in {rows}.",
        "Give each {unit} one row, with the total of its lines.",
    ),
    "repeated_number": (
        "The line number {number} is repeated in {rows}.",
        "If strata are stacked here, give the table of their sizes.",
    ),
    "unlike_copies": (
        "Rows for one {unit} have different amounts in {rows}.",
        "Correct them, or read them as lines.",
    ),
    "absent": (
        "The findings lack {count}: {ids}.",
        "Put each row back. If a record could not be obtained, mark it as missing.",
    ),
    "blank_stratum": ("The stratum is blank in {rows}.", "Fill it in."),
    "split_strata": (
        "One {unit}'s lines are in different strata in {rows}.",
        "Give them all the same stratum.",
    ),
    "no_payments": ("No column holds the amount paid.", "Which does?"),
    "no_payment": (
        "The amount paid is blank or negative in {rows}.",
        "Give what each {unit} was paid, net of reversals.",
    ),
    "no_dollars": (
        "There is no amount paid in {rows}.",
        "A sample drawn by dollars needs one above zero for every {unit}.",
    ),
    "altered_payment": (
        "{what} in {rows}. {first} was paid {known}, not {typed}.",
        "Put back the amounts paid, and check that the columns were sorted together.",
    ),
    "altered_lines": (
        "The lines of {ids} do not add up to its payment in {rows}.",
        "Put back its lines and their amounts.",
    ),
    "no_finding": (
        "There is no finding in {rows}.",
        "A blank is not zero: give the audited amount or the overpayment of every {unit}, or mark "
        "its record as missing. If the cells hold formulas, save the file from a spreadsheet.",
    ),
    "no_line_finding": (
        "A line has no finding in {rows}.",
        "A blank is not zero: give one for every line of the {unit}.",
    ),
    "no_underpayment": (
        "An underpayment has no amount in {rows}.",
        "Give it as a negative overpayment.",
    ),
    "formula_on_blank": (
        "The audited amount is blank, and the overpayment is the whole payment, in {rows}.",
        "A formula would show that for {a_unit} that was not reviewed. "
        "If nothing should have been paid, type 0 as the audited amount.",
    ),
    "amounts_disagree": (
        "The audited amount and the overpayment do not add up to the amount paid in {rows}.",
        _ONE_OF_THEM,
    ),
    "lines_disagree": (
        "The overpayment of {ids} is {whole} as a whole, but adds up to {added} in {rows}.",
        _ONE_OF_THEM,
    ),
    "above_payment": (
        "The overpayment is more than was paid in {rows}.",
        "Correct it, and check that the columns are not swapped.",
    ),
    "above_line": ("The overpayment is more than the line was paid in {rows}.", "Correct it."),
    "missing_with_finding": (
        "A record is marked as missing but has a finding in {rows}.",
        "Clear either the mark or the amounts.",
    ),
    "partly_missing": (
        "A record is marked as missing for only some of {a_unit}'s lines in {rows}.",
        "Mark them all, or give each line an amount.",
    ),
}
# Any other fault in a row may leave it without an amount, and that is not a second fault.
_CONSEQUENCES = ("no_payment", "no_dollars", "no_finding", "no_line_finding")


class NothingFound(AuditError):
    """No finding at all has been entered yet."""


class Placed(Protocol):
    @property
    def row(self) -> int: ...
    @property
    def sheet(self) -> str: ...
    @property
    def claim_id(self) -> str | None: ...


@dataclass(frozen=True, kw_only=True)
class Fault:
    """One thing that is wrong, with every row and id that it concerns.

    `kind` is a key of `KINDS`. `sheet` is blank for the only sheet, or the main one. Where the
    rows may be right after all, setting `option` to one of `choices` says why.
    """

    kind: str
    fact: str
    advice: str
    rows: tuple[int, ...]
    ids: tuple[str, ...]
    sheet: str = ""
    option: str = ""
    choices: tuple[Any, ...] = ()

    def refusal(self) -> AuditError:
        text = f"{self.fact} {self.advice}"
        if self.option == "blank_rows":
            text += " Or is the review still under way?"
        return NeedsChoice(text, self.option, self.choices) if self.option else AuditError(text)


@dataclass
class Log:
    """The options that one reading was given, and all that its steps have to say."""

    options: dict[str, Any] = field(default_factory=dict)
    unit: Unit = CLAIMS
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def fault(
        self,
        kind: str,
        rows: Iterable[Placed],
        option: str = "",
        choices: Iterable[Any] = (),
        **words: str,
    ) -> None:
        """Note a fault if there are any such rows, once for each sheet that they are on."""
        earlier = self.faults if kind in _CONSEQUENCES else ()
        named = {(old.sheet, row) for old in earlier for row in old.rows}
        by_sheet: dict[str, list[Placed]] = {}
        for row in rows:
            if (row.sheet, row.row) not in named:
                by_sheet.setdefault(row.sheet, []).append(row)
        words |= {"unit": self.unit.singular, "a_unit": self.unit.with_article}
        for sheet, own in by_sheet.items():
            numbers = tuple(sorted(row.row for row in own if row.row))
            ids = tuple(dict.fromkeys(row.claim_id for row in own if row.claim_id))
            fact, advice = (
                text.format(rows=rows_named(numbers), ids=listed(ids), **words)
                for text in KINDS[kind]
            )
            self.faults.append(
                Fault(
                    kind=kind,
                    fact=f"On the {sheet} sheet: {fact}" if sheet else fact,
                    advice=advice,
                    rows=numbers,
                    ids=ids,
                    sheet=sheet,
                    option=option,
                    choices=tuple(choices),
                )
            )


def refuse_any(faults: Iterable[Fault]) -> None:
    for fault in faults:
        raise fault.refusal()


def refuse(rows: Iterable[Placed], fact: str, advice: str) -> None:
    """Stop, naming the rows, where sound findings do not suit what is asked of them."""
    if numbers := sorted(row.row for row in rows):
        raise AuditError(f"{fact} in {rows_named(numbers)}. {advice}")
