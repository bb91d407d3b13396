import dataclasses
import itertools

import numpy as np
import pytest
from scipy.stats import norm

import auditwidgets as aw
from tests.core import enumeration as exact

ESTIMATORS = ["ratio", "expansion"]


def margin_of(claims, model, size, estimator, confidence=0.9):
    variance = aw.expected_variance(claims, model, estimator=estimator)
    correction = (claims.size - size) / (claims.size - 1)
    return norm.ppf((1 + confidence) / 2) * claims.size * np.sqrt(variance / size * correction)


def test_standard_error_against_every_sample_of_every_frame():
    claims = exact.random_frame(np.random.default_rng(1), 5)
    errors, chances = exact.patterns(exact.line_item_outcomes(claims, 0.2, 0.3))
    misses = [
        5 * errors[:, sample].mean(axis=1) - errors.sum(axis=1)
        for sample in itertools.combinations(range(5), 3)
    ]
    plan = aw.plan(claims, aw.LineItem(0.2, 0.3), size=3, estimator="expansion")
    assert plan.standard_error**2 == pytest.approx(chances @ np.square(misses).mean(0), rel=1e-9)
    assert plan.margin == pytest.approx(1.644853626951 * plan.standard_error)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("seed", range(20))
def test_the_size_is_the_smallest_that_meets_the_margin(seed, estimator):
    rng = np.random.default_rng(seed)
    claims = exact.random_frame(rng, rng.integers(3, 300))
    model = aw.LineItem(rng.random(), None if seed % 2 else rng.random())
    share, confidence = rng.uniform(0.01, 0.5), rng.uniform(0.6, 0.99)
    options = {"estimator": estimator, "confidence": confidence}
    plan = aw.plan(claims, model, relative_margin=share, **options)
    enough = [
        size
        for size in range(2, claims.size + 1)
        if margin_of(claims, model, size, **options) <= share * claims.total
    ]
    assert plan.size == enough[0] == plan.strata[0].size
    assert aw.plan(claims, model, margin=share * claims.total, **options).size == plan.size
    bought = aw.plan(claims, model, size=plan.size, **options).margin
    assert not bought or aw.plan(claims, model, margin=bought, **options).size == plan.size


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("seed", range(4))
def test_precision_over_ranges_against_a_grid(seed, estimator):
    rng = np.random.default_rng(seed)
    claims = exact.random_frame(rng, 3_000, most_lines=5)
    ranges = [(0, rng.uniform(0.1, 0.9)), tuple(np.sort(rng.uniform(0.2, 1, 2)))]
    options = {"precision": 0.05, "estimator": estimator}
    grid = [
        aw.plan(claims, aw.LineItem(*rates), **options).size
        for rates in itertools.product(np.linspace(*ranges[0], 150), np.linspace(*ranges[1], 4))
    ]
    assert 0 <= aw.plan(claims, aw.LineItem(*ranges), **options).size - max(grid) <= 1


def test_sizes_against_the_ratstats_error_rate_table(ratstats):
    case = ratstats["sample_size"]["error_rate"]
    mean, deviation = case["total_reported"] / case["N"], case["sd_reported"]
    claims = aw.Population([mean - deviation, mean + deviation] * (case["N"] // 2))
    model, options = aw.AllOrNothing(0.15), {"estimator": "expansion", "method": "total"}
    variance = aw.expected_variance(claims, model, **options)
    assert round(variance**0.5, 2) == case["printed_sd_difference"]
    for precision, row in zip(case["rows_precision_pct"], case["printed"], strict=True):
        for level, printed in zip(case["columns_confidence"], row, strict=True):
            plan = aw.plan(
                claims, model, precision=precision / 100, confidence=level / 100, **options
            )
            assert 0 <= plan.size - printed <= 1


def test_new_hampshire_sizes_against_the_published_table(shared_file):
    claims = aw.read_claims(shared_file("data/nh_chis_one_provider.csv"), adjustments="ignore")
    sizes = [
        aw.plan(claims, model, relative_margin=0.1, estimator=estimator).size
        for model in (aw.LineItem(0.1, 0.2), aw.LineItem(None, None))
        for estimator in ("expansion", "ratio")
    ]
    assert sizes == [353, 264, 849, 350]


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("rate", [0, 0.5, 1, None])
@pytest.mark.parametrize("amounts", [[5], [5, 9], [7] * 50, [1] * 49 + [1e9]], ids=len)
def test_sizes_stay_from_two_to_the_frame(amounts, rate, estimator):
    for margin in (1e-6, 1e12):
        plan = aw.plan(
            aw.Population(amounts), aw.AllOrNothing(rate), margin=margin, estimator=estimator
        )
        assert min(2, len(amounts)) <= plan.size <= len(amounts)
        assert 0 <= plan.z * plan.standard_error <= margin


def test_a_rule_s_minimum_lifts_the_size():
    options = {"relative_margin": 0.5, "min_size": 100}
    assert aw.plan(aw.example("edwards"), aw.AllOrNothing(0.5), **options).size == 100
    assert aw.plan(aw.Population([1, 2, 3]), aw.AllOrNothing(0.5), **options).size == 3


def test_a_plan_reads_as_a_summary_and_cannot_change():
    plan = aw.plan(aw.example("edwards"), aw.AllOrNothing(0.02), margin=110_000)
    assert str(plan).startswith(
        "Review 8 of 9,000 claims to estimate the overpayment within ±$110,000 "
        "(10% of the amount paid) at 90% confidence."
    )
    assert "85% of samples of 8 find no error at all. Review at least 114." in plan._repr_html_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        plan.size = 9


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"margin": 5, "confidence": 90}, "confidence=90 .* write 0.9"),
        ({"margin": 5, "confidence": 1}, "confidence=1"),
        ({}, "exactly one target"),
        ({"margin": 5, "size": 3}, "margin=5, size=3"),
        ({"margin": 0}, "margin=0"),
        ({"margin": float("nan")}, "margin=nan"),
        ({"relative_margin": 10}, "write 0.1"),
        ({"size": 1}, "size=1 .* from 2 to 4"),
        ({"size": 5}, "size=5 .* from 2 to 4"),
        ({"size": 2.5}, "whole number"),
        ({"precision": 0.25}, "zero if the error rate is zero"),
    ],
)
def test_bad_targets_are_named(options, message):
    with pytest.raises(aw.AuditError, match=message):
        aw.plan(aw.Population([1, 2, 3, 4]), aw.AllOrNothing((0, 0.5)), **options)
