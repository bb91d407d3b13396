"""Appraisals of an amount, which RAT-STATS calls variable appraisals."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError, check_confidence, check_numbers
from auditwidgets.core.messages import Caution
from auditwidgets.core.ratstats.results import Projection
from auditwidgets.core.ratstats.stages import (
    Stage,
    Strata,
    check_strata,
    project,
    spread_squared,
    stage_cautions,
    units_and_degrees,
)

NO_SPREAD = Caution(
    "The sample shows no variation, so the formula gives a margin of zero. "
    "That does not mean that the estimate is exact."
)


def appraise_stages(stages: Strata, *, confidence: float = 0.90) -> Projection:
    """Estimate a total from a sample in any number of stages, with or without strata.

    This is RAT-STATS's two-stage, three-stage, stratified cluster and stratified multistage
    appraisal. For a cluster that was reviewed whole, give its total as one number.

    Parameters
    ----------
    stages : Stage, or sequence of Stage
        The sample. A list has one `Stage` for each stratum.
    confidence : float, default 0.90

    Returns
    -------
    Projection
        Its `estimate`, `standard_error`, two-sided `lower` and `upper`, and one-sided
        `lower_bound`. The limits use z. `cautions` tells of a lone unit, or of z on few units.

    References
    ----------
    HHS-OIG, *RAT-STATS 2010 Companion Manual*, chapter 3.

    Examples
    --------
    >>> result = appraise_stages(Stage(120, [Stage(60, [4, 0, 6]), Stage(50, [4, 7])]))
    >>> round(result.estimate), round(result.standard_error)
    (28500, 4569)
    """
    strata, confidence = check_strata(stages), check_confidence(confidence)
    parts = [project(stratum) for stratum in strata]
    total = Projection.of_strata(parts, confidence, cautions_for(strata, parts, confidence))
    return replace(total, degrees_of_freedom=units_and_degrees(strata)[1] or None)


def cautions_for(
    strata: Sequence[Stage], parts: Sequence[tuple[float, float]], confidence: float
) -> Iterator[Caution]:
    """The stages' own cautions, and one for a sample that shows no variation."""
    yield from stage_cautions(strata, confidence)
    if not any(variance for _, variance in parts) and not all(map(_is_census, strata)):
        yield NO_SPREAD


def _is_census(stage: Stage) -> bool:
    return stage.size == stage.count and all(map(_is_census, stage.inner))


def appraise_post_stratified(strata: Sequence[Stage], *, confidence: float = 0.90) -> Projection:
    """Estimate a total from one simple random sample that was sorted into strata afterwards.

    Parameters
    ----------
    strata : sequence of Stage
        For each stratum, its number of items in the frame and the values that fell in it.
    confidence : float, default 0.90

    Returns
    -------
    Projection
        Its variance allows for the chance in the strata's sample sizes.

    References
    ----------
    HHS-OIG, *RAT-STATS 2010 Companion Manual*, pages 3-93 to 3-95.

    Examples
    --------
    >>> appraise_post_stratified([Stage(300, [10, 14]), Stage(700, [1, 2, 3])]).estimate
    5000.0
    """
    checked, confidence = check_strata(strata), check_confidence(confidence)
    if any(stratum.inner for stratum in checked):
        raise AuditError("Post-stratification takes a sample in one stage. Give each its numbers.")
    count, size = sum(each.count for each in checked), sum(each.size for each in checked)
    parts = [
        (
            each.count * float(each.values.mean()),
            ((count - size) * each.count / size + count * (count - each.count) / size**2)
            * spread_squared(each.values),
        )
        for each in checked
    ]
    cautions = list(cautions_for(checked, parts, confidence))
    if size < 100 or any(each.size < 20 or np.count_nonzero(each.values) < 6 for each in checked):
        cautions.append(
            Caution(
                "For post-stratification, OIG asks for at least 100 items, with 20 in each "
                "stratum of which 6 are not zero. This sample falls short of that."
            )
        )
    return Projection.of_strata(parts, confidence, cautions)


def combine_strata(
    estimates: ArrayLike, standard_errors: ArrayLike, *, confidence: float = 0.90
) -> Projection:
    """Add up strata that were appraised apart, as RAT-STATS's stratified multistage module does.

    Parameters
    ----------
    estimates, standard_errors : array_like
        Each stratum's total and its standard error.
    confidence : float, default 0.90

    Returns
    -------
    Projection

    Examples
    --------
    >>> combine_strata([1000, 500], [40, 30]).standard_error
    50.0
    """
    totals = check_numbers("estimates", estimates)
    errors = check_per_stratum("standard_errors", standard_errors, len(totals))
    parts = zip(totals.tolist(), (errors**2).tolist(), strict=True)
    return Projection.of_strata(parts, check_confidence(confidence))


def check_per_stratum(name: str, values: ArrayLike, strata: int) -> Floats:
    """A number of zero or more for each stratum."""
    numbers = check_numbers(name, values)
    if len(numbers) != strata or (numbers < 0).any():
        raise AuditError(f"{name} needs a number of zero or more for each of {strata:,} strata.")
    return numbers
