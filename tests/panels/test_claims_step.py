"""Questions, filters, several files and the frame's table, in the `Frame` panel."""

import csv
import io
import re

import ipywidgets as ipw
import pytest

from auditwidgets import panels
from auditwidgets.claims.asking.options import Options
from auditwidgets.tables import Upload
from tests.claims.reading import CASES
from tests.panels.driving import choose, download, press, type_in, visible, words

VISITS = b"""ICN,Patient,Service date,CPT,Status,Paid
1,Ann,2031-01-05,99213,paid,30.00
2,Ann,2031-01-20,99214,paid,45.00
3,Bo,2031-02-03,99213,paid,31.00
3,Bo,2031-02-03,81002,paid,4.00
4,Cy,2031-03-09,99214,denied,50.00
10,Ann,2031-07-01,99214,paid,9.00
"""
SETTLE = "Settle each claim to what was finally paid"


def loaded(data, name="visits.csv"):
    frame = panels.Frame(panels.Scenario("clinic"))
    frame.load(Upload(name, data))
    return frame


@pytest.fixture
def frame():
    frame = loaded(VISITS)
    press(frame, SETTLE)
    return frame


def ticks(frame):
    return {each.description: each for each in visible(frame) if isinstance(each, ipw.Checkbox)}


def test_a_doubt_shows_what_each_answer_gives_and_can_be_answered_again():
    frame = loaded(VISITS)
    assert frame.open_questions == 1
    assert "Gives 4 claims, $119.00 paid. Gives 5 claims, $169.00 paid." in words(frame)
    press(frame, SETTLE)
    assert (frame.open_questions, frame.scenario.claims.total) == (0, 119)
    assert f"Answer: {SETTLE}" in words(frame)
    press(frame, "Answer again")
    press(frame, "Take the rows as they are")
    assert (frame.open_questions, frame.scenario.claims.total) == (0, 169)


def test_a_file_that_waits_on_a_question_can_be_left(frame):
    frame.load(Upload("twice.csv", b"claim,amount\nA,50\nA,50\nB,20\nB,20\n"))
    assert frame.open_questions == 1
    assert "Gives 2 claims, $140.00 paid. Gives 2 claims, $70.00 paid." in words(frame)
    press(frame, "Go back to them")
    assert (frame.open_questions, frame.scenario.claims.total) == (0, 119)


def test_an_unknown_code_can_be_given_a_meaning():
    frame = loaded(b"ICN,Claim status,Paid\nA,P,10\nB,Z9,7\nC,P,5\n")
    press(frame, "Denied, or not paid")
    assert (frame.open_questions, frame.scenario.claims.total) == (0, 15)


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.name)
def test_no_message_names_a_keyword_and_questions_come_to_an_end(path):
    frame = loaded(path.read_bytes(), path.name)
    for _ in range(3):
        keywords = "|".join(vars(Options()))
        assert not re.search(rf"\b({keywords})=|\bamount_is|read_claims", words(frame))
        if frame.open_questions:
            frame.doubt.widget.children[1].children[0].click()
    assert not frame.open_questions


def test_filters_are_added_from_a_columns_values_and_removed(frame):
    choose(frame, "Limit the frame", "CPT")
    assert list(ticks(frame)) == ["99213", "99214", "81002"]
    assert "2 rows 2 claims $61.00 2 rows 2 claims $54.00 1 row 1 claim $4.00" in words(frame)
    ticks(frame)["99214"].value = True
    press(frame, "Keep the ticked values")
    assert frame.scenario.claims.total == 54

    choose(frame, "Limit the frame", "Service date")
    assert list(ticks(frame)) == ["2031-01", "2031-07"]
    type_in(frame, "To", "June 30, 2031")
    press(frame, "Keep this range")
    assert frame.scenario.claims.total == 45
    assert 'outside the filter "Service date is 2031-06-30 or earlier" 1 1 $9.00' in words(frame)

    press(frame, "Remove the filter on CPT")
    assert frame.scenario.claims.total == 110


