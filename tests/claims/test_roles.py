"""Roles, control totals and profiles. No naming of a ledger gives a wrong total unasked."""

import json

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.claims import Question, changed_options, read_quietly, try_answers
from auditwidgets.tables import Upload
from tests.claims.reading import doubts, files, paid, read

pytestmark = pytest.mark.filterwarnings("error::auditwidgets.DoubtfulReading")
LINKED = "Claim ID,XRef,Billed,Paid / A100,,300,120 / A101,,90,85.5 / A102,A100,500,240"


def test_every_column_has_a_role_which_can_be_changed():
    text = "ICN,Member ID,DOS,CPT,Billed,Paid,Note,Who / A,M1,2031-01-05,99213,300,120,x,P7"
    assert read(text).reading.roles == {
        "ICN": "claim", "Member ID": "patient", "DOS": "service_date", "CPT": "procedure_code",
        "Billed": "other_money", "Paid": "paid", "Note": "carried", "Who": "carried",
    }  # fmt: skip
    claims = read(text, roles={"billed": "paid", "Who": "patient"})
    roles = claims.reading.roles
    assert (claims.total, roles["Paid"], roles["Who"]) == (300, "other_money", "patient")
    assert roles["Member ID"] == "carried"


@pytest.mark.parametrize(
    ("roles", "message"),
    [
        ({"Nope": "patient"}, "no column 'Nope'"),
        ({"XRef": "thing"}, "is unknown"),
        ({"XRef": "paid", "Paid": "paid"}, "Choose one"),
        (["XRef"], "must be a mapping"),
    ],
)
def test_a_bad_role_is_refused(roles, message):
    with pytest.raises(aw.AuditError, match=message):
        read(LINKED, roles=roles)


def test_a_frame_that_ties_says_so():
    claims = read(LINKED, roles={"XRef": "original_claim"}, control_total=325.5, control_count=2)
    assert (claims.reading.is_tied_out, "$325.50" in claims.reading.tie_out) == (True, True)


@pytest.mark.parametrize(
    ("total", "naming"), [(890, "'Billed' is the amount"), (325.5, "replaces or voids")]
)
def test_a_mismatch_gives_the_difference_and_what_would_tie(total, naming):
    source, options = files(LINKED), {"control_total": total}
    question = read_quietly(source, **options).reading.questions[-1]
    assert naming in question.text
    assert f"${abs(total - 445.5):,.2f} too" in question.text
    tied, *_, untied = try_answers(source, options, question.answers)
    assert (tied.total, tied.reading.is_tied_out) == (total, True)
    assert not untied.reading.is_tied_out
    assert all("control figures" not in each.text for each in untied.reading.questions)


def test_a_profile_answers_once_and_holds_no_claim(tmp_path):
    first = read(
        LINKED, roles={"XRef": "original_claim"}, where={"Claim ID": ["A102"]}, control_total=240
    )
    first.reading.write_profile(path := tmp_path / "payer.json")
    saved = json.loads(path.read_text())
    assert saved["version"] == 1
    assert not any(secret in path.read_text() for secret in ("A10", "240"))
    other = "Claim ID,XRef,Billed,Paid / B100,,30,12 / B101,B100,9,8"
    assert paid(read(other, profile=path)) == {"B101": 8}
    assert read(other, profile=path, amount="Billed").total == 9
    with pytest.warns(aw.DoubtfulReading, match="layout has changed.*lacks 'XRef'"):
        assert read("Claim ID,Billed,Paid / B1,30,12", profile=path).total == 12


def test_a_profile_replaces_no_other_file_and_a_bad_one_is_refused(tmp_path):
    (path := tmp_path / "claims.csv").write_text("ICN,Paid\nA,1\n")
    with pytest.raises(aw.AuditError, match="no profile"):
        aw.read_claims(path).reading.write_profile(path)
    with pytest.raises(aw.AuditError, match="not a profile"):
        aw.read_claims(path, profile=path)


def test_a_stray_reversal_with_another_number_is_asked_about():
    text = "Claim ID,Paid / A100,120 / Z9,-120 / A102,240"
    assert doubts(text) == ["answers"]
    assert paid(read(text, answers={"stray_reversals": "net"})) == {"A102": 240}


def remittance(*claims):
    return Upload("r.835", ("ST*835*1~BPR*I*0~" + "".join(claims) + "SE*9*1~").encode())


