"""Claims files, read into a frame with every row accounted for."""

from auditwidgets.files.claims.downgrades import read_downgrades
from auditwidgets.files.claims.families import column_choices
from auditwidgets.files.claims.reader import claims_template, read_claims
from auditwidgets.files.claims.reconciliation import Entry, Reconciliation
from auditwidgets.files.claims.result import Claims, Reading

__all__ = [
    "Claims",
    "Entry",
    "Reading",
    "Reconciliation",
    "claims_template",
    "column_choices",
    "read_claims",
    "read_downgrades",
]
