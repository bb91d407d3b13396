"""The sample goes out as a workbook, and comes back as findings to be appraised."""

from auditwidgets.files.audit.appraising import appraise_findings, size_from_probe
from auditwidgets.files.audit.findings import Finding, Findings
from auditwidgets.files.audit.reading import read_findings
from auditwidgets.files.audit.results import Audit, Method
from auditwidgets.files.audit.workbook import (
    fill_workbook,
    sample_csv,
    workbook_bytes,
    write_workbook,
)

__all__ = [
    "Audit",
    "Finding",
    "Findings",
    "Method",
    "appraise_findings",
    "fill_workbook",
    "read_findings",
    "sample_csv",
    "size_from_probe",
    "workbook_bytes",
    "write_workbook",
]