def test_two_dependants_are_two_patients_and_a_missing_id_blocks_nothing():
    file = remittance(
        "CLP*a*1*9*5**MC*1~NM1*QC*1*DOE*ANN~NM1*IL*1*DOE*PAT****MI*S1~",
        "CLP*b*1*9*6**MC*2~NM1*QC*1*DOE*BOB~NM1*IL*1*DOE*PAT****MI*S1~",
        "CLP*c*1*9*7**MC*3~NM1*QC*1*DOE*ANN~NM1*IL*1*DOE*PAT****MI*S1~",
        "CLP*d*1*9*8**MC*4~",
    )
    assert sorted(aw.read_claims(file, claim_id="Patient id").amounts) == [6, 8, 12]


def test_offsetting_provider_adjustments_are_noted_and_nothing_paid_is_said_plainly():
    claims = aw.read_claims(remittance("CLP*a*1*9*5**MC*1~PLB*1*2031*FB:1*25*L6:2*-25~"))
    assert any("$25.00 and -$25.00" in note for note in claims.reading.notes)
    assert not any("Reversals" in note for note in claims.reading.notes)
    with pytest.raises(aw.AuditError, match="remittance pays no claim"):
        aw.read_claims(remittance("CLP*a*4*9*0**MC*1~"))


def test_patient_ids_that_lost_their_zeros_in_one_file_are_a_question():
    source = files("ICN,Member ID,Paid / A,007,10", "ICN,Member ID,Paid / B,7,5")
    (question,) = read_quietly(source, claim_id="Member ID").reading.questions
    options = changed_options({"claim_id": "Member ID"}, question.answers[1].options)
    assert paid(aw.read_claims(source, **options)) == {"007": 15}


def random_ledger(rng):
    """Its rows, and what was finally paid. Each ledger has one habit."""
    habit = rng.choice(["plain", "visits", "repeated", "reversed", "replaced", "kinds", "joined"])
    rows, total = [], 0
    for claim in range(rng.integers(12, 40)):
        cents = rng.integers(2_000, 30_000, rng.integers(1, 4))
        cents = np.full(len(cents) + 1, cents[0]) if habit == "visits" else cents
        for line, amount in enumerate(cents.tolist()):
            row = {
                "Claim ID": f"C{7000 + claim}",
                "Member ID": f"M{claim % 9}",
                "Service Date": f"2031-03-{1 + claim % 9 + 7 * line * (habit == 'visits'):02}",
                "CPT": "T1019" if habit == "visits" else str(99211 + line),
                "Billed": (2 * amount + 7) / 100,
                "Paid": (int(cents.sum()) if habit == "repeated" else amount) / 100,
            }
            copies, is_odd = [row], claim % 5 == 0
            if habit == "reversed":
                copies = [row | {"Status": code} for code in ("O", "X")[: 1 + is_odd]]
                amount *= not is_odd
            elif habit == "replaced":
                copies = [row | {"Original Claim": ""}]
                copies += [
                    row | {"Claim ID": f"C{8000 + claim}", "Original Claim": row["Claim ID"]}
                ] * is_odd
            elif habit == "kinds":
                kinds = {"CHG": 3 * amount, "PMT": amount, "W/O": 2 * amount}
                copies = [row | {"Type": kind, "Paid": own / 100} for kind, own in kinds.items()]
            elif habit == "joined":
                copies = [row | {"Diagnosis": code} for code in ("I10", "E119")[: 1 + is_odd]]
            rows, total = rows + copies, total + amount
    return pd.DataFrame(rows), total / 100


@pytest.mark.parametrize("seed", range(120))
def test_a_ledger_under_any_names_gives_the_true_total_or_asks(seed):
    rng = np.random.default_rng(seed)
    ledger, total = random_ledger(rng)
    names = {name: "".join(rng.choice(list("qwxzjkv"), 5)) for name in ledger if rng.random() < 0.5}
    file = Upload("ledger.csv", ledger.rename(columns=names).to_csv(index=False).encode())
    try:
        claims = read_quietly(file)
    except aw.NeedsChoice as asked:
        assert asked.choices  # noqa: PT017
    else:
        assert claims.reading.questions or claims.total == total, (names, ledger.head(8))


LEDGER = "Claim,Kind,Amount / " + " / ".join(
    f"C{n},CHG,{paid + off} / C{n},PMT,{paid} / C{n},WO,{off}"
    for n, (paid, off) in enumerate([(80, 120), (60.5, 89.5), (45, 55)], 1)
)


