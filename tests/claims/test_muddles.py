"""Files of random codes and links. Whatever is made of one, every row is accounted for."""

import json
import random

import pytest

from auditwidgets import AuditError
from auditwidgets.claims import read_quietly
from auditwidgets.claims.results.browsing import Listing, column_values
from tests.claims.reading import files, paid

IDS = ["A1", "A2", "A3", "A4", "A5", "A6"]
CELLS = {
    "Original ICN": ["", "", "", *IDS[:3], "Z9"],
    "Patient": ["p", "p", "p", "q", ""],
    "Line": ["1", "1", "2", "0", ""],
    "Status": ["1", "1", "1", "22", "4", "Void", "Adjusted", "Q"],
    "Frequency code": ["1", "1", "7", "8", "5"],
    "Version": ["1", "2", ""],
    "Final action": ["Y", "Y", "N"],
    "Rev code": ["0450", "0300", "0001"],
    "Service date": ["2031-01-05", "2031-02-07", "1/2/2031", ""],
    "Paid date": ["2031-03-05", "2031-04-07", "20310509", ""],
    "CPT": ["99213", "99214"],
    "Source file": ["a", "b"],
    "Probable error": ["", "0"],
}


def muddle(rng):
    names = rng.sample(list(CELLS), rng.randint(0, 5))
    cents = [rng.choice([1000, 1000, 2550, 3550, -1000, 0, 99]) for _ in range(rng.randint(2, 12))]
    rows = [
        ",".join([rng.choice(IDS), f"{each / 100:.2f}", *(rng.choice(CELLS[n]) for n in names)])
        for each in cents
    ]
    header = ",".join(["ICN", rng.choice(["Line paid", "Paid"]), *names])
    parts = [rows] if rng.random() < 0.7 else [rows[::2], rows[1::2]]
    filters = {"CPT": ["99213"], "Service date": ("2031-01-01", "2031-01-31")}
    options = {
        "adjustments": rng.choice([None, "apply", "apply", "ignore"]),
        "amount_is": rng.choice([None, "line", "mixed"]),
        "claim_id": rng.choice([None, None, "", ["ICN", *names[:1]]]),
        "where": {name: kept for name, kept in filters.items() if name in names},
        "unreadable": rng.choice(["skip", "keep"]),
        "date_order": rng.choice([None, "mdy"]),
        "keep_zero": rng.random() < 0.3,
    }
    return files(*(" / ".join([header, *part]) for part in parts)), options, cents


def check(source, options, cents):
    claims = read_quietly(source, **options)
    account = claims.reconciliation
    assert (account.read.rows, account.read.dollars) == (len(cents), sum(cents) / 100)
    assert account.frame.dollars == claims.total
    assert round(claims.rows_of(range(claims.size)).paid.sum(), 2) == claims.total
    assert claims.frame_csv().count(b"\n") == claims.size + 1
    assert round(column_values(claims, "ICN").dollars.sum(), 2) == claims.total
    listing = Listing(claims, "sorted")
    assert len(listing.page(listing.arrange(by=len(listing.header) - 1))) == claims.size
    again = read_quietly(source, **json.loads(json.dumps(claims.reading.options)))
    assert paid(again) == paid(claims)
    return claims


@pytest.mark.parametrize("seed", range(4))
def test_every_row_is_accounted_for(seed):
    rng, frames = random.Random(seed), 0
    for _ in range(40):
        source, options, cents = muddle(rng)
        try:
            read_quietly(source, **options)
        except AuditError:
            continue
        check(source, options, cents)
        frames += 1
    assert frames > 15
