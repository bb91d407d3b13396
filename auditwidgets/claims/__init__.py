"""Claims files, read into a frame with every row accounted for."""

from auditwidgets.claims.contents import UnitRows
from auditwidgets.claims.downgrades import read_downgrades
from auditwidgets.claims.families import column_choices
from auditwidgets.claims.options import FILE_SPECIFIC, changed_options
from auditwidgets.claims.questions import Answer, DoubtfulReading, Question
from auditwidgets.claims.reader import claims_template, read_claims, read_quietly, try_answers
from auditwidgets.claims.reconciliation import Reconciliation, Subtotal
from auditwidgets.claims.result import Claims, Reading
from auditwidgets.claims.sources import Sources

__all__ = [
    "FILE_SPECIFIC",
    "Answer",
    "Claims",
    "DoubtfulReading",
    "Question",
    "Reading",
    "Reconciliation",
    "Sources",
    "Subtotal",
    "UnitRows",
    "changed_options",
    "claims_template",
    "column_choices",
    "read_claims",
    "read_downgrades",
    "read_quietly",
    "try_answers",
]
