"""Simulate the three example populations: `python data/make_examples.py [FOLDER]`."""

import csv
import sys
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
from scipy.optimize import brentq

from auditwidgets.core.arrays import Floats, Ints

SEED = 2018

# Made-up fees, in dollars. A visit in error is paid one level down; the lowest is disallowed.
VISITS = {"99211": 12.00, "99212": 18.00, "99213": 24.00, "99214": 37.50, "99215": 56.00}
EXTRAS = {"81002": 2.25, "36415": 3.00, "85025": 6.00, "71046": 17.00, "93000": 29.00}
DOWNGRADES = dict(zip(list(VISITS)[1:], VISITS.values(), strict=False))


def critical_rate(amounts: Floats) -> float:
    """The paper's π_crit: the error rate at which the expansion variance peaks."""
    squares = float(np.mean(amounts**2))
    shrinkage = squares / len(amounts)
    return (squares - shrinkage) / (2 * (float(amounts.mean()) ** 2 - shrinkage))


def tuned(amounts_at: Callable[[float], Floats], wanted_rate: float) -> Floats:
    """The amounts, in whole cents, at the spread that gives the wanted π_crit."""
    spread = brentq(lambda spread: critical_rate(amounts_at(spread)) - wanted_rate, 0.1, 2)
    return np.round(amounts_at(spread), 2)


def scaled(amounts: Floats, total: float) -> Floats:
    return amounts * (total / float(amounts.sum()))


def edwards(random: np.random.RandomState) -> Floats:
    spike = random.triangular(100, 120, 150, 4_000)
    scores, order = random.standard_normal(5_000), random.permutation(9_000)
    rest = 1_100_000 - float(spike.sum())
    return tuned(lambda s: np.append(spike, scaled(np.exp(s * scores), rest)), 0.67)[order]


def neter(random: np.random.RandomState) -> Floats:
    scores = random.standard_normal(4_033)
    return tuned(lambda spread: scaled(np.exp(spread * scores), 7_500_000), 2.72)


def clinic(random: np.random.RandomState) -> list[list[str]]:
    """A visit and up to two extras a claim, with procedures swapped until the moments match."""
    codes = [*VISITS, *EXTRAS]
    fees = np.array([*VISITS.values(), *EXTRAS.values()])
    errors = fees - [DOWNGRADES.get(code, 0.0) for code in codes]
    claim = np.repeat(np.arange(1_000), random.permutation([1] * 627 + [2] * 330 + [3] * 43))
    is_extra = np.append(False, np.diff(claim) == 0)
    visit = random.choice(5, len(claim), p=[0.04, 0.24, 0.48, 0.20, 0.04])
    extra = 5 + random.choice(5, len(claim), p=[0.25, 0.25, 0.25, 0.15, 0.10])
    procedure = np.where(is_extra, extra, visit)

    def misfit(choice: Ints) -> float:
        totals, probable = np.bincount(claim, fees[choice]), errors[choice]
        moments = np.array([totals.mean(), totals.std(), probable.mean(), probable.std()])
        return float(np.sum((moments / [30.54, 13.43, 8.54, 6.45] - 1) ** 2))

    while (present := misfit(procedure)) > 1e-6:
        trial = procedure.copy()
        lines = random.randint(len(claim), size=2)
        trial[lines] = 5 * is_extra[lines] + random.randint(5, size=2)
        if misfit(trial) < present:
            procedure = trial
    line = np.arange(len(claim)) - np.searchsorted(claim, claim) + 1
    return [
        [
            f"C{number + 1:04}",
            str(position),
            codes[code],
            f"{fees[code]:.2f}",
            f"{errors[code]:.2f}",
        ]
        for number, position, code in zip(claim, line, procedure, strict=True)
    ]


def write(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header, *rows])


def main(folder: Path) -> None:
    # RandomState, unlike Generator, promises the same stream in every version of numpy.
    for make in (edwards, neter):
        name, amounts = make.__name__, make(np.random.RandomState(SEED))
        rows = [(f"{name[0].upper()}{i:04}", f"{paid:.2f}") for i, paid in enumerate(amounts, 1)]
        write(folder / f"{name}.csv", ["claim_id", "amount"], rows)
    header = ["claim_id", "line", "procedure_code", "amount", "probable_error"]
    write(folder / "clinic.csv", header, clinic(np.random.RandomState(SEED)))


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent)
