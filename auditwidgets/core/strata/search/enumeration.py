"""List every design of exactly the wanted size that is nearly the cheapest at a given price.

No price may give exactly the wanted size, and a price cannot express a worst case over several
rates. But a design's variance exceeds the price's lower bound by at least the extra cost of its
path. So only the few paths within that distance of the cheapest can beat a design in hand.
"""

from dataclasses import dataclass

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, spans
from auditwidgets.core.strata.allocation import stratum_variances
from auditwidgets.core.strata.search.lattice import Lattice, Priced

MOST_NARROWINGS = 40


@dataclass(frozen=True)
class NearOptimal:
    """The best design found, if any, and for each inner cut the best value found through it.

    Every design within `reach` of the floor was considered.
    """

    reach: float
    best: tuple[Ints, Ints] | None
    through: list[Floats]


@dataclass(frozen=True)
class _Moves:
    """Ways to add one stratum to a part-built design, and the cost that each wastes."""

    lower: Ints
    upper: Ints
    size: Ints
    waste: Floats


@dataclass(frozen=True)
class _Step:
    """Links from part-built designs to longer ones, of which `kept` are the best way to each."""

    source: Ints
    target: Ints
    waste: Floats
    kept: Ints
    node: Ints
    size: Ints
    wasted: Floats


def enumerate_near_optimal(priced: Priced, size: int, reach: float, budget: int) -> NearOptimal:
    """Search within `reach` of the floor, or as far as `budget` links a stratum allow."""
    lattice, rivals = priced.lattice, priced.lattice.objective.rivals
    node, used, wasted = np.zeros(1, np.int64), np.zeros(1, np.int64), np.zeros(1)
    variances = np.zeros((len(rivals), 1))
    steps: list[_Step] = []
    for layer in range(len(priced.costs)):
        if layer == len(priced.costs) - 1:
            source, moves = _last_moves(priced, node, size - used)
        else:
            options, reach = _moves(priced, layer, reach, budget)
            source, moves, reach = _affordable(options, node, wasted, reach, budget)
        if not len(source):
            return NearOptimal(reach, None, [np.full(len(cuts), np.inf) for cuts in lattice.layers])
        used, wasted = used[source] + moves.size, wasted[source] + moves.waste
        if rivals:
            target = kept = np.arange(len(source))
            variances = variances[:, source] + _rival_variances(lattice, layer, moves)
        else:
            # Of the ways to reach one cut with one number of claims, only the best can matter.
            target, kept = _merge(used * len(lattice.layers[layer + 1]) + moves.upper, wasted)
        node, used, wasted = moves.upper[kept], used[kept], wasted[kept]
        steps.append(_Step(source, target, moves.waste, kept, node, moves.size[kept], wasted))
    values = variances.max(axis=0) if rivals else priced.floor(size) + wasted
    best = _trace(priced, steps, int(values.argmin()))
    return NearOptimal(reach, best, _through(priced, steps, values))


def _rival_variances(lattice: Lattice, layer: int, moves: _Moves) -> Floats:
    """What each move adds to each rival's variance. Many moves share a stratum."""
    lower, upper = lattice.layers[layer], lattice.layers[layer + 1]
    at = moves.lower, moves.upper
    spreads = np.array([rival(lower[:, None], upper)[at] for rival in lattice.objective.rivals])
    return stratum_variances(spreads, lattice.by_layer(lattice.claims)[layer][at], moves.size)


