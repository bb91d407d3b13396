import numpy as np
import pytest
from scipy.stats import norm

import auditwidgets as aw
from tests.core import enumeration as exact

CLAIMS = aw.Population([68, 25.9, 105, 52.5, 310, 68, 68, 12, 140, 140])


def ratio_leads(rate):
    """By how much the ratio estimator's variance is the smaller, in every possible frame."""
    errors, chances = exact.patterns(exact.whole_claim_outcomes(CLAIMS, rate))
    ratios = errors.sum(axis=1, keepdims=True) / CLAIMS.total
    residual = ((errors - ratios * CLAIMS.amounts) ** 2).mean(axis=1)
    return errors.var(axis=1) - residual, ratios[:, 0], chances


@pytest.mark.parametrize("rate", [0.02, 0.3, 0.8])
def test_simulation_against_enumeration(rate):
    leads, _, chances = ratio_leads(rate)
    simulated = aw.ratio_advantage(CLAIMS, rate, method="simulate", runs=100_000)
    assert simulated == pytest.approx(chances @ (leads > 0), abs=0.006)


@pytest.mark.parametrize("rate", [0.02, 0.3, 0.8])
def test_normal_approximation_against_enumerated_moments(rate):
    leads, ratios, chances = ratio_leads(rate)
    criterion = leads / np.where(ratios > 0, 2 * ratios, 1)
    mean = chances @ criterion
    wanted = norm.cdf(mean / np.sqrt(chances @ (criterion - mean) ** 2))
    assert aw.ratio_advantage(CLAIMS, rate) == pytest.approx(wanted, rel=1e-9)


def test_only_the_approximation_tends_to_one_half():
    assert aw.ratio_advantage(CLAIMS, 1e-6) == pytest.approx(0.5, abs=0.001)
    assert aw.ratio_advantage(CLAIMS, 1e-6, method="simulate") < 0.001


@pytest.mark.parametrize("method", ["normal", "simulate"])
def test_ties_and_certainties(method):
    assert aw.ratio_advantage(CLAIMS, 0, method=method) == 0
    assert aw.ratio_advantage(CLAIMS, 1, method=method) == 1
    assert aw.ratio_advantage(aw.Population([0.1] * 7), 0.4, method=method) == 0
    lowest = aw.ratio_advantage(CLAIMS, 0.1, method=method)
    assert aw.ratio_advantage(CLAIMS, (0.1, 0.9), method=method) == lowest
