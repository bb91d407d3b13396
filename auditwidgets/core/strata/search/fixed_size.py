"""The best design of a given size: exactly where every cut can be tried, else by zooming in."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.strata.allocation import allocate
from auditwidgets.core.strata.search.enumeration import enumerate_near_optimal
from auditwidgets.core.strata.search.lattice import Lattice, Objective, Priced, price_for_size

# Variances this close, as a share, are equal but for rounding.
ROUNDING = 1e-11
# Each round keeps this many cuts for each breakpoint, and splits the gaps beside them in four.
BEAM = 12
SPLITS = np.array([0.25, 0.5, 0.75])
MOST_ROUNDS = 30
# Zooming stops once all the kept cuts are this close to the best, as a share of its variance.
FLAT = 1e-7
# The most part-built designs that one stratum may add. Under rivals none can be merged.
QUICK_BUDGET = 3_000
RIVALS_BUDGET = 60_000
PROOF_BUDGET = 300_000


@dataclass(frozen=True, eq=False)
class Solution:
    """A design and its objective. `proved` says that no design among the candidates is better."""

    cuts: Ints
    sizes: Ints
    value: float
    proved: bool = False


def best_among(objective: Objective, layers: Sequence[Ints], size: int, *, prove: bool) -> Solution:
    """The best design whose inner cuts come one from each layer."""
    if not objective.rivals and all(len(layer) == 1 for layer in layers):
        cuts = np.concatenate([[0], *layers, [objective.table.classes]])[None, :]
        sizes, values = _allocated(objective, cuts, size)
        return Solution(cuts[0], sizes[0], float(values[0]), proved=True)
    lattice = Lattice(objective, layers)
    priced, fitting = price_for_size(lattice, size, lattice.opening_price(size))
    found, _ = _allocated_paths(priced, fitting, size)
    floor = priced.floor(size)
    for budget in (QUICK_BUDGET, PROOF_BUDGET) if prove else ():
        if found.value <= max(floor, 0.0) * (1 + ROUNDING):
            return replace(found, proved=True)
        reach = found.value - floor + 1e-13 * priced.cost
        near = enumerate_near_optimal(priced, size, reach, budget)
        found = _better(objective, found, near.best)
        if found.value * (1 - ROUNDING) - floor <= near.reach:
            return replace(found, proved=True)
    return found


def best_near(objective: Objective, layers: Sequence[Ints], size: int) -> Solution:
    """The best design found by starting from these cuts, and trying more around the best ones."""
    seen = [np.concatenate([[0], layer, [objective.table.classes]]) for layer in layers]
    best, price = None, None
    for zooms in range(MOST_ROUNDS):
        lattice = Lattice(objective, layers)
        priced, fitting = price_for_size(lattice, size, price or lattice.opening_price(size))
        found, scores = _scored_cuts(priced, fitting, size)
        best, price = found if best is None or found.value < best.value else best, priced.price
        ranks = [np.argsort(score, kind="stable")[:BEAM] for score in scores]
        worst_kept = max(score[rank[-1]] for score, rank in zip(scores, ranks, strict=True))
        if best.value == 0 or worst_kept <= best.value * (1 + FLAT):
            break
        layers = [
            _around(np.append(layer[rank[np.isfinite(score[rank])]], cut), tried)
            for layer, rank, score, cut, tried in zip(
                layers, ranks, scores, best.cuts[1:-1], seen, strict=True
            )
        ]
        before, seen = seen, [np.union1d(*pair) for pair in zip(seen, layers, strict=True)]
        if zooms and sum(map(len, seen)) == sum(map(len, before)):
            break
    assert best is not None
    return replace(best, proved=best.value == 0)


def _around(kept: Ints, tried: Ints) -> Ints:
    """The kept cuts, their neighbours among those tried so far, and new cuts in between."""
    at = np.searchsorted(tried, kept)
    gaps = np.unique(np.concatenate([at - 1, at]))
    lower, upper = tried[gaps], tried[gaps + 1]
    between = lower[:, None] + np.rint((upper - lower)[:, None] * SPLITS).astype(np.int64)
    cuts = np.unique(np.concatenate([lower, upper, between.ravel()]))
    return cast(Ints, cuts[(cuts > 0) & (cuts < tried[-1])])


def _scored_cuts(priced: Priced, fitting: Priced, size: int) -> tuple[Solution, list[Floats]]:
    """The best design found, and for each inner cut the best value of a design through it."""
    found, scores = _allocated_paths(priced, fitting, size)
    if found.value == 0:
        return found, scores
    edges = [np.sort(score[np.isfinite(score)])[:BEAM][-1] for score in scores]
    reach = max(float(np.median(edges)) - priced.floor(size), 0.0)
    budget = RIVALS_BUDGET if priced.lattice.objective.rivals else QUICK_BUDGET
    near = enumerate_near_optimal(priced, size, reach, budget)
    scores = [np.minimum(*pair) for pair in zip(scores, near.through[1:-1], strict=True)]
    return _better(priced.lattice.objective, found, near.best), scores


def _allocated_paths(priced: Priced, fitting: Priced, size: int) -> tuple[Solution, list[Floats]]:
    """Give the cheapest path through each cut its best allocation of exactly `size`."""
    lattice, objective = priced.lattice, priced.lattice.objective
    nodes = np.vstack([priced.paths_through_each_cut(), fitting.nodes])
    cuts = lattice.cuts(nodes)
    fits = np.minimum(objective.table.claims_in(cuts), objective.minimum).sum(axis=1) <= size
    nodes, cuts = nodes[fits], cuts[fits]
    sizes, values = _allocated(objective, cuts, size)
    scores = [np.full(len(layer), np.inf) for layer in lattice.layers[1:-1]]
    for score, column in zip(scores, nodes.T[1:-1], strict=True):
        np.minimum.at(score, column, values)
    best = int(values.argmin())
    return Solution(cuts[best], sizes[best], float(values[best])), scores


def _allocated(objective: Objective, cuts: Ints, size: int) -> tuple[Ints, Floats]:
    spreads = objective.spreads(cuts[:, :-1], cuts[:, 1:])
    sizes = allocate(spreads, objective.table.claims_in(cuts), objective.minimum, size)
    return sizes, objective.values(cuts, sizes)


def _better(objective: Objective, found: Solution, rival: tuple[Ints, Ints] | None) -> Solution:
    if rival is None:
        return found
    cuts, sizes = rival
    value = float(objective.values(cuts[None, :], sizes[None, :])[0])
    return Solution(cuts, sizes, value) if value < found.value else found
