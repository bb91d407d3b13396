"""Claims files, read into a frame with every row accounted for."""

from auditwidgets.files.claims.downgrades import read_downgrades
from auditwidgets.files.claims.families import column_choices
from auditwidgets.files.claims.reader import claims_template, read_claims
from auditwidgets.files.claims.reconciliation import Reconciliation, Subtotal
from auditwidgets.files.claims.result import Claims, Reading

__all__ = [
    "Claims",
    "Reading",
    "Reconciliation",
    "Subtotal",
    "claims_template",
    "column_choices",
    "read_claims",
    "read_downgrades",
]
