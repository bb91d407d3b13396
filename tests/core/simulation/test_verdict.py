"""Verdicts, remedies and assurance, each checked by a fresh simulation."""

import pytest

import auditwidgets as aw
from auditwidgets.core.advice.verdict import check_plan
from auditwidgets.core.simulation import simulate


def test_a_sound_plan_holds_and_needs_no_remedy():
    verdict = check_plan(aw.plan(aw.example("edwards"), aw.AllOrNothing(0.3), relative_margin=0.05))
    assert (verdict.word, verdict.remedies) == ("holds", ())


@pytest.mark.parametrize(
    ("name", "rate", "options", "words"),
    [
        ("neter", 0.9, {"relative_margin": 0.1}, "lower bound held in only 7"),
        ("edwards", 0.02, {"relative_margin": 0.1}, "No error at all was found in 8"),
        ("edwards", (0.7, 0.9), {"size": 40, "strata": 2}, "at worst"),
    ],
)
def test_remedies_can_be_applied_and_hold_under_another_seed(name, rate, options, words):
    claims, model, shares = aw.example(name), aw.AllOrNothing(rate), []
    verdict = check_plan(aw.plan(claims, model, **options), progress=shares.append)
    assert verdict.word == "fails"
    assert words in verdict.sentence
    assert verdict.remedies
    assert shares == pytest.approx(sorted(shares))
    for remedy in verdict.remedies:
        applied = aw.plan(claims, model, **options | remedy.changes)
        assert applied == remedy.plan
        again = simulate(applied, runs=2000, seed=9)
        assert again.lower_bound_holds > 0.88
        assert again.no_errors_found < 0.11


def test_a_plan_fails_if_the_truth_is_harder_than_it_assumed():
    plan = aw.plan(aw.example("edwards"), aw.AllOrNothing(0.1), relative_margin=0.05, bound="model")
    verdict = check_plan(plan, truth=aw.AllOrNothing(0.5), runs=1000)
    assert verdict.word == "fails"
    assert verdict.remedies[0].plan.size > plan.size


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (aw.AllOrNothing(0.2), {"relative_margin": 0.1}),
        (aw.AllOrNothing((0.1, 0.3)), {"precision": 0.5, "estimator": "expansion"}),
        (aw.AllOrNothing(0.2), {"margin": 100_000, "strata": 3}),
        (aw.AllOrNothing(0.2), {"relative_margin": 0.07, "design": "penny"}),
    ],
)
def test_assurance_is_met_and_a_smaller_sample_falls_short(model, options):
    claims = aw.example("edwards")
    plain = aw.plan(claims, model, **options)
    assured = aw.plan(claims, model, **options, assurance=0.9)
    assert (assured.target, assured.min_size) == (plain.target, plain.min_size)
    assert assured.margin == pytest.approx(plain.margin)
    assert simulate(assured, runs=4000).margin_met > 0.89
    smaller = aw.plan(claims, model, **options, min_size=int(0.93 * assured.size))
    assert simulate(smaller, runs=4000).margin_met < 0.9


def test_assurance_is_repeatable_and_may_need_a_census():
    def size(claims):
        return aw.plan(claims, aw.AllOrNothing(0.01), relative_margin=0.1, assurance=0.9).size

    assert size(aw.example("clinic")) == size(aw.example("clinic")) > 200
    assert size(aw.Population(range(1, 21))) == 20


@pytest.mark.parametrize(("rate", "target"), [(0.3, {"size": 50}), (0, {"margin": 100})])
def test_assurance_that_cannot_be_given_is_refused(rate, target):
    with pytest.raises(aw.AuditError, match=r"assurance=0\.9"):
        aw.plan(aw.example("clinic"), aw.AllOrNothing(rate), **target, assurance=0.9)
