import io

import openpyxl
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.audit import read_findings, sample_csv
from tests.audit.reviewing import CLAIMS, Review, blank, filled, sample_of, upload


def read(text, **options):
    return read_findings(upload(text, "findings.csv"), **options)


def pairs(findings):
    return [(row.paid, row.error) for row in findings.rows]


@pytest.mark.parametrize(
    ("heading", "value", "message"),
    [
        ("Audited amount", None, "no finding in row 5. A blank is not zero"),
        ("Audited amount", "pending", "Row 5, column 'Audited amount' holds 'pending'"),
        ("Audited amount", -3, "more than was paid in row 5"),
        ("Overpayment", 0.5, "do not add up to the amount paid in row 5"),
        ("Amount paid", 1.23, "amount paid was altered in row 5"),
        ("Claim ID", "99999", "in row 5. Correct '99999'"),
        ("Claim ID", sample_of().ids[0], "is repeated in rows 2 and 5"),
        ("Claim ID", None, "id is blank in row 5"),
        ("Record missing", "maybe", "Row 5, column 'Record missing' holds 'maybe'"),
        ("Record missing", "Yes", "marked as missing but has a finding in row 5"),
    ],
)
def test_a_bad_cell_in_the_workbook_is_named(heading, value, message):
    with pytest.raises(aw.AuditError, match=message):
        Review(filled()).put(5, heading, value).findings()


def test_an_untouched_workbook_is_not_a_clean_audit():
    with pytest.raises(aw.AuditError, match="rows 2, 3, 4, 5, 6 and 25 more"):
        read_findings(upload(blank()))


def test_a_deleted_row_is_named_by_its_claim():
    review = Review(filled())
    review.book["Sample"].delete_rows(4)
    with pytest.raises(aw.AuditError, match=f"lack 1 sampled claim: '{sample_of().ids[2]}'"):
        review.findings()


def test_swapped_headings_in_the_workbook_are_recognised():
    review = Review(filled())
    review.book["Sample"]["B1"], review.book["Sample"]["C1"] = "Audited amount", "Amount paid"
    with pytest.raises(aw.AuditError, match="look swapped in rows 2, 4"):
        review.findings()


def test_a_formula_does_not_turn_an_unreviewed_claim_into_an_error():
    review = Review(filled()).put(3, "Audited amount", None)
    for row, paid in enumerate(sample_of().amounts, 2):
        review.put(row, "Overpayment", paid - (review.cell(row, "Audited amount").value or 0))
    with pytest.raises(aw.AuditError, match="whole payment, in row 3"):
        review.findings()


def test_an_id_retyped_as_a_number_is_still_known():
    findings = Review(filled()).put(2, "Claim ID", int(sample_of().ids[0])).findings()
    assert findings.rows[0].claim_id == sample_of().ids[0]


def test_a_fault_among_the_spares_names_their_sheet():
    with pytest.raises(aw.AuditError, match="Spares sheet: The amount paid was altered in row 2"):
        Review(filled()).put(2, "Amount paid", 1, "Spares").findings()


@pytest.mark.parametrize(
    "text",
    [
        "ID,bookValue,auditValue\na,1200.5,1000\nb,30,30\n",
        'Claim No,Paid Amt,Billed,Overpayment Amount\na,"$1,200.50",9,200.50\nb,30,9,0\n',
        "Results\n\nExamined;Should have been paid\n1.200,50;1.000,00\n30,00;30,00\nTotal;1.030,00",
        "Audited Value\tDifference\n1000\t200.5\n30\t0\n",
    ],
)
def test_tables_are_read_by_their_headings(text):
    assert pairs(read(text)) == [(1200.5, 200.5), (30, 0)]


def test_a_data_frame_with_named_columns_and_strata():
    table = pd.DataFrame({"x": [5, 6, 70, 80], "y": [5, 0, 0, 8], "group": [1, 1, 2, 2]})
    findings = read_findings(table, paid="x", error="y", stratum="group", frame_size={1: 9, 2: 4})
    assert pairs(findings) == [(5, 5), (6, 0), (70, 0), (80, 8)]
    assert findings.frame_sizes == {"1": 9, "2": 4}


def test_an_unlabelled_total_row_is_skipped_and_noted():
    findings = read("Paid,Audited\n10,0\n20,20\n30,5\n40,40\n100,65\n")
    assert findings.size == 4
    assert "Skipped as totals or notes: row 6." in findings.notes


def test_a_dash_is_zero_but_not_silently():
    assert any("dash" in note and "row 2" in note for note in read("Paid,Audited\n9,-\n8,8").notes)


