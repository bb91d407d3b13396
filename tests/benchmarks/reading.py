"""How fast claims load, against `pandas.read_csv`: python -m tests.benchmarks.reading [FORM ...]"""

import gzip
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from functools import partial
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from auditwidgets.claims import read_quietly
from auditwidgets.claims.remittances.segments import MAX_BYTES as MAX_REMITTANCE_BYTES
from auditwidgets.core.checks import AuditError
from tests.benchmarks.measure import Scorecard, best_time, peak_megabytes

MILLION, ROUNDS = 1_000_000, 5
ADJUSTING = ["original_claim_id", "line", "claim_status", "paid_date"]
WHERE = {"procedure_code": list(range(99201, 99211)), "service_date": ("2031-02-01", "2031-10-31")}


def spell(cents, dressed):
    places, distinct = pd.factorize(cents)
    spelled = [f"${each / 100:,.2f}" if dressed else f"{each / 100:.2f}" for each in distinct]
    return pa.array(spelled).take(places)


def write_lines(path, count, *, shuffled=False, dressed=False, untidy=False):
    """Lines with 13-digit ids, two a claim on average. Returns the frame's dollars."""
    rng = np.random.default_rng(1)
    claims = np.cumsum(rng.random(count) < 0.5) * 7919 % 10**12
    if shuffled:
        rng.shuffle(claims)
    cents = np.rint(rng.lognormal(9, 1.1, count)).astype(np.int64) * (rng.random(count) > 0.05)
    if untidy:
        cents[rng.random(count) < 0.01] *= -1
    columns = {
        "claim_id": pc.utf8_lpad(pa.array(claims).cast(pa.string()), 13, "0"),
        "procedure_code": rng.integers(99201, 99216, count),
        "paid": spell(cents, dressed),
    }
    if untidy:
        columns["probable_error"] = spell((cents / 3).astype(np.int64), dressed)
    quoting = pyarrow.csv.WriteOptions(quoting_style="needed" if dressed else "none")
    pyarrow.csv.write_csv(pa.table(columns), path, quoting)
    if untidy:
        with path.open("a") as file:
            file.write(f"Total,,{cents.sum() / 100:.2f},\n")
    return pd.Series(cents).groupby(claims).sum().clip(0).sum() / 100


