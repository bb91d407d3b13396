"""The model bound: Clopper and Pearson's, on an effective sample size. See docs/bounds.md."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from auditwidgets.core.appraisal.samples import Samples, added, divided, errors_found, row_squares
from auditwidgets.core.arrays import Floats


@dataclass(frozen=True, eq=False)
class BetaFit:
    """The share in error of the `unreviewed` dollars, as a beta distribution."""

    found: Floats
    unreviewed: Floats
    projected: Floats
    added_claim: Floats
    share: Floats
    variance: Floats
    effective_size: Floats

    def lower_limit(self, level: float) -> Floats:
        wrong = self.share * self.effective_size
        quantile = betaincinv(wrong, self.effective_size - wrong, 1 - level)
        return self.found + self.unreviewed * np.where(wrong > 0, quantile, 0.0)


def fit_beta(strata: Sequence[Samples]) -> BetaFit:
    unreviewed = [
        np.maximum(stratum.total - stratum.paid_sum, 0.0) * (not stratum.is_census)
        for stratum in strata
    ]
    weights = [divided(u, s.paid_sum) for u, s in zip(unreviewed, strata, strict=True)]
    weighted = list(zip(weights, strata, strict=True))
    rest = added(unreviewed)
    projected = added([w * s.error_sum for w, s in weighted])
    added_claim = divided(added([w * (w + 1) * row_squares(s.paid) for w, s in weighted]), rest)
    share = divided(projected, rest + added_claim)
    variance = (share * added_claim) ** 2 + added(
        [w * (w + 1) * row_squares(s.errors - share[:, None] * s.paid) for w, s in weighted]
    )
    size = divided(share * (1 - share) * (rest + added_claim) ** 2, variance)
    return BetaFit(errors_found(strata), rest, projected, added_claim, share, variance, size)
