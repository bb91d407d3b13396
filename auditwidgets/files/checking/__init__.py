"""Check someone else's audit: re-create its draw and its arithmetic, and judge its design."""

from auditwidgets.files.checking.checking import check_audit
from auditwidgets.files.checking.example import example_audit
from auditwidgets.files.checking.modules import MODULES, appraise_module
from auditwidgets.files.checking.results import AuditCheck, Point
from auditwidgets.files.checking.served import FileQuestion
from auditwidgets.files.checking.staged_table import read_stages

__all__ = [
    "MODULES",
    "AuditCheck",
    "FileQuestion",
    "Point",
    "appraise_module",
    "check_audit",
    "example_audit",
    "read_stages",
]
