"""Gaffke's bound, against known answers, exact fractions, a B-spline and every possible sample."""

import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import fixed_quad
from scipy.interpolate import BSpline

import auditwidgets as aw
from auditwidgets.core.bounds.simplex import approximate_quantiles, chance_at_most, exact_quantile

MIXED = [1, 1, 1, 0.5, 0.25, 0.25, 0.2, 0, 0, 0]
HUGE = 1e12


def appraised(taints, total=HUGE, **options):
    """Each draw hits its own $100 claim, in a frame so large that the floor never applies."""
    errors = 100 * np.array(taints, dtype=float)
    ones = np.ones(len(errors), dtype=int)
    return aw.appraise_dollar_units(100 * ones, errors, ones, frame_total=total, **options)


def limit(taints, **options):
    return appraised(taints, **options).lower_bound / HUGE


@pytest.mark.parametrize(
    ("taints", "cap", "answer"),
    [
        ([1] * 27 + [0] * 3, 0, 0.7907005344),
        ([0.25] * 30, 0, 0.25 * 0.1 ** (1 / 30)),
        ([1, 0.5], 0, math.sqrt(0.05)),
        (MIXED, 0, 0.2357993314),
        ([*MIXED[:-1], -0.2], 0.5, 0.1412172239),
    ],
)
def test_known_answers(taints, cap, answer):
    assert limit(taints, underpayment_cap=cap) == pytest.approx(answer, abs=1e-10)


def test_the_recursion_runs_exactly_in_fractions():
    knots = np.array([Fraction(str(taint)) for taint in [*MIXED, 0]], dtype=object)
    assert chance_at_most(knots, Fraction(3, 10)) == Fraction(9362961199, 36000000000)


def test_the_recursion_is_the_integral_of_the_b_spline_and_the_dirichlet_tail():
    rng = np.random.default_rng(1)
    for size in (3, 8, 25, 60):
        knots = np.sort(rng.uniform(-0.3, 1, size))
        spline, point = BSpline.basis_element(knots), knots.mean() - 0.02
        pieces = [
            [fixed_quad(spline, a, b, n=size)[0] for a, b in itertools.pairwise(ends)]
            for ends in (np.minimum(knots, point), knots)
        ]
        area = sum(pieces[0]) / sum(pieces[1])
        chance = chance_at_most(rng.permutation(knots), point)
        assert chance == pytest.approx(area, abs=1e-9)
        drawn = rng.dirichlet(np.ones(size), 20_000) @ knots
        assert chance == pytest.approx((drawn <= point).mean(), abs=0.015)


def test_the_limit_is_never_on_the_wrong_side_of_the_exact_one():
    rng = np.random.default_rng(2)
    for _ in range(20):
        knots = np.append(rng.choice([0, 0.125, 0.5, 0.75, 1], 12), 0)
        point, exact = Fraction(exact_quantile(knots, 0.125)), np.array(list(map(Fraction, knots)))
        assert chance_at_most(exact, point - Fraction(1, 10**14)) <= Fraction(1, 8)
        assert chance_at_most(exact, point + Fraction(1, 10**11)) > Fraction(1, 8)


@pytest.mark.parametrize(("wrong", "draws"), [(1, 20), (7, 20), (20, 20), (150, 300)])
def test_whole_errors_give_clopper_and_pearsons_limits(wrong, draws):
    result = appraised([1] * wrong + [0] * (draws - wrong))
    exact = stats.binomtest(wrong, draws).proportion_ci(0.9)
    assert (result.lower / HUGE, result.upper / HUGE) == pytest.approx((exact.low, exact.high))


def test_the_simulations_shortcut_is_close():
    rng = np.random.default_rng(3)
    taints = rng.random((40, 100)) ** rng.uniform(0.2, 5, (40, 1)) * (rng.random((40, 100)) < 0.6)
    knots = np.pad(taints, ((0, 0), (0, 1)), constant_values=-0.25)
    exact = [exact_quantile(row, 0.1) for row in knots]
    assert approximate_quantiles(knots, 0.1) == pytest.approx(exact, abs=5e-4)


