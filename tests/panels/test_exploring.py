"""Panels take the library's objects, give their data back, and compare plans."""

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.audit import fill_workbook
from auditwidgets.claims.examples import bundled, frame_of
from auditwidgets.tables import Upload
from tests.panels.driving import buttons, choose, download, drag, press, type_in, words

CLINIC = aw.example("clinic")
TABLE = pd.DataFrame(
    {"claim_id": np.arange(500, 700), "paid": 20.25 + np.arange(200) ** 2 % 331},
    index=np.arange(200)[::-1] * 3,
)


def test_a_scenario_is_made_from_a_table_a_path_a_plan_or_a_model(tmp_path):
    TABLE.to_csv(path := tmp_path / "claims.csv", index=False)
    for source in (TABLE, path, str(path)):
        assert panels.Scenario(source).claims.total == TABLE.paid.sum()
    plan = aw.plan(CLINIC, aw.LineItem(0.1, 0.2), margin=2_000, strata=3)
    assert panels.Scenario(plan).plan is plan
    assert panels.Scenario(CLINIC, model=plan.model, margin=2_000, strata=3).plan == plan
    assert plan.sentence in words(panels.Verdict(plan))
    assert panels.SizeByRate(CLINIC).scenario.claims is CLINIC


@pytest.mark.parametrize("options", [{"strata": 3}, {"design": "dollar_unit"}])
def test_a_size_chart_has_the_curve_of_the_plans_own_design(options):
    plan = aw.plan(CLINIC, aw.AllOrNothing(0.3), relative_margin=0.05, **options)
    data = panels.SizeByRate(plan).to_frame()
    own = data[data.series.str.contains("strata|Dollar")].set_index("x").y
    for rate in (0.3, 0.6):
        again = aw.plan(CLINIC, aw.AllOrNothing(rate), relative_margin=0.05, **options)
        assert own[rate] == again.size
    assert data[data.series == "This plan"].y.tolist() == [plan.size]


WITH_CHARTS = """Amounts Compare CoverageByRate CrossSections RatioAdvantage SizeByCost SizeByMargin
    SizeByRate SizeByStrata Sizing Strata StrataDrift StressTest VarianceMap Verdict"""


@pytest.mark.parametrize("name", WITH_CHARTS.split())
def test_every_chart_gives_its_data(name):
    plan = aw.plan(aw.read_claims(TABLE), aw.AllOrNothing(0.3), size=20, strata=2)
    data = getattr(panels, name)(plan).to_frame()
    assert len(data) > 1
    assert data[["x", "y"]].notna().all(axis=None)


def test_a_panel_without_a_chart_says_so():
    with pytest.raises(aw.AuditError, match="shows no chart"):
        panels.EdgeMaxima(CLINIC).to_frame()


def test_fifty_cents_is_not_written_with_a_metric_prefix():
    chart = panels.SizeByCost(CLINIC).chart
    chart.span_y(0, 2)
    assert chart.y_axis.tick_format == "$.2f"
    chart.span_y(0, 2_000)
    assert chart.y_axis.tick_format == "$~s"


def test_strata_are_counted_and_compared_within_their_categories():
    claims = aw.read_claims(TABLE.assign(clinic=np.where(TABLE.claim_id % 3, "North", "South")))
    plan = aw.plan(claims, aw.AllOrNothing(0.3), relative_margin=0.08, strata=2, by="clinic")
    assert panels.SizeByStrata(plan).curve.y[1] == plan.size
    assert f"Best found Each category's own {plan.size} " in words(panels.StrataRules(plan))


def test_pinned_plans_stay_while_the_sliders_move_and_one_click_goes_back():
    panel = panels.Compare(aw.plan(CLINIC, aw.AllOrNothing(0.3), relative_margin=0.1))
    first = panel.scenario.plan
    type_in(panel, "Name", "<b>First</b>")
    press(panel, "Pin this plan")
    drag(panel, "Confidence", 95)
    type_in(panel, "Cost of one review", "$250")
    second = panel.scenario.plan
    for plan in (first, second):
        assert f"{plan.size} ±${plan.margin:,.0f}" in words(panel)
        assert f"${250 * plan.size:,}" in words(panel)
    assert set(panel.to_frame().series) >= {"Now", "<b>First</b>"}
    assert panel.table().cost.tolist() == [250 * second.size, 250 * first.size]
    press(panel, "Go back to <b>First</b>")
    assert panel.scenario.plan == first
    panel.scenario.undo()
    assert panel.scenario.plan == second


