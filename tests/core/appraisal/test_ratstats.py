"""Against the figures that RAT-STATS printed, to the last printed digit."""

import numpy as np
import pytest

from auditwidgets.core.appraisal import appraise, attribute_interval


def assert_as_printed(printed, **sample):
    for level in (80, 90, 95):
        result = appraise(**sample, confidence=level / 100)
        assert round(result.estimate) == printed["point"]
        assert round(result.standard_error) == printed["se_total"]
        assert round(result.lower) == printed[f"lower_{level}"]
        assert round(result.upper) == printed[f"upper_{level}"]
        assert round(result.precision) == printed[f"precision_{level}"]
        assert round(100 * result.relative_precision, 2) == printed[f"precision_pct_{level}"]
        letter = "t" if result.degrees_of_freedom else "z"
        assert round(result.critical_value, 12) == printed[f"{letter}_{level}"]
    assert round(appraise(**sample).lower_bound) == printed["lower_80"]


def assert_described_as_printed(printed, stratum):
    for name in ("mean", "sd", "skewness", "kurtosis"):
        assert round(getattr(stratum, name), 2) == printed[name]
    assert round(stratum.standard_error / stratum.frame_size, 2) == printed["se_mean"]
    assert round(stratum.estimate) == printed["point"]


@pytest.mark.parametrize("column", ["examined", "audited", "difference"])
def test_unrestricted_variable_appraisal(ratstats, column):
    case = ratstats["variable_appraisal"]["unrestricted"]
    values = case.get(column) or np.subtract(case["examined"], case["audited"])
    sample = {"paid": case["examined"], "errors": values, "frame_size": case["N"]}
    assert_as_printed(case["printed"][column], **sample)
    assert_described_as_printed(case["printed"][column], appraise(**sample).strata[0])


def test_stratified_variable_appraisal(ratstats):
    case = ratstats["variable_appraisal"]["stratified"]
    errors = np.concatenate(case["difference"])
    sample = {
        "paid": errors,
        "errors": errors,
        "stratum": np.repeat([1, 2], 25),
        "frame_size": dict(enumerate(case["N"], 1)),
    }
    assert_as_printed(case["printed"]["overall"], **sample)
    for stratum, values in zip(appraise(**sample).strata, case["difference"], strict=True):
        printed = case["printed"][f"stratum_{stratum.label}"]
        assert_described_as_printed(printed, stratum)
        assert_as_printed(printed, paid=values, errors=values, frame_size=stratum.frame_size)


@pytest.mark.parametrize("name", ["a82", "a133", "shot_tie", "a60", "a0_one_sided"])
def test_unrestricted_attribute_appraisal(ratstats, name):
    case = ratstats["attribute_appraisal"][name]
    levels = np.array(case["levels"]) / 100
    if case["one_sided"]:
        levels = 2 * levels - 1
    limits = [
        attribute_interval(case["x"], case["n"], frame_size=case["N"], confidence=level)
        for level in levels
    ]
    for side, found in zip(("lower", "upper"), zip(*limits, strict=True), strict=True):
        if side in case["printed"]:
            assert list(found) == case["printed"][side]
