"""Every design of a small frame, judged claim by claim: the reference for the search."""

import itertools

import numpy as np

import auditwidgets as aw
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.strata.sizing import allocated_sizing


def small_frame(rng, most_claims=14):
    """Lines with ties, zero payments, partial probable errors and, at times, one huge claim."""
    claims = rng.integers(6, most_claims + 1)
    ids = np.repeat(np.arange(claims), rng.integers(1, rng.choice([2, 3, 6]), claims))
    paid = np.round(rng.lognormal(3, rng.choice([0.2, 1, 2]), len(ids)), 2)
    if rng.random() < 0.4:
        paid = rng.choice(paid[:5], len(ids))
    if rng.random() < 0.2:
        paid[ids < 2] = 0
    if rng.random() < 0.15:
        paid[-1] = round(paid[-1] * 1e6)
    shares = np.where(rng.random(len(ids)) < rng.random(), 1, rng.random(len(ids)))
    return aw.Population.from_lines(ids, paid, np.round(paid * shares, 2))


def any_model(rng, *, lowest=0.0):
    def rate():
        low, high = np.sort(np.maximum(np.round(rng.random(2) ** 2, 3), lowest)).tolist()
        return [high, lowest, 1.0, (low, high), (low, 1.0), (lowest, 1.0)][
            rng.choice(6, p=[0.3, 0.05, 0.1, 0.25, 0.1, 0.2])
        ]

    return [
        lambda: aw.AllOrNothing(rate()),
        lambda: aw.UniformPartial(rate()),
        lambda: aw.LineItem(rate(), rate()),
        lambda: aw.LineItem(rate(), rate()),
        lambda: aw.AmountDependent(rate(), rng.choice([0.3, 1.5, 4])),
    ][rng.integers(5)]()


def stratum_variance(paid, means, variances, estimator, method):
    """σ² for each row of means and variances, from the matrix that turns errors into residuals."""
    count = len(paid)
    shares = paid / paid.sum() if estimator == "ratio" and paid.sum() else np.full(count, 1 / count)
    residual = np.eye(count) - shares[:, None]
    weights = (residual**2).sum(axis=0) if method == "roberts" else 1.0
    return ((means @ residual.T) ** 2 + weights * variances).mean(axis=1)


def every_design(plan, most):
    """For each partition: its strata's ends, its allocations of up to `most` claims, and their
    largest variance on a grid of rates, which is at most their worst case.
    """
    paid, minimum = plan.claims.amounts, plan.min_per_stratum
    grids = [np.unique(np.linspace(low, high, 11)) for low, high in plan.model.ranges]
    moments = [plan.model.at(*rates).moments(plan.claims) for rates in itertools.product(*grids)]
    means, variances = np.array(moments).transpose(1, 0, 2)
    scale = means.sum(axis=1) ** -2 if plan.target.kind == "precision" else 1.0
    distinct = np.unique(paid)
    spreads = {}
    for low, high in itertools.combinations_with_replacement(distinct.tolist(), 2):
        inside = (low <= paid) & (paid <= high)
        count = int(inside.sum())
        variance = stratum_variance(
            paid[inside], means[:, inside], variances[:, inside], plan.estimator, plan.method
        )
        spreads[low, high] = count, scale * variance * count**3 / max(count - 1, 1)
    if isinstance(plan.stratify, int):
        partitions = itertools.combinations(range(1, len(distinct)), plan.stratify - 1)
    else:
        partitions = [np.searchsorted(distinct, plan.breakpoints)]
    for cuts in partitions:
        ends = [(float(part[0]), float(part[-1])) for part in np.split(distinct, cuts)]
        counts, spread = map(np.array, zip(*(spreads[pair] for pair in ends), strict=True))
        choices = [range(min(minimum, count), min(count, most) + 1) for count in counts]
        sizes = np.array(list(itertools.product(*choices))).reshape(-1, len(ends))
        sizes = sizes[sizes.sum(axis=1) <= most]
        yield ends, sizes, ((1 / sizes - 1 / counts) @ spread).max(axis=1)


def worst_value(plan):
    """The worst variance, or for a precision its worst share of the overpayment's square."""
    scale = plan.worst.expected_total(plan.claims) if plan.target.kind == "precision" else 1.0
    return (plan.standard_error / scale) ** 2


def better_design(plan):
    """A design that is as large and more precise, or smaller and still enough; else None."""
    wanted = {plan.size: worst_value(plan) * (1 - 1e-8) - 1e-20}
    if plan.target.kind != "size":
        allowed = plan.target.value if plan.target.kind == "precision" else plan.margin
        wanted |= dict.fromkeys(range(plan.min_size, plan.size), (allowed / plan.z) ** 2)
    for ends, allocations, values in every_design(plan, plan.size):
        limits = np.array([wanted.get(size, -1.0) for size in allocations.sum(axis=1)])
        for sizes, limit in zip(allocations[values < limits], limits[values < limits], strict=True):
            groups = Partition(plan.claims, [aw.Stratum(*pair, 0, 0, 0) for pair in ends]).groups(
                plan.model
            )
            rival = aw.Plan.of(plan, allocated_sizing(plan, groups, sizes.tolist()))
            if worst_value(rival) < limit:
                return rival
    return None


def random_plan(seed, most_claims=14):
    """Any model, target and minimums on a small frame. The request may be impossible."""
    rng = np.random.default_rng(seed)
    claims = small_frame(rng, most_claims)
    kind = rng.choice(["size", "size", "relative_margin", "precision"])
    distinct = np.unique(claims.amounts)
    strata = int(rng.integers(2, 5))
    if rng.random() < 0.2:
        strata = np.unique(rng.choice(distinct, strata - 1)).tolist()
    options = {
        kind: int(rng.integers(3, claims.size + 1)) if kind == "size" else rng.uniform(0.01, 0.7),
        "strata": strata,
        "estimator": rng.choice(["ratio", "expansion"]),
        "method": rng.choice(["roberts", "total"], p=[0.7, 0.3]),
        "min_per_stratum": int(rng.choice([2, 2, 3, 4])),
        "min_size": 2 if kind == "size" else int(rng.choice([2, 2, 2, 9])),
    }
    return aw.plan(claims, any_model(rng, lowest=0.02 if kind == "precision" else 0.0), **options)
