from fractions import Fraction

import numpy as np
import pytest

from auditwidgets.core.drawing.fixed_interval import fixed_interval_hits


@pytest.mark.parametrize("seed", range(10))
def test_it_takes_the_cents_that_a_list_of_every_cent_gives(seed):
    rng = np.random.default_rng(seed)
    cents, draws = rng.integers(0, 90, 30), int(rng.integers(2, 40))
    owners, total = np.arange(30).repeat(cents), int(cents.sum())
    start = int(rng.integers(1, total // draws + 1))
    taken = [owners[start - 1 - (-step * total // draws)] for step in range(draws)]
    hits = fixed_interval_hits(cents, start, Fraction(total, draws))
    assert hits.tolist() == np.bincount(taken, minlength=30).tolist()


def test_over_every_start_each_claim_is_hit_once_for_each_of_its_cents():
    cents = np.array([7, 0, 31, 2, 20])
    hits = sum(fixed_interval_hits(cents, start, Fraction(12)) for start in range(1, 13))
    assert hits.tolist() == cents.tolist()


def test_a_start_past_the_end_takes_nothing():
    assert not fixed_interval_hits(np.array([5, 5]), 99, Fraction(3)).any()
