"""One small file for each kind of fault in meaning, and others of the same kinds."""

import json
import warnings

import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.claims import read_quietly
from auditwidgets.tables import Upload
from tests.claims.reading import CASES, doubts, notes, paid, question, read
from tests.tables.forms import saved

pytestmark = pytest.mark.filterwarnings("error::auditwidgets.DoubtfulReading")
APPLY = {"adjustments": "apply"}


@pytest.mark.parametrize(
    ("name", "column", "as_it_stands", "answer", "right"),
    [
        ("coded_reversal.csv", "CLM_ADJSMT_TYPE_CD", (6, 3853.75), APPLY, (2, 453.75)),
        ("void_new_id.csv", "Original ICN", (4, 1563.75), APPLY, (2, 453.75)),
        ("line_twice.csv", "FILE_DATE", (4, 329), APPLY, (4, 237)),
        ("claim_total_row.csv", "REV_CODE", (3, 1297), APPLY, (3, 648.5)),
        (
            "id_not_a_claim.csv",
            "PatientControlNumber",
            (2, 1069.5),
            {"claim_id": "PayerControlNumber"},
            (5, 1069.5),
        ),
        ("minor_payment.csv", "Secondary Paid", (2, 36), {"amount": "Primary Paid"}, (3, 322)),
        ("implied_cents.txt", "PAID_AMT", (3, 35775), {"amount_unit": "cents"}, (3, 357.75)),
        (
            "filler_amount.csv",
            "TOT_MDCD_PD_AMT",
            (4, 888889246.63),
            {"fillers": "skip"},
            (3, 357.75),
        ),
        ("filtered.xlsx", "Paid", (5, 839.75), {"hidden_rows": "skip"}, (2, 145.75)),
    ],
)
def test_a_doubtful_file_warns_and_its_answer_settles_it(name, column, as_it_stands, answer, right):
    with pytest.warns(aw.DoubtfulReading) as caught:
        claims = aw.read_claims(CASES / name)
    (warning,), ((keyword, value),) = caught, answer.items()
    assert (claims.size, claims.total) == as_it_stands
    assert warning.filename == __file__
    assert all(
        part in str(warning.message) for part in (column, "(row", "$", f"{keyword}={value!r}")
    )

    claims = aw.read_claims(CASES / name, **answer)
    assert (claims.size, claims.total) == right
    again = aw.read_claims(CASES / name, **json.loads(json.dumps(claims.reading.options)))
    assert again.reconciliation == claims.reconciliation
    assert "Answer: " in claims.reading.answers[0]


@pytest.mark.parametrize(
    ("name", "answer", "right"),
    [
        ("habit_by_type.csv", {"amount_is": "by claim_type"}, (4, 5262)),
        ("null_amount.csv", {"blank_amounts": "skip"}, (2, 72.5)),
    ],
)
def test_a_file_with_no_reading_of_its_own_asks(name, answer, right):
    with pytest.raises(aw.NeedsChoice) as asked:
        aw.read_claims(CASES / name)
    assert answer[asked.value.option] in asked.value.choices
    claims = aw.read_claims(CASES / name, **answer)
    assert (claims.size, claims.total) == right


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("date_as_amount.csv", (3, 200)),
        ("continued.xlsx", (5, 119.75)),
        ("months.zip", (3, 51)),
        ("nested.parquet", (3, 212.5)),
        ("remit.835", (2, 205)),
        ("bare_remit.835", (2, 175)),
    ],
)
def test_a_certain_reading_is_given_without_a_question(name, right):
    with (CASES / name).open("rb") as file:
        claims = aw.read_claims(file)
        assert (claims.size, claims.total) == right
        assert paid(aw.read_claims(file, **claims.reading.options)) == paid(claims)


def test_ids_that_their_type_has_rounded_are_refused_and_bytes_are_decoded():
    with pytest.raises(aw.AuditError, match=r"'CLM_ID'.*rounded"):
        aw.read_claims(CASES / "float32_ids.parquet")
    frame = pd.DataFrame({"claim_id": [b"A1", b"A2"], "paid": [5.0, 6.0]})
    for source in (frame, saved(frame.to_parquet)):
        assert paid(aw.read_claims(source)) == {"A1": 5, "A2": 6}


@pytest.mark.parametrize("column", ["Member ID", "Patient Last", "DOB", "Client", "Provider NPI"])
def test_an_id_that_spans_people_or_providers(column):
    text = f"Claim No,{column},Paid / 1,a,10 / 1,b,20 / 2,a,5"
    assert doubts(text) == ["claim_id"]
    assert read(text, claim_id=["Claim No", column]).size == 3


@pytest.mark.parametrize(
    ("column", "repeats", "adds"),
    [("Form", "UB04", "CMS1500"), ("CLM_TYPE_CD", "60", "71"), ("Source", "837I", "837P")],
)
def test_one_institutional_claim_among_many_professional_ones(column, repeats, adds):
    rows = [f"i,{line},{repeats},3200" for line in (1, 2, 3)]
    rows += [f"p{n},{line},{adds},{10 + n * line}" for n in range(1, 7) for line in (1, 2)]
    text = " / ".join([f"claim_id,line,{column},paid", *rows])
    assert doubts(text) == ["amount_is"]
    assert read(text, amount_is=f"by {column}").total == 3200 + 120 + 63


