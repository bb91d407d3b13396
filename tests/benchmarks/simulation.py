"""`simulate` against a plain loop, on a million claims, and what the panel's other work costs."""

import numpy as np
from scipy.special import stdtrit

import auditwidgets as aw
from auditwidgets.core.advice.verdict import check_plan
from auditwidgets.core.appraisal import attribute_interval
from auditwidgets.core.simulation import coverage_by_rate, simulate
from tests.benchmarks.measure import Scorecard, best_time, peak_megabytes

RUNS, SIZE, RATE = 10_000, 300, 0.3


def frame(claims):
    return aw.Population(np.round(np.random.default_rng(1).lognormal(5, 1, claims), 2))


def plain_loop(claims):
    """How often the ratio estimator's lower bound holds, with every error redrawn each time."""
    rng, held, critical = np.random.default_rng(1), 0, stdtrit(SIZE - 1, 0.9)
    for _ in range(RUNS):
        errors = claims.amounts * (rng.random(claims.size) < RATE)
        sample = rng.choice(claims.size, SIZE, replace=False)
        paid, found = claims.amounts[sample], errors[sample]
        ratio = found.sum() / paid.sum()
        spread = (found - ratio * paid).std(ddof=1)
        standard_error = claims.size * spread * np.sqrt((1 - SIZE / claims.size) / SIZE)
        held += claims.total * ratio - critical * standard_error <= errors.sum()
    return held / RUNS


def against_the_loop(card):
    plan, looped = aw.plan(frame(100_000), aw.AllOrNothing(RATE), size=SIZE), []
    slow = best_time(lambda: looped.append(plain_loop(plan.claims)), repeats=2)
    fast = best_time(lambda: simulate(plan, runs=RUNS))
    card.record("10,000 audits of 300 of 100,000 claims: plain loop", slow, "s")
    card.record("the same by simulate", fast, "s")
    card.record("speed-up", slow / fast, "×", at_least=20)
    apart = abs(simulate(plan, runs=RUNS).lower_bound_holds - looped[0])
    card.record("how far apart they put the lower bound's level", 100 * apart, "%", at_most=1.5)


def on_a_million(card):
    claims = frame(1_000_000)
    for label, options in {
        "classical": {},
        "model bound, four strata": {"bound": "model", "strata": 4},
        "minimum sum": {"bound": "minimum_sum"},
        "pennies": {"design": "penny"},
    }.items():
        plan = aw.plan(claims, aw.AllOrNothing(RATE), size=SIZE, **options)
        seconds = best_time(lambda plan=plan: simulate(plan), repeats=1)
        card.record(f"a million claims, {label}", seconds, "s", at_most=3)
        megabytes = peak_megabytes(lambda plan=plan: simulate(plan))
        card.record("its peak memory", megabytes, "MB", at_most=1000)


def on_the_examples(card):
    for name, model in (
        ("neter", aw.AllOrNothing(0.9)),
        ("neter", aw.AllOrNothing(None)),
        ("clinic", aw.LineItem(None, None)),
    ):
        plan = aw.plan(aw.example(name), model, relative_margin=0.1)
        for work in (check_plan, coverage_by_rate):
            seconds = best_time(lambda plan=plan, work=work: work(plan), repeats=1)
            card.record(f"{work.__name__}: {name}, {model}"[:65], seconds, "s", at_most=5)
    seconds = best_time(lambda: attribute_interval(82, 400, frame_size=2 * 10**9))
    card.record("attribute_interval, two billion claims", 1e3 * seconds, "ms", at_most=50)


def main():
    card = Scorecard()
    against_the_loop(card)
    on_a_million(card)
    on_the_examples(card)
    card.finish()


if __name__ == "__main__":
    main()
