"""Exact limits on the number of claims in error."""

import numpy as np

from auditwidgets.core.bounds.hypergeometric import as_typed, fewest
from auditwidgets.core.checks import check_confidence, check_count

MAX_FRAME = 10**12


def attribute_interval(
    errors: int, size: int, *, frame_size: int, confidence: float = 0.90
) -> tuple[int, int]:
    """Exact two-sided limits on the number of claims in error, as RAT-STATS gives them.

    Parameters
    ----------
    errors, size : int
        The claims found in error, and the size of the simple random sample.
    frame_size : int
        The claims in the frame.
    confidence : float
        The two-sided confidence level.

    Returns
    -------
    (int, int)
        The fewest and the most claims in error in the frame.

    References
    ----------
    .. [1] HHS-OIG, RAT-STATS 2010 User Guide and Companion Manual.

    Examples
    --------
    >>> attribute_interval(82, 400, frame_size=10_000)
    (1729, 2403)
    """
    frame_size = check_count("frame_size", frame_size, 1, MAX_FRAME)
    size = check_count("size", size, 1, frame_size)
    errors = check_count("errors", errors, 0, size)
    tail = (1 - as_typed(check_confidence(confidence))) / 2
    wrong, right = fewest(np.array([errors, size - errors]), size, frame_size, tail, strict=True)
    return int(wrong), frame_size - int(right)
