"""Reading a table from any usual format. Nothing here knows what its columns mean."""

from auditwidgets.files.tables.choices import NeedsChoice
from auditwidgets.files.tables.export import csv_bytes
from auditwidgets.files.tables.limits import MAX_BYTES
from auditwidgets.files.tables.money import Money, parse_money
from auditwidgets.files.tables.names import normalise
from auditwidgets.files.tables.opening import Source, open_table, raw_cells, raw_text, sheet_names
from auditwidgets.files.tables.sources import Upload
from auditwidgets.files.tables.table import Table

__all__ = [
    "MAX_BYTES",
    "Money",
    "NeedsChoice",
    "Source",
    "Table",
    "Upload",
    "csv_bytes",
    "normalise",
    "open_table",
    "parse_money",
    "raw_cells",
    "raw_text",
    "sheet_names",
]