def test_a_filter_that_leaves_nothing_is_refused_and_forgotten(frame):
    choose(frame, "Limit the frame", "Service date")
    type_in(frame, "From", "2040-01-01")
    press(frame, "Keep this range")
    assert "No row is left" in words(frame)
    choose(frame, "Sampling unit", "Patient")
    assert "Patients 2 Total paid $119.00" in words(frame)


def test_a_filters_values_stay_out_of_the_settings(frame):
    choose(frame, "Limit the frame", "Patient")
    type_in(frame, "Find values", "an, cy")
    press(frame, "Tick all")
    press(frame, "Keep the ticked values")
    assert frame.scenario.claims.total == 84
    assert "Only where Patient is Ann" in words(frame)
    assert "Ann" not in repr(frame.scenario.settings)


def test_unclear_dates_are_asked_about_when_a_filter_needs_them():
    frame = loaded(b"ICN,DOS,Paid\nA,01/02/2031,10\nB,03/02/2031,7\nC,03/04/2031,5\n")
    assert not frame.open_questions
    choose(frame, "Limit the frame", "DOS")
    press(frame, "Day first, as in 31/12/2031")
    choose(frame, "Limit the frame", "DOS")
    ticks(frame)["2031-02"].value = True
    press(frame, "Keep the ticked values")
    assert frame.scenario.claims.total == 17


def test_a_unit_can_be_a_patients_month(frame):
    choose(frame, "Sampling unit", "Patient")
    press(frame, "Probable errors and other options")
    choose(frame, "Split each unit by", "month of Service date")
    assert frame.scenario.claims.amounts.tolist() == [75, 35, 9]
    assert "Patient-months 3" in words(frame)
    choose(frame, "Split each unit by", "Nothing")
    assert frame.scenario.claims.size == 2


def test_more_files_join_the_frame_and_an_overlap_is_asked_about():
    frame = loaded(b"ICN,Paid\nA,10\nB,7\n", "jan.csv")
    frame.add([Upload("feb.csv", b"Paid,ICN\n7,B\n5,C\n")])
    press(frame, SETTLE)
    assert frame.scenario.claims.total == 22
    assert frame.scenario.claims.reading.files == ("jan.csv", "feb.csv")


def listed(frame):
    """The ids in the frame's table."""
    (table,) = (each for each in visible(frame) if "aw-listing" in each._dom_classes)
    return re.findall(r"<tr><td>[\d,]+</td><td>(.*?)</td>", table.value)


def test_the_frame_is_searched_and_sorted(frame):
    press(frame, "Look through the frame")
    assert listed(frame) == ["1", "2", "3", "10"]
    assert "3 3 $35.00 Bo 2031-02-03 99213; 81002" in words(frame)
    choose(frame, "Sort by", "Paid")
    assert listed(frame) == ["10", "1", "3", "2"]
    choose(frame, "Sort by", "Service date")
    choose(frame, "Direction", "Highest first")
    type_in(frame, "Search the frame", "ANN")
    assert listed(frame) == ["10", "2", "1"]
    type_in(frame, "Search the frame", "Cy")
    assert listed(frame) == []


def test_the_frame_is_paged():
    frame = loaded(b"ICN,Paid\n" + b"".join(b"%d,%d.50\n" % (n, n) for n in range(23, 0, -1)))
    press(frame, "Look through the frame")
    for _ in range(3):
        press(frame, "Next")
    assert listed(frame) == ["21", "22", "23"]
    press(frame, "Previous")
    assert "11 to 20 of 23" in words(frame)


def test_the_downloaded_frame_is_numbered_as_it_is_drawn():
    frame = panels.Frame(panels.Scenario("clinic", size=30, strata=3))
    frame.scenario.draw(seed=5)
    text = download(frame, "Download the numbered frame").decode("utf-8-sig")
    numbered = {
        (int(row["Stratum"]), int(row["Number in stratum"])): row["Sampling unit"]
        for row in csv.DictReader(io.StringIO(text))
    }
    assert len(numbered) == 1000
    rows = frame.scenario.sample.rows
    assert [numbered[row.stratum, row.position] for row in rows] == [row.claim_id for row in rows]
