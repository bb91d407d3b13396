import pytest

from auditwidgets import panels
from auditwidgets.tables import Upload
from tests.panels.driving import choose, download, markup, press, words

LINES = b"""claim_id,patient_id,proc_code,paid,billed
001,P1,99214,45.00,90
001,P1,81002,6.00,12
002,P1,99213,30.00,60
003,P2,99213,0,60
004,P3,99214,47.00,90
"""


@pytest.fixture
def frame():
    frame = panels.Frame(panels.Scenario("clinic"))
    frame.load(Upload("lines.csv", LINES))
    return frame


def test_an_upload_is_summarised_and_accounted_for(frame):
    assert "Claims 3 Total paid $128.00" in words(frame)
    assert "Set aside: zero-paid claims 1 1 $0.00 Read in all 5 4 $128.00" in words(frame)
    assert b"003,P2" in download(frame, "Download the set-aside rows")


def test_each_column_and_choice_can_be_changed_and_the_others_stay(frame):
    choose(frame, "Zero-paid claims", "Keep them in the frame")
    assert frame.scenario.claims.size == 4
    choose(frame, "Sampling unit", "patient_id")
    assert frame.scenario.claims.amounts.tolist() == [81, 0, 47]
    choose(frame, "Amount paid", "billed")
    assert frame.scenario.claims.amounts.tolist() == [162, 60, 90]


def test_downgrades_can_be_typed_uploaded_and_removed(frame):
    press(frame, "Probable errors and other options")
    frame.downgrades.typed.value = "99214, $30.00\n\n99213\t18"
    press(frame, "Apply the downgrades")
    assert frame.scenario.claims.probable_errors.tolist() == [21, 12, 17]
    frame.downgrades.load(Upload("fees.csv", b"code,allowed\n99213,25\n"))
    assert frame.scenario.claims.probable_errors.tolist() == [51, 5, 47]
    assert frame.downgrades.typed.value == "99213  25.00"
    frame.downgrades.typed.value = ""
    press(frame, "Apply the downgrades")
    assert frame.scenario.claims.probable_errors.tolist() == [51, 30, 47]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "empty"), (b"%PDF-1.7\n", "PDF"), (b"id,paid\n1,5\n2,n/a\n3,4\n", "'n/a'")],
)
def test_a_failed_upload_leaves_the_claims_and_the_next_one_works(frame, content, message):
    claims = frame.scenario.claims
    frame.load(Upload("bad.csv", content))
    assert message in words(frame)
    assert frame.scenario.claims is claims
    frame.load(Upload("good.csv", b"10\n20\n30\n"))
    assert frame.scenario.claims.total == 60
    assert message not in words(frame)


def test_an_ambiguous_file_is_read_once_the_question_is_answered(frame):
    frame.load(Upload("repeats.csv", b"claim,amount\nA,50\nA,50\nB,20\nB,20\nC,7\n"))
    assert "One question" in words(frame)
    assert frame.scenario.claims.total == 128
    press(frame, "The claim's amount repeats: count it once")
    assert frame.scenario.claims.total == 77
    assert "One question" not in words(frame)


def test_an_answer_about_one_column_is_not_applied_to_another(frame):
    rows = b"claim,amount,CLM_TOT_CHRG_AMT\nA,50,70\nA,50,70\nB,20,90\nB,20,90\n"
    frame.load(Upload("repeats.csv", rows))
    press(frame, "Each row is a line: add them up")
    assert frame.scenario.claims.total == 140
    choose(frame, "Amount paid", "CLM_TOT_CHRG_AMT")
    assert frame.scenario.claims.total != 320


def test_markup_in_a_cell_header_or_name_stays_text(frame):
    frame.load(Upload("<img src=x>.csv", b"claim_id,paid,<script>\n<b id=1>,5,<i>\nb,6,\n"))
    assert "<img src=x>.csv claim_id paid <script> <b id=1> 5 <i>" in words(frame)
    frame.load(Upload("bad.csv", b"claim_id,paid\na,5\nb,<img src=y>\nc,7\n"))
    assert "<img src=y>" in words(frame)
    assert not any(tag in markup(frame) for tag in ("<img", "<script", "<b id", "<i>"))


def test_the_template_reads_back(frame):
    frame.load(Upload("template.csv", download(frame, "Download a template")))
    assert frame.scenario.claims.total == 94.75


def test_settings_that_do_not_fit_a_new_frame_give_way_with_a_note():
    frame = panels.Frame(panels.Scenario("neter", size=500, strata=[1000]))
    frame.load(Upload("lines.csv", LINES))
    assert frame.scenario.claims.size == 3
    assert "target were reset" in words(frame)


def test_pieces_are_joined_and_a_gap_is_refused(frame):
    def send(offset, piece):
        message = {"id": 1, "name": "a.csv", "size": 9, "offset": offset}
        frame.drop._handle_custom_msg(message, [memoryview(piece)])

    send(0, b"10\n")
    send(6, b"30\n")
    assert frame.scenario.claims.total == 128
    for offset, piece in [(0, b"10\n"), (3, b"20\n"), (6, b"40\n")]:
        send(offset, piece)
    assert frame.scenario.claims.total == 70
