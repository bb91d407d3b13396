"""Each claim is settled to what was finally paid, however the file says so."""

import datetime
import random

import pandas as pd
import pytest

import auditwidgets as aw
from tests.claims.reading import doubts, notes, paid, read

pytestmark = pytest.mark.filterwarnings("error::auditwidgets.DoubtfulReading")


def settled(text, **options):
    """What each claim was finally paid. Left to itself, the reader must have asked."""
    assert doubts(text, **options) == ["adjustments"]
    return paid(read(text, adjustments="apply", **options))


@pytest.mark.parametrize(
    ("column", "payment", "undoing"),
    [
        ("Claim Status", "1", "22"),
        ("CLP02", "1 - Processed as Primary", "22 - Reversal of Previous Payment"),
        ("status_cd", "1.0", "22.0"),
        ("claim_status_current", "01", "22"),
        ("HDR_STATUS", "P", "V"),
        ("Outcome", "Paid", "Reversal"),
        ("Txn Type", "Original", "Cancelled"),
        ("Reversal Flag", "N", "Y"),
        ("REV_IND", "0", "1"),
        ("Void", "", "X"),
        ("Void Date", "", "2031-02-01"),
        ("CLM_FREQ_CD", "1", "8"),
        ("Bill Type", "0131", "0138"),
        ("ADJSTMT_IND", "0", "1"),
        ("Dr/Cr", "D", "C"),
        ("Sign", "+", "-"),
        ("Transaction Code", "B1", "B2"),
    ],
)
def test_a_positive_row_that_undoes_a_payment(column, payment, undoing):
    text = f"ICN,{column},Paid / A,{payment},100 / B,{payment},50 / A,{undoing},100 / C,{payment},7"
    assert settled(text) == {"B": 50, "C": 7}


@pytest.mark.parametrize(
    ("column", "payment", "denial"),
    [("Status", "Paid", "Denied"), ("Claim Status", "2", "4"), ("Paid Flag", "Y", "N")],
)
def test_a_denial_with_an_amount(column, payment, denial):
    assert settled(f"ICN,{column},Amount / A,{payment},100 / B,{denial},50") == {"A": 100}


@pytest.mark.parametrize("column", ["ORIG_CLM_ID", "Prior TCN", "Replaces", "Related ICN", "Xyz"])
def test_a_void_under_a_new_number(column):
    text = f"ICN,{column},Paid / T1,,410 / T2,T1,-410 / T3,T1,365.5 / T4,,88 / T5,,70 / T6,T5,-70"
    assert settled(text) == {"T3": 365.5, "T4": 88}


@pytest.mark.parametrize(
    ("text", "right"),
    [
        ("ICN,Orig ICN,Freq,Paid / A,,1,100 / B,A,7,80 / C,B,7,60 / D,,1,10 / E,D,8,0", {"C": 60}),
        ("ICN,Orig ICN,Paid / B,A,80 / A,A,100", {"B": 80}),
        ("ICN,Orig ICN,Paid / A,,100 / B,A,-30", {"A": 70}),
        ("ICN,Orig ICN,Paid / 00123,,100 / 00124,123.0,80", {"00124": 80}),
        ("ICN,Replaced By,Paid / A1,A2,100 / A2,,80", {"A2": 80}),
        ("ICN,Account,Freq,Paid / A,p1,1,100 / B,p1,7,80 / D,p2,1,10 / E,p2,8,10", {"B": 80}),
        (
            "ICN,Patient,DOS,Freq,Paid / A,p,1/5/31,1,100 / B,p,1/5/31,7,80 / D,p,1/9/31,1,9",
            {"B": 80, "D": 9},
        ),
        (
            "ICN,Member,DOS,Paid / A,m,2031-01-01,100 / B,m,2031-01-01,-100 / C,n,2031-01-01,100",
            {"C": 100},
        ),
        ("ICN,Status,Paid / A,Paid,100 / A,Reversal,30", {"A": 70}),
        ("ICN,Version,Paid / A,2,80 / A,1,100 / B,1,5", {"A": 80, "B": 5}),
        ("ICN,Line,Line Paid / A,1,40 / A,2,15 / B,1,70 / B,01,70", {"A": 55, "B": 70}),
        ("ICN,DOS,CPT,Line Paid / A,1/5/31,9,40 / A,1/5/31,8,40 / A,1/5/31,9,40", {"A": 80}),
    ],
)
def test_chains(text, right):
    assert settled(text) == right


@pytest.mark.parametrize(
    ("column", "old", "new"),
    [
        ("CLM_VRSN_NUM", "0", "1"),
        ("FINAL_ACTION", "N", "F"),
        ("Is Latest", "FALSE", "TRUE"),
        ("Paid Date", "2031-01-01", "2031-02-01"),
        ("Source File", "jan.csv", "feb.csv"),
    ],
)
def test_a_later_version_of_the_same_lines(column, old, new):
    text = f"ICN,Line No,{column},Paid / A,1,{old},100 / A,2,{old},20 / A,1,{new},90 / A,2,{new},20"
    assert settled(f"{text} / B,1,{new},5") == {"A": 110, "B": 5}