def write_extract(path, count, *, adjusted=True):
    """A payer's extract, in which 3% of the claims are reversed and half of those paid again.

    Returns the dollars that pass the filters once it is settled. Unless `adjusted`, no claim is
    reversed, and the columns that would show it have names that mean nothing to the reader.
    """
    rng, count = np.random.default_rng(1), int(count / (1 + 0.045 * adjusted))
    claims = np.cumsum(rng.random(count) < 0.5)
    chance, days = rng.random(claims[-1] + 1)[claims], rng.integers(0, 365, claims[-1] + 1)[claims]
    chance += not adjusted
    first = pd.DataFrame(
        {
            "claim_id": 10**12 + 3 * claims,
            "original_claim_id": pd.array([None] * count, "Int64"),
            "line": np.arange(count) - np.searchsorted(claims, claims) + 1,
            "claim_status": 1,
            "member_id": 10**8 + claims * 7919 % (count // 10),
            "service_date": np.datetime64("2031-01-01") + days,
            "paid_date": np.datetime64("2031-01-21") + days,
            "procedure_code": rng.integers(99201, 99216, count),
            "paid": np.rint(rng.lognormal(9, 1.1, count)) + 2,
        }
    )

    def later(rows, step, **changes):
        rows = rows.assign(
            original_claim_id=rows.claim_id, claim_id=rows.claim_id + step, **changes
        )
        return rows.assign(paid_date=rows.paid_date + pd.Timedelta(days=30))

    undone = later(first[chance < 0.03], 1, claim_status=22, paid=lambda rows: -rows.paid)
    again = later(first[chance < 0.015], 2, paid=lambda rows: rows.paid // 2)
    rows = pd.concat([first, undone, again], ignore_index=True)
    table = pa.table({
        **{name: pa.array(rows[name]) for name in rows},
        **{name: pa.array(rows[name]).cast(pa.date32()) for name in ("service_date", "paid_date")},
        "paid": spell(rows.paid, False),
    })  # fmt: skip
    others = {} if adjusted else dict(zip(ADJUSTING, "wxyz", strict=True))
    table = table.rename_columns([others.get(name, name) for name in table.column_names])
    pyarrow.csv.write_csv(table, path, pyarrow.csv.WriteOptions(quoting_style="none"))
    final = pd.concat([first[chance >= 0.03], again])
    kept = final.procedure_code.isin(WHERE["procedure_code"])
    return final.paid[kept & final.service_date.between(*WHERE["service_date"])].sum() / 100


def in_fresh_process(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def load(read, path):
    """Peak megabytes and the frame's total."""
    totals = []
    return peak_megabytes(lambda: totals.append(read(path).total)), totals[0]


def read_with_pandas(path):
    pd.read_csv(path, dtype={"claim_id": str})


def time_first_load(read, tiny, path):
    """The tiny file goes first, so that no import is timed."""
    read(tiny)
    return best_time(lambda: read(path), 1)


def take_turns(tiny, *turns):
    """The seconds of each turn in each round. A shared machine's speed drifts within a minute."""
    return np.transpose(
        [
            [in_fresh_process(time_first_load, read, tiny, path) for read, path in turns]
            for _ in range(ROUNDS)
        ]
    )


def refuse(path):
    def attempt():
        with suppress(AuditError):
            read_quietly(path)
            raise AssertionError("The file was accepted.")

    return best_time(attempt, 1), peak_megabytes(attempt)


def measure_memory(card, folder, write, read):
    paid = in_fresh_process(write, folder / "large.csv", 10 * MILLION)
    megabytes, total = in_fresh_process(load, read, folder / "large.csv")
    assert total == paid
    card.record("  peak memory for ten million", megabytes, "MB", at_most=4000)


def measure_lines(card, folder, label, **form):
    tiny, small = folder / "tiny.csv", folder / "small.csv"
    write_lines(tiny, 2000, **form)
    write_lines(small, MILLION, **form)
    by_pandas, ours = take_turns(tiny, (read_with_pandas, small), (read_quietly, small))
    card.record(f"A million lines, {label}", np.median(ours), "s")
    card.record("  against pandas.read_csv", np.median(ours / by_pandas), "×", at_most=4)
    measure_memory(card, folder, partial(write_lines, **form), read_quietly)


def measure_extract(card, folder):
    tiny, small, plain = (folder / f"{name}.csv" for name in ("tiny", "small", "plain"))
    write_extract(tiny, 2000)
    write_extract(small, MILLION)
    write_extract(plain, MILLION, adjusted=False)
    settle = partial(read_quietly, adjustments="apply", where=WHERE)
    ignore = partial(read_quietly, adjustments="ignore")
    by_pandas, settled, ignored, bare, asking = take_turns(
        tiny,
        (read_with_pandas, small),
        (settle, small),
        (ignore, small),
        (read_quietly, plain),
        (read_quietly, small),
    )
    card.record("A million lines, with adjustments and two filters", np.median(settled), "s")
    card.record(
        "  against ignoring them, with no filter", np.median(settled / ignored), "×", at_most=2
    )
    card.record("  against a file that has none", np.median(settled / bare), "×", at_most=2)
    card.record("  against pandas.read_csv", np.median(settled / by_pandas), "×", at_most=4)
    card.record("  left in doubt, against pandas", np.median(asking / by_pandas), "×", at_most=4)
    measure_memory(card, folder, write_extract, settle)


def write_remittance(path, megabytes):
    """Claims of two service lines each, with their patients and dates. Returns the dollars."""
    total, number = 0, 0
    with path.open("w") as file:
        while file.tell() < megabytes * 1e6:
            paid = [1_000 + (number + at) * 7_919 % 20_000 for at in range(1_000)]
            file.write(f"ST*835*1~BPR*I*{2 * sum(paid) / 100}*C*CHK************20310215~")
            file.write(f"TRN*1*{number}*1512345678~N1*PR*PLAN~N1*PE*CLINIC*XX*1234567893~LX*1~")
            for cents in paid:
                number += 1
                file.write(
                    f"CLP*A{number}*1*900*{2 * cents / 100}**MC*{10**12 + number}*11*1~"
                    f"NM1*QC*1*DOE*PAT****MI*{10**8 + number % 50_000}~"
                )
                for code in (99213, 81002):
                    file.write(
                        f"SVC*HC:{code}*450*{cents / 100}**1~DTM*472*203101{1 + number % 28:02}~"
                        f"CAS*CO*45*{(45_000 - cents) / 100}~"
                    )
            file.write("SE*9*1~")
            total += 2 * sum(paid)
    return total / 100


def measure_remittance(card, folder):
    write_remittance(tiny := folder / "tiny.835", 0.1)
    for size, most in ((76, 650), (MAX_REMITTANCE_BYTES / 1e6 - 1, 4000)):
        paid = write_remittance(path := folder / "large.835", size)
        if size == 76:
            seconds = np.median(take_turns(tiny, (read_quietly, path)))
            card.record("A remittance of 76 MB", seconds, "s", at_most=13.5)
        megabytes, total = in_fresh_process(load, read_quietly, path)
        assert total == paid
        card.record(f"  peak memory for {size:.0f} MB", megabytes, "MB", at_most=most)


def measure_refusal(card, folder):
    (folder / "bomb.gz").write_bytes(gzip.compress(b"0" * 10**8) * 100)
    seconds, megabytes = in_fresh_process(refuse, folder / "bomb.gz")
    card.record("Refusing a gzip file that unpacks to 10 GB", seconds, "s", at_most=10)
    card.record("  peak memory", megabytes, "MB", at_most=400)


FORMS = {
    "plain": partial(measure_lines, label="in order of claim"),
    "shuffled": partial(measure_lines, label="shuffled", shuffled=True),
    "quoted": partial(measure_lines, label='quoted, as "$1,234.50"', dressed=True),
    "untidy": partial(measure_lines, label="with reversals, errors and a total", untidy=True),
    "extract": measure_extract,
    "remittance": measure_remittance,
    "refusal": measure_refusal,
}


def main():
    card = Scorecard()
    with tempfile.TemporaryDirectory() as folder:
        for name in sys.argv[1:] or FORMS:
            FORMS[name](card, Path(folder))
    card.finish()


if __name__ == "__main__":
    main()
