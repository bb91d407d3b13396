"""The model bound against its target, cell by cell, and the caution against the simulation.

    python -m tests.benchmarks.coverage_grid [grid | beyond | dependent] [--runs R] [--seed S]

docs/bounds.md sums up its tables. Only `grid` has a target, and so can exit non-zero.
"""

import argparse
import itertools
from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np

import auditwidgets as aw
from auditwidgets.core.advice.cautions import cautions_for
from auditwidgets.core.bounds import BOUNDS, Limits
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.simulation.by_rate import METHODS, RATES
from auditwidgets.core.simulation.tally import BoundTally
from tests.benchmarks.measure import Scorecard
from tests.conftest import SHARED

HOLDS, FAILS, SHORTFALL = 0.89, 0.87, 0.03
SIZES = (30, 100, 300)
PUBLIC_FILES = {
    "New Hampshire": (
        "nh_chis_one_provider.csv",
        {"amount": "amt_paid", "claim_id": "claim_id_key", "adjustments": "ignore"},
    ),
    "debtors": ("debtors.csv", {}),
    "outpatient": ("desynpuf_outpatient.csv", {"amount": "CLM_PMT_AMT", "claim_id": "CLM_ID"}),
}


@dataclass
class Cell:
    frame: str
    errors: str
    plan: aw.Plan
    holds: dict
    recovery: dict

    @property
    def row(self):
        return self.frame, self.errors, self.plan.stratify, self.plan.size

    @property
    def gap(self):
        """The model bound's recovery less the classical expansion bound's, where that holds."""
        rival = "Classical expansion"
        return self.recovery["Model"] - self.recovery[rival] if self.holds[rival] >= HOLDS else None

    @property
    def misses(self):
        return self.holds["Model"] < HOLDS or (self.gap or 0) < -SHORTFALL


def public(*names):
    frames = {}
    for name in names:
        file, options = PUBLIC_FILES[name]
        if (SHARED / "data" / file).exists():
            frames[name] = aw.read_claims(SHARED / "data" / file, **options)
        else:
            print(f"{name} is left out: {file} is not beside this checkout.")
    return frames


def grid_frames():
    examples = {name.title(): aw.example(name) for name in ("edwards", "neter", "clinic")}
    return examples | public("New Hampshire")


def grid():
    models = {"all or nothing": aw.AllOrNothing, "line item": lambda rate: aw.LineItem(rate, 0.2)}
    return grid_frames(), models, RATES, SIZES


def beyond():
    rng = np.random.default_rng(2)
    amounts = {
        "equal amounts": np.full(3000, 50.0),
        "400 claims": rng.lognormal(4, 1, 400),
        "lognormal, σ = 2": rng.lognormal(4, 2, 20_000),
        "three huge claims": np.append(rng.lognormal(4, 0.6, 2000), [20_000, 15_000, 10_000]),
    }
    frames = {name: aw.Population(np.round(paid, 2)) for name, paid in amounts.items()}
    models = {
        "all or nothing": aw.AllOrNothing,
        "line item": lambda rate: aw.LineItem(rate, rate),
        "uniform": aw.UniformPartial,
    }
    frames |= {"Clinic": aw.example("clinic")} | public("debtors", "outpatient")
    return frames, models, (0.03, 0.15, 0.4, 0.6, 0.85, 0.97), (50, 200)


def dependent():
    models = {
        f"odds ratio {odds:g}": lambda rate, odds=odds: aw.AmountDependent(rate, odds)
        for odds in (0.25, 0.5, 2, 4)
    }
    return grid_frames(), models, (0.05, 0.3, 0.7, 0.95), SIZES


def measure(plan, runs, seed):
    """Every method on the same samples; penny sampling has no strata, so it is run once."""
    tallies = defaultdict(BoundTally)
    *by_claim, by_penny = METHODS
    sources = [
        (
            DESIGNS["claims"].simulate(
                plan.partition, plan, plan.model, runs, np.random.default_rng(seed)
            ),
            by_claim,
        )
    ]
    if plan.stratify == 1:
        sources.append(
            (
                DESIGNS["penny"].simulate(
                    plan.partition, plan, plan.model, runs, np.random.default_rng(seed)
                ),
                [by_penny],
            )
        )
    for batches, names in sources:
        for batch, name in ((batch, name) for batch in batches for name in names):
            limits = Limits(
                batch.strata, METHODS[name][0], BOUNDS[METHODS[name][1]], plan.confidence
            )
            tallies[name].add(limits.lower_bound, batch.true_total)
    return (
        {name: tally.holds.value for name, tally in tallies.items()},
        {name: tally.recovery.value for name, tally in tallies.items()},
    )


