import csv
import gzip
import io
import pickle
import random
import zipfile

import pandas as pd
import pytest

from auditwidgets.core.checks import AuditError
from auditwidgets.tables import (
    NeedsChoice,
    Upload,
    csv_bytes,
    open_table,
    raw_cells,
    raw_text,
    sheet_names,
)
from tests.tables.forms import WORKBOOKS, delimited, saved, text_file, xlsx

ROWS = [["id", "name", "paid"], ["007", "Núñez", "1.50"], ["08", "Roe, B", "2"]]


def assert_is_rows(table):
    assert [table.columns, *table.preview()] == ROWS
    assert table.text("ID") == ["007", "08"]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r", "\r\r\n"])
def test_encodings_and_line_ends(encoding, ending):
    table = open_table(text_file(delimited(ROWS).replace("\r\n", ending), encoding))
    assert_is_rows(table)
    assert table.row_numbers.tolist() == [2, 3]
    assert bool(table.notes) == (encoding == "cp1252")


def test_a_named_encoding_is_used_or_refused():
    file = text_file("id,paid\nЖ1,5\n", "cp1251")
    assert open_table(file, encoding="cp1251").text("id") == ["Ж1"]
    with pytest.raises(AuditError, match="Row 2 is not valid utf-8"):
        open_table(file, encoding="utf-8")
    with pytest.raises(AuditError, match="encoding='klingon'"):
        open_table(file, encoding="klingon")


def zipped(**files):
    def save(buffer):
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for name, data in files.items():
                archive.writestr(name, data)

    return saved(save)


def test_every_kind_of_source(tmp_path):
    data = delimited(ROWS).encode()
    (path := tmp_path / "claims.xls").write_bytes(data)
    frame = pd.DataFrame(ROWS[1:], columns=ROWS[0])
    sources = [path, str(path), io.BytesIO(data), io.StringIO(data.decode()), zipped(a=data)]
    sources += [Upload("a", gzip.compress(data)), frame, frame.set_index("id")]
    for source in [*sources, saved(frame.to_parquet), *(book(a=ROWS) for book in WORKBOOKS)]:
        assert_is_rows(open_table(source))


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nid;paid\n007;1,5\n08;2\n",
        "Claims paid, by date\nProvider:,1234\nYear,2024\n\nid,paid\n007,1.5\n08,2\n",
        " id  | paid\n-----+-----\n 007 | 1.5\n 08  | 2\n(2 rows)\n",
        "+-----+------+\n| id  | paid |\n+-----+------+\n| 007 | 1.5 |\n| 08 | 2 |\n+-----+------+",
        "id    paid\n----- ------\n007      1.5\n08         2\n\n(2 rows affected)\n",
        "Acme, page 1\nid,paid\n007,1.5\n\x0cAcme, page 2\nID,PAID\n08,2\nPage 2 of 2\n",
        "id,paid\n007,1.5\n\ufeffid,paid\n08,2\n\x1a",
        "id,paid\n007,1.5\n,\n08,2\nSource: MMIS, run 1/2/24, final\nRow count,2\n",
        "id,paid\nProvider: Acme\n007,1.5\n08,2\n\nThese are final, unless appealed, or reopened\n",
        'id, paid\n="007", "1.50"\n="08", "2"\n',
        "id,paid\n007,1.5,\n08,2,\n",
        "id,paid,\n007,1.5\n08,2\n",
    ],
)
def test_what_reports_and_database_clients_add(text):
    table = open_table(text_file(text))
    assert table.text("id") == ["007", "08"]
    assert table.money("paid").cents.tolist() == [150, 200]
    lines = text.split("\n")
    assert ["007" in lines[table.row_numbers[0] - 1], "08" in lines[table.row_numbers[1] - 1]] == [
        True,
        True,
    ]


@pytest.mark.parametrize("seed", range(40))
def test_awkward_cells_against_the_csv_module(seed):
    rng = random.Random(seed)
    pieces = ["a", "b c", '"', '""', ",", ";", "|", "\t", "x\ny", "é", "<b>"]

    def cell():
        return f"q{''.join(rng.choices(pieces, k=rng.randrange(3)))}z"

    rows = [[cell(), f"{index}.50", cell()] for index in range(30)]
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    text = delimited([["name", "paid", "note"], *rows], rng.choice(",;|\t"), quoting=quoting)
    table = open_table(text_file(text))
    assert list(map(list, zip(*map(table.text, table.columns), strict=True))) == rows
    assert table.row_numbers.tolist() == list(range(2, 32))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("A,1,234.50,x\nB,5,y", "Row 2 has 4 cells"),
        ("B,5,\nA,1,234.50,\nC,6,", "Row 3 has 4 cells"),
        ('A,1,"x\nB,2,y\nC,3,z', "Row 2 has a quotation mark"),
        ('A,1,"x\nB,2,y\nC,3,z"\nD,4,w', "Row 2 has a quotation mark"),
        ('A,1,x\nB,2,"y', "Row 3 has a quotation mark"),
    ],
)
def test_rows_whose_cells_may_have_slipped_are_refused(body, message):
    with pytest.raises(AuditError, match=message):
        open_table(text_file(f"id,paid,note\n{body}")).money("paid")