def test_a_pin_brings_back_its_own_claims_and_a_name_is_used_once():
    panel = panels.Compare(TABLE)
    panel.pin("Mine")
    with pytest.raises(aw.AuditError, match="in use"):
        panel.pin("Mine")
    panel.scenario.update(example="neter")
    panel.pin()
    panel.go_back("Mine")
    assert panel.scenario.claims.size == len(TABLE)
    panel.go_back("Plan 1")
    assert panel.scenario.claims.size == aw.example("neter").size
    press(panel, "Remove")
    assert "Go back to Mine" not in buttons(panel)


def past_workbook():
    sample = aw.draw(aw.plan(CLINIC, aw.AllOrNothing(0.3), size=300), seed=3)
    errors = aw.LineItem(0.1, 0.2).draw(CLINIC, sample.index(), np.random.default_rng(3))
    return Upload("last year.xlsx", fill_workbook(sample, errors))


def past_of(panel):
    press(panel, "From past findings")
    return panel.controls["past_findings"].parts


def test_past_findings_give_the_rates_and_the_workpaper_says_so():
    panel, workbook = panels.SizeByRate(CLINIC), past_workbook()
    past_of(panel).load([workbook])
    rates = aw.estimate_rates(workbook, claims=CLINIC)
    assert rates.sentence in words(panel)
    press(panel, "Plan over these ranges")
    assert panel.scenario.plan.model.ranges == (rates.claim_range, rates.line_range)
    assert "The plan covers these ranges" in words(panel)
    workpaper = download(panels.Draw(panel.scenario), "Download the plan's workpaper")
    assert b"past findings on 300 claims" in workpaper
    choose(panel, "Claims wholly in error", "Unknown")
    assert "Plan over these ranges" in buttons(panel)
    assert panel.scenario.plan.model.source == ""


def test_findings_on_other_claims_take_their_lines_from_those_claims():
    panel = panels.SizeByRate("neter")
    past = past_of(panel)
    past.load([past_workbook()])
    assert "cannot be told apart" in words(panel)
    past.load([Upload("clinic.csv", (bundled("data") / "clinic.csv").read_bytes())])
    assert "wholly in error, and" in words(panel)
    assert panel.scenario.claims.size == aw.example("neter").size
    past.load([Upload("empty.csv", b"")])
    assert "did not work" in words(panel)
    assert "wholly in error, and" in words(panel)


def test_a_panel_takes_a_scenarios_keywords_and_the_readers():
    table = TABLE.rename(columns={"paid": "a"}).assign(b=2.5)
    panel = panels.SizeByRate(table, amount="a", size=30, controls="claim_rate")
    assert (panel.scenario.plan.size, panel.scenario.claims.total) == (30, TABLE.paid.sum())
    assert panels.Scenario(TABLE.paid).claims.total == TABLE.paid.sum()
    with pytest.raises(aw.AuditError, match="own settings"):
        panels.Verdict(panel.scenario, size=40)
    with pytest.raises(aw.AuditError, match="already read"):
        panels.Scenario(CLINIC, amount="a")


def test_pinned_plans_name_their_claims_once_those_differ():
    panel = panels.Compare(TABLE)
    panel.pin(2024)
    assert "200 claims, $" not in words(panel)
    panel.scenario.use_claims(CLINIC)
    assert "200 claims, $" in words(panel)


@pytest.mark.parametrize("kind", [list, np.array, pd.Series])
def test_amounts_are_a_frame_in_any_container(kind):
    amounts = kind([10.0 + at for at in range(200)])
    assert panels.Scenario(amounts).claims.total == frame_of(amounts).total == 21_900
