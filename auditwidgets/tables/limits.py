"""How large a table may be."""

from collections.abc import Iterator
from contextlib import contextmanager

from auditwidgets.core.checks import AuditError

MAX_BYTES = 1_000_000_000
MAX_ROWS = 20_000_000
MAX_FILES = 2_000
MAX_COLUMNS = 2_000
MAX_ROW_BYTES = 1_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_SPARSE_CELLS = 3_000_000


@contextmanager
def within_memory() -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise AuditError(
            "The computer ran out of memory while reading the file. Close other programs, or "
            "export fewer columns or a shorter period."
        ) from None


def check_files(count: int) -> None:
    if count > MAX_FILES:
        raise AuditError(f"There are more than the limit of {MAX_FILES:,} files. Give fewer.")


def check_bytes(size: int, *, unpacked: bool = False, files: int = 1) -> None:
    if size > MAX_BYTES:
        what = "The file unpacks to" if unpacked else "The file holds"
        raise AuditError(
            f"{'Together, the files hold' if files > 1 else what} more than the limit of "
            f"{MAX_BYTES / 1e6:,.0f} MB. Export fewer columns, or a shorter period."
        )


def check_shape(rows: int = 0, columns: int = 0, *, files: int = 1) -> None:
    what = "Together, the files have" if files > 1 else "The file has"
    if rows > MAX_ROWS:
        raise AuditError(
            f"{what} more than the limit of {MAX_ROWS:,} rows. Export a shorter period."
        )
    if columns > MAX_COLUMNS:
        raise AuditError(
            f"{what} {columns:,} columns, more than the limit of {MAX_COLUMNS:,}. "
            "Keep only the columns that are needed."
        )


def check_sheet(rows: int, columns: int) -> None:
    """A sheet is held as a full rectangle, so one stray cell far away costs as much as data."""
    if rows * columns > MAX_SHEET_CELLS or columns > MAX_COLUMNS or rows > MAX_ROWS:
        limit = f"the limit of {MAX_SHEET_CELLS:,} cells and {MAX_COLUMNS:,} columns"
        raise _too_far(rows, columns, limit)


def check_sparse(rows: int, columns: int, filled: int) -> None:
    if rows * columns > max(MAX_SPARSE_CELLS, 100 * filled):
        limit = f"the limit of {MAX_SPARSE_CELLS:,} cells for a sheet that is 99% empty"
        raise _too_far(rows, columns, limit)


def _too_far(rows: int, columns: int, limit: str) -> AuditError:
    return AuditError(
        f"A sheet reaches to row {rows:,} and column {columns:,}, past {limit}. "
        "Delete any stray cells far from the table, or save the sheet as CSV."
    )
