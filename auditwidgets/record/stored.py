"""How a workbook stores its record, so that a spreadsheet program cannot change it unnoticed."""

import hashlib
import json
from dataclasses import replace
from typing import Any

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.drawing.generators import GENERATOR_NAMES
from auditwidgets.core.frame.groups import ESTIMATORS
from auditwidgets.core.frame.ordering import ORDER_NAMES
from auditwidgets.core.messages import CLAIMS, Unit
from auditwidgets.core.rules import MISSING_NAMES, REPORT_NAMES, UNDERPAYMENT_NAMES, Rule
from auditwidgets.core.summary import money, percent
from auditwidgets.record.case import CASE_HELP, CASE_LABELS, Case
from auditwidgets.record.records import APPRAISAL_CHOICES, Record
from auditwidgets.tables import Upload, raw_cells, sheet_names
from auditwidgets.tables.choices import quoted

FORMAT_VERSION = 3
SAMPLE, LINES, SPARES, PLAN, RECORD = "Sample", "Lines", "Spares", "Plan", "Record"
INSTRUCTIONS, CASE, APPEAL = "Instructions", "Case", "Appeal"
FORMAT_LABEL = "Format version"

_MARK = "auditwidgets record"
_CHUNK = 4_000
_CURE = "Copy the findings into a fresh copy of the workbook, as it was downloaded."

Row = tuple[str, str | int]


def plan_rows(record: Record) -> list[Row]:
    """The Plan sheet, for people to read."""
    frame, plan, draw = record.frame, record.plan, record.draw
    rows: list[Row] = [
        ("Plan", plan.sentence),
        ("Assumptions", plan.assumptions),
        ("Design", plan.sampling.describe(plan)),
        (f"{frame.unit.plural.capitalize()} from", frame.origin.name),
        ("Total paid", money(frame.total, cents=True)),
        *_checked_rows(record, frame.unit),
        ("Frame order", ORDER_NAMES[draw.order]),
        ("Generator", f"{draw.generator}: {GENERATOR_NAMES[draw.generator]}"),
        ("Earlier draws", " | ".join(draw.history) or "none recorded"),
        *([("Later draws", " | ".join(draw.later))] if draw.later else []),
        *(
            [("Draws under other filters", " | ".join(draw.other_frames))]
            if draw.other_frames
            else []
        ),
        *([("Estimator", plan.estimator)] if plan.sampling.equal_chances else []),
        ("Lower bound", BOUNDS[plan.bound].name),
        ("Confidence", percent(plan.confidence)),
        ("Rule", record.rule.name if record.rule else "none"),
    ]
    rows += [
        (
            f"Stratum {number}",
            ("" if stratum.label is None else f"{stratum.label}, ")
            + f"{money(stratum.lower, cents=True)} to {money(stratum.upper, cents=True)}: "
            f"{stratum.size:,} of {stratum.claims:,} {frame.unit[1]}, which were paid "
            f"{money(stratum.total, cents=True)}; seed {draw.seeds[number - 1]}",
        )
        for number, stratum in enumerate(plan.strata if len(plan.strata) > 1 else [], 1)
    ]
    return [
        *rows,
        *(("Caution", caution) for caution in plan.cautions),
        *(("Note", note) for note in draw.notes),
        ("Written", f"{record.date}, by auditwidgets {record.software}"),
        (FORMAT_LABEL, FORMAT_VERSION),
    ]


def case_rows(record: Record) -> list[tuple[str, str, str]]:
    """The Case sheet: each detail's label, its text, and what it is for."""
    required, given = record.rule.requires if record.rule else (), record.case.given
    return [
        (
            label,
            given.get(name, ""),
            f"Required by the rule. {CASE_HELP[name]}" if name in required else CASE_HELP[name],
        )
        for name, label in CASE_LABELS.items()
    ]


def _checked_rows(record: Record, unit: Unit) -> list[Row]:
    return [
        (f"{unit.plural.capitalize()} in the frame", record.frame.size),
        ("Seed", record.draw.seed),
        ("Fingerprint", record.draw.fingerprint),
    ]


