import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.summary import money
from tests.panels.driving import buttons, choose, drag, press, type_in, words

CLINIC, NETER = aw.example("clinic"), aw.example("neter")
PANELS = [getattr(panels, n) for n in panels.__all__ if n not in ("Scenario", "CheckAudit")]


def neter(**settings):
    return panels.Scenario("neter", **{"model": "all_or_nothing", "claim_rate": 0.3} | settings)


@pytest.mark.parametrize("kind", PANELS, ids=lambda kind: kind.__name__)
@pytest.mark.parametrize(
    ("amounts", "settings"),
    [
        ([5], {}),
        ([7] * 40, {"claim_rate": 1}),
        ([0, 0, 0.01, *range(1, 30), 1e9], {"claim_rate": None, "line_rate": None, "strata": 2}),
        (range(1, 60), {"model": "amount_dependent", "precision": 0.3}),
        (range(1, 60), {"model": "all_or_nothing", "claim_rate": 0, "size": 10, "strata": 2}),
        (range(1, 60), {"model": "uniform_partial", "design": "penny"}),
        ([0, *range(1, 60), 1e4], {"design": "dollar_unit", "claim_rate": None, "size": 12}),
        ([0, 5, 9], {"design": "dollar_unit", "rule": "cms"}),
        (range(1, 60), {"strata": [30], "allocation": [5, 7]}),
    ],
    ids=[
        "one claim",
        "equal",
        "extreme",
        "dependent",
        "no errors",
        "penny",
        "dollars",
        "census",
        "sizes",
    ],
)
@pytest.mark.slow
def test_every_panel_copes_with_awkward_scenarios(kind, amounts, settings):
    panel = kind(panels.Scenario(aw.Population(amounts), **settings))
    assert "did not work" not in words(panel)
    assert " nan" not in words(panel).lower()


def test_size_by_rate_marks_the_present_and_worst_cases():
    panel = panels.SizeByRate(neter())
    for name, curve in panel.curves.items():
        plan = aw.plan(NETER, aw.AllOrNothing(0.7), relative_margin=0.1, estimator=name)
        assert curve.y[70] == plan.size
    assert (panel.present.x.tolist(), panel.present.y.tolist()) == ([0.3], [285])
    assert (panel.worst.x.tolist(), panel.worst.y.tolist()) == ([0.5, 1], [334, 925])


def test_size_by_margin_passes_through_the_plan():
    panel = panels.SizeByMargin(neter(relative_margin=0.2))
    curve = panel.curves["ratio"]
    assert np.interp(0.2, curve.x, curve.y) == pytest.approx(panel.scenario.plan.size)


def test_the_advantage_is_shown_both_ways():
    panel = panels.RatioAdvantage(panels.Scenario("clinic", claim_rate=0.01))
    assert panel.present.y[0] == aw.ratio_advantage(CLINIC, 0.01)
    simulated = aw.ratio_advantage(CLINIC, panel.simulated.x[2], method="simulate")
    assert panel.simulated.y[2] == pytest.approx(simulated, abs=0.04)


def test_the_surface_has_the_claim_rate_across_and_the_line_rate_up():
    scenario = panels.Scenario("clinic")
    wanted = pytest.approx(aw.expected_variance(CLINIC, aw.LineItem(0.2, 0.8)))
    assert panels.VarianceMap(scenario).heat.color[40, 10] == wanted
    assert panels.CrossSections(scenario).sections.y[2, 40] == wanted
    assert "π L = 0% 277.4 at π = 50% 331.3 at π = 60%" in words(panels.EdgeMaxima(scenario))


def test_typed_breakpoints_show_their_cost_and_a_button_undoes_them():
    panel = panels.Strata(neter(strata=4))
    best = panel.scenario.plan
    type_in(panel, "Breakpoints", "500, 1,000; $2000")
    own = aw.plan(NETER, aw.AllOrNothing(0.3), relative_margin=0.1, strata=[500, 1000, 2000])
    assert f"cost {own.size - best.size} more reviews" in words(panel)
    assert f"$3.33 to $499.53 1,392 {money(own.strata[0].total)} 4" in words(panel)
    press(panel, "Back to the best")
    assert panel.scenario.plan == best


def test_a_handle_dragged_past_another_keeps_the_rest_in_place():
    panel = panels.Strata(neter(strata=[100, 1000]))
    for event, amount in [("drag", 500), ("drag", 5000), ("drag_end", 8000)]:
        message = {"event": event, "index": 0, "point": {"x": np.log10(amount), "y": 1}}
        panel.handles._handle_custom_msgs(None, message)
    assert panel.scenario.settings.strata == (1000, 8000)
    assert 10**panel.handles.x == pytest.approx([1000, 8000])


def test_a_breakpoint_that_cannot_be_used_leaves_the_plan():
    panel = panels.Strata(neter(strata=2))
    before = panel.scenario.plan
    type_in(panel, "Breakpoints", "900 lots")
    assert "did not work" in words(panel)
    assert panel.scenario.plan is before
    panel.scenario.update(strata=panel.typed.read())
    assert panel.scenario.plan.strata == before.strata


