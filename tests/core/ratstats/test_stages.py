from fractions import Fraction
from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from auditwidgets import AuditError, attribute_interval
from auditwidgets.core.ratstats import (
    Stage,
    appraise_cluster_rate,
    appraise_post_stratified,
    appraise_stage_rate,
    appraise_stages,
    attribute_size,
    combine_rates,
    combine_strata,
    share_sample,
)


def every_sample(units):
    """Each way to draw two units at every stage, with its chance."""
    pairs = list(combinations(units, 2))
    for pair in pairs:
        if isinstance(pair[0], list):
            for (first, p), (second, q) in product(*map(every_sample, pair)):
                yield Stage(len(units), [first, second]), p * q / len(pairs)
        else:
            yield Stage(len(units), pair), 1 / len(pairs)


@pytest.mark.parametrize(
    ("frame", "total"),
    [
        ([[1, 5, 0], [9, 2, 2, 30], [4, -3], [0, 0, 7]], 57),
        ([[[1, 5, 0], [9, 2], [3, 8]], [[4, 0, 6], [7, 1]], [[0, 20], [2, 2, 11]]], 81),
    ],
)
def test_the_estimate_and_its_variance_are_unbiased_over_every_sample(frame, total):
    results = [(appraise_stages(stage), chance) for stage, chance in every_sample(frame)]
    estimates, variances, chances = np.array(
        [(result.estimate, result.standard_error**2, chance) for result, chance in results]
    ).T
    assert chances.sum() == pytest.approx(1)
    assert chances @ estimates == pytest.approx(total)
    assert chances @ variances == pytest.approx(chances @ (estimates - total) ** 2)


def test_strata_of_stages_equal_their_appraisals_combined():
    strata = [Stage(9, [Stage(6, [4, 0, 6]), Stage(5, [4, 7])]), Stage(30, [1, 8, 3])]
    apart = [appraise_stages(stratum) for stratum in strata]
    combined = combine_strata([x.estimate for x in apart], [x.standard_error for x in apart])
    assert appraise_stages(strata).lower == pytest.approx(combined.lower)


def test_cautions():
    many = list(range(40))
    assert appraise_stages(Stage(900, many)).cautions == ()
    assert appraise_stages([Stage(900, many), Stage(1, [5])]).cautions == ()
    assert appraise_stages(Stage(2, [Stage(1, [3]), Stage(2, [1, 2])])).cautions == ()
    lone, few = appraise_stages(Stage(9, [Stage(6, [4]), Stage(5, [4, 7])])).cautions
    assert lone.startswith("Stage 2 has 1 sample of a lone unit")
    assert "only 2 units" in few
    assert "284% wider" in few  # 6.314 / 1.645
    assert "Stage 1 has" in appraise_stages(Stage(9, [Stage(900, many)])).cautions[0]
    assert "only 4 units" in appraise_stages(Stage(2, [Stage(9, [1, 2])] * 2)).cautions[0]
    assert "no variation" in appraise_stage_rate(Stage(900, [0] * 40)).cautions[0]
    assert "OIG asks" in appraise_post_stratified([Stage(900, many)] * 2).cautions[0]
    assert appraise_post_stratified([Stage(900, many)] * 3).cautions == ()


def test_a_stage_takes_arrays_and_series():
    assert Stage(5, np.array([1, 2])) == Stage(5, pd.Series([1, 2], [7, 8])) == Stage(5, [1, 2])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Stage(1, [1, 2]), "more than count"),
        (lambda: Stage(5, []), "empty"),
        (lambda: Stage(5, [1, float("nan")]), "missing"),
        (lambda: Stage(5, [1, Stage(2, [1])]), "mixes"),
        (lambda: Stage(2.5, [1]), "whole number"),
        (lambda: appraise_stages([]), "must be a Stage"),
        (lambda: appraise_stages([1, 2]), "must be a Stage"),
        (lambda: appraise_stages(Stage(5, [1, 2]), confidence=90), "write 0.9"),
        (lambda: appraise_stage_rate(Stage(5, [1, 2])), "1 for each item"),
        (lambda: appraise_stage_rate(Stage(5, [Stage(9, [1, 0])]), items=8), "9 or more"),
        (lambda: appraise_cluster_rate([Stage(5, [1, 0])], items=[9, 9]), "each of 1"),
        (lambda: appraise_post_stratified([Stage(5, [Stage(2, [1])])]), "one stage"),
        (lambda: combine_strata([1, 2], [1, -1]), "zero or more"),
        (lambda: combine_rates([20], [1], items=[5]), "write 0.2"),
        (lambda: attribute_size(100, rate=0, width=0.1), "too near"),
        (lambda: attribute_size(100, rate=0.2, width=0), "too narrow"),
        (lambda: share_sample([5, 5], [1, 1], [1, 1], size=11), "from 2 to 10"),
    ],
)
def test_bad_input_is_refused_in_words(call, message):
    with pytest.raises(AuditError, match=message):
        call()


@pytest.mark.parametrize("seed", range(12))
def test_the_attribute_size_is_the_first_that_a_full_scan_finds(seed):
    rng = np.random.default_rng(seed)
    frame, rate = int(rng.choice([1, 7, 60, 300, 5000])), int(rng.choice([1, 5, 20, 50, 93]))
    width, level = int(rng.integers(2 if frame < 1000 else 14, 30)), rng.choice([0.8, 0.9, 0.95])
    for size in range(1, frame + 1):
        errors = round(Fraction(size * rate, 100))
        lower, upper = attribute_interval(errors, size, frame_size=frame, confidence=level)
        if 100 * (upper - lower) <= frame * width:
            break
    assert attribute_size(frame, rate=rate / 100, width=width / 100, confidence=level) == size


def test_a_shared_sample_adds_up_and_fits_its_strata():
    assert share_sample([10, 1000, 1000], [1] * 3, [900, 3, 1], size=50).sizes == (10, 30, 10)
    rng = np.random.default_rng(1)
    for _ in range(200):
        counts = rng.integers(1, 40, 4)
        size = rng.integers(4, counts.sum() + 1)
        sizes = np.array(share_sample(counts, [1] * 4, rng.lognormal(0, 2, 4), size=size).sizes)
        assert sizes.sum() == size
        assert ((sizes >= 1) & (sizes <= counts)).all()
