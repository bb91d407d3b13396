"""`read_findings`: from our workbook, any table, or RAT-STATS's files."""

import sys
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, cast

from auditwidgets.core.checks import AuditError, check_choice, check_count, check_positive
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.files.audit import columns, matching, ratstats, stored
from auditwidgets.files.audit.columns import Roles
from auditwidgets.files.audit.entries import (
    Entry,
    as_finding,
    read_entries,
    refuse,
    refuse_repeats,
    refuse_unreviewed,
    settle,
)
from auditwidgets.files.audit.findings import Finding, Findings
from auditwidgets.files.audit.records import Record
from auditwidgets.files.audit.workbook import check_sample
from auditwidgets.files.tables import NeedsChoice, Source, Table, Upload, open_table, sheet_names
from auditwidgets.files.tables.choices import listed
from auditwidgets.files.tables.sources import File, load

_ROLES = ("paid", "audited", "error", "claim_id", "stratum")


def read_findings(
    source: Source,
    *,
    paid: str | None = None,
    audited: str | None = None,
    error: str | None = None,
    claim_id: str | None = None,
    stratum: str | None = None,
    sheet: str | int | None = None,
    frame_size: int | Mapping[Any, int] | None = None,
    frame_total: float | Mapping[Any, float] | None = None,
    sizes: "Source | None" = None,
    claims: Population | None = None,
    sample: Sample | None = None,
    layout: str | None = None,
    swapped: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Findings:
    """Read and check what the reviewers found. See docs/audit.md.

    A workbook from `write_workbook` needs no options. For any other table, an option left as
    None is worked out, or `NeedsChoice` asks for it; for a column, "" means that there is none.

    - `frame_size`, `frame_total`: numbers, or mappings from each stratum to its number.
    - `sizes`: RAT-STATS's rows of stratum, claims and sample size, as a file or a sheet's name.
    - `claims`, `sample`: the frame or the draw, to check ids and amounts against.
    - `layout`: what RAT-STATS's values are, such as "examined, audited".
    - `swapped`: "yes" or "no", where the paid and audited columns look swapped.

    >>> file = Upload("found.csv", b"ICN,Paid,Audited\\n007,45.00,30.00\\n008,17.50,17.50\\n")
    >>> [row.error for row in read_findings(file, frame_size=500).rows]
    [15.0, 0.0]
    """
    given = {"paid": paid, "audited": audited, "error": error, "claim_id": claim_id}
    given |= {"stratum": stratum, "layout": layout, "swapped": swapped, "decimal": decimal}
    frame = {"frame_size": frame_size, "frame_total": frame_total, "sizes": sizes}
    options = given | frame | {"sheet": sheet, "encoding": encoding}
    reader = _Reader({name: value for name, value in options.items() if value is not None})
    if swapped is not None:
        check_choice("swapped", swapped, ("yes", "no"))
    file = _loaded(source)
    record = stored.read_record(file) if isinstance(file, Upload) else None
    if record or sample is not None:
        if stated := [name for name, value in frame.items() if value is not None]:
            raise AuditError(f"The draw is on record, with its frame. Leave out {stated[0]}.")
        findings = reader.against_draw(file, record, sample)
        claims = sample.plan.claims if claims is None and sample else claims
    else:
        findings = reader.on_its_own(file, None if claims is None else check_population(claims))
    return findings if claims is None else matching.with_claims(findings, claims)


def _loaded(source: Source) -> Source:
    pandas = sys.modules.get("pandas")
    return source if pandas and isinstance(source, pandas.DataFrame) else load(cast(File, source))


@dataclass
class _Reader:
    """`options` has the keywords that were given."""

    options: dict[str, Any]
    notes: list[str] = field(default_factory=list)

    def against_draw(self, file: Source, found: Record | None, sample: Sample | None) -> Findings:
        record = found or Record.of(check_sample(sample))
        draw = record.draw
        if found and sample and list(check_sample(sample).rows) != draw.rows:
            raise AuditError("This workbook is from another draw than sample. Leave sample out.")
        known = {row.claim_id: row.paid for row in draw.rows + draw.spare_rows}
        table = self._open(file, self.options.get("sheet", stored.SAMPLE if found else None))
        rows = self.drawn_rows(table, known)
        if found and draw.spare_rows and stored.SPARES in table.sheets:
            rows = self._spare_rows(file, known, rows) + rows
        sampled, spares = matching.in_drawn_order(rows, draw)
        strata = {str(number): stratum for number, stratum in enumerate(record.plan.strata, 1)}
        return replace(
            self._findings(table, sampled),
            spares=spares,
            frame_sizes={label: stratum.claims for label, stratum in strata.items()},
            frame_totals={label: stratum.total for label, stratum in strata.items()},
            is_workbook=found is not None,
            record=record,
            sample=sample,
        )

    def drawn_rows(self, table: Table, known: Mapping[str, float]) -> list[Finding]:
        roles = columns.find_roles(table, {role: self.options.get(role) for role in _ROLES})
        if not roles.claim_id:
            raise columns.ask_for(table, "claim_id")
        entries = matching.identify(self._entries(table, roles), known, "the claims drawn")
        refuse_repeats(entries)
        return list(map(as_finding, settle(matching.with_known_paid(entries, known), roles)))

    def _spare_rows(
        self, file: Source, known: Mapping[str, float], listed_first: list[Finding]
    ) -> list[Finding]:
        try:
            rows = _Reader({}, self.notes).drawn_rows(self._open(file, stored.SPARES), known)
            first = {row.claim_id for row in listed_first}
            refuse(
                (row for row in rows if row.claim_id in first and row.error is not None),
                f"A claim that is also on the {stored.SAMPLE} sheet has a finding",
                "Give each claim one row.",
            )
        except AuditError as fault:
            raise AuditError(f"On the {stored.SPARES} sheet: {fault}") from fault
        return rows

    def on_its_own(self, file: Source, claims: Population | None) -> Findings:
        table, sizes = self._with_sizes(file)
        if table.find(columns.PENNIES):
            raise AuditError(
                "These are the findings of a penny sample, which cannot be appraised without its "
                "draw. Use the workbook, or give the sample."
            )
        roles = self._roles(table)
        entries = self._entries(table, roles)
        if roles.stratum:
            refuse((e for e in entries if not e.stratum), "The stratum is blank", "Fill it in.")
        if sizes:
            entries = ratstats.stacked(entries, sizes)
        if claims and roles.claim_id:
            known = matching.paid_by_id(claims)
            entries = matching.identify(entries, known, "the claims")
            entries = matching.with_known_paid(entries, known)
        elif roles.audited and not roles.paid and not roles.error:
            raise columns.ask_for(table, "paid")
        elif roles.audited and roles.paid:
            entries = self._unswapped(entries)
        refuse_repeats(entries)
        rows = tuple(map(as_finding, settle(entries, roles)))
        refuse_unreviewed(rows)
        frame_sizes = _by_stratum("frame_size", self.options.get("frame_size"), rows)
        if sizes and frame_sizes:
            raise AuditError("The table of sizes gives the frame's size. Leave out frame_size.")
        return replace(
            self._findings(table, rows),
            frame_sizes=frame_sizes or {label: size for label, (size, _) in sizes.items()},
            frame_totals=_by_stratum("frame_total", self.options.get("frame_total"), rows),
        )

    def _open(self, file: Source, sheet: str | int | None) -> Table:
        encoding = self.options.get("encoding")
        if isinstance(file, Upload) and (spaced := ratstats.with_tabs(file, encoding)):
            file, encoding = spaced, None
        return open_table(file, sheet=sheet, encoding=encoding, prefer=columns.has_findings)

    def _with_sizes(self, file: Source) -> tuple[Table, ratstats.Sizes]:
        sheet, sizes = self.options.get("sheet"), self.options.get("sizes")
        sheets = sheet_names(file) if isinstance(file, Upload) else []
        if sizes is None:
            return (len(sheets) == 2 and self._paired(file, sheets)) or (
                self._open(file, sheet),
                {},
            )
        if isinstance(sizes, str) and sizes in sheets:
            table, others = self._open(file, sizes), [name for name in sheets if name != sizes]
            sheet = others[0] if sheet is None and len(others) == 1 else sheet
        else:
            table = self._open(_loaded(sizes), None)
            self.options["sizes"] = table.name
        return self._open(file, sheet), ratstats.read_sizes(table)

    def _paired(self, file: Source, sheets: list[str]) -> tuple[Table, ratstats.Sizes] | None:
        """One of two sheets holds the sizes, if they add up to the other's rows."""
        for findings, other in () if "frame_size" in self.options else (sheets, sheets[::-1]):
            with suppress(AuditError):
                table, sizes = (
                    self._open(file, findings),
                    ratstats.read_sizes(self._open(file, other)),
                )
                if sum(size for _, size in sizes.values()) == len(table):
                    self.notes.append(f"The strata's sizes are from the sheet {other!r}.")
                    return table, sizes
        return None

    def _roles(self, table: Table) -> Roles:
        given = {role: self.options.get(role) for role in _ROLES}
        layout = self.options.get("layout")
        if layout is not None or (not any(given.values()) and ratstats.is_ratstats(table)):
            return ratstats.layout_roles(table, layout, self.notes)
        roles = columns.find_roles(table, given)
        used = (f"{role} from {name!r}" for role in _ROLES if (name := getattr(roles, role)))
        self.notes.append(f"Read {', '.join(used).replace('claim_id from', 'ids from')}.")
        return roles

    def _entries(self, table: Table, roles: Roles) -> list[Entry]:
        entries = read_entries(table, roles, self.options.get("decimal"), self.notes)
        self.notes += table.notes
        if not entries:
            raise AuditError("The table has only totals. Give a row for each sampled claim.")
        return entries

    def _unswapped(self, entries: list[Entry]) -> list[Entry]:
        """Audits find mostly overpayments, so the reverse is more likely a slip."""
        if self.options.get("swapped") == "yes":
            self.notes.append("The paid and audited columns were swapped back.")
            return [replace(entry, paid=entry.audited, audited=entry.paid) for entry in entries]
        errors = [
            e.paid - e.audited for e in entries if e.paid is not None and e.audited is not None
        ]
        under, over = sum(error < 0 for error in errors), sum(error > 0 for error in errors)
        if "swapped" not in self.options and under > over and sum(errors) < 0:
            raise NeedsChoice(
                f"The audited amount is above the amount paid on {under:,} of the claims and below "
                f"it on {over:,}, so the two columns look swapped. Are they?",
                "swapped",
                ["yes", "no"],
            )
        return entries

    def _findings(self, table: Table, rows: tuple[Finding, ...]) -> Findings:
        return Findings(name=table.name, options=self.options, rows=rows, notes=tuple(self.notes))


def _by_stratum(name: str, given: Any, rows: tuple[Finding, ...]) -> dict[str, Any]:
    if given is None:
        return {}
    labels = list(dict.fromkeys(row.stratum for row in rows))
    if hasattr(given, "items"):
        values = {str(label): value for label, value in given.items()}
    else:
        values = {labels[0]: given}
    if set(labels) != set(values):
        raise AuditError(
            f"{name}={given!r} does not fit the strata of the findings, {listed(labels, most=10)}. "
            "Give a mapping from each of those to its value, and review claims in every stratum."
        )
    return {
        label: check_count(name, value, 1) if name == "frame_size" else check_positive(name, value)
        for label, value in values.items()
    }
