"""Chores on Arrow arrays of text, which hold millions of cells without a Python object each."""

from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Ints

Cells: TypeAlias = Any  # a pyarrow.StringArray with no nulls


def flags(answers: Any) -> Bools:
    found: Bools = answers.to_numpy(zero_copy_only=False)
    return found


def matches(cells: Cells, pattern: str) -> Bools:
    return flags(pc.match_substring_regex(cells, pattern))


def is_empty(cells: Cells) -> Bools:
    return flags(pc.equal(pc.binary_length(cells), 0))


def encode(cells: Cells) -> tuple[Ints, Cells]:
    """Each cell's place among the distinct texts, and those texts in order of first appearance."""
    coded = pc.dictionary_encode(cells)
    return coded.indices.to_numpy().astype(np.int64), coded.dictionary


def tidy(cells: Cells) -> Cells:
    """Without padding, or the ="0123" wrapper that exports use to keep a spreadsheet off zeros."""
    cells = pc.utf8_trim_whitespace(cells)
    wrapped = pc.starts_with(cells, '="')
    if pc.any(wrapped).as_py():
        cells = pc.replace_substring_regex(cells, '^="(.*)"$', r"\1")
    return cells


def as_cells(texts: list[str]) -> Cells:
    return pa.array(texts, pa.string())
