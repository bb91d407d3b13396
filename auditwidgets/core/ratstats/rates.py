"""Appraisals of an error rate, which RAT-STATS calls attribute appraisals."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.appraisal import attribute_interval
from auditwidgets.core.checks import AuditError, check_confidence, check_count, check_numbers
from auditwidgets.core.messages import Option
from auditwidgets.core.ratstats.amounts import cautions_for, check_per_stratum
from auditwidgets.core.ratstats.results import Count, RateProjection, Share
from auditwidgets.core.ratstats.stages import Stage, Strata, check_strata, project


def appraise_stage_rate(
    stages: Strata, *, items: int | None = None, confidence: float = 0.90
) -> RateProjection:
    """Estimate an error rate: RAT-STATS's stratified, two-stage and three-stage appraisals.

    Parameters
    ----------
    stages : Stage, or sequence of Stage
        The sample, with 1 for each item in error and 0 for the others. A list is strata.
    items : int, optional
        The number of items in the whole frame. Without it, that number is estimated from the
        sample too, and the rate is a ratio of two estimates.
    confidence : float, default 0.90

    Returns
    -------
    RateProjection

    References
    ----------
    HHS-OIG, *RAT-STATS 2010 Companion Manual*, pages 2-7 to 2-23.

    Examples
    --------
    >>> strata = [Stage(1000, [1] * 2 + [0] * 98), Stage(1500, [1] * 6 + [0] * 94)]
    >>> appraise_stage_rate(strata)
    The error rate is estimated at 4.4%, with two-sided 90% limits of 1.96% and 6.84%.
      Standard error  1.48%
      Items in error  110, with two-sided 90% limits of 49 and 171
      Exact limits    1.56% to 10.08%
    """
    strata, confidence = _check_marks(stages), check_confidence(confidence)
    parts = [project(stratum) for stratum in strata]
    total = Count.of_strata(parts, confidence)
    if items is None:
        estimated = sum(project(stratum, np.ones_like)[0] for stratum in strata)
        share = total.estimate / estimated
        variance = sum(_variance_about(share, stratum) for stratum in strata)
        error = math.sqrt(variance) / estimated
        rate = Share(estimate=share, standard_error=error, confidence=confidence)
    else:
        rate = total.per(check_count("items", items, sum(map(_items_seen, strata))))
    return RateProjection(
        rate=rate,
        total=total,
        exact=None if any(each.inner for each in strata) else _exact_limits(strata, confidence),
        cautions=tuple(cautions_for(strata, parts, confidence)),
    )


def appraise_cluster_rate(
    strata: Sequence[Stage], *, items: Sequence[int], confidence: float = 0.90
) -> RateProjection:
    """Estimate an error rate from clusters, as RAT-STATS's stratified cluster appraisal does.

    Parameters
    ----------
    strata : sequence of Stage
        For each stratum, its sample of clusters. A cluster is a `Stage` of 1s and 0s.
    items : sequence of int
        The number of items in each stratum. Each stratum's own rate is applied to it.
    confidence : float, default 0.90

    Returns
    -------
    RateProjection

    References
    ----------
    HHS-OIG, *RAT-STATS 2010 Companion Manual*, pages 2-64 to 2-66.

    Examples
    --------
    >>> clusters = Stage(40, [Stage(3, [1, 0, 0]), Stage(5, [1, 0, 0, 0, 0])])
    >>> appraise_cluster_rate([clusters], items=[200]).total.estimate
    50.0
    """
    checked, confidence = _check_marks(strata), check_confidence(confidence)
    counts = check_per_stratum("items", items, len(checked)).tolist()
    parts = []
    for stratum, count in zip(checked, counts, strict=True):
        share = project(stratum)[0] / project(stratum, np.ones_like)[0]
        known = check_count("items", count, _items_seen(stratum))
        parts.append((known * share, _variance_about(share, stratum)))
    return _of_strata(parts, sum(counts), confidence, cautions_for(checked, parts, confidence))


def combine_rates(
    rates: ArrayLike, standard_errors: ArrayLike, *, items: ArrayLike, confidence: float = 0.90
) -> RateProjection:
    """Combine strata's error rates, as RAT-STATS's stratified multistage module does.

    Parameters
    ----------
    rates, standard_errors : array_like
        Each stratum's rate and its standard error, as shares from 0 to 1.
    items : array_like
        The number of items in each stratum.
    confidence : float, default 0.90

    Returns
    -------
    RateProjection

    Examples
    --------
    >>> combine_rates([0.1, 0.2], [0.02, 0.03], items=[3000, 1000]).rate.estimate
    0.125
    """
    shares = check_numbers("rates", rates)
    if ((shares < 0) | (shares > 1)).any():
        raise AuditError(Option("rates"), " must be shares from 0 to 1. For 20%, write 0.2.")
    errors = check_per_stratum("standard_errors", standard_errors, len(shares))
    counts = check_per_stratum("items", items, len(shares))
    for count in counts.tolist():
        check_count("items", count, 1)
    parts = zip((counts * shares).tolist(), ((counts * errors) ** 2).tolist(), strict=True)
    return _of_strata(parts, float(counts.sum()), check_confidence(confidence))


def _of_strata(
    parts: Iterable[tuple[float, float]],
    items: float,
    confidence: float,
    cautions: Iterable[str] = (),
) -> RateProjection:
    total = Count.of_strata(parts, confidence)
    return RateProjection(rate=total.per(items), total=total, cautions=tuple(cautions))


def _check_marks(stages: Strata) -> tuple[Stage, ...]:
    strata = check_strata(stages)
    if not all(np.isin(stratum.values, (0, 1)).all() for stratum in strata):
        raise AuditError("An error rate needs 1 for each item in error, and 0 for the others.")
    return strata


def _variance_about(share: float, stratum: Stage) -> float:
    return project(stratum, lambda marks: marks - share)[1]


def _items_seen(stage: Stage) -> int:
    return sum(map(_items_seen, stage.inner)) if stage.inner else stage.count


def _exact_limits(strata: Sequence[Stage], confidence: float) -> tuple[float, float]:
    """Strata are sampled independently, so their confidence levels multiply."""
    level = confidence ** (1 / max(sum(each.size < each.count for each in strata), 1))
    limits = [
        attribute_interval(
            int(each.values.sum()), each.size, frame_size=each.count, confidence=level
        )
        for each in strata
    ]
    lower, upper = np.sum(limits, axis=0) / sum(each.count for each in strata)
    return float(lower), float(upper)
