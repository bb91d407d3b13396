"""Planning, drawing and simulating a dollar-unit sample."""

import hashlib
import itertools
from collections import Counter

import numpy as np
import pytest
from scipy import stats

import auditwidgets as aw
from auditwidgets.core.planning.cost import cost_curve
from tests.core import enumeration

KNOWN = aw.Population([5000, 3000, *range(1, 201)])
HALF = aw.AllOrNothing(0.5)


def dollar_units(claims, model=HALF, **options):
    return aw.plan(claims, model, design="dollar_unit", **options)


def expected_reviews(amounts, take_all, draws):
    rest = np.sort(amounts)[: len(amounts) - take_all]
    return take_all + (1 - (1 - rest / rest.sum()) ** draws).sum()


def test_the_known_layout():
    plan = dollar_units(KNOWN, size=30)
    assert (plan.size, plan.take_all, plan.draws, plan.drawn_total) == (30, 2, 30, 20_100)
    assert expected_reviews(KNOWN.amounts, 2, 30) == pytest.approx(29.2988, abs=1e-4)
    assert (plan.bound, plan.underpayment_cap) == ("gaffke", 0)
    assert "about 30" in plan.sentence


@pytest.mark.parametrize("seed", range(6))
def test_the_layout_is_the_best_that_counting_up_finds(seed):
    rng = np.random.default_rng(seed)
    amounts, reviews = np.round(rng.lognormal(4, rng.uniform(0.3, 2), 60), 2), rng.integers(3, 40)
    found = []
    for take_all in range(reviews - 1):
        draws = 2
        while expected_reviews(amounts, take_all, draws + 1) <= reviews:
            draws += 1
        found.append((np.sort(amounts)[: 60 - take_all].sum() ** 2 / draws, take_all, draws))
    plan = dollar_units(aw.Population(amounts), size=reviews)
    assert (plan.take_all, plan.draws) == min(found)[1:]


@pytest.mark.parametrize("reviews", [40, 900])
def test_a_large_frames_coarse_search_still_spends_the_budget(reviews):
    amounts = np.round(np.random.default_rng(1).lognormal(5, 1.8, 30_000), 2)
    plan = dollar_units(aw.Population(amounts), size=reviews)
    assert reviews - 1 < expected_reviews(amounts, plan.take_all, plan.draws) < reviews + 0.01


@pytest.mark.parametrize("seed", range(3))
def test_the_standard_error_is_that_of_every_pattern_listed(seed):
    claims = enumeration.random_frame(np.random.default_rng(seed), 5)
    dependent = aw.AmountDependent(0.3, 2)
    for model, outcomes in (
        (aw.LineItem(0.3, 0.4), enumeration.line_item_outcomes(claims, 0.3, 0.4)),
        (aw.AllOrNothing(0.2), enumeration.whole_claim_outcomes(claims, 0.2)),
        (aw.UniformPartial(0.4), enumeration.uniform_outcomes(claims, 0.4)),
        (
            dependent,
            enumeration.whole_claim_outcomes(claims, dependent.chances(claims, claims.amounts)),
        ),
    ):
        plan, (errors, chances) = (
            dollar_units(claims, model, size=3),
            enumeration.patterns(outcomes),
        )
        rest = np.argsort(claims.amounts)[: 5 - plan.take_all]
        paid, taints = claims.amounts[rest], errors[:, rest] / claims.amounts[rest]
        variances = (taints**2) @ paid / paid.sum() - (taints @ paid / paid.sum()) ** 2
        expected = paid.sum() * np.sqrt(chances @ variances / plan.draws)
        assert plan.standard_error == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "target"),
    [
        (aw.LineItem(None, None), {"relative_margin": 0.1}),
        (aw.LineItem((0.1, 0.3), (0.2, 0.9)), {"precision": 0.3}),
        (aw.UniformPartial(None), {"margin": 2000}),
        (aw.AmountDependent((0.1, 0.6), 0.5), {"relative_margin": 0.08}),
    ],
)
def test_a_target_is_met_at_every_rate_and_one_fewer_review_misses_it(model, target):
    claims = aw.example("clinic")
    plan = dollar_units(claims, model, **target)
    for rates in itertools.product(*(np.linspace(*span, 4) for span in model.ranges)):
        assert dollar_units(claims, model.at(*rates), **target).size <= plan.size
    assert dollar_units(claims, plan.worst, size=plan.size).margin <= plan.margin
    assert dollar_units(claims, plan.worst, size=plan.size - 1).margin > plan.margin


@pytest.mark.parametrize("generator", ["ratstats", "sha256"])
def test_the_draw_takes_the_largest_and_hits_the_rest_by_their_dollars(generator):
    claims = aw.Population([900, 0, 10, 20, 30, 40, 50, 60, 70], ids=list("abcdefghi"))
    plan, hits = dollar_units(claims, size=5), Counter()
    assert plan.take_all >= 1
    for seed in range(1, 301):
        rows = aw.draw(plan, seed=seed * 37, generator=generator).rows
        assert len({row.claim_id for row in rows}) == len(rows)
        assert sum(len(row.pennies) for row in rows) == plan.draws
        assert [row.paid for row in rows if not row.pennies] == [900, 70, 60][: plan.take_all]
        assert all(1 <= cent <= 100 * row.paid for row in rows for cent in row.pennies)
        hits.update({row.paid: len(row.pennies) for row in rows if row.pennies})
    assert 0 not in hits
    expected = np.array(list(hits)) / plan.drawn_total * 300 * plan.draws
    assert stats.chisquare(list(hits.values()), expected).pvalue > 0.001


