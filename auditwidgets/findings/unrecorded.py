"""Findings with no draw on record: any table, or RAT-STATS's files."""

import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import Any, cast

from auditwidgets.core.checks import AuditError, check_count, check_positive, is_list
from auditwidgets.core.frame.population import Population
from auditwidgets.findings import columns, matching, ratstats, selection, units
from auditwidgets.findings.columns import Roles
from auditwidgets.findings.entries import (
    RawFinding,
    as_finding,
    refuse,
    refuse_repeats,
    refuse_unreviewed,
    with_errors,
)
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.reader import ROLES, Reader
from auditwidgets.tables import NeedsChoice, Source, Table, Upload, sheet_names
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.sources import File, load


def loaded(source: Source) -> Source:
    pandas = sys.modules.get("pandas")
    if pandas and isinstance(source, pandas.DataFrame | pandas.Series):
        return cast(Source, source)
    return load(cast(File, source))


class TableReader(Reader):
    def read(self, file: Source, claims: Population | None) -> Findings:
        table, sizes = self._with_sizes(file)
        if table.find(columns.PENNIES):
            raise AuditError(
                "These are the findings of a dollar-unit or penny sample, which cannot be "
                "appraised without its draw. Use the workbook, or give the sample."
            )
        roles, answer = self._roles(table), self._drawn_as
        every = self._units(table, roles, sizes, claims)
        frame_size = self._whole("frame_size") or (claims.size if claims else None)
        entries = units.sampled_rows(every, self.options.get("blank_rows"), frame_size, self.notes)
        roles = selection.with_weights_found(entries, table, roles, frame_size)
        signs = tuple(selection.signs_in_table(entries, table, roles))
        frame_sizes = {label: size for label, (size, _) in sizes.items()}
        frame_totals: dict[str, float] = {}
        if sizes and frame_size and frame_size != sum(frame_sizes.values()):
            self._prefer_listed_sizes(frame_size, sum(frame_sizes.values()))
        labels = list(dict.fromkeys(entry.stratum for entry in entries))
        if answer in (selection.SIMPLE, selection.BY_DOLLARS):
            signs += (_has_strata(roles),) * (len(labels) > 1)
            every, entries = ([replace(e, stratum="") for e in rows] for rows in (every, entries))
        elif not sizes and not _is_by_stratum(self.options.get("frame_size")):
            entries, frame_sizes = selection.weighted_strata(entries, table, roles, frame_size)
            if frame_sizes:
                column = quoted(roles.stratum_size or roles.weight or roles.chance)
                found = listed(list(frame_sizes.values()), most=10)
                self.notes.append(f"The column {column} gives strata of {found} claims.")
        if len(every) > len(entries) and not frame_sizes and frame_size in (None, len(every)):
            frame_sizes, frame_totals = _listed_frame(every)
        rows = tuple(map(as_finding, with_errors(entries, roles)))
        refuse_unreviewed(rows)
        labels = list(dict.fromkeys(row.stratum for row in rows))
        if len(labels) > 1 and not frame_sizes and self._whole("frame_size"):
            signs = (f"{_has_strata(roles)} One frame size does not fit the strata.", *signs)
        elif not frame_sizes:
            frame_sizes = self._by_stratum("frame_size", labels)
        total = self._whole("frame_total")
        if not (total and len(labels) > 1):
            frame_totals = self._by_stratum("frame_total", labels) or frame_totals
        if len(frame_sizes) > 1 or (len(labels) > 1 and not self._whole("frame_size")):
            signs = ()
        findings = replace(
            self.findings(table, rows),
            frame_sizes=frame_sizes,
            frame_totals=frame_totals,
            total_paid=total or sum(frame_totals.values()) or None,
            cautions=tuple(self.cautions),
        )
        findings = matching.with_claims(findings, claims) if claims else findings
        return selection.as_drawn(findings, answer, signs)

    @property
    def _drawn_as(self) -> str | None:
        by_draws = self.options.get("rows_are") == units.DRAWS
        return self.options.get("drawn_as", selection.BY_DOLLARS if by_draws else None)

    def _units(
        self, table: Table, roles: Roles, sizes: ratstats.Sizes, claims: Population | None
    ) -> list[RawFinding]:
        """One entry for each unit that the table lists, with its stratum and its payment."""
        flag = self.flag_column(table, roles)
        entries = self.flagged_entries(table, roles, flag) if flag else self.entries(table, roles)
        entries = selection.with_hits(entries, table, roles)
        known = matching.paid_by_id(claims) if claims and roles.claim_id else {}
        if sizes and sum(size for _, size in sizes.values()) == len(entries):
            entries = ratstats.stacked(entries, sizes)
        if table.has_header:
            by_dollars = self._drawn_as == selection.BY_DOLLARS
            answer = self.options.get("rows_are", units.DRAWS if by_dollars else None)
            entries = units.one_row_each(entries, roles, answer, known, self.notes)
        if roles.stratum:
            reviewed = (entry for entry in entries if not entry.is_blank)
            refuse((e for e in reviewed if not e.stratum), "The stratum is blank", "Fill it in.")
        if sizes:
            entries = ratstats.stacked(entries, sizes)
        if known:
            entries = matching.identify(entries, known, "the claims")
            entries = matching.with_known_paid(entries, known)
        elif roles.audited and not roles.paid and not roles.error:
            raise columns.ask_for(table, "paid")
        elif roles.audited and roles.paid:
            entries = self._unswapped(entries)
        refuse_repeats(entries)
        return entries

    def _with_sizes(self, file: Source) -> tuple[Table, ratstats.Sizes]:
        sheet, sizes = self.options.get("sheet"), self.options.get("sizes")
        sheets = sheet_names(file) if isinstance(file, Upload) else []
        if sizes is None:
            return self._paired(file, sheets) or (self.open(file, sheet), {})
        if isinstance(sizes, str) and sizes in sheets:
            table, others = self.open(file, sizes), [name for name in sheets if name != sizes]
            sheet = others[0] if sheet is None and len(others) == 1 else sheet
        else:
            table = self.open(loaded(sizes), None)
            self.options["sizes"] = table.name
        return self.open(file, sheet), ratstats.read_sizes(table)

    def _paired(self, file: Source, sheets: list[str]) -> tuple[Table, ratstats.Sizes] | None:
        """One of two sheets with data holds the sizes, if they add up to the other's rows."""
        by_stratum = _is_by_stratum(self.options.get("frame_size"))
        if by_stratum or self._drawn_as not in (None, selection.STRATIFIED) or len(sheets) > 4:
            return None
        tables = []
        for sheet in sheets if len(sheets) > 1 else []:
            with suppress(AuditError):
                tables.append(self.open(file, sheet))
        for table, other in (tables, tables[::-1]) if len(tables) == 2 else ():
            with suppress(AuditError):
                sizes = ratstats.read_sizes(other)
                if sum(size for _, size in sizes.values()) == len(table):
                    self.notes.append(f"The strata's sizes are from the sheet {other.sheet!r}.")
                    return table, sizes
        return None

    def _prefer_listed_sizes(self, stated: int, listed_size: int) -> None:
        """A sheet that was found beside the findings outranks a single figure for the frame."""
        if "sizes" in self.options and "frame_size" in self.options:
            raise AuditError("The table of sizes gives the frame's size. Leave out frame_size.")
        self.cautions.append(
            f"The frame was said to have {stated:,} claims, but the file's own strata have "
            f"{listed_size:,}. The file's sizes are used."
        )

    def _roles(self, table: Table) -> Roles:
        given, layout = self.given_roles, self.options.get("layout")
        if layout is not None or (not any(given.values()) and ratstats.is_ratstats(table)):
            return ratstats.layout_roles(table, layout, self.notes)
        roles = columns.find_roles(table, given)
        used = (f"{role} from {name!r}" for role in ROLES if (name := getattr(roles, role)))
        self.notes.append(f"Read {', '.join(used).replace('claim_id from', 'ids from')}.")
        return roles

    def _unswapped(self, entries: list[RawFinding]) -> list[RawFinding]:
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

    def _whole(self, name: str) -> Any:
        """The frame's size or total, if it was given as one number."""
        given = self.options.get(name)
        return None if given is None or _is_by_stratum(given) else _checked(name, given)

    def _by_stratum(self, name: str, labels: list[str]) -> dict[str, Any]:
        given = self.options.get(name)
        if given is None:
            return {}
        if hasattr(given, "items"):
            values = {str(label): value for label, value in given.items()}
        else:
            values = {labels[0]: given}
        if set(labels) != set(values):
            raise AuditError(
                f"{name}={given!r} does not fit the strata of the findings, "
                f"{listed(labels, most=10)}. Give a mapping from each of those to its value, and "
                "review claims in every stratum."
            )
        return {label: _checked(name, value) for label, value in values.items()}


def _is_by_stratum(given: object) -> bool:
    return hasattr(given, "items") or is_list(given)


def _checked(name: str, value: object) -> float:
    return check_count(name, value, 1) if name == "frame_size" else check_positive(name, value)


def _has_strata(roles: Roles) -> str:
    return f"The column {quoted(roles.stratum)} puts the claims in strata."


def _listed_frame(every: list[RawFinding]) -> tuple[dict[str, int], dict[str, float]]:
    """The sizes and totals of a frame that the table lists in full."""
    sizes, cents = Counter(entry.stratum or "1" for entry in every), Counter[str]()
    if any(entry.stratum for entry in every):
        refuse(
            (entry for entry in every if not entry.stratum), "The stratum is blank", "Fill it in."
        )
    for entry in every:
        cents[entry.stratum or "1"] += entry.paid or 0
    has_paid = all(entry.paid is not None for entry in every)
    return dict(sizes), {label: total / 100 for label, total in cents.items() if has_paid}
