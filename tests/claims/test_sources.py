"""Several files or sheets, and remittances."""

import io
import random
import zipfile

import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.tables import Upload, limits
from tests.claims.reading import CASES, files, notes, paid
from tests.tables.forms import WORKBOOKS

pytestmark = pytest.mark.filterwarnings("error::auditwidgets.DoubtfulReading")
REMIT = (CASES / "remit.835").read_text(encoding="ascii")


def zipped(uploads):
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for each in [*uploads, Upload("__MACOSX/._0.csv", b"\0\5")]:
            archive.writestr(each.name, each.data)
    return Upload("all.zip", data.getvalue())


def test_columns_are_matched_by_name_and_each_file_keeps_its_own_form():
    several = files("ICN,CPT,Paid / A,1,10.50 / Total,,10.50", "amount paid;Claim ID / 1.000,25;B")
    for source in (
        several,
        zipped(several),
        [several[0], pd.DataFrame({"icn": ["B"], "PAID": [1000.25]})],
    ):
        assert paid(aw.read_claims(source)) == {"A": 10.5, "B": 1000.25}
    assert b"'0.csv',3,Total rows" in aw.read_claims(several).set_aside_csv()


def test_an_error_names_its_file():
    with pytest.raises(aw.AuditError, match=r"Row 3 of '1\.csv', column 'Paid' holds 'ten'"):
        aw.read_claims(files("ICN,Paid / A,10", "ICN,Paid / B,5 / C,ten"))
    with pytest.raises(aw.AuditError, match=r"'1\.csv' has no column 'Paid'"):
        aw.read_claims(files("ICN,Paid / A,10", "ICN,Billed / B,5"))
    with pytest.raises(aw.AuditError, match=r"'feb\.csv' cannot be opened"):
        aw.read_claims([CASES / "months.zip", "feb.csv"])


@pytest.mark.parametrize(
    ("texts", "total"),
    [
        (["ICN,Line,Paid / A,1,10 / A,2,5 / B,1,7", "ICN,Line,Paid / B,1,7 / C,1,3"], 25),
        (["ICN,Paid / A,10 / B,7", "ICN,Paid / A,10 / B,7"], 17),
        (["ICN,Line paid / A,10 / A,10", "ICN,Line paid / A,10 / A,10 / B,1"], 21),
        (["Name,Paid / a,10 / b,7", "Name,Paid / b,7 / c,1"], 18),
    ],
)
def test_overlaps_are_caught(texts, total):
    with pytest.warns(aw.DoubtfulReading, match="given twice"):
        aw.read_claims(files(*texts), amount_is="line")
    assert aw.read_claims(files(*texts), adjustments="apply").total == total


def test_the_same_list_of_amounts_twice_is_refused():
    with pytest.raises(aw.AuditError, match="are the same"):
        aw.read_claims(files("Paid / 10 / 7", "Paid / 10 / 7"))


@pytest.mark.parametrize("write", WORKBOOKS)
def test_several_sheets(write):
    book = write(
        Jan=[["ICN", "Paid"], ["A", 10]], Feb=[["Paid", "ICN"], [7, "B"]], Notes=[["Hello"]]
    )
    with pytest.raises(aw.NeedsChoice) as asked:
        aw.read_claims(book)
    assert asked.value.choices[-1] == "*"
    for sheet in ("*", ["Jan", 1]):
        assert paid(aw.read_claims(book, sheet=sheet)) == {"A": 10, "B": 7}


@pytest.mark.parametrize(("limit", "value"), [("MAX_BYTES", 30), ("MAX_ROWS", 4), ("MAX_FILES", 1)])
def test_limits_apply_to_the_files_together(monkeypatch, limit, value):
    several = files("ICN,Paid / A,10 / B,7\n", "ICN,Paid / C,10 / D,7\n")
    monkeypatch.setattr(limits, limit, value)
    assert aw.read_claims(several[:1]).size == 2
    with pytest.raises(aw.AuditError, match="limit of"):
        aw.read_claims(several)


def remittance(text):
    return Upload("remit.txt", text.encode())