def test_a_seed_draws_the_cents_that_its_hashes_name():
    """This pins the draw for ever: the cents are numbered through the frame, less the take-all."""
    amounts = [7.0, 5000.0, 3.5, 9.25, *[6.0, 8.0] * 20]
    plan = dollar_units(aw.Population(amounts), size=21)
    assert (plan.take_all, plan.draws) == (2, 25)
    rest = {str(number): paid for number, paid in enumerate(amounts, 1) if paid < 9}
    owners = [(claim, cent) for claim, paid in rest.items() for cent in range(round(100 * paid))]
    expected = {"2": [], "4": []}
    for counter in range(1, 26):
        digest = hashlib.sha256(f"2026,1,{counter}".encode()).hexdigest()
        claim, cent = owners[int(digest, 16) % len(owners)]
        expected.setdefault(claim, []).append(cent + 1)
    rows = aw.draw(plan, seed=2026).rows
    assert [(row.claim_id, list(row.pennies)) for row in rows] == list(expected.items())


def test_the_sample_does_not_depend_on_how_the_file_was_sorted():
    amounts, ids = np.array([70, 70, 70, *range(1, 30)]), np.arange(32).astype(str)
    shuffled = np.random.default_rng(1).permutation(32)
    first, second = (
        aw.draw(dollar_units(aw.Population(amounts[at], ids=ids[at]), size=12), seed=5).rows
        for at in (np.arange(32), shuffled)
    )
    assert first == second


def test_a_budget_as_large_as_the_paid_claims_reviews_them_all():
    claims = aw.Population([0, 0, 5, 10, 20])
    plan = dollar_units(claims, relative_margin=0.001)
    assert (plan.take_all, plan.draws, plan.is_census) == (3, 0, True)
    assert sorted(aw.draw(plan, seed=1).amounts) == [5, 10, 20]
    assert aw.simulate(plan, runs=50, truth=[0, 0, 5, 0, 2]).recovery == 1


def test_simulated_audits_are_like_real_draws_and_appraisals():
    errors = np.round(KNOWN.amounts * np.random.default_rng(1).choice([-0.1, 0, 0.3, 1], 202), 2)
    plan, bounds = dollar_units(KNOWN, size=20, underpayment_cap=0.25), []
    for seed in range(1, 251):
        sample = aw.draw(plan, seed=seed)
        found, hits = errors[sample.index()], [row.pennies for row in sample.rows]
        appraisal = aw.appraise_dollar_units(
            sample.amounts, found, hits, frame_total=KNOWN.total, underpayment_cap=0.25
        )
        bounds.append(appraisal.lower_bound / errors.sum())
    simulated = aw.simulate(plan, truth=errors)
    assert simulated.recovery == pytest.approx(np.mean(bounds), abs=3 * stats.sem(bounds))
    assert {round(audit.true_total, 2) for audit in simulated.audits} == {round(errors.sum(), 2)}
    assert abs(simulated.bias) < 4 * simulated.monte_carlo_error.bias


def test_fixed_errors_match_the_hypergeometric_for_a_sample_of_claims():
    claims, errors = aw.Population([10] * 40), [10] * 4 + [0] * 36
    result = aw.simulate(aw.plan(claims, HALF, size=10), truth=errors)
    assert result.no_errors_found == pytest.approx(stats.hypergeom.pmf(0, 40, 4, 10), abs=0.015)


@pytest.mark.parametrize(
    ("truth", "words"), [([1, 2], "truth"), (KNOWN.amounts + 1, "more than that claim was paid")]
)
def test_fixed_errors_that_do_not_fit_the_frame_are_refused(truth, words):
    with pytest.raises(aw.AuditError, match=words):
        aw.simulate(dollar_units(KNOWN, size=20), truth=truth)


@pytest.mark.parametrize(("name", "size"), [("clinic", 11), ("edwards", 198), ("neter", 827)])
def test_sizing_by_cost_is_near_the_known_answers(name, size):
    plan = dollar_units(aw.example(name), aw.AllOrNothing(0.2), review_cost=100)
    assert plan.size == pytest.approx(size, rel=0.1, abs=2)
    curve = cost_curve(plan)
    assert curve.net[curve.sizes == plan.size] == pytest.approx(curve.net.max(), rel=1e-3)


def test_the_cost_curve_is_the_simulated_bound_less_the_cost():
    claims, model = aw.example("edwards"), aw.AllOrNothing(0.2)
    curve = cost_curve(dollar_units(claims, model, review_cost=100))
    for size, net in list(zip(curve.sizes, curve.net, strict=True))[2::8]:
        recovery = aw.simulate(dollar_units(claims, model, size=size), runs=3000).recovery
        assert net + 100 * size == pytest.approx(recovery * 0.2 * claims.total, rel=0.02)


def test_reviews_that_cannot_pay_for_themselves_are_cautioned():
    assert "no sample is expected" in dollar_units(KNOWN, review_cost=1e5).cautions[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"strata": 2}, "strata"),
        ({"by": "year"}, "no strata"),
        ({"bound": "classical"}, "does not fit"),
        ({"underpayment_cap": -0.1}, "underpayment_cap"),
        ({"review_cost": 100}, "exactly one target"),
    ],
)
def test_what_does_not_fit_the_design_is_refused(options, words):
    with pytest.raises(aw.AuditError, match=words):
        dollar_units(KNOWN, size=20, **options)


def test_no_spares_are_drawn_and_the_sample_says_so():
    sample = aw.draw(dollar_units(KNOWN, size=20), seed=1, spares=2)
    assert not sample.spare_rows
    assert any("No spares were drawn" in note for note in sample.notes)


def test_a_cap_on_another_design_is_refused():
    with pytest.raises(aw.AuditError, match="belongs to a dollar-unit sample"):
        aw.plan(KNOWN, HALF, size=20, underpayment_cap=0.25)
