"""The search against exhaustive search, Kozak's search and published designs."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.core.advice.comparisons import design_at
from auditwidgets.core.strata.search import planner
from tests.core.strata import exhaustive, kozak


def design(plan):
    return [(stratum.claims, stratum.size) for stratum in plan.strata]


@pytest.mark.parametrize("first_seed", range(0, 200, 20))
def test_small_frames_match_exhaustive_search(first_seed):
    plans = []
    for seed in range(first_seed, first_seed + 20):
        try:
            plans.append(exhaustive.random_plan(seed))
        except aw.AuditError:
            continue
    assert len(plans) >= 12
    for plan in plans:
        assert exhaustive.better_design(plan) is None
        assert plan.z * plan.standard_error <= plan.margin * (1 + 1e-9)
        assert plan.target.kind != "size" or plan.size == plan.target.value
        assert plan.size >= min(plan.min_size, plan.claims.size)
        assert all(min(plan.min_per_stratum, n) <= size <= n for n, size in design(plan))
        searched = isinstance(plan.model, aw.AmountDependent) and not plan.model.is_known
        assert plan.proved_optimal != searched


def test_exhaustive_search_notices_a_worse_design():
    claims = kozak.shaped_frame("lognormal", 12, 1)
    for target in ({"size": 7}, {"relative_margin": 0.3}):
        poor = aw.plan(claims, aw.AllOrNothing(None), strata=[claims.amounts.min() + 1], **target)
        assert exhaustive.better_design(replace(poor, stratify=2)) is not None


@pytest.mark.parametrize(
    "amounts",
    [
        1e9 + np.array([0, 1, 3, 7, 20, 21, 50, 90, 95, 300]) / 100,
        [1, 2, 4, 9, 1e9, 1e9 + 0.01, 1e9 + 0.05, 1e9 + 0.3, 1e9 + 7, 1e9 + 7.5],
        [1, 2, 3, 5, 8, 13, 21, 34, 55, 1e13],
    ],
    ids=["nearly equal", "two scales", "one huge"],
)
@pytest.mark.parametrize(
    ("model", "estimator"),
    [
        (aw.AllOrNothing(1), "expansion"),
        (aw.AllOrNothing(0.4), "ratio"),
        (aw.AmountDependent(0.4, 1.1), "ratio"),
    ],
)
def test_amounts_that_cancel_match_exhaustive_search(amounts, model, estimator):
    for strata in (2, 3):
        plan = aw.plan(aw.Population(amounts), model, size=7, strata=strata, estimator=estimator)
        assert exhaustive.better_design(plan) is None


@pytest.mark.parametrize("shape", kozak.SHAPES)
def test_no_worse_than_kozaks_search(shape):
    plan = kozak.random_plan(3000, shape, 0)
    assert plan.standard_error <= kozak.kozak_error(plan, steps=250) * (1 + 1e-4)


def test_kozaks_search_comes_close_enough_to_be_a_test():
    claims = kozak.shaped_frame("lognormal", 3000, 1)
    plan = aw.plan(claims, aw.AllOrNothing(1), size=100, strata=4, estimator="expansion")
    assert kozak.kozak_error(plan) == pytest.approx(plan.standard_error, rel=1e-4)


@pytest.mark.parametrize("shape", kozak.SHAPES)
def test_zooming_matches_trying_every_cut(shape, monkeypatch):
    claims = kozak.shaped_frame(shape, 700, 2)
    options = {"size": 23, "strata": 6, "estimator": "expansion"}
    zoomed = aw.plan(claims, aw.AllOrNothing((0.7, 1)), **options)
    monkeypatch.setattr(planner, "EVERY_CUT", 700)
    proved = aw.plan(claims, aw.AllOrNothing((0.7, 1)), **options)
    assert proved.proved_optimal
    assert zoomed.standard_error == pytest.approx(proved.standard_error, rel=1e-5)


@pytest.mark.parametrize(
    ("expected", "standard_error"),
    [
        ([(2067, 18), (919, 24), (302, 26), (81, 32)], 114_389.80),
        ([(1892, 17), (955, 21), (339, 20), (136, 17), (47, 25)], 88_451.76),
    ],
)
def test_debtors_match_r_stratification(shared_file, expected, standard_error):
    claims = aw.Population(pd.read_csv(shared_file("data/debtors.csv")).iloc[:, 0])
    model = aw.AllOrNothing(1)
    plan = aw.plan(claims, model, size=100, strata=len(expected), estimator="expansion")
    assert design(plan) == expected
    assert plan.standard_error == pytest.approx(standard_error, abs=0.005)
    assert not plan.proved_optimal


def test_four_strata_cut_new_hampshire_from_350_to_65(shared_file):
    lines = pd.read_csv(shared_file("data/nh_chis_one_provider.csv"))
    paid = lines.groupby("claim_id_key")["amt_paid"].sum().round(2)
    claims, model = aw.Population(paid[paid > 0]), aw.AllOrNothing(None)
    assert [aw.plan(claims, model, relative_margin=0.1, strata=n).size for n in (1, 4)] == [350, 65]


def test_ratio_design_is_the_same_at_every_rate():
    claims = kozak.shaped_frame("spikes", 2000, 3)
    first, *others = (
        design(aw.plan(claims, aw.AllOrNothing(rate), size=60, strata=4))
        for rate in (0.5, 0, 1e-9, 0.13, 1, (0.1, 0.2), None)
    )
    assert all(other == first for other in others)


@pytest.mark.parametrize("estimator", ["ratio", "expansion"])
def test_design_is_the_same_in_any_order_of_the_frame(estimator):
    rng = np.random.default_rng(4)
    ids, paid = rng.integers(0, 1500, 4000), rng.choice(np.round(rng.lognormal(4, 1, 30)), 4000)
    probable = paid * rng.choice([0.25, 1], 4000)
    first, second = (
        aw.plan(
            aw.Population.from_lines(ids[order], paid[order], probable[order]),
            aw.LineItem((0, 0.1), None),
            relative_margin=0.05,
            strata=4,
            estimator=estimator,
        )
        for order in (np.arange(4000), rng.permutation(4000))
    )
    assert first.strata == second.strata


@pytest.mark.parametrize("target", [{"relative_margin": 0.05}, {"precision": 0.2}])
@pytest.mark.parametrize("estimator", ["ratio", "expansion"])
def test_target_holds_on_a_grid_of_rates(target, estimator):
    claims, model = aw.example("clinic"), aw.LineItem((0.02, 0.3), (0.05, 1))
    plan = aw.plan(claims, model, strata=4, estimator=estimator, **target)
    shares = [
        plan.z * design_at(plan, truth) / plan.margin_at(truth)
        for claim_rate in np.linspace(0.02, 0.3, 15)
        for line_rate in np.linspace(0.05, 1, 15)
        for truth in [model.at(claim_rate, line_rate)]
    ]
    assert 0.98 < max(shares) <= 1


@pytest.mark.parametrize("model", [aw.AllOrNothing(None), aw.UniformPartial(0.4)])
def test_margin_that_a_size_buys_asks_for_that_size(model):
    options = {"strata": 4, "estimator": "expansion"}
    for size in (9, 60, 700):
        bought = aw.plan(aw.example("neter"), model, size=size, **options)
        asked = aw.plan(aw.example("neter"), model, margin=bought.margin, **options)
        assert asked.strata == bought.strata
