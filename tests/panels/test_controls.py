import ipywidgets as ipw
import pytest

import auditwidgets as aw
from auditwidgets import panels
from tests.panels.driving import choose, drag, inputs, press, type_in, words

CLINIC = aw.example("clinic")
CLAIM_RATE, LINE_RATE, MARGIN = "Claims wholly in error", "Lines in error", "Margin of error"


@pytest.fixture
def panel():
    return panels.Sizing(panels.Scenario("clinic"))


def assert_shows(panel, model, **options):
    assert aw.plan(CLINIC, model, **options).sentence in words(panel)
    assert panel.scenario.plan.model == model


def test_each_slider_moves_the_answer_to_the_core_s(panel):
    for label, value in [(CLAIM_RATE, 35), (LINE_RATE, 60), (MARGIN, 4.5), ("Confidence", 95)]:
        drag(panel, label, value)
    choose(panel, "Estimator", "Expansion")
    options = {"relative_margin": 0.045, "confidence": 0.95, "estimator": "expansion"}
    assert_shows(panel, aw.LineItem(0.35, 0.6), **options)


def test_a_rate_can_be_a_range_or_unknown_and_comes_back(panel):
    choose(panel, CLAIM_RATE, "Range")
    type_in(panel, CLAIM_RATE, "2.25")
    drag(panel, CLAIM_RATE, (2, 40))
    choose(panel, LINE_RATE, "Unknown")
    assert_shows(panel, aw.LineItem((0.0225, 0.4), None), relative_margin=0.1)
    choose(panel, LINE_RATE, "Known")
    assert panel.scenario.settings.line_rate == 0.2


def test_a_typed_value_is_kept_between_notches(panel):
    type_in(panel, CLAIM_RATE, "12.34 %")
    choose(panel, MARGIN, "in dollars")
    type_in(panel, MARGIN, "$1,234.50")
    assert_shows(panel, aw.LineItem(0.1234, 0.2), margin=1234.5)


def test_the_pages_rounding_error_is_not_sent_back_to_a_moving_handle(panel):
    drag(panel, MARGIN, 7.500000000000001)
    assert panel.scenario.settings.target_value == 0.075
    assert inputs(panel, MARGIN, ipw.FloatSlider)[0].value == 7.500000000000001
    choose(panel, CLAIM_RATE, "Range")
    type_in(panel, CLAIM_RATE, "7.25")
    drag(panel, CLAIM_RATE, (7.000000000000001, 40))
    assert panel.scenario.settings.claim_rate == (0.0725, 0.4)


def test_a_fixed_size_gives_the_margin(panel):
    choose(panel, MARGIN, "from a fixed size")
    drag(panel, "Reviews", 80)
    assert_shows(panel, aw.LineItem(0.2, 0.2), size=80)


@pytest.mark.parametrize(
    ("label", "typed", "message"),
    [
        (CLAIM_RATE, "many", "“many” is not a number"),
        (CLAIM_RATE, "1,5", "not a number"),
        (CLAIM_RATE, "nan", "not a number"),
        (CLAIM_RATE, "150", "from 0 to 100"),
        ("Confidence", "0.9", "confidence of 0.9%"),
        (MARGIN, "0", "not above zero"),
    ],
)
def test_bad_typing_is_explained_and_undone(panel, label, typed, message):
    before = panel.scenario.plan, inputs(panel, label, ipw.Text)[0].value
    type_in(panel, label, typed)
    assert message in words(panel)
    assert (panel.scenario.plan, inputs(panel, label, ipw.Text)[0].value) == before
    drag(panel, LINE_RATE, 30)
    assert message not in words(panel)


def test_precision_with_an_unknown_rate_is_refused_with_the_reason(panel):
    choose(panel, "How errors arise", "All or nothing")
    choose(panel, CLAIM_RATE, "Unknown")
    choose(panel, MARGIN, "% of overpayment")
    assert "zero if the error rate is zero" in words(panel)
    assert inputs(panel, MARGIN, ipw.Dropdown)[0].label == "% of amount paid"


def test_only_the_model_s_own_sliders_show(panel):
    choose(panel, "How errors arise", "All or nothing, tied to the amount")
    assert not inputs(panel, LINE_RATE, ipw.FloatSlider)
    drag(panel, "Odds of error", 2)
    assert_shows(panel, aw.AmountDependent(0.2, 2), relative_margin=0.1)


def test_a_rule_sets_the_plan_and_a_departure_is_cautioned(panel):
    press(panel, "Expert options")
    choose(panel, "Rule to follow", "OIG self-disclosure")
    assert (panel.scenario.plan.size, panel.scenario.plan.estimator) == (100, "expansion")
    assert "2013 text" in words(panel)
    choose(panel, "Estimator", "Ratio")
    assert "asks for the expansion estimator" in words(panel)


def test_panels_on_one_scenario_follow_each_other(panel):
    other = panels.SizeByMargin(panel.scenario)
    drag(other, CLAIM_RATE, 70)
    assert inputs(panel, CLAIM_RATE, ipw.FloatSlider)[0].value == 70
    assert panels.Strata().scenario is panels.SizeByRate().scenario
