"""The recommended plan: its coverage on fixed patterns, what it recovers, and its speed.

python -m tests.benchmarks.dollar_units [coverage | recovery | speed]
"""

import argparse
import itertools
import math

import numpy as np

import auditwidgets as aw
from auditwidgets.core.advice.patterns import patterns_for
from tests.benchmarks.coverage_grid import SIZES, grid_frames, points, table
from tests.benchmarks.measure import Scorecard, best_time
from tests.benchmarks.replanning import RATES

UNKNOWN = aw.LineItem(None, None)
DOLLAR_UNIT = {"design": "dollar_unit"}
FOUR_STRATA = {"strata": 4, "bound": "model"}
METHODS = {
    "Dollar-unit, Gaffke": DOLLAR_UNIT,
    "Dollar-unit, classical": DOLLAR_UNIT | {"bound": "hansen_hurwitz"},
    "Four strata, model": FOUR_STRATA,
    "Four strata, classical ratio": {"strata": 4},
    "Simple, classical ratio": {},
    "Simple, classical expansion": {"estimator": "expansion"},
}
ORDINARY = {
    "Whole, at 5 to 95%": [aw.AllOrNothing(rate) for rate in (0.05, 0.2, 0.5, 0.8, 0.95)],
    "Line item": [aw.LineItem(*rates) for rates in ((0.05, 0.1), (0.1, 0.2), (0.3, 0.3), (0, 0.5))],
}
RUNS = 10_000


def coverage(card):
    frames, rows = grid_frames(), []
    for name, options in METHODS.items():
        plans = [aw.plan(c, UNKNOWN, size=n, **options) for c in frames.values() for n in SIZES]
        worst = [aw.stress_test(plan, runs=RUNS) for plan in plans]
        broken, least = sum(each.fails for each in worst), min(each.holds for each in worst)
        rows.append([name, f"{broken} of {len(worst)}", points(least)])
    table(["Method", "Plans that a pattern breaks", "Holds, least"], rows)
    # The least of many noisy figures is too low, so the ten least are measured again.
    allowed = 100 * (0.9 - 3 * math.sqrt(0.09 / (5 * RUNS)))
    for cap in (0, 0.25):
        cases = [
            (plan, errors)
            for claims, size in itertools.product(frames.values(), SIZES)
            for plan in [aw.plan(claims, UNKNOWN, size=size, underpayment_cap=cap, **DOLLAR_UNIT)]
            for errors in adversarial(plan)
        ]
        cases.sort(key=lambda case: holds(*case, runs=1_000, seed=1))
        least = min(holds(*case, runs=5 * RUNS, seed=2) for case in cases[:10])
        label = f"cap {cap}: holds, least of {len(cases):,} fixed patterns"
        card.record(label, 100 * least, "%", at_least=round(allowed, 2))


def holds(plan, errors, runs, seed):
    return aw.simulate(plan, truth=errors, runs=runs, seed=seed).lower_bound_holds


def adversarial(plan):
    """The stress test's patterns with the other claims underpaid by the cap, and patterns that
    leave right just the share of the dollars that a sample misses one time in ten.
    """
    paid, cap = plan.claims.amounts, plan.underpayment_cap
    for pattern in patterns_for(plan):
        errors = pattern.errors()
        yield np.where(errors > 0, errors, -cap * paid)
    smallest_first = np.argsort(paid)
    for scale, taint in itertools.product((0.9, 0.99, 1.01, 2), (1, 0.25)):
        share = scale * (1 - 0.1 ** (1 / plan.draws))
        spared = smallest_first[np.cumsum(paid[smallest_first]) <= share * plan.drawn_total]
        errors = taint * paid
        errors[spared] = -cap * paid[spared]
        yield errors


def recovery(card):
    frames, rows, gaps = grid_frames(), [], {}
    for (errors, models), size in itertools.product(ORDINARY.items(), SIZES):
        figures = []
        for (frame, claims), model in itertools.product(frames.items(), models):
            plans = [aw.plan(claims, model, size=size, **o) for o in (DOLLAR_UNIT, FOUR_STRATA)]
            figures.append([aw.simulate(plan, runs=RUNS).recovery for plan in plans])
            gaps[frame, model, size] = figures[-1][0] - figures[-1][1]
        rows.append([errors, size, *map(points, np.mean(figures, axis=0))])
    table(["Errors", "Reviews", "Dollar-unit", "Four strata, model bound"], rows)
    less = sorted((gap, *map(str, key)) for key, gap in gaps.items() if gap < -0.005)
    table(["Gap", "Frame", "Errors", "Reviews"], [[points(gap, "+"), *key] for gap, *key in less])
    label = f"recovery less the model bound's, mean of {len(gaps)} settings"
    card.record(label, 100 * np.mean(list(gaps.values())), "points", at_least=0)


def speed(card):
    rng = np.random.default_rng(1)
    for draws, limit in ((300, 0.2), (5_000, 10)):
        paid, hits = np.full(draws, 100.0), np.ones(draws, dtype=int)
        sample = paid, np.round(paid * rng.random(draws), 2), hits
        seconds = best_time(lambda s=sample: aw.appraise_dollar_units(*s, frame_total=1e9), 3)
        card.record(f"the bound and both limits, {draws:,} draws", seconds, "s", at_most=limit)

    amounts = [np.round(rng.lognormal(5, 1, size), 2) for size in (10**3, 10**6)]
    small, large = (seconds_a_replan(aw.Population(paid)) for paid in amounts)
    card.record("replanning a million claims", 1e3 * large, "ms")
    card.record("against a thousand", large / small, "×", at_most=3)

    def fresh():
        return aw.Population(amounts[1])

    ours = best_time(lambda: aw.recommend(fresh()), 3)
    strata = best_time(lambda: aw.plan(fresh(), UNKNOWN, relative_margin=0.1, strata=5), 3)
    card.record("recommend, a million claims", ours, "s")
    card.record("against five strata", ours / strata, "×", at_most=3)

    claims = fresh()
    plans = [
        aw.plan(claims, aw.AllOrNothing(0.3), size=300, design=d) for d in ("dollar_unit", "penny")
    ]
    ours, pennies = (best_time(lambda plan=plan: aw.simulate(plan), 3) for plan in plans)
    card.record("10,000 audits of 300, a million claims", ours, "s")
    card.record("against pennies", ours / pennies, "×", at_most=3)

    for name, claims in grid_frames().items():
        plans = [aw.recommend(claims), aw.plan(claims, UNKNOWN, relative_margin=0.1)]
        seconds = max(best_time(lambda plan=plan: aw.stress_test(plan), 1) for plan in plans)
        card.record(f"stress test, {name}", seconds, "s", at_most=10)
    card.record(
        "stress test, a million claims",
        best_time(lambda: aw.stress_test(aw.recommend(fresh())), 1),
        "s",
    )


def seconds_a_replan(claims):
    def drag():
        for rate in RATES:
            aw.plan(claims, aw.LineItem(rate, None), relative_margin=0.1, **DOLLAR_UNIT)

    drag()  # The first plans add up the claims, and find each budget's layout, once.
    return best_time(drag) / len(RATES)


def main():
    studies = {study.__name__: study for study in (coverage, recovery, speed)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", choices=studies)
    chosen, card = parser.parse_args().study, Scorecard()
    for study in [studies[chosen]] if chosen else studies.values():
        study(card)
    card.finish()


if __name__ == "__main__":
    main()
