"""Rank tests of whether a sample's payments are as a random sample's would be."""

import numpy as np
from scipy.special import ndtr

from auditwidgets.core.arrays import Floats


def rank_score(amounts: Floats, sampled: Floats) -> float:
    """Wilcoxon's rank sum, in standard errors from what a random sample would average.

    Ranks are used because payments are too skewed for their mean to be near normal.
    """
    ordered, size, count = np.sort(amounts), len(sampled), len(amounts)

    def ranks(values: Floats) -> Floats:
        return (np.searchsorted(ordered, values) + np.searchsorted(ordered, values, "right")) / 2

    variance = ranks(ordered).var() * size * (count - size) / max(count - 1, 1)
    return float((ranks(sampled) - count / 2).sum() / variance**0.5) if variance > 0 else 0.0


def dollar_rank_score(amounts: Floats, drawn: Floats) -> float:
    """The same for draws by the dollar, with replacement. A claim's rank is that of its dollars."""
    ordered = np.sort(amounts)
    below = np.append(0, np.cumsum(ordered)) / ordered.sum()

    def ranks(values: Floats) -> Floats:
        ends = np.searchsorted(ordered, values), np.searchsorted(ordered, values, "right")
        centred: Floats = (below[ends[0]] + below[ends[1]] - 1) / 2
        return centred

    variance = len(drawn) * np.diff(below) @ ranks(ordered) ** 2
    return float(ranks(drawn).sum() / variance**0.5) if variance > 1e-12 else 0.0


def chance_of_scores(scores: list[float]) -> float:
    """The two-sided p-value of the strata together or of the oddest one, after Bonferroni."""
    tests = scores if len(scores) == 1 else [*scores, sum(scores) / len(scores) ** 0.5]
    return min(1.0, len(tests) * 2 * float(ndtr(-max(map(abs, tests)))))
