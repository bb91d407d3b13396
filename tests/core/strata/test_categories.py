"""Strata by the categories of a column, and sizes that are given."""

import itertools

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw

MODEL = aw.AllOrNothing(0.3)


@pytest.fixture(scope="module")
def table():
    rng = np.random.default_rng(1)
    kinds = rng.choice(["lab", "drug", "visit"], 600, p=[0.5, 0.1, 0.4])
    paid = np.round(rng.lognormal(np.where(kinds == "drug", 6, 4), 0.8), 2)
    return pd.DataFrame({"claim": [f"c{n}" for n in range(600)], "kind": kinds, "paid": paid})


def read(table):
    return aw.read_claims(table, amount="paid", claim_id="claim")


@pytest.mark.parametrize(("strata", "each"), [(None, 1), (2, 2), ([80], 2)])
def test_each_stratum_holds_and_draws_its_own_category_and_range(table, strata, each):
    plan = aw.plan(read(table), MODEL, relative_margin=0.1, by="kind", strata=strata)
    labels = [stratum.label for stratum in plan.strata]
    assert labels == sorted(["drug", "lab", "visit"] * each)
    sample = aw.draw(plan, seed=[11 * number for number in range(1, len(plan.strata) + 1)])
    for number, stratum in enumerate(plan.strata, 1):
        within = table[
            (table.kind == stratum.label) & table.paid.between(stratum.lower, stratum.upper)
        ]
        assert (len(within), within.paid.sum()) == (stratum.claims, pytest.approx(stratum.total))
        drawn = {row.claim_id for row in sample.rows if row.stratum == number}
        assert len(drawn) == stratum.size
        assert drawn <= set(within.claim)
    assert sum(stratum.claims for stratum in plan.strata) == 600


def test_the_standard_error_is_the_textbook_one_and_no_allocation_is_better(table):
    def standard_error(sizes):
        variance = 0
        for (_, group), size in zip(table.groupby("kind"), sizes, strict=True):
            count, own = len(group), aw.Population(group.paid)
            spread = aw.expected_variance(own, MODEL, estimator="expansion")
            variance += count**2 * spread / size * (count - size) / (count - 1)
        return np.sqrt(variance)

    plan = aw.plan(read(table), MODEL, size=14, by="kind", estimator="expansion")
    assert plan.standard_error == pytest.approx(standard_error([s.size for s in plan.strata]))
    splits = [s for s in itertools.product(range(2, 11), repeat=3) if sum(s) == 14]
    assert plan.standard_error == pytest.approx(min(map(standard_error, splits)))


def test_errors_that_follow_the_category_are_estimated_without_error(table):
    plan = aw.plan(read(table), MODEL, allocation=pd.Series([5, 6, 7]), by="kind")
    assert [stratum.size for stratum in plan.strata] == [5, 6, 7]
    errors = table.paid * (table.kind == "lab")
    audits = aw.simulate(plan, truth=errors, runs=50).audits
    assert [audit.estimate for audit in audits] == pytest.approx([errors.sum()] * 50)


def test_an_allocation_gives_the_margin_of_the_plan_that_has_it():
    claims = aw.example("neter")
    best = aw.plan(claims, MODEL, size=75, strata=[200, 1000])
    same = aw.plan(claims, MODEL, strata=[200, 1000], allocation=[s.size for s in best.strata])
    assert (same.strata, same.margin) == (best.strata, pytest.approx(best.margin))
    theirs = aw.plan(claims, MODEL, strata=[200, 1000], allocation=[30, 30, 15])
    assert (theirs.size, theirs.breakpoints) == (75, best.breakpoints)
    assert theirs.margin > best.margin
    assert aw.check_plan(theirs, runs=500).sentence


def test_a_tiny_category_is_reviewed_in_full_with_a_caution(table):
    claims = read(table.assign(kind=["rare", *table.kind[1:]]))
    plan = aw.plan(claims, MODEL, size=40, by="kind")
    assert [(s.claims, s.size) for s in plan.strata if s.label == "rare"] == [(1, 1)]
    assert any("'rare'" in caution for caution in plan.cautions)
    assert aw.plan(claims, MODEL, allocation=[5, 5, 1, 5], by="kind").size == 16


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": "claim", "size": 100}, "600 categories"),
        ({"by": "colour", "size": 100}, "colour"),
        ({"by": "kind", "size": 5}, "too small for 3 strata"),
        ({"by": "kind", "allocation": [5, 5]}, "a size for each"),
        ({"by": "kind", "allocation": [500, 5, 5]}, "no more than it has"),
        ({"by": "kind", "allocation": [1, 5, 5]}, "at least 2"),
        ({"by": "kind", "allocation": [5, 5, 5], "size": 15}, "exactly one target"),
    ],
)
def test_what_cannot_be_planned_is_refused(table, options, words):
    with pytest.raises(aw.AuditError, match=words):
        aw.plan(read(table), MODEL, **options)