@pytest.mark.parametrize(
    ("cap", "taints", "textbook"),
    [(0, (0, 0.3, 1), False), (0.5, (-0.5, 0.2, 1), False), (0.5, (-0.5, 0.2, 1), True)],
)
def test_it_holds_on_every_pattern_when_every_sample_is_listed(cap, taints, textbook):
    paid, draws, confidence = np.array([10.0, 30.0, 60.0]), 5, 0.8
    samples = [np.array(h) for h in itertools.product(range(6), repeat=3) if sum(h) == draws]
    chances = stats.multinomial.pmf(samples, draws, paid / paid.sum())
    options = {"underpayment_cap": cap, "confidence": confidence, "textbook": textbook}
    coverages = []
    for pattern in itertools.product(taints, repeat=3):
        errors = paid * pattern
        bounds = [
            aw.appraise_dollar_units(
                paid[hits > 0], errors[hits > 0], hits[hits > 0], frame_total=100, **options
            ).lower_bound
            for hits in samples
        ]
        coverages.append(chances @ (np.array(bounds) <= errors.sum() + 1e-9))
    assert confidence <= min(coverages) < 0.95


def test_lowering_a_finding_never_raises_the_bound():
    rng = np.random.default_rng(4)
    for _ in range(30):
        taints = np.round(rng.choice([0, 1, *rng.random(3)], 12), 2)
        lowered = taints.copy()
        lowered[rng.integers(12)] -= rng.choice([0.01, 0.5, 2])
        options = {"underpayment_cap": rng.choice([0, 0.25]), "total": rng.choice([1300, 1e6])}
        assert appraised(lowered, **options).lower_bound <= appraised(taints, **options).lower_bound


def test_a_claim_that_is_hit_twice_counts_twice_but_is_owed_once():
    twice = aw.appraise_dollar_units([100, 100], [100, 0], [2, 1], frame_total=HUGE)
    assert twice.lower_bound == appraised([1, 1, 0]).lower_bound
    floor = aw.appraise_dollar_units([100, 100], [100, 0], [2, 1], frame_total=210)
    assert (floor.lower_bound, floor.size) == (100, 2)


def test_the_textbook_bounds_on_the_same_sample():
    taints, total = np.array(MIXED), 1e6
    classical = appraised(taints, total, bound="hansen_hurwitz")
    low = stats.ttest_1samp(taints, 0, alternative="greater").confidence_interval(0.9).low
    assert classical.lower_bound == pytest.approx(total * low)
    assert classical.standard_error == pytest.approx(total * stats.sem(taints))
    # Of a claim that is a quarter wrong, the last 2,500 cents are in error.
    places = [[7500], [7501], [1], [10_000]]
    penny = aw.appraise_dollar_units(
        [100] * 4, [25, 25, 100, 0], places, frame_total=total, bound="drawn_penny"
    )
    assert penny.lower_bound == pytest.approx(total * stats.beta.ppf(0.1, 2, 3), abs=0.01)


@pytest.mark.parametrize("taints", [[1] * 27 + [0] * 3, [1] * 2 + [0] * 28])
def test_a_textbook_demand_is_the_lower_of_the_two(taints):
    each = [appraised(taints, 1e6, bound=b).lower_bound for b in ("gaffke", "hansen_hurwitz")]
    assert appraised(taints, 1e6, textbook=True).lower_bound == pytest.approx(min(each), abs=0.01)


def test_an_underpayment_past_the_cap_is_netted_in_full_with_a_caution():
    within, beyond = (appraised([1] * 9 + [t], underpayment_cap=0.25) for t in (-0.25, -2))
    assert beyond.lower_bound < within.lower_bound
    assert not within.cautions
    assert "netted in full" in beyond.cautions[0]


def test_a_bound_below_what_was_found_says_so():
    result = appraised([1] + [0] * 58, 500_000, underpayment_cap=0.25)
    assert result.lower_bound < 0
    assert "less than the $100.00 found" in result.cautions[0]
    assert not appraised([1] + [0] * 58, 500_000).cautions


@pytest.mark.parametrize(
    ("hits", "options", "words"),
    [
        ([1], {}, "hits"),
        ([1, 0], {}, "at least two"),
        ([[1], [20_000]], {}, "does not have"),
        ([1, 1], {"frame_total": 150}, "less than the sample"),
        ([1, 1], {"bound": "model"}, "does not fit"),
        ([1, 1], {"bound": "drawn_penny"}, "place in its claim"),
    ],
)
def test_bad_input_is_refused(hits, options, words):
    with pytest.raises(aw.AuditError, match=words):
        aw.appraise_dollar_units([100, 100], [10, 0], hits, **{"frame_total": 900} | options)
