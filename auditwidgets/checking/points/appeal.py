"""What reversals on appeal do to the figure."""

import numpy as np

from auditwidgets.audit.appraisal.appeal import places_of
from auditwidgets.checking.recreating.figures import work_out
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.results import NOTED, Exhibit, Overturned, Point
from auditwidgets.checking.served.stated import checked_reversals
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money, to_the_cent

_WEIGHTIEST = 5


def check_appeal(fit: Fit, overturned: Overturned) -> Point:
    """The figure with the chosen claims reversed, and the findings that weigh most on it."""
    layout, how, found = fit.layout, fit.figure.convention, fit.layout.errors
    sample, typed, errors = layout.sample, checked_reversals(overturned), found.copy()
    for places, value in zip(places_of(typed, sample.findings.rows), typed.values(), strict=True):
        errors[places] = value
    if (excess := (errors != found) & (errors > layout.paid)).any():
        raise AuditError(f"The new overpayment of {sample.named(excess)} exceeds its payment.")
    names, rows = sample.names, []
    for at in np.argsort(-layout.weights * found, kind="stable")[:_WEIGHTIEST]:
        if found[at] > 0:
            alone = work_out(layout, how, np.where(np.arange(len(found)) == at, 0, found))
            rows.append([names[at], to_the_cent(found[at]), money(alone.value)])
    header = ["Claim", "Overpayment", "Figure if it alone is reversed"]
    exhibit = Exhibit("The findings that weigh most", header, rows) if rows else None
    before, after = fit.figure.value, work_out(layout, how, errors).value
    details = [
        f"{names[at]}: from {to_the_cent(found[at])} to {to_the_cent(errors[at])}."
        for at in np.flatnonzero(errors != found)
    ]
    write = money if fit.figure.is_projected else to_the_cent
    sentence = f"No further finding is reversed, so the figure stays at {write(before)}."
    if details:
        which = f"{counted(len(details), 'finding')} revised ({sample.named(errors != found)})"
        outcome = ", which supports no extrapolated demand" if after <= 0 else ""
        sentence = f"With {which}, the figure goes from {write(before)} to {write(after)}{outcome}."
    if details and after > before and (errors <= found).all():
        details.append("It rises because the standard error falls by more than the estimate does.")
    return Point("appeal", NOTED, sentence, tuple(details), exhibit, {"figure": after})
