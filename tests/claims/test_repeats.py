import pytest

from auditwidgets.core.checks import AuditError
from tests.claims.reading import notes, paid, question, read

EQUAL = "A,1,10 / A,2,10 / B,1,7 / B,2,7 / C,1,3"


def test_only_a_reading_that_the_file_does_not_show_is_recorded_as_an_answer():
    assert not read(f"icn,line,line paid / {EQUAL}", amount_is="line").reading.answers
    for heading, meaning in [("line paid", "claim"), ("paid", "line")]:
        (answer,) = read(f"icn,line,{heading} / {EQUAL}", amount_is=meaning).reading.answers
        assert "equal amounts" in answer


def test_the_columns_name_says_whether_equal_amounts_repeat():
    assert read(f"icn,line,claim paid / {EQUAL}").total == 20
    assert read(f"icn,line,line paid / {EQUAL}").total == 37


def test_a_few_equal_amounts_under_a_plain_name_are_a_question():
    text = f"icn,line,paid / {EQUAL}"
    assert question(text).choices == ["line", "claim"]
    assert [read(text, amount_is=habit).total for habit in ("line", "claim")] == [37, 20]


def rows(amounts_by_claim):
    lines = (
        f"C{claim},{line},{amount}"
        for claim, amounts in enumerate(amounts_by_claim)
        for line, amount in enumerate(amounts)
    )
    return " / ".join(["icn,line,paid", *lines])


def test_many_claims_each_with_its_own_repeated_amount_are_never_summed():
    claims = read(rows([amount] * 3 for amount in range(1, 21)))
    assert claims.total == 210
    assert claims.reconciliation.entries[1].dollars == 420


def test_a_flat_fee_on_every_line_is_a_question():
    assert question(rows([[50, 50]] * 40)).option == "amount_is"


def test_two_equal_lines_among_unequal_ones_are_summed_and_noted():
    claims = read(rows([[5, 5], [1, 2], [3, 4], [6, 7]]))
    assert claims.total == 33
    assert "1 claim, as in rows 2 and 3" in notes(claims)


def test_one_row_entered_twice_is_a_duplicate():
    claims = read("icn,paid / A,10 / B,5 / A,10 / C,6")
    assert claims.total == 31
    assert "duplicates" in notes(claims)


@pytest.mark.parametrize("amount_is", [None, "claim"])
def test_a_file_that_mixes_both_habits(amount_is):
    text = rows([[10, 10, 10], [8, 8], [1, 2], [3, 4]])
    assert question(text, amount_is=amount_is).choices == ["line", "mixed"]
    assert [read(text, amount_is=habit).total for habit in ("line", "mixed")] == [56, 28]


@pytest.mark.parametrize(("lines", "repeating"), [(3, 6), (2, 10)])
def test_a_minority_of_repeats_is_noticed(lines, repeating):
    unequal = [range(first, first + lines) for first in range(1, 41)]
    text = rows(unequal + [[100 + step] * lines for step in range(repeating)])
    assert question(text).option == "amount_is"


def test_a_repeated_amount_that_is_reversed_and_paid_anew():
    assert read(rows([[100, 100, -100, -100, 80, 80], [5, 5]]), amount_is="claim").total == 85
    with pytest.raises(AuditError, match="unclear"):
        read(rows([[100, 100, -100, -100, 100, 100]]), amount_is="claim")


def test_claim_totals_beside_the_lines_prove_them_lines():
    assert read("icn,paid,claim paid / A,5,10 / A,5,10 / B,3,6 / B,3,6").total == 16
    assert question("icn,paid,total paid / A,5,5 / A,5,5 / B,3,3 / B,3,3").option == "amount_is"


PATIENTS = "patient,icn,line,claim paid / P,A,1,10 / P,A,2,10 / P,B,1,10 / Q,C,1,4 / Q,D,1,-3"


def test_a_patient_is_the_sum_of_claims_settled_one_by_one():
    claims = read(PATIENTS, claim_id="patient")
    assert paid(claims) == {"P": 20, "Q": 4}
    assert claims.lines.counts.tolist() == [2, 1]


def test_a_patients_reversal_merges_only_its_own_claim():
    text = "patient,icn,paid / P,1,5 / P,1,6 / P,2,9 / Q,1,7 / P,2,-2"
    assert read(text, claim_id="patient").lines.amounts.tolist() == [5, 6, 7, 7]


@pytest.mark.parametrize("unit", ["", "line"])
def test_a_unit_that_would_sum_a_repeated_amount_is_refused(unit):
    with pytest.raises(AuditError, match="more than once"):
        read(PATIENTS, claim_id=unit)