def test_sizes_by_strata_against_a_plan_for_each():
    curve = panels.SizeByStrata(panels.Scenario("clinic", relative_margin=0.05)).curve
    for strata in (1, 3):
        plan = aw.plan(CLINIC, aw.LineItem(0.2, 0.2), relative_margin=0.05, strata=strata)
        assert curve.y[strata - 1] == plan.size


@pytest.mark.parametrize("design", ["penny", "dollar_unit"])
def test_a_sample_of_dollars_is_charted_beside_the_samples_of_claims(design):
    scenario, model = neter(design=design), aw.AllOrNothing(0.3)

    def size(model, share=0.1, **options):
        return aw.plan(NETER, model, relative_margin=share, **options).size

    by_rate, by_margin = panels.SizeByRate(scenario), panels.SizeByMargin(scenario)
    wanted = size(aw.AllOrNothing(0.7), design=design)
    assert np.interp(0.7, by_rate.design.x, by_rate.design.y) == wanted
    assert by_margin.design.y[4] == size(model, by_margin.design.x[4], design=design)
    by_strata = panels.SizeByStrata(scenario)
    assert (by_strata.design.y[0], by_strata.curve.y[2]) == (
        scenario.plan.size,
        size(model, strata=3),
    )
    scenario.update(design="claims")
    assert len(by_rate.design.x) == len(by_margin.design.x) == len(by_strata.design.x) == 0


def test_the_surface_of_a_dollar_unit_plan_is_the_one_that_sets_its_size():
    scenario = panels.Scenario("clinic", design="dollar_unit", claim_rate=0.2, line_rate=0.8)
    plan, per_100_dollars = scenario.plan, panels.VarianceMap(scenario).heat.color[40, 10]
    standard_error = plan.drawn_total * np.sqrt(per_100_dollars / plan.draws) / 100
    assert standard_error == pytest.approx(plan.standard_error)


def test_sizing_by_cost_moves_the_plan_to_the_top_of_the_curve():
    panel = panels.SizeByCost(neter(design="dollar_unit"))
    assert "supposing $100 a review" in words(panel)
    press(panel, "Size the sample by cost")
    type_in(panel, "Cost of a review", "250")
    wanted = aw.plan(NETER, aw.AllOrNothing(0.3), review_cost=250, design="dollar_unit")
    assert panel.present.x[0] == panel.net.x[panel.net.y.argmax()] == wanted.size
    assert panel.cost.y == pytest.approx(250 * panel.cost.x)


def test_the_stress_test_shows_the_worst_pattern_and_the_claims_that_it_hits():
    panel = panels.StressTest(neter(size=30))
    worst = aw.stress_test(panel.scenario.plan)
    assert f"It can fail. {worst.sentence}" in words(panel)
    assert panel.wrong.y.sum() == 2 * np.count_nonzero(worst.errors)
    choose(panel, "Sample design", "Dollar-unit sample")
    assert "It held." in words(panel)


def test_only_the_expansion_breakpoints_slide_and_cost():
    panel = panels.StrataDrift(neter(strata=3, claim_rate=0.1))
    assert not np.ptp(panel.breakpoints["ratio"].y, axis=1).any()
    assert np.ptp(panel.breakpoints["expansion"].y, axis=1).all()
    assert panel.excess["ratio"].y == pytest.approx(0, abs=1e-12)
    assert panel.excess["expansion"].y[1] == pytest.approx(0, abs=1e-12)
    assert panel.excess["expansion"].y[-1] > 0.01


def test_one_click_turns_a_failing_plan_into_one_that_holds():
    panel = panels.Verdict(neter(claim_rate=0.9))
    assert "plan fails" in words(panel)
    audits = aw.check_plan(panel.scenario.plan).simulation.audits
    misses = sum(not audit.lower <= audit.true_total <= audit.upper for audit in audits)
    assert np.isfinite(panel.misses.y).sum() == 2 * misses > 0
    assert words(panel).count("of audits and recovered") == 3
    assert not any("model bound" in name for name in buttons(panel))
    (first,) = buttons(panel, primary=True)
    press(panel, first)
    assert panel.scenario.settings.is_recommended
    assert "plan holds, and is guaranteed" in words(panel)
    assert "of audits and recovered" not in words(panel)


def test_the_what_if_slider_changes_the_truth_and_not_the_plan():
    panel = panels.Verdict(neter())
    plan = panel.scenario.plan
    drag(panel, "What if large claims", 2)
    assert panel.scenario.plan is plan
    assert aw.check_plan(plan, truth=aw.AmountDependent(0.3, 2)).sentence in words(panel)


def test_a_hidden_page_does_no_work_until_it_is_shown():
    sizing = panels.Sizing(neter())
    by_rate = sizing.go_to("By error rate")
    sizing.go_to("By margin")
    sizing.scenario.update(claim_rate=0.6)
    assert by_rate.present.x == [0.3]
    sizing.go_to("By error rate")
    assert by_rate.present.x == [0.6]