@pytest.mark.parametrize(
    "text",
    [
        REMIT.replace("~", "~\r\n"),
        REMIT.replace("~", "\n"),
        REMIT.replace("*", "|").replace(":", ">").replace("~", "!"),
        REMIT.replace("*", "\x1d").replace(":", "\x1f").replace("~", "\x1c"),
        "\n".join(REMIT[at : at + 80] for at in range(0, len(REMIT), 80)),
        "\ufeff\n" + REMIT[REMIT.index("GS*") :],
        REMIT[REMIT.index("ST*") : REMIT.index("GE*")],
    ],
    ids=["crlf", "lines", "pipes", "control", "wrapped", "group", "bare"],
)
def test_a_remittance_with_any_separators(text):
    claims = aw.read_claims(remittance(text), keep_zero=True)
    assert paid(claims) == {"8001": 95, "8002": 110, "8003": 0}
    assert claims.rows_of([2], ["Claim number", "Procedure code"]).cells == [["8001", "99213"]]
    assert "(PLB) of -$25.00" in notes(claims)


def one_payment(*claims, check=1):
    return remittance(
        f"ST*835*1~BPR*I*0~TRN*1*{check}~N1*PE*CLINIC*XX*17~{'~'.join(claims)}~SE*9*1~"
    )


def test_a_remittances_lines_dates_and_people_are_columns():
    claims = aw.read_claims(
        one_payment(
            "CLP*AC1*1*90*60**MC*71~NM1*QC*1*LEE*ANN****MI*M5~DTM*232*20310104",
            "SVC*HC:99213:25*60*50~DTM*472*20310105~SVC*HC:81002*30*10",
            "CLP*AC1*1*9*8**MC*72",
        )
    )
    names = ["Procedure code", "Modifiers", "Service date", "Patient id", "Provider id"]
    assert paid(claims) == {"71": 60, "72": 8}
    assert claims.rows_of([0], names).cells == [
        ["99213", "25", "2031-01-05", "M5", "17"],
        ["81002", "", "2031-01-04", "M5", "17"],
    ]
    assert "do not equal the payment (BPR02)" in notes(claims)


def test_remittances_are_settled_across_files_in_any_order():
    first = one_payment("CLP*A*1*90*60**MC*71", "CLP*B*1*9*8**MC*72")
    second = one_payment("CLP*A*22*-90*-60**MC*71", "CLP*A*1*90*45**MC*73~REF*F8*71", check=2)
    for several in ([first, second], [second, first], [first, second, first]):
        assert paid(aw.read_claims(several)) == {"72": 8, "73": 45}


def test_a_remittance_that_ends_between_payments_is_flagged():
    assert "IEA" in notes(aw.read_claims(remittance(REMIT[: REMIT.rindex("ST*835")])))


def test_a_remittance_joins_a_table():
    several = [*files("ICN,Paid / 8002,-110 / 9,5"), CASES / "remit.835"]
    assert paid(aw.read_claims(several, adjustments="apply")) == {"9": 5, "8001": 95}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (REMIT[:400], "cut short"),
        (REMIT.replace("ST*835", "ST*837"), "X12 837"),
        (REMIT.replace("*200*120**MC", "*200*1x0**MC"), "'1x0' in CLP04"),
    ],
)
def test_a_bad_remittance(text, message):
    with pytest.raises(aw.AuditError, match=message):
        aw.read_claims(remittance(text))


def claim_segments(number, status, cents, lines, original=""):
    sign = -1 if status == 22 else 1
    return [
        f"CLP*A*{status}*900*{sign * cents / 100}**MC*{number}",
        *[f"REF*F8*{original}"] * bool(original),
        *(f"SVC*HC:99213*300*{sign * line / 100}" for line in lines),
    ]


@pytest.mark.parametrize("seed", range(12))
def test_simulated_remittances_pay_the_sum_of_their_claims(seed):
    rng, payments, right = random.Random(seed), [[] for _ in range(4)], []
    for claim in range(30):
        number, before, turn = f"{claim}-0", None, 0
        for version in range(rng.randint(1, 3)):
            lines = [
                rng.choice([2500, rng.randrange(2000, 9000)]) for _ in range(rng.randint(0, 3))
            ]
            cents = rng.choice([sum(lines), sum(lines), abs(sum(lines) - 1500), 0])
            status, original = rng.choice([1, 2, 4]), ""
            if before:
                turn += rng.randint(0, 1)
                payments[turn] += claim_segments(number, 22, *before)
                if rng.random() < 0.5:
                    number, original = f"{claim}-{version}", number
            payments[turn] += claim_segments(number, status, cents, lines, original)
            before = cents, lines
        right += [cents / 100] * bool(cents)
    several = [one_payment(*each, check=at) for at, each in enumerate(payments) if each]
    assert sorted(aw.read_claims(several).amounts) == sorted(right)
