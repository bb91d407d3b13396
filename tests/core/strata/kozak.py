"""A random search after Kozak (2004), and frames of many shapes to try it on.

It shares nothing with the product's search: its own sums, its own allocation, its own moves.
"""

import numpy as np

import auditwidgets as aw


def _spikes(rng, count):
    fees = rng.choice(rng.lognormal(5, 1, 6), count)
    return np.where(rng.random(count) < 0.6, fees, rng.lognormal(5, 1.2, count))


def _clusters(rng, count):
    return rng.choice(rng.lognormal(5, 1.5, 14), count) * rng.lognormal(0, 0.03, count)


SHAPES = {
    "lognormal": lambda rng, count: rng.lognormal(5, 1, count),
    "heavy lognormal": lambda rng, count: rng.lognormal(5, 2.2, count),
    "Pareto": lambda rng, count: 20 * (1 + rng.pareto(1.1, count)),
    "uniform": lambda rng, count: rng.uniform(10, 1000, count),
    "few amounts": lambda rng, count: rng.choice(
        rng.lognormal(5, 1.3, 400), count, p=rng.dirichlet(np.full(400, 0.4))
    ),
    "spikes": _spikes,
    "clusters": _clusters,
    "bimodal": lambda rng, count: rng.lognormal(np.where(rng.random(count) < 0.8, 4, 8), 0.35),
    "outliers": lambda rng, count: np.append(
        rng.lognormal(4, 0.8, count - 5), 10 ** rng.uniform(4, 8, 5)
    ),
}


def shaped_frame(shape, count, seed):
    return aw.Population(np.round(SHAPES[shape](np.random.default_rng(seed), count), 2))


def random_plan(count, shape, seed):
    """From 2 to 10 strata, with a sample from near its minimums to a fifth of the frame."""
    rng = np.random.default_rng([count, list(SHAPES).index(shape), seed])
    strata, minimum = int(rng.integers(2, 11)), int(rng.choice([2, 2, 5, 15]))
    least = strata * minimum
    model, estimator = [
        (aw.AllOrNothing(1), "expansion"),
        (aw.AllOrNothing(0.8), "expansion"),
        (aw.AllOrNothing(0.3), "ratio"),
        (aw.AmountDependent(0.3, 2), "ratio"),
    ][rng.integers(4)]
    return aw.plan(
        shaped_frame(shape, count, rng),
        model,
        size=int(least * (count / 5 / least) ** rng.random()),
        strata=strata,
        estimator=estimator,
        min_per_stratum=minimum,
    )


def kozak_error(plan, *, seed=0, chains=60, steps=400):
    """The least standard error that random moves of one breakpoint find, at the plan's size and
    worst rates. Many chains run side by side from random starts, with steps of every length.
    """
    rng, strata = np.random.default_rng(seed), len(plan.strata)
    ends, variance = _variance_of_cuts(plan)
    top = len(ends) - 1
    starts = [
        np.sort(rng.choice(top - 1, strata - 1, replace=False, p=weights / weights.sum())) + 1
        for weights in _starting_weights(plan, ends)
        for _ in range(chains // 3)
    ]
    cuts = np.pad(starts, ((0, 0), (1, 1)), constant_values=((0, 0), (0, top)))
    best, rows = variance(cuts), np.arange(len(cuts))
    for _ in range(steps):
        moved, which = cuts.copy(), rng.integers(1, strata, len(cuts))
        low, high = cuts[rows, which - 1] + 1, cuts[rows, which + 1] - 1
        length = np.rint((high - low + 1) ** rng.random(len(cuts))).astype(int)
        step = length * rng.choice([-1, 1], len(cuts))
        moved[rows, which] = np.clip(cuts[rows, which] + step, low, high)
        values = variance(moved)
        cuts[values < best] = moved[values < best]
        best = np.minimum(best, values)
    return float(np.sqrt(max(best.min(), 0)))


def _starting_weights(plan, ends):
    amounts = np.sort(plan.claims.amounts)[ends[1:-1]]
    return [amounts**power for power in (0, 0.5, 1)]


def _variance_of_cuts(plan):
    order = np.argsort(plan.claims.amounts)
    x = plan.claims.amounts[order].astype(np.longdouble)
    m, v = (moment[order].astype(np.longdouble) for moment in plan.worst.moments(plan.claims))
    ends = np.append(np.unique(x, return_index=True)[1], len(x))
    columns = (x**0, x, x * x, m, m * m, m * x, v, v * x)
    running = np.array([np.append(0, np.cumsum(column))[ends] for column in columns])

    def variance(cuts):
        count, sx, sxx, sm, smm, smx, sv, svx = np.diff(running[:, cuts])
        if plan.estimator == "expansion":
            squares = smm - sm**2 / count + (1 - 1 / count) * sv
        else:
            squares = smm - 2 * smx * sm / sx + sxx * (sm / sx) ** 2
            squares += (1 + sxx / sx**2) * sv - 2 * svx / sx
        spreads = np.maximum(squares * count**2 / np.maximum(count - 1, 1), 1e-30).astype(float)
        return _allocated(spreads, count.astype(float), plan.min_per_stratum, plan.size)

    return ends, variance


def _allocated(spreads, counts, minimum, size):
    """Neyman's allocation by bisection, rounded down, with the rest handed out one at a time."""
    least, roots = np.minimum(counts, minimum), np.sqrt(spreads)
    low, high = np.full((len(counts), 1), -60.0), np.full((len(counts), 1), 60.0)
    for _ in range(26):
        middle = (low + high) / 2
        over = np.clip(np.floor(roots * np.exp(middle)), least, counts).sum(axis=1) > size
        low, high = np.where(over[:, None], low, middle), np.where(over[:, None], middle, high)
    sizes = np.clip(np.floor(roots * np.exp(low)) - 1, least, counts)
    while (short := np.flatnonzero(sizes.sum(axis=1) < size)).size:
        gains = np.where(sizes < counts, spreads / (sizes * (sizes + 1)), -1)
        sizes[short, gains[short].argmax(axis=1)] += 1
    variances = (spreads * (1 / sizes - 1 / counts)).sum(axis=1)
    return np.where(sizes.sum(axis=1) == size, variances, np.inf)
