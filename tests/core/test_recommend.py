"""The recommended plan, the stress test, and the verdicts and remedies that rest on them."""

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.core.advice.alternatives import alternatives
from auditwidgets.core.advice.patterns import patterns_for

UNKNOWN = aw.LineItem(None, None)


@pytest.fixture(scope="module")
def provider(shared_file):
    return aw.read_claims(shared_file("data/nh_chis_one_provider.csv"), adjustments="ignore")


@pytest.mark.parametrize(("rule", "cap"), [(None, 0), ("cms", 0.25), ("medi_cal", 0)])
def test_the_real_provider_needs_59_reviews_in_place_of_350(provider, rule, cap):
    plan = aw.recommend(provider, rule=rule)
    assert (plan.size, plan.take_all, plan.draws, plan.underpayment_cap) == (59, 5, 56, cap)
    assert "would need 350" in plan.reason
    assert "would need 65" in plan.reason
    assert len(plan.cautions) == 1


def test_the_stress_test_finds_where_the_model_bound_fails_on_the_real_provider(provider):
    plan = aw.plan(provider, UNKNOWN, relative_margin=0.1, strata=4, bound="model")
    worst = aw.stress_test(plan)
    assert worst.holds < 0.585
    assert worst.description == "the claims under $170 are wrong"
    assert worst.overshoot == pytest.approx(0.05, abs=0.005)


@pytest.mark.parametrize("rule", [None, *aw.RULES])
def test_the_recommendation_follows_its_rule(rule):
    plan = aw.recommend(aw.example("clinic"), rule=rule)
    assert not [caution for caution in plan.cautions if "The rule" in caution]
    simple = ("oig_self_disclosure", "cia", "cia_full", "cia_quarterly", "wyoming")
    prescribed, strata = rule in (*simple, "oig_audit"), 4 if rule == "oig_audit" else 1
    assert (plan.design, len(plan.strata)) == ("claims" if prescribed else "dollar_unit", strata)
    assert ("margin of ±" in plan.reason) == prescribed
    verdict = aw.check_plan(plan, runs=1000, remedies=False)
    assert (verdict.kind == "guaranteed") != prescribed
    # The rule's own four strata, with no least size, are too few reviews at extreme rates.
    assert (verdict.kind == "fails") == (rule == "oig_audit")


def test_a_prescribed_size_gives_way_to_a_target_or_a_small_frame():
    claims, rule = aw.example("clinic"), "oig_self_disclosure"
    assert aw.recommend(claims, rule=rule).size == 100
    assert aw.recommend(claims, rule=rule, relative_margin=0.5).size == 100
    assert aw.recommend(claims, rule=rule, relative_margin=0.02).size > 100
    assert aw.recommend(aw.Population(range(1, 31)), rule=rule).is_census


@pytest.mark.parametrize("amounts", [[5], [0, 5], [5, 5, 5], [0.01] * 500, [1e9, *[1] * 99]])
@pytest.mark.parametrize("rule", [None, "cms", "cia", "wyoming"])
def test_odd_frames_get_a_plan_a_verdict_and_a_sample(amounts, rule):
    plan = aw.recommend(aw.Population(amounts), rule=rule)
    assert aw.check_plan(plan, runs=100, remedies=False).sentence
    assert 1 <= aw.draw(plan, seed=1).size <= len(amounts)
    assert alternatives(plan)[0].plan == plan


def test_recommend_is_plan_with_the_recommended_options():
    claims, model = aw.example("neter"), aw.AllOrNothing(0.2)
    for target in ({"size": 20}, {"margin": 5e5}, {"precision": 0.3}, {"review_cost": 500}):
        floor = 30 if {"margin", "precision"} & set(target) else 2
        by_hand = aw.plan(
            claims, model, design="dollar_unit", confidence=0.95, min_size=floor, **target
        )
        assert aw.recommend(claims, model=model, confidence=0.95, **target) == by_hand


@pytest.mark.parametrize("rate", [0.97, 1])
def test_a_rate_near_one_does_not_shrink_the_sample_to_a_handful(rate):
    claims, model = aw.example("neter"), aw.AllOrNothing(rate)
    assert aw.simulate(aw.recommend(claims, model=model), runs=500).recovery > 0.88
    handful = aw.plan(claims, model, relative_margin=0.1, design="dollar_unit")
    verdict = aw.check_plan(handful, runs=500)
    assert "too small" in verdict.sentence
    assert verdict.remedies[0].plan == aw.recommend(claims, model=model)


def test_the_worst_pattern_can_be_simulated_again_and_progress_can_cancel():
    plan = aw.plan(aw.example("edwards"), UNKNOWN, size=70, strata=4, bound="model")
    shares = []
    worst = aw.stress_test(plan, progress=shares.append)
    assert worst.fails
    assert worst.holds < 0.72
    again = aw.simulate(plan, truth=worst.errors, seed=99)
    assert again.lower_bound_holds == pytest.approx(worst.holds, abs=0.025)
    assert shares == pytest.approx(sorted(shares))
    assert shares[-1] == 1
    with pytest.raises(ZeroDivisionError):
        aw.stress_test(plan, progress=lambda share: 1 / (share < 0.1))


