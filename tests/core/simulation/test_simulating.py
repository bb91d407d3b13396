"""`simulate` against enumeration, and against a plain loop that redraws the whole frame."""

import itertools
from dataclasses import asdict

import numpy as np
import pytest
from scipy.stats import chisquare

import auditwidgets as aw
from auditwidgets.core.appraisal import appraise, appraise_pennies
from auditwidgets.core.bounds import BOUNDS, Limits
from auditwidgets.core.bounds.samples import Payments, Samples
from auditwidgets.core.designs.batches import distinct_draws
from auditwidgets.core.simulation import coverage_by_rate, simulate

FIVE = aw.Population([68, 25.9, 105, 52.5, 310])


def figures(plan, result, total, varied, clean):
    """One audit's part in each figure; `result` may hold arrays."""
    return {
        "coverage": (result.lower <= total + 1e-6) & (total <= result.upper + 1e-6),
        "lower_bound_holds": result.lower_bound <= total + 1e-6,
        "margin_met": varied & (result.precision <= plan.margin),
        "no_errors_found": clean,
    }


def assert_matches_enumeration(plan, outcomes):
    chances, totals, results = zip(*outcomes, strict=True)
    chances, totals = np.array(chances) / sum(chances), np.array(totals)
    rows = [
        figures(plan, r, total, r.unseen_rate is None, not r.claims_in_error)
        for r, total in zip(results, totals, strict=True)
    ]
    exact = {name: chances @ [row[name] for row in rows] for name in rows[0]}
    exact["bias"] = chances @ [r.estimate for r in results] / (chances @ totals) - 1
    bounds, owed = np.maximum([r.lower_bound for r in results], 0), totals > 0
    exact["recovery"] = np.average(bounds[owed] / totals[owed], weights=chances[owed])
    found = simulate(plan, runs=40_000)
    for name, error in asdict(found.monte_carlo_error).items():
        assert getattr(found, name) == pytest.approx(exact[name], abs=4 * error + 1e-9), name


def every_frame(amounts, rate):
    for wrong in itertools.product([0, 1], repeat=len(amounts)):
        yield rate ** sum(wrong) * (1 - rate) ** (len(amounts) - sum(wrong)), amounts * wrong


@pytest.mark.parametrize(
    ("estimator", "bound"),
    [("ratio", "classical"), ("expansion", "model"), ("expansion", "minimum_sum")],
)
def test_matches_appraising_every_sample_of_every_frame(estimator, bound):
    options = {"estimator": estimator, "bound": bound, "confidence": 0.7}
    plan = aw.plan(FIVE, aw.AllOrNothing(0.6), size=3, **options)
    frame = {"frame_size": 5, "frame_amounts": FIVE.amounts}
    outcomes = [
        (chance, errors.sum(), appraise(FIVE.amounts[rows], errors[rows], **frame, **options))
        for chance, errors in every_frame(FIVE.amounts, 0.6)
        for rows in map(list, itertools.combinations(range(5), 3))
    ]
    assert_matches_enumeration(plan, outcomes)


def test_pennies_match_appraising_every_sample_of_every_frame():
    claims = aw.Population([0.01, 0.05, 0.02])
    plan = aw.plan(claims, aw.AllOrNothing(0.6), size=3, design="penny", confidence=0.6)
    owners, places = np.repeat([0, 1, 2], [1, 5, 2]), np.array([1, 1, 2, 3, 4, 5, 1, 2])
    options = {"frame_total": 0.08, "confidence": 0.6}
    outcomes = [
        (
            chance,
            e.sum(),
            appraise_pennies(claims.amounts[owners[i]], e[owners[i]], places[i], **options),
        )
        for chance, e in every_frame(claims.amounts, 0.6)
        for i in map(list, itertools.combinations(range(8), 3))
    ]
    assert_matches_enumeration(plan, outcomes)


def plain_loop(plan, runs):
    rng, claims = np.random.default_rng(5), plan.claims
    frames = plan.model.draw(claims, np.tile(np.arange(claims.size), (runs, 1)), rng)
    strata = []
    for stratum in plan.strata:
        members = np.flatnonzero(
            claims.amounts.clip(stratum.lower, stratum.upper) == claims.amounts
        )
        rows = np.array([rng.choice(members, stratum.size, replace=False) for _ in range(runs)])
        found, payments = np.take_along_axis(frames, rows, 1), np.sort(claims.amounts[members])
        strata.append(
            Samples(claims.amounts[rows], found, stratum.claims, stratum.total, Payments(payments))
        )
    return Limits(strata, plan.estimator, BOUNDS[plan.bound], plan.confidence), frames.sum(axis=1)


def lognormal(*extra):
    return aw.Population([*np.round(np.random.default_rng(1).lognormal(4, 0.7, 1000), 2), *extra])


