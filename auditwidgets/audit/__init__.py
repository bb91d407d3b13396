"""The sample goes out as a workbook, and comes back as findings to be appraised."""

from auditwidgets.audit.appraisal.appraising import appraise_findings, revise, size_from_probe
from auditwidgets.audit.appraisal.results import Audit, Change, Method, Reliability
from auditwidgets.audit.appraisal.under_way import ReviewUnfinished
from auditwidgets.audit.reopening import Reopened, full_sample, recorded_origin, reopen
from auditwidgets.audit.workbook.writing import (
    fill_workbook,
    sample_csv,
    workbook_bytes,
    write_workbook,
)
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.findings.reading import read_findings
from auditwidgets.record.case import CASE_HELP, CASE_LABELS, Case

__all__ = [
    "CASE_HELP",
    "CASE_LABELS",
    "Audit",
    "Case",
    "Change",
    "Finding",
    "Findings",
    "Method",
    "Reliability",
    "Reopened",
    "ReviewUnfinished",
    "appraise_findings",
    "fill_workbook",
    "full_sample",
    "read_findings",
    "recorded_origin",
    "reopen",
    "revise",
    "sample_csv",
    "size_from_probe",
    "workbook_bytes",
    "write_workbook",
]
