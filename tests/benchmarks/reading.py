"""How fast claims load, against `pandas.read_csv`: python -m tests.benchmarks.reading"""

import gzip
import os
import tempfile
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from auditwidgets.core.checks import AuditError
from auditwidgets.files.claims import read_claims
from tests.benchmarks.measure import Scorecard, best_time, peak_megabytes

MILLION, ROUNDS = 1_000_000, 11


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


def in_fresh_process(work, *arguments):
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def load(path):
    """Peak megabytes and the frame's total."""
    totals = []
    return peak_megabytes(lambda: totals.append(read_claims(path).total)), totals[0]


def read_with_pandas(path):
    pd.read_csv(path, dtype={"claim_id": str})


def time_first_load(read, tiny, path):
    """Seconds in all, and in the kernel. The tiny file goes first, so that no import is timed."""
    read(tiny)
    before = os.times().system
    return best_time(lambda: read(path), 1), os.times().system - before


def refuse(path):
    def attempt():
        with suppress(AuditError):
            read_claims(path)
            raise AssertionError("The file was accepted.")

    return best_time(attempt, 1), peak_megabytes(attempt)


def measure_form(card, folder, label, **form):
    tiny, small, large = (folder / f"{name}.csv" for name in ("tiny", "small", "large"))
    write_lines(tiny, 2000, **form)
    write_lines(small, MILLION, **form)
    paid = write_lines(large, 10 * MILLION, **form)
    megabytes, total = in_fresh_process(load, large)
    assert total == paid
    # A shared machine's speed drifts within a minute, so the three take turns.
    turns = ((read_with_pandas, small), (read_claims, small), (read_claims, large))
    rounds = [
        [in_fresh_process(time_first_load, read, tiny, path) for read, path in turns]
        for _ in range(ROUNDS)
    ]
    (by_pandas, million, ten_million), (_, kernel, ten_kernel) = np.transpose(rounds)
    card.record(f"A million lines, {label}", np.median(million), "s")
    card.record("  against pandas.read_csv", np.median(million / by_pandas), "×", at_most=3)
    card.record(f"Ten million lines, {label}", np.median(ten_million), "s")
    card.record("  against a million", np.median(ten_million / million), "×", at_most=12)
    outside = (ten_million - ten_kernel) / (million - kernel)
    card.record("  the same, without time in the kernel", np.median(outside), "×")
    card.record("  peak memory", megabytes, "MB", at_most=4000)


def main():
    card = Scorecard()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_lines(folder / "small.csv", 2000)
        card.record(
            "2,000 lines", 1000 * best_time(lambda: read_claims(folder / "small.csv")), "ms"
        )
        measure_form(card, folder, "in order of claim")
        measure_form(card, folder, "shuffled", shuffled=True)
        measure_form(card, folder, 'quoted, as "$1,234.50"', dressed=True)
        measure_form(card, folder, "with reversals, probable errors and a total", untidy=True)
        (folder / "bomb.gz").write_bytes(gzip.compress(b"0" * 10**8) * 100)
        seconds, megabytes = in_fresh_process(refuse, folder / "bomb.gz")
        card.record("Refusing a gzip file that unpacks to 10 GB", seconds, "s", at_most=10)
        card.record("  peak memory", megabytes, "MB", at_most=400)
    card.finish()


if __name__ == "__main__":
    main()
