"""Claims files, read into a frame with every row accounted for."""

from auditwidgets.files.claims.contents import UnitRows
from auditwidgets.files.claims.downgrades import read_downgrades
from auditwidgets.files.claims.families import column_choices
from auditwidgets.files.claims.options import FILE_SPECIFIC, changed_options
from auditwidgets.files.claims.questions import Answer, DoubtfulReading, Question
from auditwidgets.files.claims.reader import claims_template, read_claims, read_quietly, try_answers
from auditwidgets.files.claims.reconciliation import Reconciliation, Subtotal
from auditwidgets.files.claims.result import Claims, Reading
from auditwidgets.files.claims.sources import Sources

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
