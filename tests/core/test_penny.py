"""Planning a penny sample, against the size for a proportion and against simulation."""

import math

import numpy as np
import pytest
from scipy.stats import norm

import auditwidgets as aw
from auditwidgets.core.simulation import simulate


def pennies(model, name="neter", **options):
    return aw.plan(aw.example(name), model, design="penny", **options)


@pytest.mark.parametrize(
    ("rate", "share"), [(0.3, 0.3), (None, 0.5), ((0.1, 0.2), 0.2), ((0.8, 0.9), 0.8)]
)
def test_size_is_that_for_the_hardest_proportion(rate, share):
    plan = pennies(aw.AllOrNothing(rate), relative_margin=0.05)
    assert plan.size == math.ceil(norm.ppf(0.95) ** 2 * share * (1 - share) / 0.05**2)
    assert (plan.bound, len(plan.strata)) == ("penny", 1)


def test_precision_is_hardest_at_the_lowest_rate():
    plan = pennies(aw.AllOrNothing((0.2, 0.6)), precision=0.25)
    assert plan.size == math.ceil(norm.ppf(0.95) ** 2 * 0.8 / 0.2 / 0.25**2)


@pytest.mark.parametrize("model", [aw.LineItem(0.1, 0.4), aw.AmountDependent(0.2, 3)])
def test_standard_error_matches_simulated_audits(model):
    plan = pennies(model, "clinic", size=60)
    audits = [a for seed in range(25) for a in simulate(plan, runs=100, seed=seed).audits]
    misses = [audit.estimate - audit.true_total for audit in audits]
    assert np.std(misses) == pytest.approx(plan.standard_error, rel=0.06)


def test_there_may_be_more_pennies_than_claims():
    plan = aw.plan(aw.Population([10, 20]), aw.AllOrNothing(0.5), size=50, design="penny")
    assert plan.sentence.startswith("Draw 50 pennies from 2 claims")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"design": "penny", "strata": 3}, "strata=3"),
        ({"design": "penny", "bound": "model"}, "bound='model'"),
        ({"bound": "penny"}, "needs a sample of pennies"),
        ({"design": "penny", "margin": 1}, "Widen the margin"),
    ],
)
def test_what_does_not_fit_the_design_is_refused(options, words):
    with pytest.raises(aw.AuditError, match=words):
        aw.plan(aw.example("neter"), aw.AllOrNothing(0.3), **{"margin": 1e6} | options)