@pytest.mark.parametrize(
    ("claims", "model", "options"),
    [
        (lognormal(30_000, 20_000), aw.AllOrNothing(0.5), {"size": 100}),
        (lognormal(), aw.AllOrNothing(0.002), {"size": 300, "bound": "model"}),
        (lognormal(), aw.AllOrNothing(0.009), {"size": 300, "bound": "model"}),
        (lognormal(), aw.AllOrNothing(0.002), {"size": 20, "bound": "model"}),
        (lognormal(), aw.AllOrNothing(0.997), {"size": 200}),
        (lognormal(), aw.AmountDependent(0.1, 3), {"size": 60, "strata": 3}),
        (lognormal(), aw.UniformPartial(0.3), {"size": 30, "estimator": "expansion"}),
        (aw.example("clinic"), aw.LineItem(0.1, 0.3), {"size": 40, "strata": 2}),
        (aw.Population([50] * 600), aw.AllOrNothing(0.05), {"size": 200, "bound": "minimum_sum"}),
    ],
)
def test_pooling_small_claims_matches_redrawing_the_whole_frame(claims, model, options):
    plan = aw.plan(claims, model, **options)
    limits, totals = plain_loop(plan, 5000)
    found = simulate(plan, runs=5000)
    looped = figures(plan, limits, totals, limits.estimates.varied, limits.no_errors)
    looped["recovery"] = np.maximum(limits.lower_bound, 0)[totals > 0] / totals[totals > 0]
    for name, values in looped.items():
        error = np.hypot(getattr(found.monte_carlo_error, name), values.std() / len(values) ** 0.5)
        assert getattr(found, name) == pytest.approx(values.mean(), abs=4 * error + 1e-9), name


@pytest.mark.parametrize(("count", "size"), [(6, 3), (15, 3)])
def test_every_sample_is_equally_likely(count, size):
    draws = np.sort(distinct_draws(np.random.default_rng(1), count, size, 30_000), axis=1)
    samples, counts = np.unique(draws, axis=0, return_counts=True)
    assert list(map(tuple, samples)) == list(itertools.combinations(range(count), size))
    assert chisquare(counts).pvalue > 0.001


def test_monte_carlo_errors_match_the_spread_between_seeds():
    plan = aw.plan(lognormal(), aw.AllOrNothing(0.05), size=30)
    results = [simulate(plan, runs=400, seed=seed) for seed in range(60)]
    for name in asdict(results[0].monte_carlo_error):
        stated = np.mean([getattr(result.monte_carlo_error, name) for result in results])
        assert np.std([getattr(r, name) for r in results]) == pytest.approx(stated, rel=0.3), name


def test_a_range_reports_the_worst_of_each_figure_and_avoids_its_degenerate_ends():
    result = simulate(aw.plan(aw.example("neter"), aw.AllOrNothing(None), size=100), runs=500)
    rates = [part.truth.rate for part in result.by_rate]
    assert (rates[0], rates[-1]) == (0.02, 0.98)
    assert result.coverage == min(part.coverage for part in result.by_rate)
    assert result.no_errors_found == result.by_rate[0].no_errors_found
    assert result.worst.truth.rate >= 0.75
    assert (result.lower_bound_holds, result.audits) == (
        result.worst.lower_bound_holds,
        result.worst.audits,
    )


def test_a_seed_gives_one_result_and_the_kept_audits_are_the_ones_counted():
    plan = aw.plan(lognormal(), aw.AllOrNothing(0.8), size=30)
    result = simulate(plan, runs=100, seed=3)
    assert result == simulate(plan, runs=100, seed=3)
    assert result.audits != simulate(plan, runs=100, seed=4).audits
    held = [audit.lower_bound <= audit.true_total for audit in result.audits]
    assert np.mean(held) == result.lower_bound_holds
    assert len(simulate(plan, runs=3000).audits) == 100


@pytest.mark.parametrize("bound", ["classical", "model", "minimum_sum"])
def test_no_variation_misses_the_margin_unless_it_is_a_census(bound):
    for rate, size in itertools.product((0, 1), (4, 5)):
        plan = aw.plan(FIVE, aw.AllOrNothing(0.5), size=size, bound=bound)
        result = simulate(plan, runs=20, truth=aw.AllOrNothing(rate))
        assert (result.lower_bound_holds, result.margin_met) == (1, size == 5)
        assert "nan" not in repr(result)


def test_coverage_by_rate_agrees_with_simulating_each_method():
    claims, model = aw.example("clinic"), aw.LineItem(0.9, 0.2)
    plan = aw.plan(claims, model.at(0.3, 0.2), size=40)
    for method in coverage_by_rate(plan, rates=[0.5, 0.9], runs=300):
        design = "penny" if method.bound == "penny" else "claims"
        options = {"design": design, "bound": method.bound, "estimator": method.estimator}
        alone = simulate(aw.plan(claims, model, size=40, **options), runs=300)
        assert method.lower_bound_holds[1] == alone.lower_bound_holds
        assert method.recovery[1] == pytest.approx(alone.recovery)


@pytest.mark.parametrize("work", [simulate, coverage_by_rate])
def test_progress_rises_to_one_and_can_cancel(work):
    plan, shares = aw.plan(lognormal(), aw.AllOrNothing((0.1, 0.3)), size=100), []
    work(plan, runs=700, progress=shares.append)
    assert (shares, shares[0], shares[-1]) == (sorted(shares), 0, 1)
    with pytest.raises(ZeroDivisionError):
        work(plan, progress=lambda share: 1 / (share == 0))


@pytest.mark.parametrize(
    "options", [{"runs": 0}, {"seed": -1}, {"truth": 0.3}, {"bound": "penny"}, {"bound": "best"}]
)
def test_bad_settings_are_refused_by_name(options):
    with pytest.raises(aw.AuditError, match=f"^{next(iter(options))}="):
        simulate(aw.plan(FIVE, aw.AllOrNothing(0.5), size=3), **options)