@pytest.mark.parametrize(
    "columns",
    [
        "Ins 1 Paid,Ins 2 Paid",
        "Pri Pmt,Sec Pmt",
        "Primary Paid,Medigap Paid",
        "Allowed,Copay Paid",
        "Insurance Payment,Patient Payment",
        "Amount,Interest Paid",
    ],
)
def test_a_lesser_payment_is_never_taken_in_silence(columns):
    text = f"Claim #,{columns} / B1,92.00,12.00 / B2,170.00,24.00 / B3,60.00,0.00"
    assert doubts(text) == ["amount"] or read(text).total == 322
    assert read(text, amount=columns.split(",")[0]).total == 322


@pytest.mark.parametrize(
    "cells",
    [
        "20310105.0 20310112.0",
        "01052031 01122031",
        "47853 47860",
        "203101 203102",
        "9981 10003",
        "88001 7700123",
    ],
)
def test_dates_and_references_are_never_summed_in_silence(cells):
    text = "ICN,Paid,Amount / A,{},60.00 / B,{},120.00".format(*cells.split())
    assert doubts(text) == ["amount"] or read(text).total == 180


def test_dates_are_refused_as_amounts():
    frame = pd.DataFrame({"icn": ["A", "B"], "paid": pd.to_datetime(["2031-01-05", "2031-01-06"])})
    with pytest.raises(aw.AuditError, match="not an amount of money"):
        aw.read_claims(frame, amount="paid")
    assert "holds dates" in question("ICN,Paid,Units / A,20310105,1 / B,20310106,2").question


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("paid_cents", "30000 4550"),
        ("paid_amt_x100", "30000 4550"),
        ("paid_cents", "30000.0 4550.0"),
        ("Paid", "00030000+ 00004550+"),
    ],
)
def test_cents(column, cells):
    text = "ICN|{} / A|{} / B|{}".format(column, *cells.split())
    assert doubts(text) == ["amount_unit"]
    assert read(text, amount_unit="cents").total == 345.5


@pytest.mark.parametrize("filler", ["99999.99", "9999999", "-999999.99", "999999.9", "9999.99"])
def test_fillers(filler):
    text = f"ICN,Paid / A,300 / B,{filler} / C,12.25"
    assert doubts(text) == ["fillers"]
    assert read(text, fillers="skip").total == 312.25


@pytest.mark.parametrize(
    "null", ["NA", "n/a", ".", "#N/A", "None", "nan", "\\N", "(blank)", "N.A."]
)
def test_a_word_for_nothing_is_a_blank(null):
    assert read(f"ICN,Paid / A,60 / B,{null} / C,12.5", blank_amounts="skip").total == 72.5


def test_a_sheet_that_ends_at_the_last_row_of_a_spreadsheet(monkeypatch):
    monkeypatch.setattr("auditwidgets.claims.doubts.columns.SHEET_ROWS", (4,))
    book = saved(
        lambda to: pd.DataFrame({"ICN": list("ABC"), "Paid": [1.5, 2, 3]}).to_excel(to, index=False)
    )
    with pytest.warns(aw.DoubtfulReading, match="later rows may have been lost"):
        aw.read_claims(book)
    assert aw.read_claims(book, sheet=0).total == 6.5


def test_fixed_width_text_is_read_or_refused_by_that_name():
    text = "ICN     Patient     Paid\nA1      Lee, Ann   10.50\nA22     Bo        200.00\n"
    assert paid(aw.read_claims(Upload("report.txt", text.encode()))) == {"A1": 10.5, "A22": 200}
    with pytest.raises(aw.AuditError, match="fixed-width"):
        read("A00000120310105000001050 / A00000220310106000020000 / A00000320310106000000700")


@pytest.mark.parametrize(
    ("column", "cells"),
    [
        ("Patient Status", "01,20,30"),
        ("Discharge Status", "01,22,04"),
        ("Marital Status", "M,D,S"),
        ("Status", "Closed,Closed,Closed"),
        ("Frequency", "1,7,1"),
        ("Level", "1,2,3"),
        ("Payment Type", "Credit Card,Check,Credit Card"),
        ("Surgery", "Hip replacement,Knee replacement,Vasectomy reversal"),
        ("Adjustment Code", "45,1,3"),
        ("Adj Code", "CO45,PR2,CO45"),
        ("Billed", "20000,30000,25000"),
        ("Patient Paid", "1,2,3"),
        ("Void Date", ",0001-01-01,NULL"),
        ("Adjusted By", "kim,,lee"),
    ],
)
def test_a_column_that_only_looks_doubtful_asks_nothing(column, cells):
    text = "ICN,{},Paid / A,{},12000 / B,{},15500 / C,{},13250".format(column, *cells.split(","))
    assert read(text).total == 40750


def test_adjustments_that_change_nothing_ask_nothing():
    claims = read("ICN,Status,Paid / A,Paid,10 / A,Reversal,-10 / B,Denied,0 / C,Paid,6")
    assert paid(claims) == {"C": 6}
    assert "2 zero-paid claims" in notes(claims)


def test_the_new_hampshire_reversals_are_its_only_question(shared_file):
    path = shared_file("data/nh_chis_one_provider.csv")
    (asked,) = read_quietly(path).reading.questions
    assert "'claim_status_orig'" in asked.text
    assert "4 rows with $150.02" in asked.text
    with warnings.catch_warnings(action="error"):
        assert aw.read_claims(path, adjustments="apply").total == 520_831.02
        assert aw.read_claims(path, adjustments="ignore").total == 520_981.04
