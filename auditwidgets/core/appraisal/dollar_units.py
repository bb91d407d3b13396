"""The appraisal of a sample that was drawn by its dollars, given one entry for each claim."""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from auditwidgets.core.appraisal.appraising import report_on
from auditwidgets.core.appraisal.findings import HALF_CENT, check_findings
from auditwidgets.core.appraisal.results import Appraisal
from auditwidgets.core.arrays import Floats, Ints, sum_money, to_cents
from auditwidgets.core.bounds import BOUNDS, Limits
from auditwidgets.core.checks import (
    AuditError,
    check_confidence,
    check_count,
    check_one_each,
    check_positive,
    check_share,
    is_list,
)
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.designs.take_all import MAX_REVIEWS
from auditwidgets.core.messages import CLAIMS, Option, Unit
from auditwidgets.core.summary import to_the_cent


def appraise_dollar_units(
    paid: ArrayLike,
    errors: ArrayLike,
    hits: Iterable[int | Iterable[int]],
    *,
    frame_total: float,
    underpayment_cap: float = 0.0,
    confidence: float = 0.90,
    bound: str = "gaffke",
    textbook: bool = False,
) -> Appraisal:
    """Appraise a dollar-unit sample, given one entry for each reviewed claim.

    Parameters
    ----------
    paid, errors : array_like
        Each claim's payment and overpayment. An underpayment is negative.
    hits : array_like
        How many times each claim was drawn: 0 for a take-all claim. In place of a count, an
        entry may list the drawn cents' places in the claim, as `Selection.pennies` does.
    frame_total : float
        The total paid on the frame, the take-all claims included.
    underpayment_cap : float
        The largest underpayment that the guarantee covers, as a share of its claim's payment. It
        must have been fixed before the draw.
    confidence : float
        The level of both the one-sided bound and the two-sided limits.
    bound : {"gaffke", "hansen_hurwitz", "drawn_penny", "stringer"}
        Gaffke's bound, or one of the textbook bounds. "drawn_penny" needs the cents' places.
        Stringer's has no general proof, and does not net underpayments.
    textbook : bool
        Take the lower of Gaffke's bound and the classical one.

    Returns
    -------
    Appraisal
        The estimate and its limits.

    References
    ----------
    .. [1] N. Gaffke, Three test statistics for a nonparametric one-sided hypothesis on the mean
       of a nonnegative variable, 2005.
    .. [2] Vlassis and Thomas, arXiv:2607.08415, 2026. This preprint proves the guarantee.

    Examples
    --------
    >>> paid, errors = [5000, 3000] + [100] * 30, [5000, 0] + [100] * 27 + [0] * 3
    >>> appraise_dollar_units(paid, errors, [0, 0] + [1] * 30, frame_total=28_100).lower_bound
    20893.08
    """
    if not is_list(hits):
        raise AuditError(
            Option("hits", hits), " is not a list. Give a count for each reviewed claim."
        )
    # A place of zero stands for a drawn cent whose place is not known.
    pennies = [
        [check_count("hits", place, 1) for place in each]
        if is_list(each)
        else [0] * check_count("hits", each, 0, 2 * MAX_REVIEWS)
        for each in hits
    ]
    return appraise_hits(
        DESIGNS["dollar_unit"],
        paid,
        errors,
        pennies,
        frame_total=frame_total,
        bound=bound,
        confidence=confidence,
        underpayment_cap=underpayment_cap,
        textbook=textbook,
    )


def appraise_hits(
    design: Design,
    paid: ArrayLike,
    errors: ArrayLike,
    pennies: Sequence[Sequence[int]],
    *,
    frame_total: float,
    bound: str,
    confidence: float,
    underpayment_cap: float = 0.0,
    textbook: bool = False,
    unit: Unit = CLAIMS,
) -> Appraisal:
    """For any design that draws pennies. `pennies` has each claim's pennies that were drawn."""
    method, total = BOUNDS[design.check_bound(bound)], check_positive("frame_total", frame_total)
    payments, findings = check_findings(paid, errors, method)
    check_one_each("hits", len(pennies), len(payments))
    for at, (cents, places) in enumerate(zip(to_cents(payments), pennies, strict=True)):
        if len(places) and max(*places, 1) > cents:
            raise AuditError(
                Option("hits"),
                f"[{at}] has a cent that a payment of {to_the_cent(payments[at])} does not "
                "have. Check that the payments and the hits are in the same order.",
            )
    if sum_money(payments) > total + HALF_CENT:
        raise AuditError(
            Option("frame_total", total),
            f" is less than the sample was paid. "
            f"Give the total paid on every {unit.singular}, the take-all {unit.plural} included.",
        )
    cap = check_share("underpayment_cap", underpayment_cap)
    sample = design.reviewed(payments, findings, pennies, total, underpayment_cap=cap)
    return report_on(
        Limits([sample], "expansion", method, check_confidence(confidence), textbook, unit)
    )


def dollar_weights(paid: Floats, hits: Floats | Ints, total: float) -> Floats:
    """How many of the frame's claims each sampled one stands for. A take-all claim has no hits."""
    interval = (total - paid[hits == 0].sum()) / max(hits.sum(), 1)
    return np.where(hits > 0, hits * interval / paid.clip(0.01), 1.0)
