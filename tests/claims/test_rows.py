import csv
import io

import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.claims import read_claims
from auditwidgets.core.checks import AuditError
from tests.claims.reading import notes, paid, question, read
from tests.tables.forms import xlsx


def test_ids_are_text_exactly_as_typed():
    ids = ["007", "7", "7.0", "NA", "null", "12E45", "a", "A", "12345678901234567890", "<b>"]
    assert read("icn,paid / " + " / ".join(f"{name},1" for name in ids)).ids.tolist() == ids


@pytest.mark.parametrize("lost", ["1.23457E+14", "1E+15", "#####", "#N/A", "2-Jan"])
def test_an_id_that_a_spreadsheet_destroyed_is_quoted(lost):
    with pytest.raises(AuditError) as error:
        read(f"icn,paid / A,1 / {lost},2 / B,3")
    assert f"Row 3, column 'icn' holds {lost!r}" in str(error.value)


def test_long_ids_that_lost_their_last_digits():
    with pytest.raises(AuditError, match="15 digits"):
        read("icn,paid / 12345678901234500,1 / 22345678901234500,2")
    assert read("icn,paid / 12345678901234500,1 / 22345678901234501,2").size == 2
    for source in (
        xlsx(a=[["icn", "paid"], [12345678901234567, 1]]),
        pd.DataFrame({"icn": [1.2345678901234567e16], "paid": [1]}),
    ):
        with pytest.raises(AuditError, match="rounded"):
            read_claims(source)


def test_a_blank_id_is_refused_unless_ids_are_not_used():
    text = "icn,paid / A,10 / ,10 / B,5"
    with pytest.raises(AuditError, match="Row 3, column 'icn' is blank"):
        read(text)
    assert read(text, claim_id="").size == 3


def test_a_placeholder_id_on_several_rows_is_flagged():
    with pytest.warns(aw.DoubtfulReading, match="missing id"):
        assert paid(read("icn,paid / NULL,2 / NULL,1")) == {"NULL (2)": 2, "NULL (1)": 1}
    assert read("icn,paid / NULL,1 / NULL,2", answers={"missing_ids": "together"}).size == 1


def test_a_blank_amount_is_the_users_choice():
    text = "icn,paid / A,5 / B, / C,6"
    assert "Row 3, column 'paid' is blank" in question(text).question
    assert read(text, blank_amounts="skip", keep_zero=True).size == 2
    assert read(text, blank_amounts="zero", keep_zero=True).size == 3
    with pytest.raises(AuditError, match="Row 2"):
        read_claims(pd.DataFrame({"paid": [1, None]}))


def test_fractions_of_a_cent_are_flagged():
    claims = read("icn,paid / A,1.005 / B,2.50")
    assert claims.total == 3.51
    assert "nearest cent in row 2" in notes(claims)


@pytest.mark.parametrize(
    "foot",
    [
        *("Total,,15", "GRAND TOTAL:,,15", ",Total,15", ",,15", "2,Totals,15", "Total,,"),
        *("Total (2 claims),,15", "Total paid in 2024,,15", "Subtotal,,15 / Total,,15"),
    ],
)
@pytest.mark.parametrize("claim_id", [None, ""])
def test_total_rows_are_set_aside(foot, claim_id):
    claims = read(f"icn,name,paid / A,x,10 / B,y,5 / {foot}", claim_id=claim_id)
    assert (claims.size, claims.total) == (2, 15)
    assert claims.reconciliation.entries[1].label == "Total rows"


def test_subtotals_that_carry_their_claims_id():
    text = "icn,what,paid / A,x,10 / A,y,5 / A,Claim total,15 / B,Total knee,7 / B,Claim total,7"
    assert paid(read(text)) == {"A": 15, "B": 7}
    assert paid(read("icn,paid / A,1 / A,2 / A Total,3 / B,4 / B Total,4")) == {"A": 3, "B": 4}


@pytest.mark.parametrize(
    "last",
    ["TOTAL-1,x,15", "C,Total knee replacement,15", "Total Care,x,15", "C,Total,4", "C,x,15"],
)
def test_a_claim_that_resembles_a_total_is_kept(last):
    assert read(f"icn,name,paid / A,x,10 / B,y,5 / {last}").size == 3


def test_a_total_that_does_not_add_up_is_flagged():
    assert "$16.00, but the rows above it add up to $15.00" in notes(
        read("icn,paid / A,10 / B,5 / Total,16")
    )


def test_an_unlabelled_sum_under_a_list_needs_enough_rows_to_rule_out_chance():
    short, long = read("10 / 20 / 30"), read(" / ".join(map(str, [*range(1, 13), 78])))
    assert (short.size, long.size) == (3, 12)
    assert "equals the sum" in notes(short)
    assert "totals: row 13" in notes(long)


REVERSED = "icn,paid / A,50 / A,20 / B,5 / A,(20) / C,9 / C,-9 / D,-4 / E,0 / B,6"


def test_reversals_net_within_their_claim_as_one_line():
    claims = read(REVERSED)
    assert paid(claims) == {"A": 50, "B": 11}
    assert claims.lines.counts.tolist() == [1, 2]
    assert paid(read(REVERSED, keep_zero=True)) == {"A": 50, "B": 11, "C": 0, "E": 0}


def test_the_reconciliation_and_the_rows_set_aside():
    claims = read(f"{REVERSED} /  / =1+1,0 / Total,57")
    account = claims.reconciliation
    assert [(each.label, each.rows, each.claims, each.dollars) for each in account.entries] == [
        ("In the frame", 5, 2, 61),
        ("Zero-paid claims", 4, 3, 0),
        ("Claims that net below zero", 1, 1, -4),
        ("Total rows", 1, 0, 57),
        ("Blank rows", 1, 0, 0),
    ]
    assert (account.read.rows, account.read.dollars) == (12, 114)
    rows = list(csv.reader(io.StringIO(claims.set_aside_csv().decode("utf-8-sig"))))
    assert [row[0] for row in rows[1:]] == ["6", "7", "8", "9", "11", "12", "13"]
    assert rows[3] == ["8", "Claims that net below zero", "D", "-4"]
    assert rows[6][2] == "'=1+1"


def test_exact_duplicates_are_flagged_and_kept():
    claims = read("icn,day,paid / A,1,5 / A,2,5 / B,1,3 / B,2,4 / A,1,5", amount_is="line")
    assert claims.total == 22
    assert "kept, not removed: 1 row, $5.00 (row 6)" in notes(claims)
    assert "duplicates" not in notes(read("5 / 5 / 6"))


def test_a_file_with_nothing_paid():
    with pytest.raises(AuditError, match="No claim was paid"):
        read("icn,paid / A,0 / B,-5")


def test_markup_shows_as_text_in_a_notebook():
    assert "<img" not in read("<img src=x>,paid / A,5", claim_id="<img src=x>")._repr_html_()


def test_progress_rises_to_one_and_can_cancel():
    shares = []
    read_claims(xlsx(a=[["icn", "paid"], ["A", 5]]), progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1]) == (0, 1)

    def cancel(share):
        if share > 0:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        read_claims(xlsx(a=[["icn", "paid"], ["A", 5]]), progress=cancel)