def totals_on_offer(source, options=None, depth=2):
    """The totals that answering leads to, with no question left."""
    options = options or {}
    try:
        claims = read_quietly(source, **options)
        questions = claims.reading.questions
    except aw.NeedsChoice as need:
        questions = [Question.from_error(need)]
    except aw.AuditError:
        return set()
    if not questions:
        return {claims.total}
    answers = questions[0].answers if depth else ()
    later = (changed_options(options, answer.options) for answer in answers)
    return {total for each in later for total in totals_on_offer(source, each, depth - 1)}


@pytest.mark.parametrize(
    ("text", "truth"),
    [
        ("ICN,Paid / 1001,10.50 / 1002,20.25 / 1003,31 / All claims,61.75", 61.75),
        ("ICN,Paid,Takeback,Net / 1001,100.00,50.00,50.00 / 1002,60.00,0.00,60.00", 110),
        ("ICN,Paid,Mcd Reimb / 1001,3.00,100.00 / 1002,3.00,60.00", 160),
        ("ICN,Iter,Paid / 1001,0,100 / 1002,0,60 / 1001,1,90", 150),
        ("ICN,Paid / 20240001-00,100 / 20240002-00,60 / 20240001-01,90", 150),
        ("ICN,Comment,Paid / 20240001,,100 / 20240002,,60 / 20240003,Replaces 20240001,90", 150),
        ("ICN,Notes,Paid / 1001,,100 / 1002,,60 / 1003,VOIDED - do not pay,500", 160),
        ("ICN,Outcome,Paid / 1001,Approved,100 / 1002,Approved,60 / 1003,Not approved,5", 160),
        ("ICN,Payer,Paid / 1,Medicare,80 / 1,Medicaid,20 / 2,Medicare,48 / 2,Medicaid,12", 32),
        (
            "ICN,Adjusts,Paid / 20240001,,100 / 20240002,,60 / 20240003,20240001,-10"
            " / 20240004,20240002,15",
            165,
        ),
        (LEDGER.replace("CHG", "1").replace("PMT", "2").replace("WO", "3"), 185.5),
        (LEDGER.replace("PMT,", "PMT,-").replace("WO,", "WO,-"), 185.5),
        (f"{LEDGER} / C4,CHG,90 / C4,EFT,70 / C4,WO,20", 255.5),
    ],
    ids=range(13),
)
def test_a_doubtful_file_asks_and_some_answer_is_right(text, truth):
    (source,) = files(text)
    assert totals_on_offer(source, depth=0) == set()
    assert truth in totals_on_offer(source)


def test_a_profile_asks_about_a_kind_that_it_has_not_seen(tmp_path):
    read(LEDGER, roles={"Kind": "payment if PMT"}).reading.write_profile(
        path := tmp_path / "p.json"
    )
    assert read(LEDGER, profile=path).total == 185.5
    with pytest.warns(aw.DoubtfulReading, match="the code 'EFT'"):
        read(f"{LEDGER} / C4,CHG,90 / C4,EFT,70 / C4,WO,20", profile=path)


def test_a_word_among_claim_numbers_does_not_join_its_rows():
    with pytest.warns(aw.DoubtfulReading, match="'PENDING', which may stand for a missing id"):
        assert read("ICN,Paid / 1001,100 / 1002,60 / PENDING,10 / PENDING,20").size == 4


def test_only_the_column_that_was_added_up_is_shown_as_the_amount_paid():
    table = pd.DataFrame({"id": ["a", "b", "c"], "x": [1.5, 2.25, 4.1], "y": [3.5, 7.25, 9.1]})
    reading = aw.read_claims(table, amount="y", roles={"x": "paid"}).reading
    assert reading.roles == {"id": "claim", "x": "other_money", "y": "paid"}


def test_a_second_series_of_numbers_is_no_question_until_a_number_is_shared():
    ids = list(range(7_000_100, 7_000_140))
    table = pd.DataFrame({"claim_id": ids, "paid": [10.25 + n for n in range(40)]})
    series = table.assign(Ref=[number + 35 for number in ids])
    assert not read_quietly(series).reading.questions
    assert "matches another claim's number in 5 rows" in read_quietly(series).reading.notes[-1]
    series.loc[0, "Ref"] = series.Ref[1]
    assert [each.option for each in read_quietly(series).reading.questions] == ["roles"]
