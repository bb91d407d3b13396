"""Import paths that a release showed. They re-export names that live elsewhere."""

from auditwidgets.files import audit, checking, script

__all__ = ["audit", "checking", "script"]
