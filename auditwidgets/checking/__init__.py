"""Check someone else's audit: re-create its draw and its arithmetic, and judge its design."""

from auditwidgets.checking.checking import check_audit
from auditwidgets.checking.example import example_audit
from auditwidgets.checking.results import AuditCheck, Point
from auditwidgets.checking.served.sources import FileQuestion
from auditwidgets.checking.stages.modules import MODULES, appraise_module
from auditwidgets.checking.stages.table import read_stages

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
