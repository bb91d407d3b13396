"""A known frame, written in a random form, must come back."""

import csv
import gzip
import json
import random

import numpy as np
import pandas as pd
import pytest

from auditwidgets.claims import read_claims
from auditwidgets.core import arrays
from auditwidgets.tables import Upload
from tests.claims.reading import paid
from tests.tables.forms import WORKBOOKS, delimited, saved


def accounting(cents):
    text = f"${abs(cents) / 100:,.2f}"
    return " $ -  " if cents == 0 else f"({text})" if cents < 0 else text


SPELLINGS = [
    lambda cents: f"{cents / 100:.2f}",
    lambda cents: f"{cents / 100:,.2f}".translate({44: ".", 46: ","}),
    lambda cents: f"{abs(cents) / 100:,.2f}{'-' * (cents < 0)}",
    lambda cents: f"{cents / 100:,.2f} €".translate({44: "\u00a0", 46: ","}),
    accounting,
]


def known_claims(rng):
    """Each claim's lines in cents, with some unpaid, reversed or negative."""
    claims = {}
    for number in rng.sample(range(10**6), 40):
        lines = [rng.randrange(1, 400_000) for _ in range(rng.randint(1, 3))]
        odd = [[0], [*lines, -lines[0]], [-lines[0]]]
        claims[f"{number:08}"] = rng.choice(odd) if rng.random() < 0.25 else lines
    return claims


def lay_out(claims, rng):
    """The amount columns' names, and rows of an id and its cents."""
    layout = rng.choice(["claim", "line", "across", "repeated"])
    if layout == "across":
        names = [f"LINE_PMT_AMT_{number}" for number in range(1, 5)]
        return names, [[name, *[*lines, 0, 0, 0][:4]] for name, lines in claims.items()]
    rows = [
        [name, line if layout == "line" else sum(lines)]
        for name, lines in claims.items()
        for line in (lines[:1] if layout == "claim" else lines)
    ]
    if rng.random() < 0.5:
        rng.shuffle(rows)
    return [rng.choice(["Amount Paid", "PAID_AMT", "payment"])], rows


def report(names, rows, spell, rng):
    """The rows with titles, pages, a total and a note; and how many are below the header."""
    header = [rng.choice(["Claim No.", "ICN", "clm_id"]), "Patient", "Billed", *names]
    titles = rng.choice([[], [["Paid claims, 2024"], []], [["Provider:", "1234"], ["Acme Inc"]]])
    body = []
    for place, (name, *amounts) in enumerate(rows):
        if place and rng.random() < 0.05:
            body += rng.choice([[[]], [header], [["Page 2 of 9"], *titles, header]])
        body.append([name, ["Núñez, J", "Lee"][int(name) % 2], spell(999_99), *map(spell, amounts)])
    if rng.random() < 0.5:
        sums = [sum(column) for column in list(zip(*rows, strict=True))[1:]]
        body.append([rng.choice(["Total", "Grand Total:", ""]), "", "", *map(spell, sums)])
    body += rng.choice([[], [[], ["Source: MMIS"]], [[f"({len(rows)} rows affected)"]]])
    return [*titles, header, *body], len(body)


def write(names, rows, rng):
    form = rng.choice(["text"] * 4 + ["book", "book", "frame", "parquet"])
    spell = rng.choice(SPELLINGS + [lambda cents: cents / 100] * (1 if form == "text" else 5))
    if form in ("frame", "parquet"):
        cells = [[name, *map(spell, amounts)] for name, *amounts in rows]
        frame = pd.DataFrame(cells, columns=["claim_id", *names])
        return frame if form == "frame" else saved(frame.to_parquet), len(rows)
    cells, count = report(names, rows, spell, rng)
    if form == "book":
        return rng.choice(WORKBOOKS)(Claims=cells), count
    text = delimited(
        cells,
        rng.choice(",;|\t"),
        quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
        lineterminator=rng.choice(["\n", "\r\n"]),
    )
    data = text.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))
    return Upload("claims.dat", rng.choice([data, gzip.compress(data)])), count


@pytest.mark.parametrize("seed", range(150))
def test_a_known_frame_comes_back_with_every_row_accounted_for(seed, monkeypatch):
    if seed % 2:
        monkeypatch.setattr(arrays, "_BLOCK", 7)
    rng = random.Random(seed)
    known = known_claims(rng)
    source, row_count = write(*lay_out(known, rng), rng)
    keep_zero = rng.random() < 0.3
    claims = read_claims(source, keep_zero=keep_zero)
    least = 0 if keep_zero else 1
    assert paid(claims) == {
        name: sum(lines) / 100 for name, lines in known.items() if sum(lines) >= least
    }
    account = claims.reconciliation
    assert (account.read.rows, account.read.claims) == (row_count, len(known))
    assert account.frame.dollars == claims.total
    assert claims.set_aside_csv().count(b"\r\n") == 1 + row_count - account.frame.rows
    again = read_claims(source, **json.loads(json.dumps(claims.reading.options)))
    assert (paid(again), again.reconciliation) == (paid(claims), account)


def test_a_long_file_against_pandas():
    rng = np.random.default_rng(1)
    frame = pd.DataFrame({"icn": rng.integers(0, 30_000, 70_000).astype(str)})
    frame["paid"] = rng.integers(1, 10**5, len(frame))
    text = frame.to_csv(index=False, lineterminator="\n")
    cut = text.index("\n", len(text) * 2 // 3)
    text = f"{text[:cut]}\n\nicn,paid{text[cut:]}Total,{frame['paid'].sum()}\n"
    claims = read_claims(Upload("long.csv", text.encode()))
    expected = frame.groupby("icn", sort=False)["paid"].sum()
    assert list(paid(claims).items()) == list(expected.items())
    assert "totals: row 70004." in " ".join(claims.reading.notes)
