"""DataFrames and Parquet, whose column names are given rather than found."""

import sys
from functools import partial
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.core.checks import AuditError
from auditwidgets.tables import limits
from auditwidgets.tables.cells import id_keys
from auditwidgets.tables.formats.typed import EXACT_BELOW, TypedGrid, column_of
from auditwidgets.tables.grid import Column

if TYPE_CHECKING:
    import pandas as pd

PARQUET = b"PAR1"


def is_series(value: object) -> "TypeGuard[pd.Series[Any]]":
    """pandas is slow to import, and nobody has a Series until it is imported."""
    return "pandas" in sys.modules and isinstance(value, sys.modules["pandas"].Series)


def frame_grid(frame: "pd.DataFrame") -> tuple[list[str], TypedGrid]:
    """The column names and the cells. A named index counts as columns."""
    limits.check_shape(*frame.shape)
    named = any(name is not None and name not in frame.columns for name in frame.index.names)
    frame = frame.reset_index(allow_duplicates=True) if named else frame.copy(deep=False)
    names = [
        " ".join(map(str, name)) if isinstance(name, tuple) else str(name) for name in frame.columns
    ]
    return names, TypedGrid(*frame.shape, partial(_from_series, frame))


def parquet_grid(data: bytes) -> tuple[list[str], TypedGrid]:
    import pyarrow.parquet as pq

    try:
        file = pq.ParquetFile(pa.BufferReader(data))
        about, names = file.metadata, file.schema_arrow.names
        limits.check_shape(about.num_rows, len(names))
        groups = map(about.row_group, range(about.num_row_groups))
        # A run of one value packs into almost nothing, but takes eight bytes a cell to hold.
        size = max(sum(group.total_byte_size for group in groups), about.num_rows * len(names) * 4)
        limits.check_bytes(size, unpacked=True)
        flat = [field.name for field in file.schema_arrow if not pa.types.is_nested(field.type)]
        table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=flat).read()
    except (pa.ArrowException, OSError) as error:
        raise AuditError("The Parquet file is damaged or cut short. Export it again.") from error
    chunks = [chunk for column in table.columns for chunk in column.chunks]
    limits.check_bytes(sum(map(_expanded_size, chunks)), unpacked=True)
    return names, TypedGrid(table.num_rows, len(names), partial(_from_table, table))


def _expanded_size(values: Any) -> int:
    if not pa.types.is_dictionary(values.type):
        return 0
    return int(pc.sum(pc.binary_length(values.dictionary).take(values.indices)).as_py() or 0)


def _from_table(table: Any, index: int) -> Column:
    return _from_arrow(table.column(index))


def _from_series(frame: "pd.DataFrame", index: int) -> Column:
    series = frame.iloc[:, index]
    if series.dtype != object:
        try:
            values = pa.array(series, from_pandas=True)
            # pandas holds text in chunks already, and wrapping those would copy cell by cell.
            is_chunked = isinstance(values, pa.ChunkedArray)
            return _from_arrow(values if is_chunked else pa.chunked_array([values]))
        except (pa.ArrowException, TypeError):
            series = series.astype(object)
    return column_of(series.where(series.notna(), None))


def _from_arrow(values: Any) -> Column:
    if pa.types.is_dictionary(values.type):
        values = values.cast(values.type.value_type)
    kind = values.type
    if pa.types.is_floating(kind) or (pa.types.is_decimal(kind) and kind.scale > 0):
        # By way of text, so that a single-precision 19.99 does not become 19.9899997.
        exact = values if kind == pa.float64() else values.cast(pa.string()).cast(pa.float64())
        numbers = exact.to_numpy()
        if pa.types.is_decimal(kind):
            # A decimal keeps every digit of a long id, which a float would round.
            long = np.abs(numbers) >= EXACT_BELOW
            digits = pc.if_else(long, values.cast(pa.string()).combine_chunks(), "")
            return Column(id_keys(digits), np.where(long, np.nan, numbers))
        if kind != pa.float32():
            return Column(pa.repeat("", len(values)), numbers)
        # Past 2**24, single precision has lost digits. As 2.031001E+08, such an id is refused.
        lost = np.abs(numbers) >= 2**24
        shown = pa.array([f"{number:.8E}" for number in numbers[lost]], pa.string())
        cells = pc.replace_with_mask(pa.repeat("", len(values)), pa.array(lost), shown)
        return Column(cells, np.where(lost, np.nan, numbers))
    if pa.types.is_duration(kind):  # as text, Arrow would give a bare number
        return column_of(values.to_pylist())
    try:
        return Column(values.cast(pa.string()).fill_null("").combine_chunks())
    except pa.ArrowException:
        return column_of(values.to_pylist())