@pytest.mark.parametrize(
    ("text", "options", "option"),
    [
        ("a,b\n10,5\n20,20\n", {}, "audited"),
        ("a,b\n10,5\n20,20\n", {"audited": ""}, "error"),
        ("a,b\n10,5\n20,20\n", {"audited": "b"}, "paid"),
        ("a,b\n10,5\n20,20\n", {"audited": "b", "paid": "b"}, "audited"),
        ("Paid,Audit value,Correct amount\n10,5,5\n20,20,20\n", {}, "audited"),
        ("10,5\n20,20\n75,0\n", {}, "audited"),
        ("1 10 5\n2 20 20\n", {}, "layout"),
        ("Paid,Audited\n5,10\n0,20\n7,7\n", {}, "swapped"),
        ("Paid,Audited\n10,5\n20,20\n", {"sample": sample_of()}, "claim_id"),
    ],
)
def test_what_cannot_be_known_is_asked(text, options, option):
    with pytest.raises(aw.NeedsChoice) as asked:
        read(text, **options)
    assert asked.value.option == option


def test_swapped_columns_follow_the_answer():
    text = "Paid,Audited\n5,10\n7,7\n"
    assert pairs(read(text, swapped="yes")) == [(10, 5), (7, 0)]
    assert pairs(read(text, swapped="no")) == [(5, -5), (7, 0)]


def test_the_claims_supply_the_frame_and_the_amounts_paid():
    findings = read("ICN,Audited\n1,0\n00002,0\n", claims=CLAIMS)
    assert pairs(findings) == [(paid, paid) for paid in CLAIMS.amounts[:2]]
    assert (findings.frame_sizes, findings.frame_totals) == ({"1": 400}, {"1": CLAIMS.total})


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("ICN,Paid,Audited\na,5,5\nb,6,\n", {}, "no finding in row 3"),
        ("ICN,Paid,Audited\na,5,5\na,6,6\n", {}, "'a' is repeated in rows 2 and 3"),
        ("ICN,Paid,Audited\na,5,5\nb,,6\n", {}, "paid is blank or negative in row 3"),
        ("Paid,Error\n5,50\n0,6\n", {}, "more than was paid in rows 2 and 3"),
        ("ICN,Error\n00001,0\n00999,0\n", {"claims": CLAIMS}, "in row 3. Correct '00999'"),
        ("ICN,Paid,Error\n00001,1,0\n", {"claims": CLAIMS}, "altered in row 2"),
        ("ICN,Error\n00001,0\n", {"claims": CLAIMS, "frame_size": 9}, "disagrees"),
        ("Stratum,Error\nA,1\nB,2\n", {"frame_size": 9}, "does not fit the strata"),
        ("Stratum,Error\nA,1\n,2\n", {}, "stratum is blank in row 3"),
        ("1 5\n2 6\n3 n/a\n", {}, "Row 3, column 'Column 2' holds 'n/a'"),
        ("1 9 5\n2 9 6\n3 9\n", {"layout": "examined, audited"}, "no finding in row 3"),
        ("1 5\n2 6\n1 7\n2 8\n", {}, "line number '1' is repeated in rows 1 and 3"),
        ("1 5\n2 6\n3 7\n", {"sizes": upload("1 90 2\n2 80 2")}, r"2 \+ 2 rows"),
        ("1 5\n2 6\n3 7\n", {"sizes": upload("1 3 90")}, "sample of 90 from 3"),
        (sample_csv(sample_of("penny")), {}, "penny sample"),
        (filled(), {"frame_size": 9}, "Leave out frame_size"),
        (filled(), {"sample": sample_of("penny")}, "another draw"),
    ],
    ids=lambda value: value[:24] if isinstance(value, str) else "",
)
def test_bad_findings_are_refused_with_their_rows(text, options, message):
    with pytest.raises(aw.AuditError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("layout", "text"),
    [
        ("examined, audited", "  1   $1,200.50  $1,000\r\n\r\n  2\t30\t30\r\n"),
        ("examined, difference", "1 1,200.50 200.50\n2 30 0"),
        ("audited, difference", "17 1000 $ 200.5\n4 30 0\n"),
    ],
)
def test_ratstats_layouts(layout, text):
    assert pairs(read(text, layout=layout)) == [(1200.5, 200.5), (30, 0)]


@pytest.mark.parametrize("options", [{}, {"sizes": "Universe"}])
def test_ratstats_strata_from_a_second_sheet(options):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [(1, 5), (2, 6), (3, 0), (1, 70), (2, 80)]:
        book.active.append(row)
    sizes = book.create_sheet("Universe")
    for row in [(1, 5200, 3), (2, 3500, 2)]:
        sizes.append(row)
    book.save(file)
    findings = read_findings(upload(file.getvalue()), **options)
    assert [row.stratum for row in findings.rows] == list("11122")
    assert findings.frame_sizes == {"1": 5200, "2": 3500}
