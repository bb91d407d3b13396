"""Designs as paths through layers of candidate cuts, and the cheapest path at a price a claim.

At a price λ, variance + λ·size is a sum over strata, each with its own best whole size, so
dynamic programming minimises it over breakpoints and allocation together.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import cast

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.strata.allocation import sizes_at_price, stratum_variances
from auditwidgets.core.strata.search.frequencies import FrequencyTable
from auditwidgets.core.strata.search.spreads import ByStratum

MOST_PRICES = 60


@dataclass(frozen=True)
class Objective:
    """What a search minimises: the variance from `spreads`, or the largest of those from
    `rivals` if there are any. `spreads` is then a weighted mean of them, and so a lower bound.
    """

    table: FrequencyTable
    minimum: int
    spreads: ByStratum
    rivals: Sequence[ByStratum] = ()

    def values(self, cuts: Ints, sizes: Ints) -> Floats:
        """The objective for each row's design."""
        claims = self.table.claims_in(cuts)
        variances = [
            stratum_variances(spreads(cuts[:, :-1], cuts[:, 1:]), claims, sizes).sum(axis=1)
            for spreads in self.rivals or [self.spreads]
        ]
        return cast(Floats, np.max(variances, axis=0))


class Lattice:
    """Stratum h may run from any cut in `layers[h]` to any higher one in `layers[h + 1]`."""

    def __init__(self, objective: Objective, inner_layers: Sequence[Ints]) -> None:
        self.objective = objective
        self.layers = [np.array([0]), *inner_layers, np.array([objective.table.classes])]
        below = objective.table.claims_below
        # Every stratum of every layer lies in one flat array, where repeated layers share a block.
        blocks: dict[tuple[int, int], slice] = {}
        spreads, claims, end = [], [], 0
        for lower, upper in pairwise(self.layers):
            if (id(lower), id(upper)) not in blocks:
                spreads.append(objective.spreads(lower[:, None], upper).ravel())
                claims.append((below[upper] - below[lower, None]).ravel())
                blocks[id(lower), id(upper)] = slice(end, end := end + len(claims[-1]))
        self._blocks = [(blocks[id(a), id(b)], (len(a), len(b))) for a, b in pairwise(self.layers)]
        counts = np.concatenate(claims)
        self.spreads = np.concatenate(spreads)
        # Cuts that cross make a stratum that needs endless claims, so no path takes it.
        self.claims = np.where(counts > 0, counts, np.inf)
        self.least = np.where(counts > 0, np.minimum(counts, objective.minimum), np.inf)

    def by_layer(self, flat: Floats) -> list[Floats]:
        """A matrix for each stratum: its lower cut picks the row, and its upper the column."""
        return [flat[block].reshape(shape) for block, shape in self._blocks]

    def cuts(self, nodes: Ints) -> Ints:
        """The cuts of paths given as rows of positions in the layers."""
        return np.stack([layer[at] for layer, at in zip(self.layers, nodes.T, strict=True)], axis=1)

    def opening_price(self, size: float) -> float:
        """About what a claim saves in a sample of this size, with no stratification."""
        whole = self.objective.spreads(self.layers[0], self.layers[-1])
        return float(whole[0]) / (size * (len(self.layers) - 1)) ** 2 or 1.0


