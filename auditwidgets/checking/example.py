"""A made-up audit of the Edwards example, as an agency would serve it."""

import hashlib
from typing import Any

import numpy as np

from auditwidgets.claims.examples import example
from auditwidgets.core.appraisal import appraise
from auditwidgets.core.drawing import ratstats_numbers
from auditwidgets.tables import Upload, csv_bytes

BREAKPOINTS, ALLOCATION, SEEDS = (100, 250), (30, 30, 15), (48863.78, 12345, 7051.2)


def example_audit(*, faults: bool = False) -> dict[str, Any]:
    """The keywords of `check_audit` for a made-up audit of 75 claims in three strata.

    Parameters
    ----------
    faults : bool, default False
        Plant four faults: a sampled claim swapped for a denied one, a payment mistyped, claims
        repeated in the frame, and the point estimate demanded as if it were a lower bound.

    Returns
    -------
    dict

    Examples
    --------
    >>> example_audit()["strata"]
    [100, 250]
    """
    claims = example("edwards")
    ids, amounts = claims.ids, claims.amounts
    if faults:
        ids, amounts = np.append(ids, ids[100:140]), np.append(amounts, amounts[100:140])
    bands = np.searchsorted(BREAKPOINTS, amounts, side="right")
    counts = np.bincount(bands)
    drawn = []
    for band, (size, seed) in enumerate(zip(ALLOCATION, SEEDS, strict=True)):
        numbers = np.array(ratstats_numbers(seed, 1, int(counts[band]), size))
        drawn += np.flatnonzero(bands == band)[numbers - 1].tolist()
    paid = amounts[drawn]
    errors = np.array(list(map(_error, ids[drawn], paid)))
    if faults:
        drawn[-1] = amounts.argmax()
        paid[-1] = errors[-1] = amounts.max()
        mistyped = np.argmax(paid == errors)
        paid[mistyped] = errors[mistyped] = round(paid[mistyped] + 90, 2)
    strata = bands[drawn] + 1
    result = appraise(paid, errors, stratum=strata, frame_size=dict(enumerate(counts, 1)))
    cents = "{:.2f}".format
    frame = csv_bytes(["Claim ID", "Amount paid"], zip(ids, map(cents, amounts), strict=True))
    rows = zip(ids[drawn], strata, map(cents, paid), map(cents, errors), strict=True)
    findings = csv_bytes(["Claim ID", "Stratum", "Amount paid", "Overpayment"], rows)
    return {
        "frame": Upload("example-frame.csv", frame),
        "findings": Upload("example-findings.csv", findings),
        "strata": list(BREAKPOINTS),
        "seed": list(SEEDS),
        "generator": "ratstats",
        "demand": round(result.estimate if faults else result.lower_bound),
        "demand_is": "lower_bound",
    }


def _error(name: str, paid: float) -> float:
    """About a quarter of claims are denied and a tenth are cut, the same ones on every machine."""
    luck = hashlib.sha256(name.encode()).digest()[0] / 256
    return float(paid) if luck < 0.25 else round(0.3 * float(paid), 2) if luck < 0.35 else 0.0
