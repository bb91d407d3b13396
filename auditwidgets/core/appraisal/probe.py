"""The size of a full sample, from the overpayments that a probe sample found."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from auditwidgets.core.checks import AuditError, check_confidence, check_positive, check_share
from auditwidgets.core.messages import CLAIMS, Unit
from auditwidgets.core.strata.sizing import SMALLEST_SAMPLE
from auditwidgets.core.summary import Summary, percent, to_the_cent


@dataclass(frozen=True, kw_only=True, repr=False)
class ProbeSize(Summary):
    """A full sample for the expansion estimator. Each tuple has an entry for each stratum.

    `sizes` round `exact_sizes` up. RAT-STATS rounds an unstratified size to the nearest.
    """

    sizes: tuple[int, ...]
    exact_sizes: tuple[float, ...]
    frame_sizes: tuple[int, ...]
    means: tuple[float, ...]
    deviations: tuple[float, ...]
    precision: float
    confidence: float
    unit: Unit = CLAIMS

    @property
    def size(self) -> int:
        return sum(self.sizes)

    @property
    def sentence(self) -> str:
        return (
            f"Review {self.size:,} of {self.unit.counted(sum(self.frame_sizes))} to estimate the "
            f"overpayment within ±{percent(self.precision)} of itself "
            f"at {percent(self.confidence)} confidence."
        )

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        strata = zip(self.sizes, self.frame_sizes, self.means, self.deviations, strict=True)
        return [
            (
                f"Stratum {number}" if len(self.sizes) > 1 else "Basis",
                f"{size:,} of {claims:,}, from a mean overpayment of {to_the_cent(mean)} "
                f"and a standard deviation of {to_the_cent(deviation)}",
            )
            for number, (size, claims, mean, deviation) in enumerate(strata, 1)
        ]


def probe_size(
    frame_sizes: Sequence[int],
    means: Sequence[float],
    deviations: Sequence[float],
    *,
    precision: float,
    confidence: float,
    unit: Unit = CLAIMS,
) -> ProbeSize:
    """RAT-STATS's n = (ΣNσ)² / ((E/z)² + ΣNσ²), shared between strata in proportion to Nσ.

    E is `precision` times the overpayment that the means imply.

    >>> probe_size([100_000], [400], [50], precision=0.02, confidence=0.90).size
    106
    """
    precision = check_positive("precision", check_share("precision", precision))
    confidence = check_confidence(confidence)
    claims, spread = np.array(frame_sizes, dtype=np.float64), np.array(deviations, dtype=np.float64)
    overpayment = float(claims @ np.array(means))
    if overpayment <= 0:
        raise AuditError(
            "The probe found no overpayment, and no sample can estimate zero to within a share of "
            "itself. Review a larger probe, or plan for a margin in dollars."
        )
    variance = (precision * overpayment / float(ndtri((1 + confidence) / 2))) ** 2
    exact, open_strata = claims.copy(), np.ones(len(claims), dtype=bool)
    while True:
        weights = (claims * spread)[open_strata]
        exact[open_strata] = weights * weights.sum() / (variance + weights @ spread[open_strata])
        if not (exact > claims).any():
            break
        # A stratum that is asked for more than it has is taken whole, and the rest make up for it.
        open_strata &= exact <= claims
        exact = np.minimum(exact, claims)
    return ProbeSize(
        sizes=tuple(
            min(max(math.ceil(size), SMALLEST_SAMPLE), most)
            for size, most in zip(exact, frame_sizes, strict=True)
        ),
        exact_sizes=tuple(exact.tolist()),
        frame_sizes=tuple(frame_sizes),
        means=tuple(means),
        deviations=tuple(deviations),
        precision=precision,
        confidence=confidence,
        unit=unit,
    )