def _moves(priced: Priced, layer: int, reach: float, budget: int) -> tuple[_Moves, float]:
    """Each stratum and size of a layer that lies on some path within reach."""
    lattice, price = priced.lattice, priced.price
    onward = priced.costs[layer] + priced.to_end[layer + 1]
    slack = onward + (priced.from_start[0][layer] - priced.cost)[:, None]
    edges = np.nonzero(slack <= reach)
    spreads, claims, least = (
        lattice.by_layer(flat)[layer][edges]
        for flat in (lattice.spreads, lattice.claims, lattice.least)
    )
    best, slack = priced.sizes[layer][edges], slack[edges]
    for _ in range(MOST_NARROWINGS):
        # The sizes n with spread/n + price·n within the slack that is left: a quadratic's roots.
        level = spreads / best + price * best + np.maximum(reach - slack, 0)
        wide = level + np.sqrt(np.maximum(level**2 - 4 * spreads * price, 0))
        low = np.clip(np.ceil(2 * spreads / wide - 1e-6), least, best)
        high = np.clip(np.floor(wide / (2 * price) + 1e-6), best, claims)
        counts = ((high - low + 1) * (slack <= reach)).astype(np.int64)
        if counts.sum() <= budget:
            break
        reach *= min(0.7, budget / counts.sum())
    edge = np.repeat(np.arange(len(counts)), counts)
    lower, upper, sizes = edges[0][edge], edges[1][edge], spans(low.astype(np.int64), counts)
    cost = stratum_variances(spreads[edge], claims[edge], sizes) + price * sizes
    waste = cost + priced.to_end[layer + 1][upper] - priced.to_end[layer][lower]
    return _Moves(lower, upper, sizes, np.maximum(waste, 0.0)), reach


def _affordable(
    options: _Moves, node: Ints, wasted: Floats, reach: float, budget: int
) -> tuple[Ints, _Moves, float]:
    """Each part-built design's position, once for every move that keeps it within reach."""
    stride = 2 * max(reach, float(options.waste.max(initial=0.0))) or 1.0
    keys = options.lower + options.waste / stride
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    first = np.searchsorted(keys, node)
    for _ in range(MOST_NARROWINGS):
        room = np.maximum((reach - wasted) / stride, -0.25)
        counts = np.maximum(np.searchsorted(keys, node + room, side="right") - first, 0)
        if counts.sum() <= budget:
            break
        reach *= max(0.3, 0.9 * (budget / counts.sum()) ** 0.4)
    else:  # More exact ties than the budget allows: keep the first, and vouch for nothing.
        counts, reach = counts * (np.cumsum(counts) <= budget), 0.0
    picked = order[spans(first, counts)]
    moves = _Moves(
        options.lower[picked], options.upper[picked], options.size[picked], options.waste[picked]
    )
    return np.repeat(np.arange(len(node)), counts), moves, reach


def _last_moves(priced: Priced, node: Ints, left: Ints) -> tuple[Ints, _Moves]:
    """The top stratum takes what is left of the sample, where it can."""
    lattice = priced.lattice
    spreads, claims, least = (
        lattice.by_layer(flat)[-1][node, 0]
        for flat in (lattice.spreads, lattice.claims, lattice.least)
    )
    source = np.flatnonzero((least <= left) & (left <= claims))
    lower, sizes = node[source], left[source]
    cost = stratum_variances(spreads[source], claims[source], sizes) + priced.price * sizes
    return source, _Moves(lower, np.zeros_like(lower), sizes, cost - priced.to_end[-2][lower])


def _merge(keys: Ints, wasted: Floats) -> tuple[Ints, Ints]:
    """Number the distinct keys, and find the first link that wastes least for each."""
    distinct, target = np.unique(keys, return_inverse=True)
    least = np.full(len(distinct), np.inf)
    np.minimum.at(least, target, wasted)
    winners = np.flatnonzero(wasted == least[target])
    kept = np.full(len(distinct), len(keys))
    np.minimum.at(kept, target[winners], winners)
    return target, kept


def _trace(priced: Priced, steps: list[_Step], end: int) -> tuple[Ints, Ints]:
    nodes, sizes = [], []
    for step in reversed(steps):
        nodes.append(step.node[end])
        sizes.append(step.size[end])
        end = step.source[step.kept[end]]
    return priced.lattice.cuts(np.array([[0, *nodes[::-1]]]))[0], np.array(sizes[::-1])


def _through(priced: Priced, steps: list[_Step], values: Floats) -> list[Floats]:
    through = [np.full(len(cuts), np.inf) for cuts in priced.lattice.layers]
    to_come = values - steps[-1].wasted
    for layer in range(len(steps) - 1, 0, -1):
        step, before = steps[layer], steps[layer - 1]
        onward, to_come = step.waste + to_come[step.target], np.full(len(before.node), np.inf)
        np.minimum.at(to_come, step.source, onward)
        np.minimum.at(through[layer], before.node, before.wasted + to_come)
    return through
