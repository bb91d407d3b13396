"""Rows are gathered a block at a time. No answer may depend on where the blocks end."""

import random

import numpy as np
import pandas as pd
import pytest

from auditwidgets.claims import groups, read_claims
from auditwidgets.core import arrays
from auditwidgets.core.checks import AuditError
from auditwidgets.tables.texts import as_cells
from tests.claims.reading import notes, paid, read


@pytest.fixture(params=[1, 7, 16_000])
def any_block(request, monkeypatch):
    monkeypatch.setattr(arrays, "_BLOCK", request.param)


@pytest.mark.parametrize("run_length", [1, 3])
def test_grouping_agrees_with_pandas(run_length):
    keys = np.random.default_rng(5).integers(0, 30_000, 50_000).repeat(run_length).astype(str)
    found, names = groups.group(as_cells(keys.tolist()))
    numbers, distinct = pd.factorize(keys)
    _, first_rows, sizes = np.unique(numbers, return_index=True, return_counts=True)
    assert np.array_equal(found.of, numbers)
    assert names.to_pylist() == distinct.tolist()
    assert np.array_equal(found.first_rows(), first_rows)
    assert np.array_equal(found.sizes(), sizes)


@pytest.mark.parametrize("shuffled", [False, True])
def test_copied_rows_are_those_that_pandas_finds(any_block, shuffled):
    rng = np.random.default_rng(2)
    ids = np.arange(100, 160).repeat(rng.integers(1, 20, 60))
    frame = pd.DataFrame({"icn": rng.permutation(ids) if shuffled else ids})
    frame["cpt"], frame["paid"] = rng.integers(1, 4, len(ids)), rng.integers(1, 6, len(ids))
    copies = frame.paid[frame.duplicated()]
    claims = read_claims(frame, amount_is="line")
    assert f"not removed: {len(copies)} rows, ${copies.sum():,.2f}" in notes(claims)
    assert paid(claims) == frame.groupby(frame.icn.astype(str)).paid.sum().to_dict()


def test_lines_keep_their_order_and_codes_across_rows_and_numbered_columns(any_block):
    rng = random.Random(3)
    rows, expected = ["icn,cpt_1,cpt_2,cpt_3,paid_1,paid_2,paid_3"], {}
    for row in range(80):
        name, codes = f"C{rng.randrange(25)}", [f"{letter}{row}" for letter in "xyz"]
        amounts = [rng.randint(1, 99), rng.choice([0, 17]), rng.choice([0, 40])]
        rows += [",".join(map(str, [name, *codes, *amounts]))] + ["Total,,,,,,"] * (row % 9 == 4)
        lines = zip(codes, amounts, strict=True)
        expected.setdefault(name, []).extend(line for line in lines if line[1])
    claims = read("\n".join(rows))
    found = zip(np.asarray(claims.lines.codes), claims.lines.amounts, strict=True)
    assert list(found) == [line for lines in expected.values() for line in lines]
    assert paid(claims) == {name: sum(dict(lines).values()) for name, lines in expected.items()}


@pytest.mark.parametrize("seed", range(3))
def test_reversals_and_probable_errors_net_as_pandas_nets_them(any_block, seed):
    rng = np.random.default_rng(seed)
    frame = pd.DataFrame({"icn": rng.integers(100, 140, 120), "paid": rng.integers(-30, 99, 120)})
    frame["probable_error"] = np.trunc(frame.paid * rng.random(120))
    frame.loc[::9, "probable_error"] = np.nan
    claims = read_claims(frame, amount_is="line")
    by_claim = frame.fillna({"probable_error": frame.paid}).groupby("icn", sort=False)
    net = by_claim.sum()
    kept, line_counts = net.paid > 0, by_claim.size().where(by_claim.paid.min() >= 0, 1)
    assert claims.amounts.tolist() == net.paid[kept].tolist()
    assert claims.probable_errors.tolist() == net.probable_error.clip(0, net.paid)[kept].tolist()
    assert claims.lines.counts.tolist() == line_counts[kept].tolist()
    assert claims.reconciliation.read.dollars == frame.paid.sum()


def test_an_impossible_probable_error_is_named_however_far_down(any_block):
    rows = [f"C{row},{row + 10},{99 if row == 17 else 1}" for row in range(30)]
    with pytest.raises(AuditError, match=r"Row 19, .* holds '99', .* to the \$27\.00 paid"):
        read("\n".join(["icn,paid,probable_error", *rows]))


@pytest.mark.parametrize("kind", [float, int, str])
def test_ids_and_codes_fetched_later_are_those_that_were_read(kind):
    rows = [{"icn": 7, "cpt": 99213, "paid": 5}, {"icn": 8, "cpt": 99214, "paid": 6}]
    frame = pd.concat([pd.DataFrame([row]).astype(kind) for row in rows])
    claims = read_claims(frame)
    frame.iloc[0, :] = kind(1)
    assert paid(claims) == {"7": 5, "8": 6}
    assert np.asarray(claims.lines.codes).tolist() == ["99213", "99214"]
