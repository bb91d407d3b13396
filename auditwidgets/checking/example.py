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
    counts, rows = {}, []
    for band, (size, seed) in enumerate(zip(ALLOCATION, SEEDS, strict=True)):
        members = np.flatnonzero(bands == band)
        counts[band + 1] = len(members)
        for at in members[np.array(ratstats_numbers(seed, 1, len(members), size)) - 1]:
            rows.append([ids[at], band + 1, float(amounts[at]), _error(ids[at], amounts[at])])
    if faults:
        largest = int(amounts.argmax())
        rows[-1] = [ids[largest], len(counts), float(amounts[largest]), float(amounts[largest])]
        mistyped = next(row for row in rows if row[2] == row[3])
        mistyped[2] = mistyped[3] = round(mistyped[2] + 90, 2)
    _, strata, paid, errors = zip(*rows, strict=True)
    result = appraise(paid, errors, stratum=strata, frame_size=counts)
    frame = csv_bytes(
        ["Claim ID", "Amount paid"], zip(ids, map("{:.2f}".format, amounts), strict=True)
    )
    findings = csv_bytes(
        ["Claim ID", "Stratum", "Amount paid", "Overpayment"],
        [[name, str(number), f"{x:.2f}", f"{y:.2f}"] for name, number, x, y in rows],
    )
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
