"""Every error pattern of a small frame, with its chance: the reference for the formulas."""

import itertools

import numpy as np

import auditwidgets as aw


def random_frame(rng, claims, most_lines=2):
    ids = np.repeat(np.arange(claims), rng.integers(1, most_lines + 1, claims))
    amounts = np.round(rng.lognormal(3, 1, len(ids)), 2)
    shares = np.where(rng.random(len(ids)) < 0.4, 1, rng.random(len(ids)))
    return aw.Population.from_lines(ids, amounts, np.round(amounts * shares, 2))


def line_item_outcomes(claims, claim_rate, line_rate):
    """For each claim, its possible (error, chance) pairs."""
    outcomes = []
    for paid, start, end in zip(
        claims.amounts, claims.lines.starts, claims.lines.starts[1:], strict=False
    ):
        probable = claims.lines.probable_errors[start:end]
        outcomes.append([(paid, claim_rate)])
        for wrong in itertools.product([0, 1], repeat=len(probable)):
            chance = line_rate ** sum(wrong) * (1 - line_rate) ** (len(wrong) - sum(wrong))
            outcomes[-1].append((probable @ wrong, (1 - claim_rate) * chance))
    return outcomes


def whole_claim_outcomes(claims, chances):
    chances = np.broadcast_to(chances, claims.size)
    return [[(x, p), (0.0, 1 - p)] for x, p in zip(claims.amounts, chances, strict=True)]


def uniform_outcomes(claims, rate):
    """Two Gauss points on each uniform piece integrate any quadratic in the errors exactly."""
    points = 0.5 + np.array([-0.5, 0.5]) / np.sqrt(3)
    return [
        [(x * (rate + u * (1 - rate)), rate / 2) for u in points]
        + [(x * (rate - u * rate), (1 - rate) / 2) for u in points]
        for x in claims.amounts
    ]


def patterns(outcomes):
    """The errors of every possible frame, a row each, and the chance of each row."""
    table = np.array(list(itertools.product(*outcomes)))
    return table[:, :, 0], table[:, :, 1].prod(axis=1)


def enumerated_variance(claims, outcomes, estimator, method="roberts"):
    errors, chances = patterns(outcomes)
    # Roberts centres each frame on itself; the total variance centres all on the grand mean.
    totals = errors.sum(axis=1, keepdims=True)
    if method == "total":
        totals = chances @ totals
    shares = claims.amounts / claims.total if estimator == "ratio" else 1 / claims.size
    return chances @ ((errors - totals * shares) ** 2).mean(axis=1)
