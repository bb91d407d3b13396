"""Sampling units that are made of several columns, and what any unit is called."""

import pyarrow.compute as pc

from auditwidgets.claims.columns.finding import Roles
from auditwidgets.claims.columns.lookup import Columns
from auditwidgets.claims.loading.ids import damaged_ids
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.tables.texts import Cells, encode, is_empty

SEPARATOR = " | "


def unit_cells(columns: Columns, names: tuple[str, ...]) -> Cells:
    """Each row's id, such as "P17 | 2031-01". A part that is blank or damaged stands for it all."""
    parts = [columns.cells(name) for name in names]
    if len(parts) == 1:
        return parts[0]
    escaped = [pc.replace_substring_regex(part, r"([|\\])", r"\\\1") for part in parts]
    joined = pc.binary_join_element_wise(*escaped, SEPARATOR)
    for part in parts:
        places, distinct = encode(part)
        joined = pc.if_else((damaged_ids(distinct) | is_empty(distinct))[places], part, joined)
    return joined


def unit_names(columns: Columns, roles: Roles) -> tuple[str, str]:
    """What one unit is called, and several."""
    periods = map(columns.period, roles.units)
    words = [period or vocabulary.unit_name(column) for period, column in periods]
    if not words:
        name = "line" if roles.claim else "claim"
    elif "claim" in words:
        name = "line" if "line" in words else "claim"
    elif all(words):
        name = "-".join(words)
    else:
        name = "claim" if len(words) == 1 and roles.claim == roles.unit else "unit"
    return name, f"{name}s"
