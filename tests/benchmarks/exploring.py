"""Sweeps, the explorer, and a workbook of many strata: python -m tests.benchmarks.exploring"""

import io

import numpy as np
import pandas as pd

import auditwidgets as aw
from tests.benchmarks.measure import Scorecard, best_time

SETTINGS = {
    "claim_rate": np.linspace(0.05, 0.95, 10),
    "relative_margin": np.linspace(0.03, 0.2, 10),
}


def time_sweep(design):
    """On a frame that has nothing cached but its first plan."""
    claims = aw.Population(aw.example("neter").amounts)
    plan = aw.plan(claims, aw.LineItem(0.2, 0.2), relative_margin=0.1, design=design)
    return best_time(lambda: aw.sweep(plan, **SETTINGS), 1)


def time_workbook(categories):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        {"claim_id": range(100_000), "paid": rng.lognormal(5, 1, 100_000).round(2)}
    )
    claims = aw.read_claims(table.assign(clinic=table.claim_id % categories))
    plan = aw.plan(claims, aw.LineItem(None, None), size=450, by="clinic", strata=3)
    sample = aw.draw(plan, seed=1)
    return best_time(lambda: aw.write_workbook(sample, io.BytesIO()), 1)


if __name__ == "__main__":
    card = Scorecard()
    for design in ("claims", "dollar_unit"):
        seconds = np.median([time_sweep(design) for _ in range(5)])
        card.record(f"A sweep of 100 plans, design {design}", seconds, "s", at_most=1)
    aw.write_explorer(aw.recommend(aw.example("neter")), file := io.BytesIO())
    card.record("The explorer for Neter", len(file.getvalue()) / 1000, "kB", at_most=1000)
    few, many = map(time_workbook, (5, 50))
    card.record("A workbook for 5 categories of 3 strata", few, "s")
    card.record("  50 categories, against that", many / few, "×", at_most=3)
    card.finish()
