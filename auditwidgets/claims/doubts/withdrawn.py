"""Paid rows that may no longer stand, where only a remark or the end of an id says so."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import group
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.core.arrays import Bools
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.texts import encode, matches

_REMARKS = re.compile("(?i)note|comment|remark|memo")
_VOIDED = r"(?i)^\W*(?:void|cancel|denied|reversed|rejected|deleted|do not pay)"
_REPLACES = r"(?i)^.*\b(?:replac|correct|supersed|rebill)\w*\D*?([\w-]*\d[\w-]*).*$"
_SUFFIXED = r"^(.{5,})[-_.](\d{1,2})$"
_ANSWERS = {"keep": "They stand: keep them", "skip": "They do not stand: set them aside"}
# A topic, what was seen, and the rows that it casts in doubt.
Found = Iterator[tuple[str, str, Bools]]


def without_withdrawn(rows: Rows, log: Log) -> Rows:
    """A remark may name a person, so the question does not quote it."""
    for topic, seen, marked in [*_by_remarks(rows), *_by_suffixes(rows)]:
        if (marked := marked & rows.ledger.kept & (rows.ledger.cents > 0)).any():
            finding = f"{seen}: {rows.ledger.describe(marked)}."
            if log.doubt(Doubt(topic, finding, "Do those payments stand?", _ANSWERS)) == "skip":
                aside = rows.ledger.setting_aside(np.flatnonzero(marked), "withdrawn payments")
                rows = replace(rows, ledger=aside)
    return rows


def _by_remarks(rows: Rows) -> Found:
    for name in filter(_REMARKS.search, rows.layout.unexplained):
        places, remarks = encode(rows.table.cells(name))
        marked, naming = matches(remarks, _VOIDED)[places], matches(remarks, _REPLACES)
        if naming.any() and rows.layout.has_claim_numbers:
            named = pc.replace_substring_regex(remarks.filter(naming), _REPLACES, r"\1")
            replaced = np.isin(rows.claim_numbers().of, find_ids(named, rows.claim_ids()))
            marked |= replaced & ~naming[places]
        seen = f"A remark in {quoted(name)} says that some rows were voided or replaced"
        yield f"remarks in {name}", seen, marked


def _by_suffixes(rows: Rows) -> Found:
    """Ids such as 20240001-00 and 20240001-01. Lines are numbered from 1, and versions from 0."""
    layout = rows.layout
    if not layout.has_claim_numbers or layout.fields.original_claim or layout.markers:
        return
    if not any(re.fullmatch(r".{5,}[-_.]00?", cell) for cell in layout.sample[layout.roles.claim]):
        return
    if matches(ids := rows.claim_ids(), _SUFFIXED).all():
        stems, _ = group(pc.replace_substring_regex(ids, _SUFFIXED, r"\1"))
        versions = pc.replace_substring_regex(ids, _SUFFIXED, r"\2").cast("int64").to_numpy()
        if 2 * stems.count > len(ids):
            seen = "Some claim numbers come again with a higher suffix, as a later version's would"
            yield "suffixes", seen, (versions < stems.spread_max(versions))[rows.claim_numbers().of]
