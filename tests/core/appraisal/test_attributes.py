"""The attribute interval, against its definition in whole numbers and against scipy."""

from fractions import Fraction
from math import comb

import numpy as np
import pytest
from scipy.stats import beta, hypergeom

from auditwidgets import AuditError
from auditwidgets.core.appraisal import attribute_interval


def chance(counts, size, marked, frame):
    ways = sum(comb(marked, x) * comb(frame - marked, size - x) for x in counts)
    return Fraction(ways, comb(frame, size))


@pytest.mark.parametrize("level", [50, 80, 90])
@pytest.mark.parametrize("frame", [1, 5, 6, 10, 16])
def test_matches_the_definition_in_exact_fractions_ties_included(frame, level):
    tail, totals = Fraction(100 - level, 200), range(frame + 1)
    for size in range(1, frame + 1):
        for found in range(size + 1):
            lower = min(k for k in totals if chance(range(found, size + 1), size, k, frame) > tail)
            upper = max(k for k in totals if chance(range(found + 1), size, k, frame) > tail)
            limits = attribute_interval(found, size, frame_size=frame, confidence=level / 100)
            assert limits == (lower, upper)


def test_ties_are_exact_in_large_frames():
    # One claim in error is found with chance exactly 5%, which is not above the tail.
    assert attribute_interval(1, 100_000, frame_size=2_000_000)[0] == 2
    assert attribute_interval(1, 1, frame_size=2 * 10**9)[0] == 10**8 + 1


@pytest.mark.parametrize(("found", "size"), [(3, 100), (250, 500), (499, 500)])
def test_two_billion_claims_give_the_exact_threshold(found, size):
    frame, tail = 2 * 10**9, Fraction(1, 20)
    lower, upper = attribute_interval(found, size, frame_size=frame)
    above, below = range(found, size + 1), range(found + 1)
    assert chance(above, size, lower - 1, frame) <= tail < chance(above, size, lower, frame)
    assert chance(below, size, upper + 1, frame) <= tail < chance(below, size, upper, frame)
    assert lower / frame == pytest.approx(beta.ppf(0.05, found, size - found + 1), rel=1e-5)


def test_large_samples_match_scipy():
    rng = np.random.default_rng(1)
    for _ in range(10):
        size = int(rng.integers(1000, 50_000))
        found = int(rng.integers(1, size))
        lower, _ = attribute_interval(found, size, frame_size=60_000)
        before, at = hypergeom.sf(found - 1, 60_000, [lower - 1, lower], size)
        assert before <= 0.05 < at


@pytest.mark.parametrize(
    ("errors", "size", "frame", "name"),
    [(6, 5, 10, "errors"), (-1, 5, 10, "errors"), (1, 11, 10, "size"), (1, 5, 10.5, "frame_size")],
)
def test_impossible_counts_are_refused(errors, size, frame, name):
    with pytest.raises(AuditError, match=f"^{name}="):
        attribute_interval(errors, size, frame_size=frame)
