"""The dashboard that checks someone else's audit."""

from auditwidgets.panels.checking.dashboard import CheckAudit

__all__ = ["CheckAudit"]
