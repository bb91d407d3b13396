"""The model bound: the exact limit that it extends, its written formula, and its target."""

import numpy as np
import pytest
from scipy.stats import beta

import auditwidgets as aw
from auditwidgets.core.appraisal import appraise
from tests.benchmarks.coverage_grid import Cell, measure


@pytest.mark.parametrize("wrong", [0, 1, 7, 29, 30])
def test_equal_amounts_in_a_vast_frame_give_clopper_and_pearson(wrong):
    errors = 50.0 * (np.arange(30) < wrong)
    result = appraise([50] * 30, errors, frame_size=10**9, frame_total=5e10, bound="model")
    expected = np.nan_to_num(beta.ppf([0.1, 0.05], wrong, 31 - wrong))
    assert [result.lower_bound / 5e10, result.lower / 5e10] == pytest.approx(expected, rel=1e-5)
    upper = beta.ppf(0.95, wrong + 1, 30 - wrong) if wrong < 30 else 1
    assert result.upper / 5e10 == pytest.approx(upper, rel=1e-5)


def test_reported_terms_give_the_bound():
    rng = np.random.default_rng(1)
    paid = rng.lognormal(4, 1, 40)
    errors = paid * rng.choice([0, 0.3, 1], 40)
    result = appraise(paid, errors, frame_size=500, frame_total=45_000, bound="model")
    terms = result.model_terms
    assert terms.projected == pytest.approx((45_000 - paid.sum()) * errors.sum() / paid.sum())
    rest = terms.unreviewed * beta.ppf(0.1, terms.a, terms.b) - terms.continuity
    assert result.lower_bound == pytest.approx(errors.sum() + rest)


def test_limits_are_ordered_and_possible_on_awkward_samples():
    rng = np.random.default_rng(2)
    for _ in range(200):
        frames = [rng.lognormal(3, 2, n) * (rng.random(n) < 0.8) for n in rng.integers(1, 9, 3)]
        paid = [frame[: rng.integers(2, 9)] for frame in frames]
        labels = np.repeat(np.arange(3), [len(part) for part in paid])
        paid = np.concatenate(paid)
        errors = paid * rng.choice([0, 0.4, 1], len(paid), p=rng.dirichlet([0.3] * 3))
        totals = {h: frame.sum() for h, frame in enumerate(frames)}
        sizes = {h: len(frame) for h, frame in enumerate(frames)}
        result = appraise(
            paid, errors, stratum=labels, frame_size=sizes, frame_total=totals, bound="model"
        )
        most = sum(totals.values()) - (paid - errors).sum()
        steps = np.diff([errors.sum(), result.lower, result.lower_bound, result.upper, most])
        assert steps.min() >= -1e-8


@pytest.mark.parametrize(
    ("name", "model", "size", "strata"),
    [
        ("neter", aw.AllOrNothing(0.9), 100, 1),
        ("neter", aw.AllOrNothing(0.02), 300, 1),
        ("edwards", aw.AllOrNothing(0.5), 30, 4),
        ("clinic", aw.LineItem(0.02, 0.2), 30, 1),
        ("clinic", aw.LineItem(0.5, 0.2), 30, 4),
        ("clinic", aw.AllOrNothing(0.02), 750, 1),
    ],
)
def test_meets_its_target_in_the_hardest_cells(name, model, size, strata):
    plan = aw.plan(aw.example(name), model, size=size, strata=strata)
    cell = Cell(name, "", plan, *measure(plan, 3000, seed=7))
    assert not cell.misses, cell