def run(frames, models, rates, sizes, runs, seed):
    cells = []
    settings = itertools.product(frames, models, (1, 4), sizes, rates)
    for number, (frame, errors, strata, size, rate) in enumerate(settings):
        if strata == 1 or np.ptp(frames[frame].amounts):
            plan = aw.plan(frames[frame], models[errors](rate), size=size, strata=strata)
            cells.append(Cell(frame, errors, plan, *measure(plan, runs, seed * 10_000 + number)))
    return cells


def table(header, rows):
    print()
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |")


def points(share, sign=""):
    return "–" if share is None else f"{100 * share:{sign}.1f}".replace("-", "−")


def grouped(cells, key):
    groups = defaultdict(list)
    for cell in cells:
        groups[key(cell)].append(cell)
    return groups.items()


def worst_gap(cells):
    return min((cell.gap for cell in cells if cell.gap is not None), default=None)


def print_by_method(cells, heading, key):
    rows = []
    for (label, group), name in itertools.product(grouped(cells, key), METHODS):
        figures = [(cell.holds[name], cell.recovery[name]) for cell in group if name in cell.holds]
        if not figures:
            continue
        holds, recovery = np.transpose(figures)
        below = f"{(holds < HOLDS).sum()} of {len(holds)}"
        rows.append([label, name, below, points(holds.min()), points(recovery.mean())])
    table([heading, "Bound", "Cells below 89%", "Holds, least", "Recovers, mean"], rows)


def print_every_cell(cells, rates):
    def entry(cell):
        text = f"{points(cell.holds['Model'])} {points(cell.gap, '+')}"
        return f"**{text}**" if cell.misses else text

    rows = grouped(cells, lambda cell: cell.row)
    table(
        ["Frame", "Errors", "Strata", "Size", *(f"{rate:.0%}" for rate in rates)],
        [[*key, *map(entry, group)] for key, group in rows],
    )


def print_misses(cells):
    rows = [
        [*c.row, f"{c.plan.model.rates[0]:.0%}", points(c.holds["Model"]), points(c.gap, "+")]
        for c in cells
        if c.misses
    ]
    table(["Frame", "Errors", "Strata", "Size", "Rate", "Holds", "Gap"], rows)


def print_cautions(cells):
    """Each cell is two plans, one for each estimator, on the same strata."""
    counts = {word: [0, 0] for word in ("below 87%", "87 to 89%", "89% or more")}
    for cell, estimator in itertools.product(cells, ("ratio", "expansion")):
        holds = cell.holds[f"Classical {estimator}"]
        count = list(counts.values())[(holds >= FAILS) + (holds >= HOLDS)]
        cautions = cautions_for(replace(cell.plan, estimator=estimator))
        count[0] += 1
        count[1] += any("classical lower bound" in caution for caution in cautions)
    table(["Classical bound holds", "Plans", "Cautioned"], [[k, *v] for k, v in counts.items()])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    studies = {study.__name__: study for study in (grid, beyond, dependent)}
    parser.add_argument("study", nargs="?", default="grid", choices=studies)
    parser.add_argument("--runs", type=int, default=4_000)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    frames, models, rates, sizes = studies[options.study]()
    cells = run(frames, models, rates, sizes, options.runs, options.seed)
    print_by_method(cells, "Strata", lambda cell: cell.plan.stratify)
    print_by_method(cells, "Errors", lambda cell: cell.errors)
    print_misses(cells)
    print_cautions(cells)
    print_every_cell(cells, rates)
    print()
    card, judged = Scorecard(), options.study == "grid"
    least = min(cell.holds["Model"] for cell in cells)
    for label, value, target in (
        (f"model bound holds, least of {len(cells)} cells", least, HOLDS),
        ("its recovery less classical expansion's, least", worst_gap(cells), -SHORTFALL),
    ):
        card.record(label, 100 * value, "%", at_least=round(100 * target) if judged else None)
    card.finish()


if __name__ == "__main__":
    main()