def record_rows(record: Record) -> list[Row]:
    """The Record sheet: JSON in pieces, between bars that keep its spaces from being trimmed."""
    # A spreadsheet reads _x000D_ as a control character.
    text = json.dumps(record.to_data(), separators=(",", ":")).replace("_x", r"\u005fx")
    pieces = [text[start : start + _CHUNK] for start in range(0, len(text), _CHUNK)]
    return [
        (_MARK, "The appraisal reads this sheet. Do not change, sort or delete it."),
        (FORMAT_LABEL, FORMAT_VERSION),
        ("Checksum", _checksum(text)),
        *((f"Part {number}", f"|{piece}|") for number, piece in enumerate(pieces, 1)),
    ]


def read_record(file: Upload) -> Record | None:
    """The record, or None if this is not one of our workbooks."""
    sheets = sheet_names(file)
    shown, stored = (_labelled(file, name) if name in sheets else {} for name in (PLAN, RECORD))
    if _MARK not in stored and not {"Fingerprint", FORMAT_LABEL} <= set(shown):
        return None
    versions = [_version(rows[FORMAT_LABEL]) for rows in (shown, stored) if FORMAT_LABEL in rows]
    parts = (stored.get(f"Part {number}", "") for number in range(1, len(stored)))
    text = "".join(part[1:-1] for part in parts)
    damaged = AuditError(f"The workbook's {RECORD} sheet was changed or deleted. {_CURE}")
    if stored.get("Checksum") != _checksum(text):
        raise damaged
    try:
        record = Record.from_data(json.loads(text), versions[-1])
        _check_agreement(record)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError) as error:
        raise damaged from error
    # Earlier workbooks said "Claims in the frame", whatever the unit was.
    for label, value in _checked_rows(record, record.frame.unit) + _checked_rows(record, CLAIMS):
        if shown.get(label, str(value)) != str(value):
            raise AuditError(
                f"On the {PLAN} sheet, {quoted(label)} was changed to {quoted(shown[label])}. "
                f"Put back {value}, as recorded when the sample was drawn."
            )
    typed = _labelled(file, CASE) if CASE in sheets else {}
    return replace(
        record, case=Case(**{n: typed.get(label, "") for n, label in CASE_LABELS.items()})
    )


def _check_agreement(record: Record) -> None:
    """Without the claims, a record can be held only against itself."""
    frame, strata, rows = record.frame, record.plan.strata, record.draw.rows
    rules = record.rule, record.plan.recipe.rule
    totals = [sum(each.total for each in strata), *(e.dollars for e in frame.reconciliation[:1])]
    agrees = (
        record.plan.design in DESIGNS
        and record.plan.bound in BOUNDS
        and all(_has_known_terms(rule) for rule in rules if rule)
        and all(abs(total - frame.total) <= 0.005 * len(strata) + 1e-9 * total for total in totals)
        and sum(each.claims for each in strata) == frame.size
        and all(row.paid <= frame.largest + 0.005 for row in rows)
        and set(record.treatment) <= {*APPRAISAL_CHOICES, "blank_rows"}
    )
    if not agrees:
        raise ValueError("The record's figures disagree.")


def _has_known_terms(rule: Rule) -> bool:
    figures = rule.min_size, rule.confidence, rule.precision, rule.threshold
    return (
        rule.report in REPORT_NAMES
        and rule.missing in (None, *MISSING_NAMES)
        and rule.underpayments in (None, *UNDERPAYMENT_NAMES)
        and rule.estimator in (None, *ESTIMATORS)
        and all(isinstance(figure, int | float | None) for figure in figures)
    )


def _labelled(file: Upload, sheet: str) -> dict[str, Any]:
    return {row[0]: row[1] for row in raw_cells(file, sheet=sheet) if len(row) > 1}


def _version(version: str) -> int:
    if not version.replace(".", "", 1).isdecimal() or float(version) < 1:
        raise AuditError(f"The workbook's format version reads {quoted(version)}. {_CURE}")
    if float(version) > FORMAT_VERSION:
        raise AuditError(
            f"This workbook is in format {version}, from a newer auditwidgets; this one reads "
            f"up to format {FORMAT_VERSION}. Upgrade auditwidgets to open it."
        )
    return int(float(version))


def _checksum(text: str) -> str:
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"
