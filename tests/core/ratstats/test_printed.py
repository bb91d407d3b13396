"""Against the figures that RAT-STATS printed, to the last printed digit."""

import pytest

from auditwidgets.core.ratstats import (
    Stage,
    appraise_cluster_rate,
    appraise_post_stratified,
    appraise_stage_rate,
    appraise_stages,
    attribute_size,
    combine_rates,
    combine_strata,
    share_sample,
)
from tests.core.ratstats.printed import assert_as_printed, marks, stage_of


@pytest.mark.parametrize("section", ["variable_two_stage", "variable_three_stage"])
def test_amounts_in_stages(ratstats_designs, section):
    (case,) = ratstats_designs[section].values()
    stage, printed = stage_of(case["inputs"]), dict(case["printed"])
    points = [appraise_stages(unit).estimate for unit in stage.inner]
    assert points == pytest.approx(printed.pop("unit_points"), abs=0.5)
    assert_as_printed(printed, lambda level: appraise_stages(stage, confidence=level))


@pytest.mark.parametrize(
    ("section", "appraise"),
    [
        ("variable_stratified_cluster", appraise_stages),
        ("variable_post_stratified", appraise_post_stratified),
        ("attribute_stratified", appraise_stage_rate),
    ],
)
def test_strata(ratstats_designs, section, appraise):
    (case,) = ratstats_designs[section].values()
    strata = [stage_of(stratum) for stratum in case["inputs"]["strata"]]
    assert_as_printed(case["printed"], lambda level: appraise(strata, confidence=level), strata)


@pytest.mark.parametrize(
    ("section", "name"),
    [
        ("attribute_two_stage", "attr2_items_unknown"),
        ("attribute_two_stage", "attr2_items_known"),
        ("attribute_three_stage", "attr3_items_unknown"),
    ],
)
def test_rates_in_stages(ratstats_designs, section, name):
    case = ratstats_designs[section][name]
    stage, items = stage_of(case["inputs"]), case["inputs"]["items"]
    assert_as_printed(
        case["printed"], lambda level: appraise_stage_rate(stage, items=items, confidence=level)
    )


def test_a_rate_from_stratified_clusters(ratstats_designs):
    case = ratstats_designs["attribute_stratified_cluster"]["attr_cluster"]
    given = case["inputs"]["strata"]
    strata = [
        Stage(
            each["N"], [Stage(n, marks(n, x)) for n, x in zip(each["size"], each["x"], strict=True)]
        )
        for each in given
    ]
    items = [each["items"] for each in given]
    assert_as_printed(
        case["printed"], lambda level: appraise_cluster_rate(strata, items=items, confidence=level)
    )


def test_strata_that_were_appraised_apart(ratstats_designs):
    case = ratstats_designs["variable_stratified_multistage"]["var_strat_multi"]
    given = case["inputs"]
    assert_as_printed(
        case["printed"], lambda level: combine_strata(given["point"], given["se"], confidence=level)
    )
    case = ratstats_designs["attribute_stratified_multistage"]["attr_strat_multi"]
    rates, errors = ([x / 100 for x in case["inputs"][name]] for name in ("pct", "se_pct"))
    items = case["inputs"]["items"]
    assert_as_printed(
        case["printed"], lambda level: combine_rates(rates, errors, items=items, confidence=level)
    )


def test_a_known_total_is_shared_between_strata(ratstats_designs):
    case = ratstats_designs["stratified_size"]["total_known"]
    given, printed = case["inputs"], case["printed"]
    for level, precision in zip((0.8, 0.9, 0.95, 0.99), printed["precision_pct"], strict=True):
        shared = share_sample(
            given["N"], given["mean"], given["sd"], size=given["n"], confidence=level
        )
        assert list(shared.sizes) == printed["n_h"]
        assert round(100 * shared.precision, 2) == precision
        assert round(shared.mean, 2) == printed["pooled_mean"]
        assert round(shared.deviation, 2) == printed["pooled_sd"]


@pytest.mark.parametrize("name", ["size_20_6", "size_50_6"])
def test_ratstats_prints_an_attribute_size_up_to_6_more(ratstats_designs, name):
    case = ratstats_designs["attribute_size"][name]
    given = case["inputs"]
    asked = {"rate": given["rate_pct"] / 100, "width": given["width_pct"] / 100}
    for level, printed in zip((0.8, 0.9, 0.95, 0.99), case["printed"]["n"], strict=True):
        assert 0 <= printed - attribute_size(given["N"], **asked, confidence=level) <= 6
