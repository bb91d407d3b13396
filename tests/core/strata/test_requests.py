"""Breakpoints, minimums and requests that cannot be met as they stand."""

import numpy as np
import pytest

import auditwidgets as aw
from tests.core.strata.kozak import shaped_frame

HUNDRED = aw.Population(range(1, 101))
MODEL = aw.AllOrNothing(0.3)


def cautions(plan):
    return " ".join(plan.cautions)


def test_claim_equal_to_a_breakpoint_goes_above():
    plan = aw.plan(HUNDRED, MODEL, size=30, strata=[20, 60.5])
    assert [(stratum.lower, stratum.upper) for stratum in plan.strata] == [
        (1, 19),
        (20, 60),
        (61, 100),
    ]
    assert "breakpoint" not in cautions(plan)


@pytest.mark.parametrize(
    ("breakpoints", "said"),
    [
        ([60, 20], "have been sorted"),
        ([20, 60, 60], "more than once"),
        ([1, 20, 60], "no claims below $1.00, so the plan has 3 strata in place of 4"),
        ([19.2, 19.7, 60, 500], "from $19.20 to below $19.70 or from $500.00 up"),
    ],
)
def test_untidy_breakpoints_are_tidied_with_a_caution(breakpoints, said):
    plan = aw.plan(HUNDRED, MODEL, size=30, strata=breakpoints)
    assert plan.strata == aw.plan(HUNDRED, MODEL, size=30, strata=[20, 60]).strata
    assert said in cautions(plan)


def test_breakpoints_outside_the_frame_give_the_simple_plan():
    plan = aw.plan(HUNDRED, MODEL, relative_margin=0.1, strata=[-5, 1000])
    assert plan.strata == aw.plan(HUNDRED, MODEL, relative_margin=0.1).strata


@pytest.mark.parametrize(
    ("claims", "options", "said"),
    [
        (HUNDRED, {"size": 50, "strata": list(range(5, 55, 5))}, "at most 9"),
        (aw.Population([5, 9] * 20), {"size": 10, "strata": 3}, "2 distinct amounts"),
        (HUNDRED, {"size": 4, "strata": 4}, "need at least 5 claims"),
        (HUNDRED, {"size": 20, "strata": [30, 60], "min_per_stratum": 10}, "at least 30 claims"),
        (aw.Population([1, 2, 3] * 9), {"size": 5, "strata": 3}, "need at least 6 claims"),
    ],
)
def test_impossible_requests_are_refused(claims, options, said):
    with pytest.raises(aw.AuditError, match=said):
        aw.plan(claims, MODEL, **options)


def test_the_only_small_strata_are_found_in_the_middle_of_a_large_frame():
    counts = np.full(2000, 5)
    counts[1234] = 1
    claims = aw.Population(np.repeat(np.arange(1, 2001), counts))
    plan = aw.plan(claims, MODEL, size=11, strata=3, min_per_stratum=5)
    assert plan.breakpoints == (1235, 1236)
    assert "reviewed whole" in cautions(plan)


def test_outliers_are_taken_whole():
    claims = aw.Population([*shaped_frame("lognormal", 2000, 1).amounts, 1e6, 3e6, 9e6])
    top = aw.plan(claims, MODEL, size=60, strata=3, estimator="expansion").strata[-1]
    assert top.lower <= 1e6
    assert top.size == top.claims


def test_ratio_stratum_that_one_claim_dominates_gets_a_caution():
    claims = aw.Population([*range(1, 101), 1e6])
    said = "One claim of $1,000,000.00 is 99.6% of the dollars in stratum 2"
    assert said in cautions(aw.plan(claims, MODEL, size=20, strata=[50]))
    assert "One claim" not in cautions(aw.plan(claims, MODEL, size=20, strata=[50, 1e6]))


@pytest.mark.parametrize(("floor", "size"), [(60, 60), (1000, 100)])
def test_floor_on_the_size_gets_the_best_design_of_that_size(floor, size):
    plan = aw.plan(HUNDRED, MODEL, relative_margin=0.5, strata=3, min_size=floor)
    assert plan.strata == aw.plan(HUNDRED, MODEL, size=size, strata=3).strata


@pytest.mark.parametrize("estimator", ["ratio", "expansion"])
def test_no_variance_needs_only_the_minimums(estimator):
    plan = aw.plan(HUNDRED, aw.AllOrNothing(0), margin=1, strata=[30, 60], estimator=estimator)
    assert (plan.size, plan.standard_error) == (6, 0)


def test_strata_with_no_variance_share_the_sample_in_proportion():
    claims = aw.Population([10] * 100 + [20] * 200 + [50] * 300)
    plan = aw.plan(claims, aw.AllOrNothing(1), size=60, strata=3, estimator="expansion")
    assert [stratum.size for stratum in plan.strata] == [10, 20, 30]
    assert plan.standard_error == 0


def test_claims_paid_nothing_take_only_the_minimum():
    claims = aw.Population([0] * 500 + list(range(100, 200)))
    unpaid = aw.plan(claims, MODEL, size=40, strata=2, estimator="expansion").strata[0]
    assert (unpaid.upper, unpaid.size) == (0, 2)


@pytest.mark.parametrize(("margin", "size"), [(1e-300, 100), (1e300, 4)])
def test_extreme_margins_give_a_census_or_the_least_sample(margin, size):
    assert aw.plan(HUNDRED, MODEL, margin=margin, strata=3).size == size