def test_a_header_sorted_in_among_the_data_is_refused():
    with pytest.raises(AuditError, match=r"header is in row 4.*rows 1, 2 and 3"):
        open_table(text_file("A,1.00\nB,2.00\nC,3.00\nid,paid\nK,4.00\n"))


def test_short_rows_are_padded_and_flagged():
    table = open_table(text_file('id,paid,note\nA,1,5" pad\nB,2\nC,3,z\n'))
    assert table.text("note") == ['5" pad', "", "z"]
    assert "row 3" in table.notes[0]


@pytest.mark.parametrize("book", WORKBOOKS)
def test_sheets_are_chosen_and_rows_numbered_as_on_screen(book):
    rows = [["Title"], [], ["", "id", "paid"], ["", 1001, 2.5], ["", "007", "oops"]]
    file = book(First=ROWS, Second=rows, Empty=[])
    with pytest.raises(NeedsChoice) as asked:
        open_table(file)
    assert (asked.value.option, asked.value.choices) == ("sheet", ["First", "Second"])
    table = open_table(file, sheet="second")
    assert (table.sheet, table.sheets) == ("Second", sheet_names(file))
    assert table.text("id") == ["1001", "007"]
    assert raw_cells(file, sheet=1)[3] == ["", "1001", "2.5"]
    with pytest.raises(AuditError, match="Row 5, column 'paid' holds 'oops'"):
        table.money("paid")
    with pytest.raises(AuditError, match="'Empty' is empty"):
        open_table(file, sheet="Empty")
    with pytest.raises(NeedsChoice, match="no sheet 'Third'"):
        open_table(file, sheet="Third")


def test_a_formula_error_is_quoted_and_not_taken_for_a_blank():
    with pytest.raises(AuditError, match="Row 3, column 'paid' holds '#REF!'"):
        open_table(xlsx(a=[["paid"], [1], ["#REF!"], [2]])).money("paid")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"\xef\xbb\xbf \r\n,,\n", "empty"),
        (b"id,paid\n", "no rows of data"),
        (b"%PDF-1.7\n", "PDF"),
        (b"\x89PNG\r\n\x1a\n", "image"),
        (b"<html><table>", "web page"),
        (b'[{"paid": 1}]', "JSON"),
        (random.Random(1).randbytes(5000), "binary"),
        (gzip.compress(b"id,paid\n" * 999)[:30], "cut short"),
        (xlsx(a=ROWS).data[:900], "cut short"),
        (b"PAR1 and nothing more", "Parquet"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "not a workbook"),
        (zipped(**{"[Content_Types].xml": "", "word/document.xml": ""}).data, "not a workbook"),
        (zipped(a="1", b="2").data, "'a' and 'b'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_wrong_kind_of_file_is_named(data, cause):
    with pytest.raises(AuditError, match=cause):
        open_table(Upload("claims.csv", data))


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(AuditError, match="'gone' cannot be opened"):
        open_table(tmp_path / "gone")


def test_raw_text_is_decoded():
    assert raw_text(text_file("1 $2,000\r\n", "utf-16")).split() == ["1", "$2,000"]


def test_an_upload_does_not_print_its_data():
    assert repr(Upload("a.csv", b"secret")) == "Upload(name='a.csv')"


def test_a_question_reads_plainly_and_crosses_processes():
    asked = pickle.loads(pickle.dumps(NeedsChoice("Which one?", "sheet", ["a", "b"])))
    assert (asked.question, str(asked)) == ("Which one?", "Which one? Give sheet='a' or 'b'.")


def test_no_exported_text_can_become_a_formula():
    cells = ["=1+1", " +A1", "-A1", "@SUM(A1)", "\t=1", "x;=1", "-12.50", -3, "plain"]
    header, row = csv.reader(io.StringIO(csv_bytes(["=h"], [cells]).decode("utf-8-sig")))
    assert header == ["'=h"]
    assert row[:4] == ["'=1+1", "' +A1", "'-A1", "'@SUM(A1)"]
    assert row[4:] == ["'\t'=1", "x;'=1", "-12.50", "-3", "plain"]


def test_a_quoted_note_that_holds_the_separator_is_not_taken_for_a_row():
    rows = '"1","2.50"\n' * 3
    text = f'"id","paid"\n{rows}"Continued, with adjustments"\n{rows}'
    table = open_table(Upload("q.csv", text.encode()))
    assert table.row_numbers.tolist() == [2, 3, 4, 6, 7, 8]
    assert [numbers.tolist() for numbers in table.skipped.values()] == [[5]]
