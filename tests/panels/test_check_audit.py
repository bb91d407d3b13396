from functools import partial

import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.audit import fill_workbook
from auditwidgets.checking import check_audit, example_audit
from auditwidgets.panels.checking import dashboard
from auditwidgets.tables import Upload
from tests.panels.driving import words

EXAMPLE = example_audit()


@pytest.fixture
def panel(monkeypatch):
    monkeypatch.setattr(dashboard, "check_audit", partial(check_audit, simulate=False))
    return panels.CheckAudit()


def give(panel, **values):
    panel.change(lambda: values)


def test_a_file_of_the_users_clears_the_example_but_not_what_they_typed(panel):
    panel.form.entries["demand"].input.value = "$5,000"
    give(panel, frame=Upload("mine.csv", EXAMPLE["frame"].data))
    assert set(panel.values) == {"frame", "demand"}
    assert panel.check is None
    assert panel.form.entries["seed"].input.value == ""


def test_bad_typing_is_explained_and_loses_nothing(panel):
    before = panel.check
    panel.form.entries["seed"].input.value = "12 x"
    assert "not a list of seeds" in panel.notice.widget.value
    assert panel.check is before
    assert panel.form.entries["seed"].input.value == "48863.78  12345  7051.2"


def test_a_question_about_a_file_is_asked_and_answered(panel):
    give(panel, findings=Upload("a.txt", b"1 100 80\n2 50 50\n3 70 0\n"), frame_size=[30])
    assert panel.check is None
    panel.question.answers.input.value = 1  # examined, audited
    assert panel.check["arithmetic"].figures["estimate"] == 900


def test_an_unreadable_file_shows_no_old_result_and_can_be_replaced(panel):
    give(panel, findings=Upload("empty.csv", b""))
    assert "In the findings" in panel.notice.widget.value
    assert panel.check is None
    give(panel, findings=EXAMPLE["findings"])
    assert panel.check.word == "incomplete"


def test_reversals_outlive_another_change(panel):
    name = panel.check["appeal"].exhibit.rows[0][0]
    panel.appeal.input.value = name
    lowered = panel.check["appeal"].figures["figure"]
    assert lowered < EXAMPLE["demand"]
    give(panel, generator=None)
    assert panel.check["appeal"].figures["figure"] == lowered


def test_a_demand_that_was_made_after_an_appeal_agrees_once_the_reversals_are_typed(panel):
    name = panel.check["appeal"].exhibit.rows[0][0]
    give(panel, demand=round(panel.check.after_appeal([name])["appeal"].figures["figure"], 2))
    for typed, status in (("", "differs"), (name, "agrees"), ("X9", "agrees"), ("", "differs")):
        panel.appeal.input.value = typed
        assert panel.check["arithmetic"].status == status


def test_a_further_reversal_is_only_tried_out(panel):
    first, second = (row[0] for row in panel.check["appeal"].exhibit.rows[:2])
    panel.appeal.input.value = first
    demand = round(panel.check["appeal"].figures["figure"], 2)
    give(panel, demand=demand)
    panel.appeal.input.value = f"{first} {second}"
    give(panel, generator=None)
    assert panel.check["arithmetic"].status == "agrees"
    assert f"from ${demand:,.0f} to" in panel.check["appeal"].sentence


def test_a_sample_in_stages(panel):
    give(panel, findings=Upload("values.txt", b"1 4\n2 0\n3 6\n4 4\n5 7\n"), module="two_stage")
    assert "needs a file of sizes" in panel.notice.widget.value
    give(panel, sizes=Upload("sizes.txt", b"1 60 3\n2 50 2\n"), frame_size=[120], demand=28_500)
    assert "point estimate" in panel.check["arithmetic"].sentence


def test_choosing_another_design_puts_the_example_away(panel):
    give(panel, module="by dollars")
    assert (panel.values, panel.notice.widget.value) == ({"module": "by dollars"}, "")
    give(panel, findings=EXAMPLE["findings"], frame=EXAMPLE["frame"])
    assert "drawn by the dollar" in panel.check["strata"].sentence


def test_a_figure_typed_for_an_earlier_sample_draws_a_caution(panel):
    give(panel, findings=EXAMPLE["findings"])
    give(panel, demand=5_000)
    assert "earlier sample" not in words(panel)
    give(panel, findings=Upload("next.csv", EXAMPLE["findings"].data))
    assert "earlier sample" in words(panel)
    give(panel, demand=6_000)
    assert "earlier sample" not in words(panel)


def test_a_workbook_and_its_frame_in_each_others_places_are_swapped(panel):
    sample = aw.draw(aw.recommend(aw.read_claims(EXAMPLE["frame"])), seed=1)
    workbook = Upload("review.xlsx", fill_workbook(sample, sample.amounts))
    give(panel, findings=EXAMPLE["frame"])
    give(panel, frame=workbook)
    assert (panel.values["findings"], panel.values["frame"]) == (workbook, EXAMPLE["frame"])
    assert panel.check["seeds"].status == "agrees"
