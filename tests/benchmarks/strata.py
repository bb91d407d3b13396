"""Five strata on a million claims and on ten million, and a replan on the examples.

With the argument `quality`, the search against exhaustive search and Kozak's instead.
"""

import contextlib
import itertools
import math
import sys
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import auditwidgets as aw
from tests.benchmarks.measure import Scorecard, best_time, peak_megabytes
from tests.core.strata import exhaustive, kozak

MILLION = 10**6
REQUESTS = {
    "ratio, any rate": (aw.AllOrNothing(None), {"relative_margin": 0.02}),
    "expansion, all in error": (aw.AllOrNothing(1), {"size": 500, "estimator": "expansion"}),
    "expansion, any rate": (
        aw.AllOrNothing(None),
        {"relative_margin": 0.02, "estimator": "expansion"},
    ),
    "line item, any rates": (aw.LineItem(None, None), {"relative_margin": 0.02}),
    "amount dependent": (aw.AmountDependent(0.2, 1.5), {"relative_margin": 0.02}),
}


def lognormal_amounts(claims):
    return np.round(np.random.default_rng(1).lognormal(5, 1.3, claims), 2)


def cold_plan(amounts, request):
    """Nothing is cached: the population is made afresh, and that is timed too."""
    model, options = request
    aw.plan(aw.Population(amounts), model, strata=5, **options)


def seconds_to_read(amounts):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "amounts.csv"
        pd.DataFrame({"paid": amounts}).to_csv(path, index=False)
        return best_time(partial(pd.read_csv, path))


def large_frames(card):
    amounts = lognormal_amounts(MILLION)
    read = seconds_to_read(amounts)
    card.record("pandas.read_csv, a million amounts", read, "s")
    seconds = {}
    for name, request in REQUESTS.items():
        work = partial(cold_plan, amounts, request)
        card.record(f"{name}: peak memory", peak_megabytes(work), "MB", at_most=500)
        seconds[name] = best_time(work, 3)
        card.record(f"{name}: a million claims", seconds[name], "s")
        card.record(f"{name}: against reading them", seconds[name] / read, "×", at_most=10)
    amounts = lognormal_amounts(10 * MILLION)
    n_log_n = round(10 * math.log(10 * MILLION) / math.log(MILLION), 2)
    for name, request in REQUESTS.items():
        growth = best_time(partial(cold_plan, amounts, request), 2) / seconds[name]
        card.record(f"{name}: ten million against one", growth, "×", at_most=n_log_n)


def examples(card):
    for example in ("edwards", "neter", "clinic"):
        claims = aw.example(example)
        for name, (model, options) in REQUESTS.items():
            replan = partial(aw.plan, claims, model, **options)
            given = replan(strata=5).breakpoints
            for label, strata in (("five strata", 5), ("given breakpoints", given)):
                seconds = best_time(partial(replan, strata=strata))
                card.record(f"{example}, {name}: {label}", seconds * 1e3, "ms", at_most=100)


def against_exhaustive_search(card):
    plans = []
    for seed in range(1200):
        with contextlib.suppress(aw.AuditError):  # Some random requests cannot be met.
            plans.append(exhaustive.random_plan(seed))
    card.record("Plans on small frames", len(plans))
    beaten = sum(exhaustive.better_design(plan) is not None for plan in plans)
    card.record("Beaten by exhaustive search", beaten, at_most=0)


def against_kozak(card):
    for claims, seeds in ((10**3, 3), (10**4, 3), (10**5, 2), (MILLION, 1)):
        plans = itertools.starmap(
            partial(kozak.random_plan, claims), itertools.product(kozak.SHAPES, range(seeds))
        )
        excess = [100 * (plan.standard_error / kozak.kozak_error(plan) - 1) for plan in plans]
        label = f"{len(excess)} plans on {claims:,} claims: standard error over Kozak's"
        card.record(f"{label}, most", max(excess), "%", at_most=0.01)
        card.record(f"{label}, median", np.median(excess), "%")


def main():
    card = Scorecard()
    quality = sys.argv[1:] == ["quality"]
    for part in (against_exhaustive_search, against_kozak) if quality else (examples, large_frames):
        part(card)
    card.finish()


if __name__ == "__main__":
    main()
