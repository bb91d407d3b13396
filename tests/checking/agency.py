"""An agency that draws and appraises with pandas, sharing no code with the check."""

import numpy as np
import pandas as pd
from scipy import stats

import auditwidgets as aw

BREAKS, SIZES, SEEDS = [80, 200], [30, 30, 15], [11, 2222.5, 33333]


def frame_of(count=1500, seed=1):
    rng = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "Claim ID": [str(name) for name in rng.permutation(3 * count)[:count] + 1],
            "Year": rng.choice(["2030", "2031"], count),
            "Paid": rng.lognormal(4.5, 0.8, count).round(2),
        }
    )


def with_strata(frame, breaks=BREAKS, right=False):
    return frame.assign(
        Stratum=pd.cut(frame.Paid, [-1e9, *breaks, 1e9], right=right, labels=False) + 1
    )


def drawn(frame, sizes=SIZES, seeds=SEEDS, rate=0.3):
    """`frame` has a Stratum column, and is in the order in which it is numbered."""
    parts = [
        part.iloc[np.array(aw.ratstats_numbers(seed, 1, len(part), size)) - 1]
        for (_, part), size, seed in zip(frame.groupby("Stratum"), sizes, seeds, strict=True)
    ]
    sample = pd.concat(parts, ignore_index=True)[["Claim ID", "Stratum", "Paid"]]
    wrong = np.random.default_rng(5).random(len(sample)) < rate
    return sample.assign(Overpayment=sample.Paid.clip(0) * wrong)


def demanded(frame, sample, level=0.9, ratio=False, t=False):
    estimate = variance = 0
    for label, part in sample.groupby("Stratum"):
        paid, errors = frame.Paid[frame.Stratum == label], part.Overpayment
        share = errors.sum() / part.Paid.sum()
        estimate += share * paid.sum() if ratio else len(paid) * errors.mean()
        spread = (errors - share * part.Paid if ratio else errors).var()
        variance += len(paid) * (len(paid) - len(part)) * spread / len(part)
    degrees = len(sample) - sample.Stratum.nunique()
    critical = stats.t.ppf(level, degrees) if t else stats.norm.ppf(level)
    return round(estimate - critical * variance**0.5, 2)
