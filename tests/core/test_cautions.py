"""Each caution, against the arithmetic or the simulation that it stands in for."""

import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.core.advice.forecast import _cumulants
from auditwidgets.core.simulation import simulate


def says(plan, words):
    return any(words in caution for caution in plan.cautions)


@pytest.mark.parametrize("design", ["claims", "penny"])
def test_no_error_caution_matches_the_binomial(design):
    def plan(size):
        return aw.plan(aw.example("edwards"), aw.AllOrNothing(0.02), size=size, design=design)

    assert plan(8).cautions[0] == (
        "At a 2% error rate, 85% of samples of 8 find no error at all. Review at least 114."
    )
    assert says(plan(113), "no error")
    assert not says(plan(114), "no error")


@pytest.mark.parametrize(
    ("name", "model", "options"),
    [
        ("edwards", aw.AllOrNothing(0.9), {"size": 33}),
        ("edwards", aw.AllOrNothing(0.3), {"size": 90}),
        ("edwards", aw.AllOrNothing((0.1, 0.9)), {"size": 90}),
        ("neter", aw.AllOrNothing(0.5), {"size": 30}),
        ("neter", aw.AllOrNothing(0.9), {"size": 137}),
        ("neter", aw.AllOrNothing(0.9), {"size": 137, "estimator": "expansion"}),
        ("neter", aw.AllOrNothing(0.9), {"size": 60, "strata": 4}),
        ("neter", aw.UniformPartial(0.9), {"size": 60}),
        ("neter", aw.AmountDependent(0.7, 2), {"size": 100}),
        ("clinic", aw.LineItem(0.1, 0.2), {"size": 60}),
        ("clinic", aw.LineItem(0.9, 0.2), {"size": 40}),
    ],
)
def test_classical_caution_agrees_with_simulation(name, model, options):
    plan = aw.plan(aw.example(name), model, **options)
    fails = simulate(plan, runs=3000).lower_bound_holds < 0.88
    assert says(plan, "The recommended plan") == fails
    assert not says(aw.plan(plan.claims, model, **options, bound="model"), "classical lower bound")


@pytest.mark.parametrize(
    "model",
    [
        aw.AllOrNothing(0.8),
        aw.LineItem(0.1, 0.7),
        aw.UniformPartial(0.2),
        aw.AmountDependent(0.2, 2),
    ],
)
def test_forecast_moments_match_drawn_errors(model):
    claims = aw.Population.from_lines([1, 1, 2], [40, 60, 30], [25, 25, 10])
    sketch = np.array([[claims.amounts], [claims.probable_errors], [claims.probable_squares]])
    errors = model.draw(claims, np.tile([0, 1], (300_000, 1)), np.random.default_rng(1))
    mean, variance, third = (row[0, 0] for row in _cumulants(claims, [model], *sketch))
    assert variance == pytest.approx(((errors - mean) ** 2).mean(axis=0), rel=0.02)
    assert third == pytest.approx(((errors - mean) ** 3).mean(axis=0), rel=0.05)


@pytest.mark.parametrize(
    ("rate", "options", "words"),
    [
        (0, {"size": 50}, "With no errors expected"),
        (0.4, {"size": 20}, "Review at least 30"),
        (0.4, {"size": 30, "strata": 5}, "separate ratio"),
        (0.4, {"size": 600}, "60% of the frame"),
        (0.4, {"size": 1000}, "This is a census"),
        (0.4, {"size": 1000, "design": "penny"}, "So many pennies"),
        (0.8, {"size": 40}, "At an 80% error rate"),
    ],
)
def test_other_cautions_appear_only_where_they_apply(rate, options, words):
    claims = aw.example("clinic")
    assert says(aw.plan(claims, aw.AllOrNothing(rate), **options), words)
    assert not aw.plan(claims, aw.AllOrNothing(0.4), size=100).cautions
