from dataclasses import replace

import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.core.advice.comparisons import compare_designs, design_at, sizes_by_strata
from tests.core.strata.exhaustive import stratum_variance
from tests.core.strata.kozak import shaped_frame

CLAIMS = shaped_frame("lognormal", 3000, 1)
MODEL = aw.AllOrNothing(None)


@pytest.fixture(scope="module")
def plan():
    return aw.plan(CLAIMS, MODEL, relative_margin=0.05, strata=4)


def test_textbook_designs_meet_the_margin_with_no_fewer_claims(plan):
    best, *others = compare_designs(plan)
    assert best.plan is plan
    assert [other.name for other in others] == [
        "Cumulative √f",
        "Equal dollars",
        "Proportional allocation",
    ]
    for other in others:
        assert len(other.plan.strata) == 4
        assert other.plan.size >= plan.size
        assert other.plan.z * other.plan.standard_error <= plan.margin


def test_own_breakpoints_are_compared_with_the_best(plan):
    own = aw.plan(CLAIMS, MODEL, relative_margin=0.05, strata=[50, 100, 150])
    assert compare_designs(own)[0].plan.strata == plan.strata


def test_equal_dollars_are_equal_to_within_a_claim(plan):
    totals = [stratum.total for stratum in compare_designs(plan)[2].plan.strata]
    assert totals == pytest.approx([CLAIMS.total / 4] * 4, abs=CLAIMS.amounts.max())


def test_root_f_matches_calculus_on_a_rising_density():
    # With f ∝ x on [0, 1000], the integral of √f reaches a share s at 1000·s^(2/3).
    claims = aw.Population(1000 * np.sqrt(np.linspace(0, 1, 50_000)))
    root_f = compare_designs(aw.plan(claims, MODEL, size=100, strata=3))[1].plan
    assert root_f.breakpoints == pytest.approx(1000 * (np.array([1, 2]) / 3) ** (2 / 3), abs=2)


def test_proportional_allocation_is_proportional_and_no_larger_than_needed(plan):
    found = compare_designs(plan)[3].plan
    assert found.breakpoints == plan.breakpoints
    shares = [found.size * stratum.claims / CLAIMS.size for stratum in found.strata]
    assert [stratum.size for stratum in found.strata] == pytest.approx(shares, abs=1)
    smaller = replace(plan, target=replace(plan.target, kind="size", value=found.size - 1))
    assert compare_designs(smaller)[3].plan.margin > plan.margin


def test_rule_that_cannot_form_the_strata_says_why():
    claims = aw.Population([*range(1, 50), 1e6])
    equal_dollars = compare_designs(aw.plan(claims, MODEL, size=20, strata=4))[2]
    assert equal_dollars.plan is None
    assert "too concentrated" in equal_dollars.reason


def test_sizes_by_strata_match_planning_each_count(plan):
    shares = []
    plans = sizes_by_strata(plan, up_to=4, progress=shares.append)
    for count, found in enumerate(plans, 1):
        assert found.strata == aw.plan(CLAIMS, MODEL, relative_margin=0.05, strata=count).strata
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_sizes_by_strata_leave_out_impossible_counts():
    plans = sizes_by_strata(aw.plan(aw.Population([1, 2, 3] * 9), MODEL, size=5))
    assert [found is not None for found in plans] == [True] * 2 + [False] * 8


def test_comparisons_claim_no_assurance_and_refuse_pennies(plan):
    assert compare_designs(replace(plan, assurance=0.8))[0].plan.assurance is None
    with pytest.raises(aw.AuditError, match="no strata to compare"):
        sizes_by_strata(replace(plan, design="penny"))


def test_design_at_other_rates_matches_a_sum_over_claims(plan):
    truth, variance = aw.AmountDependent(0.2, 2), 0
    means, variances = truth.moments(CLAIMS)
    for stratum in plan.strata:
        inside = (stratum.lower <= CLAIMS.amounts) & (CLAIMS.amounts <= stratum.upper)
        (within,) = stratum_variance(
            CLAIMS.amounts[inside], means[None, inside], variances[None, inside], "ratio", "roberts"
        )
        count = stratum.claims
        variance += within * count**3 / (count - 1) * (1 / stratum.size - 1 / count)
    assert design_at(plan, truth) == pytest.approx(np.sqrt(variance))
    with pytest.raises(aw.AuditError, match="known_model"):
        design_at(plan, MODEL)
