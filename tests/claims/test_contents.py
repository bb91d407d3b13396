"""The frame keeps its other columns."""

import io

import pytest

import auditwidgets as aw
from auditwidgets.claims.results.browsing import Listing, column_values
from tests.claims.reading import paid, read

VISITS = (
    "ICN,Patient,DOS,CPT,Form,Paid / B,P1,2031-01-05,99213,H,30 / A,P2,2031-01-09,99214,U,45 / "
    "B,P1,2031-01-05,81002,U,4 / C,P1,2031-02-01,99213,H,31 / D,P3,2031-02-01,99213,X,0"
)
WIDE = "ICN,CPT_1,CPT_2,PAID_1,PAID_2 / A,x,y,5,6 / B,y,,7,0"


def test_units_go_by_their_own_name():
    patients = read(VISITS, claim_id="Patient")
    assert "2 patients" in aw.plan(patients, aw.AllOrNothing(0.5), size=2).sentence
    months = read(VISITS, claim_id=["Patient", "month of DOS"])
    assert paid(months) == {"P1 | 2031-01": 34, "P2 | 2031-01": 45, "P1 | 2031-02": 31}
    assert "3 patient-months" in str(months.reconciliation)


def test_two_columns_cannot_run_together_and_a_blank_part_is_refused():
    assert read("X,Y,Paid / a | b,c,1.5 / a,b | c,2", claim_id=["X", "Y"]).size == 2
    with pytest.raises(aw.AuditError, match="row 3, one of X and Y is blank"):
        read("X,Y,Paid / a,c,1.5 / a,,2", claim_id=["X", "Y"])


def test_the_rows_of_some_units():
    rows = read(VISITS).rows_of([2, 0])
    assert rows.columns == ["ICN", "Patient", "DOS", "CPT"]
    assert [row[-1] for row in rows.cells] == ["99213", "99213", "81002"]
    assert (rows.owners.tolist(), rows.paid.tolist()) == ([0, 1, 1], [31, 30, 4])
    assert rows.places == ["row 5", "row 2", "row 4"]
    assert read(WIDE).rows_of([0, 1]).cells == [["A", "x"], ["A", "y"], ["B", "y"]]


def categories(column, **options):
    index, labels = read(VISITS, **options).categories(column)
    return [labels[at] for at in index]


def test_a_claim_in_two_categories_is_a_question():
    assert categories("month of DOS") == ["2031-01", "2031-01", "2031-02"]
    with pytest.raises(aw.NeedsChoice, match=r"1 claim .* 'Form': 2 rows with \$34\.00") as asked:
        aw.plan(read(VISITS), aw.AllOrNothing(0.5), size=3, by="Form")
    assert asked.value.option == "mixed_categories"
    assert categories("Form", mixed_categories="largest") == ["H", "U", "H"]
    assert categories("Form", mixed_categories="combined") == ["H + U", "U", "H"]
    with pytest.raises(aw.AuditError, match="no column 'Year'"):
        categories("Year")


def test_the_numbered_frame_reads_back_as_the_same_frame():
    claims = read(VISITS)
    assert claims.frame_csv().decode("utf-8-sig").splitlines()[1:3] == [
        "1,A,45.00,A,P2,2031-01-09,99214,U",
        "2,B,34.00,B,P1,2031-01-05,(several),(several)",
    ]
    for by_row in (False, True):
        again = aw.read_claims(io.BytesIO(claims.frame_csv(by_row=by_row)))
        assert aw.fingerprint(again) == aw.fingerprint(claims)


def test_a_columns_values():
    values = column_values(read(VISITS, claim_id="Patient"), "CPT")
    assert values.texts.to_pylist() == ["99213", "99214", "81002"]
    assert (values.rows[0], values.units[0], values.dollars[0]) == (2, 1, 61)
    assert column_values(read(WIDE), "CPT_1…2").rows.tolist() == [2, 1, 1]


def test_the_listing_sorts_dates_and_numbers_by_value():
    claims = read("ICN,DOS,Units,Paid / A,1/20/2031,10,1 / B,12/1/2030,9,2 / C,,100,3")
    listing = Listing(claims, "sorted")
    assert listing.arrange(by=listing.header.index("DOS")).tolist() == [1, 0, 2]
    assert listing.arrange(by=listing.header.index("Units"), descending=True).tolist() == [2, 0, 1]
