import numpy as np
import pytest

from auditwidgets.claims import claims_template, column_choices, read_claims
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import Upload, open_table
from tests.claims.reading import notes, paid, question, read
from tests.tables.forms import text_file, xlsx


@pytest.mark.parametrize(
    "name", ["Claim Number", "claim #", "ICN", "tcn", "CLM_ID", "ClaimNo.", "CLAIMID", "ICN/TCN"]
)
def test_names_of_the_claim_number(name):
    assert paid(read(f"ID,Patient ID,{name},Paid / 1,P,A,5 / 2,P,A,6")) == {"A": 11}


@pytest.mark.parametrize(
    ("worse", "better"),
    [
        ("Billed", "Amount Paid ($)"),
        ("Allowed Amount", "PAID_AMT"),
        ("Amount", "totalPaid"),
        ("Total charges", "allowed"),
        ("Patient paid", "Plan paid"),
        ("Medicare paid", "Medicaid paid"),
        ("Paid date", "Amount"),
        ("Paid to", "Amount"),
        ("auditValue", "bookValue"),
    ],
)
def test_paid_comes_before_other_amounts_in_either_order(worse, better):
    assert read(f"icn,{worse},{better} / A,9,5").total == 5
    assert read(f"icn,{better},{worse} / A,5,9").total == 5


def test_a_stand_in_for_paid_is_flagged():
    assert "'billed' was used" in notes(read("icn,billed / A,9"))


def test_paid_as_yes_or_no_is_not_the_amount_but_a_broken_paid_still_is():
    assert read("icn,paid,amount / A,Y,5").total == 5
    with pytest.raises(AuditError, match="'NULL'"):
        read("icn,paid,amount / A,NULL,5")


@pytest.mark.parametrize(
    ("text", "option"),
    [
        ("icn,paid,payment / A,1,2", "amount"),
        ("icn,paid,paid / A,1,2", "amount"),
        ("icn,this,that / A,1.50,2.50", "amount"),
        ("icn,line paid,claim paid / A,1,9 / A,2,9", "amount"),
        ("claim id,claim no,paid / A,B,1", "claim_id"),
        ("original claim id,paid / A,1", "claim_id"),
        ("A,10.50 / B,20", "claim_id"),
        ("101,250.00 / 102,300.00", "decimal"),
    ],
)
def test_doubt_is_a_question_that_its_first_choice_answers(text, option):
    asked = question(text)
    assert asked.option == option
    assert "=" not in asked.question
    assert read(text, **{option: asked.choices[0]}).size


def test_a_named_column_matches_in_any_case_or_the_choices_are_listed():
    assert read("icn,Net Due,paid / A,7,1", amount="net_due").total == 7
    assert question("icn,paid / A,1", amount="cost").choices == ["icn", "paid"]


@pytest.mark.parametrize("name", [None, "PAID_1…3", "paid", "PAID_*", "PAID_1...3"])
def test_lines_across_numbered_columns(name):
    text = "icn,PAID_1,PAID_2,PAID_3,CPT_1,CPT_2,CPT_3 / A,5,0,7,x,,y / B,2,,,z,, / C,0,0,0,,,"
    claims = read(text, amount=name)
    assert paid(claims) == {"A": 12, "B": 2}
    assert claims.lines.amounts.tolist() == [5, 7, 2]
    assert np.asarray(claims.lines.codes).tolist() == ["x", "y", "z"]
    assert read(text, amount="PAID_1").total == 7


def test_choices_collapse_families_but_not_years():
    table = open_table(text_file("icn,Line 1 paid,Line 2 paid,y2023,y2024\nA,1,2,3,4"))
    assert column_choices(table) == ["icn", "Line 1…2 paid", "y2023", "y2024"]


def test_a_bare_list_keeps_its_first_amount_and_says_so():
    claims = read("2024 / 1,234.50 / $7")
    assert claims.amounts.tolist() == [2024, 1234.5, 7]
    assert not claims.has_ids
    assert "row 1 ('2024') was read as data" in notes(claims)


@pytest.mark.parametrize("first", ["n/a", "#DIV/0!", "1O0.00", "about 12.50"])
def test_a_broken_first_amount_is_not_taken_for_a_header(first):
    with pytest.raises(AuditError, match="Row 1"):
        read(f"{first} / 5 / 6")


def test_the_one_sheet_with_claims_is_read():
    claims = read_claims(xlsx(Cover=[["Read me"], ["first"]], Data=[["icn", "paid"], ["A", 5]]))
    assert (claims.total, claims.reading.options["sheet"]) == (5, "Data")
    assert "not 'Cover'" in notes(claims)


def test_the_template_reads_without_remark():
    claims = read_claims(Upload("template.csv", claims_template()))
    assert (claims.size, claims.probable_errors[0], claims.reading.notes) == (3, 17.25, [])


@pytest.mark.parametrize(
    "option", [{"amount_is": "row"}, {"keep_zero": "no"}, {"decimal": ";"}, {"sheet": "a"}]
)
def test_a_bad_option_is_named(option):
    with pytest.raises(AuditError, match=f"{next(iter(option))}="):
        read("icn,paid / A,5", **option)
