import pytest

from auditwidgets.claims import read_downgrades
from auditwidgets.core.checks import AuditError
from tests.claims.reading import notes, question, read
from tests.tables.forms import text_file

HEADER = "icn,cpt,paid,probable error"
LINES = f"{HEADER} / A,99214,45,5 / A,81002,17,17 / B,j0120,30,"


def errors(text, **options):
    return read(text, **options).lines.probable_errors.tolist()


def test_from_a_column_or_else_the_whole_line():
    assert errors(LINES) == [5, 17, 30]
    assert "whole line, in row 4" in notes(read(LINES))
    assert errors(LINES, probable_error="") == [45, 17, 30]


@pytest.mark.parametrize(("cell", "fault"), [("45.01", "above"), ("-1", "below"), ("x", "not an")])
def test_an_impossible_probable_error_names_its_row(cell, fault):
    with pytest.raises(AuditError, match=f"Row 3, column 'probable error' holds '{cell}'.*{fault}"):
        read(f"{HEADER} / A,1,5,5 / B,1,45,{cell}")


@pytest.mark.parametrize(
    "table", [{"99214": 30, "J0120": 31}, text_file("Allowed,CPT code\n$30,99214\n31,J0120\n")]
)
def test_from_a_downgrade_table(table):
    claims = read(LINES, downgrades=table)
    assert claims.lines.probable_errors.tolist() == [15, 17, 0]
    assert "covers 2 of 3" in notes(claims)
    assert "zero, in row 4" in notes(claims)
    assert claims.reading.options["downgrades"] == {"99214": 30, "J0120": 31}


def test_downgrades_across_numbered_columns():
    text = "icn,paid1,paid2,cpt1,cpt2 / A,45,20,00100,x / B,9,50,x,00100"
    assert errors(text, downgrades={100: 30}) == [15, 20, 9, 20]


def test_a_reversal_takes_its_probable_error_with_it():
    text = f"{HEADER} / A,99214,45,15 / A,81002,17,17 / A,99214,-45,15"
    assert errors(text) == errors(text, downgrades={"99214": 30}) == [17]


def test_beside_a_repeated_amount_it_is_repeated_or_split():
    text = f"{HEADER} / A,1,50,5 / A,2,50,7 / B,1,30,9 / B,2,30,9"
    assert errors(text, amount_is="claim") == [12, 9]
    with pytest.raises(AuditError, match="rows 2 and 3"):
        read(f"{HEADER} / A,1,50,45 / A,2,50,7", amount_is="claim")
    with pytest.raises(AuditError, match="each line's own amount"):
        read(text, amount_is="claim", downgrades={"1": 2})


def test_downgrades_need_codes_and_exclude_a_column():
    assert question("icn,paid / A,5", downgrades={"1": 2}).option == "procedure_code"
    with pytest.raises(AuditError, match="not from both"):
        read(LINES, downgrades={"1": 2}, probable_error="probable error")


@pytest.mark.parametrize("body", ["1,5\n1,6", "1,5\n2,-1", "1,5\n2,", "1,5\n,6", "1,5\n2,x"])
def test_a_bad_downgrade_names_its_row(body):
    with pytest.raises(AuditError, match="Row 3"):
        read_downgrades(text_file(f"code,allowed\n{body}"))


@pytest.mark.parametrize("amount", [-1, float("nan"), None, "free"])
def test_a_bad_downgrade_mapping_names_its_code(amount):
    with pytest.raises(AuditError, match="'99214'"):
        read(LINES, downgrades={"99214": amount})
