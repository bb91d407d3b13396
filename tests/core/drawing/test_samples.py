import hashlib
from collections import Counter

import numpy as np
import pytest
from scipy.stats import chisquare

import auditwidgets as aw
from auditwidgets.core.drawing import draw, ratstats_numbers
from auditwidgets.core.frame.ordering import fingerprint

IDS = [f"C{number}" for number in range(1, 201)]
AMOUNTS = [(number * 37 % 101 + 1) * 1.25 for number in range(1, 201)]
DESIGNS = {"simple": {}, "stratified": {"strata": [40, 90]}, "penny": {"design": "penny"}}


def plan_of(amounts=AMOUNTS, ids=IDS, size=12, **options):
    return aw.plan(aw.Population(amounts, ids=ids), aw.AllOrNothing(0.3), size=size, **options)


def by_hand(seed, stratum, items, count):
    """The recipe in docs/audit.md."""
    numbers, turn = [], 0
    while len(numbers) < count:
        turn += 1
        digest = hashlib.sha256(f"{seed},{stratum},{turn}".encode()).hexdigest()
        if (number := int(digest, 16) % items + 1) not in numbers:
            numbers.append(number)
    return numbers


# These must never change: they stand for every seed that an auditor has recorded.
PINNED = {
    ("simple", "sha256"): "C71 C166 C120 C10 C143 C171 | C96",
    ("simple", "ratstats"): "C118 C13 C174 C48 C94 C154 | C172",
    ("stratified", "sha256"): "C55 C115 C152 C78 C161 C24 | C22 C165 C177",
    ("stratified", "ratstats"): "C115 C11 C171 C42 C103 C2 | C172 C1 C120",
    ("penny", "sha256"): "C195 C30 C65 C12 C19 C56 | C18",
    ("penny", "ratstats"): "C119 C13 C174 C48 C93 C155 | C171",
}


@pytest.mark.parametrize(("design", "generator"), PINNED)
def test_recorded_seeds_draw_the_pinned_samples(design, generator):
    plan = plan_of(size=6, **DESIGNS[design])  # six in three strata leaves no choice of allocation
    sample = draw(plan, seed=2024, spares=1, generator=generator)
    assert " ".join([*sample.ids, "|", *sample.spare_ids]) == PINNED[design, generator]


def test_a_stratified_draw_follows_the_documented_recipe():
    plan = plan_of(strata=[40, 90])
    sample = draw(plan, seed=7.5, spares=2)
    for number, stratum in enumerate(plan.strata, 1):
        frame = [
            i for i, x in zip(IDS, AMOUNTS, strict=True) if stratum.lower <= x <= stratum.upper
        ]
        rows = [row for row in sample.rows + sample.spare_rows if row.stratum == number]
        numbers = by_hand(7.5, number, len(frame), stratum.size + 2)
        assert [row.position for row in rows] == numbers
        assert [row.claim_id for row in rows] == [frame[at - 1] for at in numbers]
        assert [row.order for row in rows] == list(range(1, stratum.size + 3))
    assert sample.plan.claims.ids[sample.index()].tolist() == sample.ids.tolist()


def test_a_penny_draw_matches_a_list_of_every_penny():
    amounts = [0.03, 0.0, 0.11, 0.01, 0.07, 0.02, 0.05, 0.04]
    pennies = [(str(i), p) for i, x in enumerate(amounts, 1) for p in range(1, round(x * 100) + 1)]
    sample = draw(plan_of(amounts, None, size=7, design="penny"), seed=3, spares=50)
    drawn = [(row.claim_id, penny) for row in sample.rows for penny in row.pennies]
    assert sorted(drawn) == sorted(pennies[at - 1] for at in by_hand(3, 1, len(pennies), 7))
    assert sorted([*sample.ids, *sample.spare_ids]) == list("1345678")
    assert any("reviewed once" in note for note in sample.notes)


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("generator", ["sha256", "ratstats"])
def test_the_files_order_and_the_spares_do_not_change_the_sample(design, generator):
    mixed = np.random.default_rng(1).permutation(200)
    shuffled = plan_of(np.array(AMOUNTS)[mixed], np.array(IDS)[mixed], **DESIGNS[design])
    first = draw(plan_of(**DESIGNS[design]), seed=5, generator=generator)
    second = draw(shuffled, seed=5, generator=generator, spares=3)
    assert (first.rows, first.fingerprint) == (second.rows, second.fingerprint)


def test_every_claim_is_equally_likely():
    plan = plan_of(AMOUNTS[:10], IDS[:10], size=3)
    seen = Counter(name for seed in range(1500) for name in draw(plan, seed=seed).ids)
    assert len(seen) == 10
    assert chisquare(list(seen.values())).pvalue > 0.001


def test_file_order_re_creates_a_ratstats_draw_with_a_seed_for_each_stratum():
    plan = plan_of(AMOUNTS, IDS[::-1], strata=[60])
    sample = draw(plan, seed=[12345, 48863.78], generator="ratstats", order="file")
    expected = []
    for seed, stratum in zip([12345, 48863.78], plan.strata, strict=True):
        inside = (plan.claims.amounts >= stratum.lower) & (plan.claims.amounts <= stratum.upper)
        numbers = ratstats_numbers(seed, 1, stratum.claims, stratum.size)
        expected += [plan.claims.ids[inside][at - 1] for at in numbers]
    assert sample.ids.tolist() == expected


def test_seeds_that_share_a_ratstats_sequence_are_noted():
    sample = draw(plan_of(strata=[60]), seed=[20240101, 20240111], generator="ratstats")
    assert any("not independent" in note for note in sample.notes)


def test_a_made_seed_is_shown_and_draws_the_sample_again():
    sample = draw(plan_of())
    assert f"{sample.seed} was made" in repr(sample)
    assert draw(sample.plan, seed=str(sample.seed)).rows == sample.rows


def test_claims_without_ids_keep_their_order_and_say_so():
    sample = draw(plan_of(ids=None), seed=1)
    assert sample.order == "file"
    assert "no ids" in sample.notes[0]


def test_a_census_has_no_spares_and_says_so():
    sample = draw(plan_of(size=200), seed=1, spares=2)
    assert (sorted(sample.ids), sample.spare_rows) == (sorted(IDS), ())
    assert "Too few claims" in sample.notes[0]


def test_the_fingerprint_is_the_hash_of_the_documented_text():
    claims = aw.Population([1234.5, 0.07, 3, 0], ids=["10", "é", "9", "007"])
    text = "9\t300\né\t7\n10\t123450\n007\t0\n"
    assert fingerprint(claims) == "sha256:" + hashlib.sha256(text.encode()).hexdigest()
    assert fingerprint(claims, order="file") != fingerprint(claims)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"seed": [1, 2]}, "2 seeds for 1 stratum"),
        ({"spares": -1}, "spares=-1"),
        ({"generator": "numpy"}, "generator='numpy'"),
        ({"order": "amount"}, "order='amount'"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(aw.AuditError, match=message):
        draw(plan_of(), **options)
