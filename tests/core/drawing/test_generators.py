from collections import Counter
from itertools import islice, permutations

import numpy as np
import pytest
from scipy.stats import chisquare

from auditwidgets import AuditError
from auditwidgets.core.drawing import ratstats_numbers, seed_text
from auditwidgets.core.drawing.generators import (
    _MODULI,
    _starting_state,
    make_seed,
    ratstats_stream,
    selection,
    stratum_seeds,
)
from auditwidgets.core.drawing.seeds import check_seed


def test_ratstats_numbers_match_every_printed_sequence(ratstats):
    for case in ratstats["random_numbers"].values():
        size, printed = case["n"], case["printed"]
        numbers = ratstats_numbers(case["seed"], case["low"], case["high"], size + case["spares"])
        found = {
            "selection_order": numbers,
            "sum": sum(numbers),
            "sorted_sample": sorted(numbers[:size]),
            "spares": numbers[size:],
        }
        assert {name: found[name] for name in printed} == printed


def test_ratstats_numbers_shift_with_low_and_can_exhaust_the_range():
    numbers = ratstats_numbers(5, 101, 150, 50)
    assert numbers == [100 + number for number in ratstats_numbers(5, 1, 50, 50)]
    assert ratstats_numbers(48863.78, -499, 500, 4) == [218, 143, -253, -264]
    assert sorted(numbers) == list(range(101, 151))


def test_no_ratstats_stream_starts_from_a_dead_state():
    seeds = {ratstats_stream(seed): seed for seed in range(2**20, 2**20 + 2**16)}
    assert len(seeds) == 2**16
    states = np.array([_starting_state(seed) for seed in seeds.values()])
    assert (states % _MODULI > 0).all()


def test_sha256_numbers_match_sha256sum():
    # printf '2024,1,1' | sha256sum, taken modulo 1000, plus 1; then '2024,1,2', and so on.
    assert list(islice(selection("sha256", 2024, 1, 1000), 4)) == [671, 366, 320, 210]
    assert list(islice(selection("sha256", 48863.78, 2, 1000), 4)) == [256, 829, 466, 391]


def test_sha256_makes_every_ordered_sample_equally_likely():
    seen = Counter(tuple(islice(selection("sha256", seed, 1, 5), 2)) for seed in range(6000))
    assert set(seen) == set(permutations(range(1, 6), 2))
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_one_ratstats_seed_leads_to_a_different_stream_for_each_stratum():
    seeds = stratum_seeds("ratstats", 20240101, 10)
    assert seeds[0] == 20240101
    assert len(set(map(ratstats_stream, seeds))) == 10


@pytest.mark.parametrize("generator", ["sha256", "ratstats"])
def test_made_seeds_differ_and_fit_a_spreadsheet_cell(generator):
    seeds = {make_seed(generator) for _ in range(20)}
    assert len(seeds) > 15
    assert all(len(str(seed)) <= 11 for seed in seeds)


@pytest.mark.parametrize("seed", [0, 7.0, np.int64(7), 0.1 + 0.2, 1e-9, 2**80 + 1, 1e22, [3, 4.5]])
def test_a_seed_survives_being_written_down(seed):
    assert check_seed(seed_text(check_seed(seed))) == check_seed(seed)


@pytest.mark.parametrize("seed", [-1, float("nan"), float("inf"), True, "abc", "1,234", "", [[1]]])
def test_unusable_seeds_are_refused(seed):
    with pytest.raises(AuditError, match="seed="):
        check_seed(seed)


@pytest.mark.parametrize(
    ("arguments", "named"),
    [((1, 5, 4, 1), "high"), ((1, 1, 9, 10), "count"), ((1, 0.5, 9, 1), "low")],
)
def test_impossible_ranges_are_refused(arguments, named):
    with pytest.raises(AuditError, match=f"^{named}="):
        ratstats_numbers(*arguments)
