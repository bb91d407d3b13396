"""What reading any table of findings involves, whether or not its draw is on record."""

from dataclasses import dataclass, field, replace
from typing import Any

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.findings import columns, ratstats
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.entries import RawFinding, read_entries
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.tables import NeedsChoice, Source, Table, Upload, open_table
from auditwidgets.tables.choices import quoted

ROLES = ("paid", "audited", "error", "underpaid", "claim_id", "stratum")
WRONG, RIGHT, ELSEWHERE, DOLLARS = FLAG_MEANINGS = (
    "wholly in error",
    "paid correctly",
    "another column has the amounts",
    "it holds dollars",
)


@dataclass
class Reader:
    """`options` has the keywords of `read_findings` that were given.

    `known` has the payment of each claim that was drawn, by id, if the draw is on record.
    """

    options: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)
    known: dict[str, float] = field(default_factory=dict)

    def open(self, file: Source, sheet: str | int | None) -> Table:
        encoding = self.options.get("encoding")
        if isinstance(file, Upload) and (spaced := ratstats.with_tabs(file, encoding)):
            file, encoding = spaced, None
        return open_table(file, sheet=sheet, encoding=encoding, prefer=columns.has_findings)

    @property
    def given_roles(self) -> dict[str, str | None]:
        return {role: self.options.get(role) for role in ROLES}

    def entries(self, table: Table, roles: Roles) -> list[RawFinding]:
        entries = read_entries(table, roles, self.options.get("decimal"), self.notes, self.known)
        self.notes += table.notes
        if not entries:
            raise AuditError("The table has only totals. Give a row for each sampled claim.")
        return entries

    def flag_column(self, table: Table, roles: Roles) -> str:
        """The column of yes and no that stands where an amount should, once its sense is known."""
        flags = [n for n in (roles.audited, roles.error) if n and columns.is_flag(table, n)]
        if not (flags and roles.paid and table.has_header) or columns.is_flag(table, roles.paid):
            return ""
        if "flag" not in self.options:
            raise NeedsChoice(
                f"The column {quoted(flags[0])} holds only yes and no, or 1 and 0, and not amounts "
                "of money. What does yes, or 1, say of a claim?",
                "flag",
                FLAG_MEANINGS,
            )
        answer = check_choice("flag", self.options["flag"], FLAG_MEANINGS)
        if answer == ELSEWHERE:
            raise columns.ask_for(table, "error")
        return "" if answer == DOLLARS else flags[0]

    def flagged_entries(self, table: Table, roles: Roles, flag: str) -> list[RawFinding]:
        """Each claim is wholly in error or wholly right. A blank cell is still no finding."""
        cells, yes_is_wrong = table.text(flag), self.options["flag"] == WRONG
        self.notes.append(f"Yes in {quoted(flag)} means {self.options['flag']}, as was answered.")
        return [
            replace(entry, error=entry.paid if columns.says_yes(cell) == yes_is_wrong else 0)
            if (cell := cells[entry.at])
            else entry
            for entry in self.entries(table, replace(roles, audited="", error=""))
        ]

    def findings(self, table: Table, rows: tuple[Finding, ...]) -> Findings:
        return Findings(name=table.name, options=self.options, rows=rows, notes=tuple(self.notes))
