"""The minimum-sum and penny bounds, proved on small frames by listing every sample."""

import itertools
from math import comb

import numpy as np
import pytest
from scipy.stats import beta, binom, hypergeom

from auditwidgets import AuditError
from auditwidgets.core.appraisal import appraise, appraise_pennies
from auditwidgets.core.bounds import BOUNDS, BoundRefused, Limits
from auditwidgets.core.bounds.penny import penny_samples
from auditwidgets.core.bounds.samples import Payments, Samples

AMOUNTS = np.array([0.0, 3, 3, 7, 20, 21, 90, 400])


def every_sample(count, size):
    return np.array(list(itertools.combinations(range(count), size)))


def stratum_of(amounts, errors, samples):
    payments = Payments(amounts[amounts > 0])
    paid = np.broadcast_to(amounts[samples], errors[..., samples].shape)
    rows = (part.reshape(-1, samples.shape[1]) for part in (paid, errors[..., samples]))
    return Samples(*rows, len(amounts), amounts.sum(), payments)


def assert_guaranteed(limits, totals):
    """`totals` has an entry a frame, and each frame's equally likely samples follow in turn."""
    totals = totals[:, None]
    bound, lower, upper = (
        limit.reshape(len(totals), -1) for limit in (limits.lower_bound, limits.lower, limits.upper)
    )
    holds = (bound <= totals + 1e-9).mean(axis=1)
    assert limits.confidence <= holds.min() < 1
    covers = (lower <= totals + 1e-9) & (totals <= upper + 1e-9)
    assert covers.mean(axis=1).min() >= limits.confidence


@pytest.mark.parametrize(("size", "confidence"), [(2, 0.8), (3, 0.9), (5, 0.7)])
def test_minimum_sum_holds_for_every_pattern_of_whole_and_partial_errors(size, confidence):
    errors = np.array(list(itertools.product([0, 0.6, 1], repeat=7))) * AMOUNTS[1:]
    errors = np.pad(errors, [(0, 0), (1, 0)])
    stratum = stratum_of(AMOUNTS, errors, every_sample(8, size))
    assert_guaranteed(
        Limits([stratum], "ratio", BOUNDS["minimum_sum"], confidence), errors.sum(axis=1)
    )


def test_stratified_minimum_sum_holds_for_every_pattern():
    amounts = np.array([[5.0, 5, 5, 6, 6], [7.0, 7, 7, 8, 8]])
    errors = np.array(list(itertools.product([0, 1], repeat=10))).reshape(-1, 2, 5) * amounts
    pairs = np.array(list(itertools.product(every_sample(5, 3), repeat=2)))
    strata = [stratum_of(amounts[h], errors[:, h], pairs[:, h]) for h in range(2)]
    assert_guaranteed(Limits(strata, "ratio", BOUNDS["minimum_sum"], 0.6), errors.sum(axis=(1, 2)))


def test_minimum_sum_matches_its_definition_with_tied_amounts():
    rng = np.random.default_rng(1)
    for _ in range(40):
        amounts = rng.integers(1, 12, 61) * 1.1
        sample = rng.choice(61, 15, replace=False)
        paid = amounts[sample]
        errors = paid * rng.choice([0, 0.5, 1], 15, p=[0.2, 0.1, 0.7])
        whole = int((errors == paid).sum())
        least = int(np.argmax(hypergeom.sf(whole - 1, 61, np.arange(62), 15) >= 0.1))
        others = np.sort(np.delete(amounts, sample))[: least - whole]
        result = appraise(paid, errors, frame_size=61, frame_amounts=amounts, bound="minimum_sum")
        assert result.lower_bound == pytest.approx(errors.sum() + others.sum())
        assert result.strata[0].fewest_whole_errors == least


def test_minimum_sum_needs_the_frame_that_was_sampled():
    with pytest.raises(BoundRefused, match="frame_amounts"):
        appraise([3, 7], [3, 0], frame_size=8, bound="minimum_sum")
    with pytest.raises(AuditError, match=r"\$7.00 that frame_amounts lacks"):
        appraise([7, 7], [7, 0], frame_size=8, frame_amounts=AMOUNTS, bound="minimum_sum")
    with pytest.raises(AuditError, match="disagrees"):
        appraise([3, 7], [3, 0], frame_size=9, frame_amounts=AMOUNTS, bound="minimum_sum")


@pytest.mark.parametrize(("size", "confidence"), [(2, 0.8), (4, 0.9)])
def test_penny_bound_holds_for_every_error_that_three_claims_can_have(size, confidence):
    cents = np.array([2, 4, 6])
    owners = np.repeat(np.arange(3), cents)
    positions = np.concatenate([np.arange(1, count + 1) for count in cents])
    errors = np.array(list(itertools.product(*(range(count + 1) for count in cents)))) / 100
    samples = every_sample(12, size)
    found = errors[:, owners[samples]].reshape(-1, size)
    paid, places = (np.tile(v[samples], (len(errors), 1)) for v in (cents[owners] / 100, positions))
    limits = Limits(
        [penny_samples(paid, found, places, 0.12)], "ratio", BOUNDS["penny"], confidence
    )
    assert_guaranteed(limits, errors.sum(axis=1))
    # Over all samples the estimate is unbiased, which only the right rule for a penny gives.
    estimates = limits.estimates.estimate.reshape(len(errors), comb(12, size))
    assert estimates.mean(axis=1) == pytest.approx(errors.sum(axis=1))


@pytest.mark.parametrize(("pennies", "size"), [(40, 30), (57, 6), (500, 10), (2000, 25)])
def test_penny_bound_holds_for_every_count_with_or_without_replacement(pennies, size):
    counts, truths = np.arange(size + 1), np.arange(pennies + 1)[:, None]
    paid = np.full(size, 0.01)
    bounds = [
        appraise_pennies(
            paid, paid * (np.arange(size) < count), [1] * size, frame_total=pennies / 100
        )
        for count in counts
    ]
    too_high = np.array([round(100 * result.lower_bound) for result in bounds]) > truths
    first = np.where(too_high.any(axis=1), too_high.argmax(axis=1), size + 1)
    assert hypergeom.sf(first - 1, pennies, truths[:, 0], size).max() <= 0.1 + 1e-12
    assert 0.05 < binom.sf(first - 1, size, truths[:, 0] / pennies).max() <= 0.1 + 1e-12


def test_penny_limits_are_clopper_and_pearsons():
    positions = [6000] * 38 + [6001] * 12
    result = appraise_pennies([100] * 50, [40] * 50, positions, frame_total=1e6)
    assert result.estimate == pytest.approx(240_000)
    assert result.standard_error == pytest.approx(1e6 * np.sqrt(0.24 * 0.76 / 50), rel=1e-5)
    assert result.lower_bound == pytest.approx(1e6 * beta.ppf(0.1, 12, 39), abs=0.01)
    assert result.upper == pytest.approx(1e6 * beta.ppf(0.95, 13, 38), abs=0.01)


@pytest.mark.parametrize("position", [0, 1001, 2.5])
def test_a_position_outside_its_claim_is_refused(position):
    with pytest.raises(AuditError, match=r"positions\[1\]"):
        appraise_pennies([10, 10], [0, 10], [1, position], frame_total=100)


def test_penny_bound_refuses_underpayments():
    with pytest.raises(BoundRefused, match="underpayment"):
        appraise_pennies([10, 10], [-1, 10], [1, 1], frame_total=100)