class Priced:
    """The cheapest paths through a lattice when each sampled claim costs `price`."""

    def __init__(self, lattice: Lattice, price: float) -> None:
        self.lattice, self.price = lattice, price
        sizes = sizes_at_price(lattice.spreads, lattice.least, lattice.claims, price)
        variances = stratum_variances(lattice.spreads, lattice.claims, sizes)
        self.sizes = lattice.by_layer(sizes)
        self.costs = lattice.by_layer(variances + price * sizes)
        to_end, steps = _sweep(self.costs[::-1])
        self.to_end, self._next = to_end[::-1], steps[::-1]
        self.cost = float(self.to_end[0][0])
        nodes = [0]
        for step in self._next:
            nodes.append(int(step[nodes[-1]]))
        self.nodes = np.array(nodes)
        edges = list(pairwise(nodes))
        self.size, self.variance = (
            sum(float(matrix[edge]) for matrix, edge in zip(matrices, edges, strict=True))
            for matrices in (self.sizes, lattice.by_layer(variances))
        )

    def floor(self, size: int) -> float:
        """No design of this size in the lattice has a smaller variance."""
        return self.variance + self.price * (self.size - size)

    @cached_property
    def from_start(self) -> tuple[list[Floats], list[Ints]]:
        """The least cost of reaching each cut, and the cut before it on that path."""
        return _sweep([costs.T for costs in self.costs])

    def paths_through_each_cut(self) -> Ints:
        """Rows of positions in the layers: the cheapest path through each inner cut."""
        from_start, previous = self.from_start
        paths = [self.nodes[None, :]]
        for layer in range(1, len(self.costs)):
            reached = np.flatnonzero(np.isfinite(from_start[layer] + self.to_end[layer]))
            columns = [reached]
            for step in previous[layer - 1 :: -1]:
                columns.insert(0, step[columns[0]])
            for step in self._next[layer:]:
                columns.append(step[columns[-1]])
            paths.append(np.stack(columns, axis=1))
        return np.concatenate(paths)


def _sweep(costs: Sequence[Floats]) -> tuple[list[Floats], list[Ints]]:
    """Each matrix's columns are the rows of the one before: the least total to each row."""
    totals, steps = [np.zeros(1)], []
    for matrix in costs:
        options = matrix + totals[-1]
        steps.append(options.argmin(axis=1))
        totals.append(options[np.arange(len(options)), steps[-1]])
    return totals, steps


def price_for_size(lattice: Lattice, size: int, price: float) -> tuple[Priced, Priced]:
    """Paths at the price with the highest floor for `size`, and at one whose best path fits in it.

    The lattice must hold a design that small. No price need give `size` itself.
    """
    tried = [Priced(lattice, price)]
    over = under = None
    for attempt in range(MOST_PRICES):
        latest = tried[-1]
        over, under = (latest, under) if latest.size > size else (over, latest)
        if under and (under.size == size or under.variance == 0):
            break
        if over and under:
            tie = (under.variance - over.variance) / (over.size - under.size)
            ceiling = under.variance + tie * (under.size - size)
            if ceiling - max(over.floor(size), under.floor(size)) <= 1e-7 * ceiling or tie <= 0:
                break
            share = (over.size - size) / (over.size - under.size)
            smooth = over.size - under.size > 8 and attempt % 2
            price = over.price * (under.price / over.price) ** share if smooth else tie
        else:
            price *= _bounded_power(latest.size / size, 2.0 ** (attempt + 1))
        tried.append(Priced(lattice, price))
    assert under is not None
    return max(tried, key=lambda priced: priced.floor(size)), under


def size_for_variance(lattice: Lattice, variance: float) -> int:
    """About the smallest size with no more than this variance, from the paths on either side."""
    price = lattice.opening_price(100)
    over = under = None
    for attempt in range(MOST_PRICES // 2):
        latest = Priced(lattice, price)
        if over and under and not under.size < latest.size < over.size:
            break
        over, under = (latest, under) if latest.variance <= variance else (over, latest)
        if over and under:
            if over.size - under.size <= max(3, 0.02 * math.sqrt(over.size)):
                break
            if attempt % 3 == 2 or not over.variance:
                price = (under.variance - over.variance) / (over.size - under.size)
            else:
                share = math.log(variance / over.variance, under.variance / over.variance)
                price = over.price * (under.price / over.price) ** min(max(share, 0.02), 0.98)
        else:
            price *= _bounded_power(variance / max(latest.variance, 1e-300), 2.0 * (attempt + 1))
    if not (over and under):
        return int(latest.size)
    share = (under.variance - variance) / (under.variance - over.variance)
    return math.ceil(under.size + share * (over.size - under.size))


def _bounded_power(ratio: float, power: float) -> float:
    return math.exp(min(max(power * math.log(max(ratio, 1e-300)), -7), 7))