@pytest.mark.parametrize(
    "options", [{"design": "dollar_unit"}, {"design": "penny"}, {"bound": "minimum_sum"}]
)
def test_a_guaranteed_bound_is_not_accused_through_noise(options):
    plan = aw.plan(aw.example("clinic"), UNKNOWN, size=40, **options)
    results = [aw.stress_test(plan, runs=2000, seed=seed) for seed in range(3)]
    assert not any(result.fails for result in results)
    assert np.mean([result.holds for result in results]) > 0.89


def test_patterns_deny_codes_line_by_line_and_spare_categories():
    lines = pd.DataFrame(
        {
            "claim": [1, 1, 2, 3, 4, 5],
            "code": ["70551", "99213", "70553", "99213", "J7192", "99213"],
            "region": list("NNNSSS"),
            "paid": [100, 20, 300, 40, 5000, 60],
        }
    )
    claims = aw.read_claims(lines, amount="paid", claim_id="claim")
    patterns = patterns_for(aw.plan(claims, UNKNOWN, size=4, by="region"))
    errors = {pattern.description: pattern.errors().tolist() for pattern in patterns}
    assert errors["only code 99213 is denied"] == [20, 0, 40, 0, 60]
    assert errors["only the codes that begin 705 are allowed"] == [20, 0, 40, 5000, 60]
    assert errors["only the claims whose region is 'N' are denied"] == [120, 300, 0, 0, 0]
    assert errors["only the 2 largest claims are right"] == [120, 0, 40, 0, 60]
    assert all((np.array(e) >= 0).all() and (e <= claims.amounts).all() for e in errors.values())


def test_the_verdict_tells_the_three_kinds_apart():
    claims, model = aw.example("edwards"), aw.AllOrNothing(0.3)
    sure = aw.check_plan(aw.recommend(claims))
    assert (sure.kind, sure.word, sure.remedies) == ("guaranteed", "holds", ())
    assumed = aw.check_plan(aw.plan(claims, model, size=70, strata=4, bound="model"))
    assert assumed.kind == "conditional"
    assert f"as rarely as {assumed.stress.holds:.0%}" in assumed.sentence
    assert assumed.stress.description in assumed.sentence
    broken = aw.check_plan(aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), size=40), runs=1000)
    assert broken.kind == "fails"
    assert "guaranteed" not in assumed.sentence + broken.sentence


def test_a_guaranteed_plan_can_still_be_too_small():
    plan = aw.recommend(aw.example("edwards"), model=aw.AllOrNothing(0.02))
    verdict = aw.check_plan(plan, runs=1000)
    assert (verdict.kind, verdict.word) == ("guaranteed", "fails")
    assert "too small" in verdict.sentence
    assert verdict.remedies[0].plan.size > plan.size


@pytest.mark.parametrize("rule", [None, "cms", "wyoming"])
def test_remedies_lead_with_the_recommended_plan_and_keep_to_the_rule(rule):
    options = {"size": 60, "rule": rule, "confidence": 0.95 if rule == "wyoming" else 0.9}
    plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), **options)
    remedies = aw.check_plan(plan, runs=1000).remedies
    best = aw.recommend(plan.claims, model=plan.model, **options)
    assert remedies[0].plan == best
    for remedy in remedies:
        assert remedy.plan.bound != "model"
        assert not [caution for caution in remedy.plan.cautions if "The rule" in caution]


@pytest.mark.parametrize(
    "options",
    [{"bound": "model"}, {"bound": "minimum_sum"}, {"design": "penny"}, {"design": "dollar_unit"}],
)
def test_a_bound_that_cannot_net_is_cautioned_before_the_draw(options):
    plan = aw.plan(aw.example("clinic"), UNKNOWN, size=40, rule="cms", **options)
    assert "underpayments to be netted" in plan.cautions[0]
    assert not plan.is_guaranteed


def test_alternatives_can_be_applied_and_leave_out_what_the_rule_can_break():
    claims, options = aw.example("clinic"), {"relative_margin": 0.1, "strata": 2, "rule": "cms"}
    found = alternatives(aw.plan(claims, UNKNOWN, **options))
    assert found[0].plan == aw.recommend(claims, rule="cms")
    assert [(each.plan.design, each.guaranteed) for each in found] == [
        ("dollar_unit", True),
        ("claims", False),
        ("claims", False),
    ]
    for each in found:
        assert aw.plan(claims, UNKNOWN, **options | each.changes) == each.plan
        assert 0.7 < each.recovery < 1
