import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from auditwidgets.core.checks import AuditError
from auditwidgets.tables import Upload, limits, open_table
from tests.tables.forms import ods, saved, text_file, xlsx

ROWS = [["id", "paid"], ["a", 1], ["b", 2]]


def edited(file, *changes):
    """A zipped workbook with each (old, new) replaced in whichever part has it."""

    def save(buffer):
        with (
            zipfile.ZipFile(io.BytesIO(file.data)) as source,
            zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as target,
        ):
            parts = {name: source.read(name) for name in source.namelist()}
            for old, new in changes:
                assert any(old in data for data in parts.values())
                parts = {name: data.replace(old, new) for name, data in parts.items()}
            for name, data in parts.items():
                target.writestr(name, data)

    return saved(save)


def test_a_file_past_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100)
    (path := tmp_path / "big.csv").write_bytes(data := b"1\n" * 51)
    for source in (path, Upload("a", data), io.BytesIO(data)):
        with pytest.raises(AuditError, match="holds more than the limit"):
            open_table(source)


@pytest.mark.parametrize(("unit", "limit"), [(b"00", "unpacks to"), (b"1\n", "20,000,000 rows")])
def test_a_gzip_bomb_is_refused_in_little_memory(unit, limit, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 100_000_000)
    bomb = Upload("a.gz", gzip.compress(unit * 500_000) * 5000)
    tracemalloc.start()
    with pytest.raises(AuditError, match=limit):
        open_table(bomb)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40_000_000


def test_a_workbook_that_unpacks_past_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(AuditError, match="unpacks to"):
        open_table(edited(xlsx(a=ROWS), (b"<sheetData>", b"<sheetData>" + b" " * 2_000_000)))


@pytest.mark.parametrize("address", [b"XFD1048576", b"Z1000000", b"B99999999999"])
def test_a_stray_cell_far_away(address):
    with pytest.raises(AuditError, match="stray cells"):
        open_table(edited(xlsx(a=ROWS), (b'r="B3"', b'r="%s"' % address)))


def test_a_vast_sheet_with_no_cell_addresses():
    cell = b"<c><v>1</v></c>"
    rows = b"<row>" + cell * 1500 + b'</row><row r="900000">' + cell + b"</row></sheetData>"
    with pytest.raises(AuditError, match="stray cells"):
        open_table(edited(xlsx(a=ROWS), (b"</sheetData>", rows)))


def test_a_huge_declared_range_or_far_formatting_is_harmless():
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    file = edited(xlsx(a=ROWS), (b'ref="A1:B3"', b'ref="A1:XFD1048576"'), (b"</sheetData>", far))
    assert len(open_table(file)) == 2


def test_one_long_text_shared_by_many_cells(monkeypatch):
    import xlsxwriter

    def save(buffer):
        with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
            book.add_worksheet().write_column(0, 0, ["x" * 30_000] * 100)

    monkeypatch.setattr(limits, "MAX_BYTES", 1_000_000)
    with pytest.raises(AuditError, match="unpacks to"):
        open_table(saved(save))


def test_a_cell_repeated_by_a_count():
    repeated = b'<table:table-row table:number-rows-repeated="900000000">'
    with pytest.raises(AuditError, match="limit"):
        open_table(edited(ods(a=ROWS), (b"<table:table-row>", repeated)))


def test_empty_cells_repeated_to_the_sheets_edge_are_harmless():
    padding = (
        b'<table:table-row table:number-rows-repeated="1048000">'
        b'<table:table-cell table:number-columns-repeated="16384"/></table:table-row>\n'
    )
    end = b"</table:table>"
    assert len(open_table(edited(ods(a=ROWS), (end, padding + end)))) == 2


def test_parquet_that_expands_past_the_limit():
    long = pa.DictionaryArray.from_arrays(np.zeros(100_000, np.int32), ["x" * 100_000])
    with pytest.raises(AuditError, match="unpacks to"):
        open_table(saved(lambda buffer: pq.write_table(pa.table({"id": long}), buffer)))


def test_too_many_columns_and_too_long_a_row():
    with pytest.raises(AuditError, match="2,000"):
        open_table(text_file("a," * 2500 + "\n" + "1," * 2500))
    with pytest.raises(AuditError, match="Row 2 is longer"):
        open_table(text_file("paid\n" + "1" * 1_100_000))


def test_an_overlong_row_is_named_however_far_down():
    rows = "a,1\n" * 40_000
    with pytest.raises(AuditError, match="Row 40002 is longer than the limit"):
        open_table(text_file(f"id,paid\n{rows}{'b' * limits.MAX_ROW_BYTES},2\n{rows}"))
