"""Claims files, read into a frame with every row accounted for."""

from auditwidgets.claims.asking.downgrades import read_downgrades
from auditwidgets.claims.asking.options import FILE_SPECIFIC, changed_options, with_role
from auditwidgets.claims.asking.questions import Answer, DoubtfulReading, Question
from auditwidgets.claims.columns.families import column_choices
from auditwidgets.claims.loading.files import Sources
from auditwidgets.claims.reader import claims_template, read_claims, read_quietly, try_answers
from auditwidgets.claims.results.claims import Claims, Reading
from auditwidgets.claims.results.contents import UnitRows
from auditwidgets.claims.results.reconciliation import Reconciliation, Subtotal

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
    "with_role",
]
