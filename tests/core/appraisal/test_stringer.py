import numpy as np
import pytest
from scipy import stats

import auditwidgets as aw


def appraised(taints, confidence=0.9, bound="stringer", take_all=()):
    paid = [100.0] * len(taints) + [5000.0] * len(take_all)
    errors = [100 * taint for taint in taints] + list(take_all)
    hits = [1] * len(taints) + [0] * len(take_all)
    total = 1e6 + 5000 * len(take_all)
    return aw.appraise_dollar_units(
        paid, errors, hits, frame_total=total, bound=bound, confidence=confidence
    )


def test_the_known_answer():
    taints = [0.25, 1, 0.6, 1] + [0] * 46
    assert appraised(taints).lower_bound == pytest.approx(20897.0348, abs=1e-4)
    assert appraised(taints, take_all=[700, 0]).lower_bound == pytest.approx(21597.0348, abs=1e-4)


@pytest.mark.parametrize("seed", range(5))
def test_both_limits_are_the_textbooks_and_the_lower_is_within_gaffkes(seed):
    rng = np.random.default_rng(seed)
    m = int(rng.integers(5, 60))
    taints = sorted(rng.choice([0, 0, 1, 0.37, 0.8], m), reverse=True)
    lows = [0] + [stats.beta.ppf(0.05, i, m - i + 1) for i in range(1, m + 1)]
    highs = [stats.beta.ppf(0.95, i + 1, m - i) for i in range(m)] + [1]
    result = appraised(taints)
    assert result.lower == pytest.approx(1e6 * np.diff(lows) @ taints)
    assert result.upper == pytest.approx(1e6 * (highs[0] + np.diff(highs) @ taints))
    assert result.lower_bound <= appraised(taints, bound="gaffke").lower_bound + 0.01


def test_a_claim_hit_twice_counts_twice_and_a_census_is_exact():
    def lower(paid, errors, hits, total):
        found = aw.appraise_dollar_units(paid, errors, hits, frame_total=total, bound="stringer")
        return found.lower_bound

    assert lower([9, 8], [9, 0], [2, 1], 900) == lower([9, 9, 8], [9, 9, 0], [1, 1, 1], 900)
    assert lower([9, 8], [9, 2], [0, 0], 17) == 11


def test_it_refuses_underpayments_and_is_never_guaranteed():
    with pytest.raises(aw.AuditError, match="nderpayment"):
        appraised([1, -0.2, 0])
    options = {"size": 40, "design": "dollar_unit", "bound": "stringer"}
    plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), **options)
    assert not plan.is_guaranteed
    assert aw.simulate(plan, runs=1000).lower_bound_holds > 0.88
