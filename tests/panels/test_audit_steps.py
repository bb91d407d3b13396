import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.summary import money
from auditwidgets.tables import Upload
from tests.panels.driving import (
    choose,
    download,
    drag,
    every_third_wrong,
    filled,
    press,
    type_in,
    words,
)

TABLE = Upload("found.csv", b"Paid,Audited\n100,0\n80,80\n120,90\n60,60\n")


@pytest.fixture
def drawing():
    panel = panels.Draw(panels.Scenario("clinic"))
    type_in(panel, "Seed", "48863.78")
    press(panel, "Draw the sample")
    return panel


def test_the_panel_draws_what_the_core_draws(drawing):
    wanted = aw.draw(drawing.scenario.plan, seed=48863.78, spares=5)
    assert drawing.scenario.sample == wanted
    assert wanted.ids[0] in words(drawing)
    assert wanted.ids[-1].encode() in download(drawing, "Download as CSV")


def test_a_redraw_or_a_changed_plan_is_never_silent(drawing):
    drawing.scenario.update(claim_rate=0.5)
    assert drawing.scenario.sample is None
    assert "The plan has changed" in words(drawing)
    type_in(drawing, "Seed", "")
    press(drawing, "Draw again, on the record")
    assert f"with the seed {drawing.scenario.sample.seed}" in words(drawing)
    assert "1 other draw" in words(drawing)
    assert b"48863.78" in download(drawing, "Download the plan's workpaper")


def test_a_bad_seed_is_explained(drawing):
    sample = drawing.scenario.sample
    type_in(drawing, "Seed", "lucky")
    press(drawing, "Draw again, on the record")
    assert "“lucky” is not usable" in words(drawing)
    assert drawing.scenario.sample is sample


def test_a_workbook_is_appraised_and_its_claims_verify_it(drawing):
    findings = filled(download(drawing, "Download the workbook"), every_third_wrong)
    paid = drawing.scenario.sample.amounts
    errors = [amount - every_third_wrong(position, amount) for position, amount in enumerate(paid)]
    clinic = aw.example("clinic")
    wanted = aw.appraise(paid, errors, frame_size=1000, frame_total=clinic.total, estimator="ratio")

    panel = panels.Appraise(panels.Scenario("neter"))
    panel.load(findings)
    assert f"at least {money(wanted.lower_bound)}" in words(panel)
    assert "Draw Verified" in words(panel)  # an example's workbook brings its claims back
    assert panel.view.planned.x[:2] == pytest.approx([wanted.lower, wanted.upper])
    assert money(wanted.lower_bound)[:-1].encode() in download(panel, "Download the workpaper")


def test_unreviewed_rows_are_refused_and_the_last_demand_goes(drawing):
    workbook = download(drawing, "Download the workbook")
    panel = panels.Appraise(drawing.scenario)
    panel.load(filled(workbook, every_third_wrong))
    sentence = panel.audit.sentence
    panel.load(Upload("blank.xlsx", workbook))
    assert sentence not in words(panel)
    panel.scenario.undo()
    assert sentence in words(panel)


def test_underpayments_are_asked_about(drawing):
    workbook = download(drawing, "Download the workbook")
    panel = panels.Appraise(drawing.scenario)
    panel.load(
        filled(workbook, lambda at, paid: paid + 5 if at == 1 else every_third_wrong(at, paid))
    )
    assert "One question" in words(panel)
    choose(panel, "Your answer", "Counted as zero")
    as_zero = panel.audit.appraisal.estimate
    choose(panel, "Underpayments", "Netted against overpayments")
    assert panel.audit.appraisal.estimate < as_zero


def test_any_table_is_appraised_once_its_frame_is_given_and_can_size_a_full_sample():
    panel = panels.Appraise(panels.Scenario("clinic"))
    panel.load(TABLE)
    choose(panel, "Your answer", "Another frame, whose size I will give")
    type_in(panel, "Claims in the frame", "5,000")
    assert "Estimate $162,500" in words(panel)
    press(panel, "If this was a probe, size the full sample")
    drag(panel, "Precision wanted", 10)
    needed = aw.size_from_probe(aw.read_findings(TABLE, frame_size=5000), precision=0.1)
    assert f"Review {needed.size:,} claims for a precision of 10%" in words(panel)