@pytest.mark.parametrize(
    ("column", "total", "first", "second"),
    [
        ("UB Rev", "1", "450", "300"),
        ("Code", "0001", "0450", "0300"),
        ("Record Type", "H", "D", "D"),
        ("Line", "0", "1", "2"),
    ],
)
def test_a_claims_total_among_its_lines(column, total, first, second):
    text = (
        f"ICN,{column},Paid / A,{total},345 / A,{first},300 / A,{second},45 / B,{total},92.5 / "
        f"B,{first},80 / B,{second},12.5 / C,{total},9 / C,{first},9"
    )
    assert settled(text) == {"A": 345, "B": 92.5, "C": 9}


def test_an_unknown_column_beside_sums_may_mark_totals_or_charges():
    text = "ICN,Anything,Paid / A,x,345 / A,y,300 / A,z,45 / B,x,92.5 / B,y,80 / B,z,12.5"
    assert "roles" in doubts(text, adjustments="apply")
    assert read(text, roles={"Anything": "total if x"}).total == 437.5
    assert read(text, roles={"Anything": "payment if y"}).total == 380


def test_lines_that_add_up_by_chance_are_no_totals():
    assert read("ICN,Paid / A,10 / A,20 / A,30 / B,5 / B,7 / C,3 / C,4").total == 79


def test_the_rows_of_a_replacement_under_a_new_number_are_its_lines():
    text = "ICN,Freq,Former ICN,CPT,Paid / A,1,,99213,100 / B,7,A,99213,40 / B,7,A,99213,35"
    assert settled(f"{text} / C,1,,99214,9") == {"B": 75, "C": 9}


def test_a_final_action_flag_as_cms_abbreviates_it():
    assert settled("ICN,CLM_FINL_ACTN_IND,Paid / A,0,10 / A,1,12 / B,1,5") == {"A": 12, "B": 5}


@pytest.mark.parametrize("written", ["{}.0", "{}.00", "0{}"])
def test_flags_that_an_export_has_padded_or_saved_as_decimals(written):
    no, yes = written.format(0), written.format(1)
    text = f"ICN,Final Action,Paid / A,{no},10 / B,{yes},12 / C,,5"
    assert settled(text) == {"B": 12, "C": 5}
    assert settled(f"ICN,ADJSTMT_IND,Paid / A,{no},10 / A,{yes},0 / C,,5") == {"C": 5}


def test_a_column_of_whole_dollars_is_no_flag():
    assert read("ICN,Adjustment,Denied,Paid / A,1.00,0.00,10 / B,0.00,1.00,5").total == 15


def test_a_null_status_is_no_unknown_code():
    assert doubts("ICN,Status,Paid / A,1,10 / B,NULL,5 / C,n/a,2") == []


def test_an_unknown_code_in_a_later_file_is_not_taken_for_a_repeat():
    files = [pd.DataFrame({"ICN": ["A", "B"], "Status": ["P", "P"], "Paid": [100, 5]})]
    files.append(pd.DataFrame({"ICN": ["A"], "Status": ["R"], "Paid": [100]}))
    with pytest.raises(aw.NeedsChoice, match="the code 'R'"):
        aw.read_claims(files, adjustments="apply")
    assert paid(aw.read_claims(files, codes={"Status": {"R": "reversal"}})) == {"B": 5}


def test_a_spreadsheets_subtotals_above_their_lines():
    text = "ICN,Paid / A Total,180 / A,100 / A,80 / B Total,5 / B,5 / C Total,7"
    assert settled(text) == {"A": 180, "B": 5, "C Total": 7}


def test_headers_and_details_in_a_column_of_any_name():
    text = "ICN,Part,Paid / A,HDR,180 / A,DTL,100 / A,DTL,80 / B,HDR,5 / B,DTL,5"
    assert paid(read(text, adjustments="apply")) == {"A": 180, "B": 5}


@pytest.mark.parametrize(
    ("column", "cell"), [("Mother ID", "M77"), ("Previous ID", "4410"), ("Original ICN", "NEW")]
)
def test_claims_that_share_something_other_than_an_original_all_stand(column, cell):
    text = f"ICN,{column},Paid / K1,{cell},100 / K2,{cell},80 / K3,,5"
    assert doubts(text) == []
    assert read(text, adjustments="apply").total == 185


def test_a_loosely_named_column_of_originals_is_known_by_its_claims():
    assert settled("ICN,Parent ID,Paid / K1,,100 / K2,K1,80 / K3,,5") == {"K2": 80, "K3": 5}


def test_a_denied_correction_leaves_the_payment():
    text = "ICN,Original ICN,Status,Paid / A,,Paid,100 / B,A,Denied,0"
    assert paid(read(text, adjustments="apply")) == {"A": 100}


