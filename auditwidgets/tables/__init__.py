"""Reading a table from any usual format. Nothing here knows what its columns mean."""

from auditwidgets.tables.choices import Doubt, NeedsChoice
from auditwidgets.tables.headings import normalise
from auditwidgets.tables.limits import MAX_BYTES
from auditwidgets.tables.money import Money, parse_money
from auditwidgets.tables.reading.opening import Source, open_table, raw_cells, raw_text, sheet_names
from auditwidgets.tables.reading.table import Table
from auditwidgets.tables.saving import csv_bytes
from auditwidgets.tables.sources import Upload

__all__ = [
    "MAX_BYTES",
    "Doubt",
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
