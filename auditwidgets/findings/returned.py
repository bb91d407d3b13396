"""Findings on a recorded draw: our workbook as it comes back, or a table with its sample."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import replace

from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money
from auditwidgets.findings import columns, matching, units
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.entries import (
    RawFinding,
    as_finding,
    read_entries,
    refuse,
    refuse_repeats,
    with_errors,
)
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.findings.reader import Reader
from auditwidgets.record import stored
from auditwidgets.record.records import Record
from auditwidgets.tables import NeedsChoice, Source, Table, Upload, sheet_names
from auditwidgets.tables.choices import listed, quoted

_OTHER_SHEETS = (stored.INSTRUCTIONS, stored.CASE, stored.SPARES, stored.PLAN, stored.RECORD)


class NothingFound(AuditError):
    """No finding at all has been entered yet."""


class DrawReader(Reader):
    def read(self, file: Source, record: Record, *, is_workbook: bool) -> Findings:
        self._heading = columns.id_heading(record.frame.unit)
        draw = record.draw
        self.known = {row.claim_id: row.paid for row in draw.rows + draw.spare_rows}
        sheets = sheet_names(file) if is_workbook and isinstance(file, Upload) else []
        sheet = self._sample_sheet(file, sheets) if is_workbook else self.options.get("sheet")
        table = self.open(file, sheet)
        by_line = self._lines(file, sheets)
        rows = self._drawn_rows(table, self.given_roles, by_line)
        if draw.spare_rows and stored.SPARES in sheets:
            rows = self._spare_rows(file, rows, by_line) + rows
        try:
            sampled, spares = matching.in_drawn_order(rows, draw)
        except AuditError as fault:
            if all(row.error is None and not row.missing for row in rows):
                raise NothingFound(*fault.args) from None
            raise
        strata = {str(number): stratum for number, stratum in enumerate(record.plan.strata, 1)}
        return replace(
            self.findings(table, sampled),
            spares=spares,
            frame_sizes={label: stratum.claims for label, stratum in strata.items()},
            frame_totals={label: stratum.total for label, stratum in strata.items()},
            total_paid=record.frame.total,
            is_workbook=is_workbook,
            design=record.plan.design,
            record=record,
        )

    def _roles(self, table: Table, given: Mapping[str, str | None]) -> Roles:
        ours = {"claim_id": table.find(self._heading), "stratum": ""}
        amounts = {"audited": table.find(columns.AUDITED), "error": table.find(columns.ERROR)}
        if all(amounts.values()) and not (given["audited"] or given["error"]):
            ours |= amounts
        roles = columns.find_roles(
            table, {r: ours.get(r) if n is None else n for r, n in given.items()}
        )
        if not roles.claim_id:
            raise columns.ask_for(table, "claim_id")
        return roles

    def _drawn_rows(
        self, table: Table, given: Mapping[str, str | None], by_line: Mapping[str, list[RawFinding]]
    ) -> list[Finding]:
        roles = self._roles(table, given)
        is_ours = table.find(columns.MISSING) is not None
        flag = "" if is_ours else self.flag_column(table, roles)
        entries = self.flagged_entries(table, roles, flag) if flag else self.entries(table, roles)
        if not is_ours:
            answer = self.options.get("rows_are")
            entries = units.one_row_each(entries, roles, answer, self.known, self.notes)
        entries = matching.identify(entries, self.known, "the claims drawn")
        refuse_repeats(entries)
        entries = with_errors(matching.with_known_paid(entries, self.known), roles)
        return [as_finding(_with_lines(e, by_line.get(e.claim_id, []))) for e in entries]

    def _spare_rows(
        self, file: Source, listed_first: list[Finding], by_line: Mapping[str, list[RawFinding]]
    ) -> list[Finding]:
        with _on_sheet(stored.SPARES):
            given = dict.fromkeys(self.given_roles)
            rows = self._drawn_rows(self.open(file, stored.SPARES), given, by_line)
            first = {row.claim_id for row in listed_first}
            refuse(
                (row for row in rows if row.claim_id in first and row.error is not None),
                f"A claim that is also on the {stored.SAMPLE} sheet has a finding",
                "Give each claim one row.",
            )
        return rows

    def _lines(self, file: Source, sheets: list[str]) -> dict[str, list[RawFinding]]:
        """The lines of each claim that has a finding on any of them."""
        copies = self._copies(file, sheets, by_line=True)
        filled = {
            name: table
            for name, table in copies.items()
            if any(any(row[1:]) for row in _typed(table))
        }
        if len({_typed(table) for table in filled.values()}) > 1:
            raise AuditError(
                f"The sheets {listed(list(filled))} have different findings by line. "
                "Keep only the one that is final."
            )
        if not filled:
            return {}
        sheet, table = next(iter(filled.items()))
        with _on_sheet(sheet):
            roles = Roles(
                claim_id=table.find(self._heading) or table.columns[0],
                paid=table.find(columns.LINE_PAID) or "",
                audited=table.find(columns.AUDITED) or "",
                error=table.find(columns.ERROR) or "",
            )
            entries = read_entries(
                table, roles, self.options.get("decimal"), self.notes, self.known
            )
            lines: dict[str, list[RawFinding]] = {}
            for line in matching.identify(entries, self.known, "the claims drawn"):
                lines.setdefault(line.claim_id, []).append(line)
            lines = {name: own for name, own in lines.items() if not all(e.is_blank for e in own)}
            for name, own in lines.items():
                if abs(sum(line.paid or 0 for line in own) - 100 * self.known[name]) > len(own) / 2:
                    cure = "Put back its lines and their amounts."
                    refuse(own, f"The lines of {quoted(name)} do not add up to its payment", cure)
        self.notes.append(f"Findings were given by line for {counted(len(lines), 'sampled unit')}.")
        return lines

    def _copies(self, file: Source, sheets: list[str], *, by_line: bool) -> dict[str, Table]:
        """The sheets that have columns for findings on the drawn claims, whole or by line."""
        found, drawn = {}, set(map(matching.loosely, self.known))
        for name in sheets:
            if name in _OTHER_SHEETS or name == (stored.SAMPLE if by_line else stored.LINES):
                continue
            with suppress(AuditError):
                table = self.open(file, name)
                ids = table.find(self._heading, columns.CLAIM_ID)
                has_lines = name == stored.LINES or table.find(columns.LINE_PAID) is not None
                fits = ids and has_lines == by_line and columns.has_findings(table)
                if fits and drawn & set(map(matching.loosely, table.text(ids or ""))):
                    found[name] = table
        return found

    def _sample_sheet(self, file: Source, sheets: list[str]) -> str | int:
        """A reviewer may revise the findings on a copy of the sheet, so any copy is compared."""
        copies = self._copies(file, sheets, by_line=False)
        chosen = self.options.get("sheet")
        if chosen is None:
            if len({_typed(table) for table in copies.values()}) > 1:
                raise NeedsChoice(
                    f"The sheets {listed(list(copies))} each list sampled claims, and their "
                    "findings differ. Which is final?",
                    "sheet",
                    list(copies),
                )
            chosen = stored.SAMPLE if stored.SAMPLE in sheets else next(iter(copies), stored.SAMPLE)
        name = self.open(file, chosen).sheet
        if others := [other for other in copies if other != name]:
            self.notes.append(f"Read the sheet {quoted(str(name))}, not {listed(others, 'or')}.")
        return chosen


def _typed(table: Table) -> tuple[tuple[str, ...], ...]:
    """A sheet's ids and findings as they were typed, in an order that sorting does not change."""
    ids = next((name for name in table.columns if name.endswith(" ID")), table.columns[0])
    names = [ids, *columns.finding_columns(table)]
    return tuple(sorted(zip(*map(table.text, names), strict=True)))