def test_originals_in_a_circle_are_refused():
    with pytest.raises(aw.AuditError, match="circle"):
        read("ICN,Original ICN,Paid / A,B,100 / B,A,80", adjustments="apply")


def test_an_unknown_code_is_asked_about_and_can_be_explained():
    text = "ICN,Status,Paid / A,P,100 / B,P,50 / A,R,100 / C,P,7"
    assert doubts(text) == doubts(text, adjustments="apply") == ["codes"]
    assert read(text, codes={"status": {"r": "reversal"}}).total == 57
    assert read(text, codes={"Status": {"R": "replacement"}}).total == 157
    assert read(text.replace("Status", "Kind"), codes={"Kind": {"R": "void"}}).total == 57
    with pytest.raises(aw.AuditError, match="'supplement'"):
        read(text, codes={"Status": {"R": "gone"}})
    with pytest.raises(aw.AuditError, match="no column 'Stats'"):
        read(text, codes={"Stats": {"R": "void"}})


def test_every_moved_row_is_in_the_reconciliation_and_the_download():
    text = "ICN,Status,Paid / A,Paid,100 / A,Reversal,100 / B,Denied,8 / C,Paid,50 / C,Reversal,20"
    claims = read(text, adjustments="apply")
    assert [(each.rows, each.dollars) for each in claims.reconciliation.entries] == [
        (2, 30),
        (1, 8),
        (2, 200),
        (0, 40),
    ]
    assert claims.reconciliation.read.dollars == 278
    assert claims.set_aside_csv().count(b"Reversed payments") == 2
    assert "subtracted, in row 6" in notes(claims)


def test_ignoring_is_an_answer_too():
    claims = read("ICN,Status,Paid / A,Paid,100 / B,Denied,8", adjustments="ignore")
    assert claims.total == 108
    assert claims.reading.answers[0].endswith("Answer: Take the rows as they are.")


def histories(rng):
    """Each claim's versions, as lists of cents, and whether it ended in a void."""
    for _ in range(25):
        versions = [
            [rng.choice([2500, 4000, rng.randrange(100, 90_000)]) for _ in range(rng.randint(1, 3))]
            for _ in range(rng.choice([1, 1, 2, 3]))
        ]
        yield versions, rng.random() < 0.2


def submissions(style, versions, voided):
    """The lines and the marks of each submission, as a payer of this style would write them."""
    if style in ("signed", "status", "cclf"):
        sign = -1 if style == "signed" else 1
        marks = {
            "status": ("Status", "1", "22", "1"),
            "cclf": ("CLM_ADJSMT_TYPE_CD", "0", "1", "2"),
        }
        column, first, undoing, again = marks.get(style, ("Remark", "", "", ""))
        for turn, lines in enumerate(versions):
            yield lines, {column: again if turn else first}
            if voided or turn < len(versions) - 1:
                yield [sign * cents for cents in lines], {column: undoing}
    elif style == "frequency":
        for turn, lines in enumerate(versions):
            yield lines, {"Frequency code": "7" if turn else "1"}
        if voided:
            yield versions[-1], {"Frequency code": "8"}
    else:
        for turn, lines in enumerate([*versions, *[[0]] * voided], 1):
            is_last = turn == len(versions) + voided
            yield (
                lines,
                {"Version": turn} if style == "version" else {"Final action": "NY"[is_last]},
            )


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("link", ["same id", "first id", "previous id", "patient"])
@pytest.mark.parametrize("style", ["signed", "status", "cclf", "frequency", "version", "final"])
def test_simulated_histories_end_in_their_last_payment(style, link, seed):
    if style == "version" and link == "patient":
        link = "same id"  # a version of a claim under another number must name it
    rng, rows, right = random.Random(seed), [], {}
    for claim, (versions, voided) in enumerate(histories(rng)):
        right |= {} if voided else {f"P{claim}": sum(versions[-1]) / 100}
        for turn, (lines, marks) in enumerate(submissions(style, versions, voided)):
            earlier = f"C{claim}-{0 if link == 'first id' else turn - 1}" if turn else ""
            shared = {
                "ICN": f"C{claim}-{turn * (link != 'same id')}",
                **({"Original ICN": earlier} if link in ("first id", "previous id") else {}),
                "Patient": f"P{claim}",
                "Service date": "2031-01-01",
                "Paid date": datetime.date(2031, 2, 1) + datetime.timedelta(7 * turn),
            }
            rows += [
                shared | marks | {"Line": line, "Line paid": cents / 100}
                for line, cents in enumerate(lines, 1)
            ]
    if seed % 2:
        rng.shuffle(rows)
    frame = pd.DataFrame(rows)
    claims = aw.read_claims(frame, claim_id="Patient", adjustments="apply")
    assert paid(claims) == right
    account = claims.reconciliation.read
    assert (account.rows, account.dollars) == (len(rows), round(frame["Line paid"].sum(), 2))