def _with_lines(claim: RawFinding, lines: list[RawFinding]) -> RawFinding:
    """A claim's finding may be given whole, by line, or both ways if they agree."""
    if not lines:
        return claim
    with _on_sheet(stored.LINES):
        if claim.missing:
            refuse(lines, "A claim whose record is marked as missing has findings", "Clear one.")
        if claim.error is None:
            blank = (line for line in lines if line.is_blank and line.paid)
            cure = "A blank is not zero: give one for every line of the claim, or for none."
            refuse(blank, "A line has no finding", cure)
        refuse(
            (line for line in lines if 0 < (line.paid or 0) < units.line_error(line)),
            "The overpayment is more than the line was paid",
            "Correct it.",
        )
        error = sum(map(units.line_error, lines))
        if claim.error is not None and abs(claim.error - error) > 1:
            whole, added = (money(cents / 100, cents=True) for cents in (claim.error, error))
            refuse(
                lines,
                f"The overpayment of {quoted(claim.claim_id)} is {whole} as a whole, but adds up "
                f"to {added}",
                "Correct one of them, or leave one blank.",
            )
        if error > (claim.paid or 0):
            refuse(lines, "The overpayment is more than was paid", "Correct it.")
    return replace(claim, error=error if claim.error is None else claim.error)


@contextmanager
def _on_sheet(name: str) -> Iterator[None]:
    try:
        yield
    except AuditError as fault:
        if str(fault).startswith("On the "):
            raise
        raise AuditError(f"On the {name} sheet: {fault}") from fault
