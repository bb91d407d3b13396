"""What reversals on appeal do to the figure."""

import numpy as np

from auditwidgets.checking.recreating.figures import Convention, treated, work_out
from auditwidgets.checking.recreating.fitting import Fit
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.results import NOTED, Exhibit, Overturned, Point
from auditwidgets.checking.served.stated import checked_reversals
from auditwidgets.core.checks import AuditError
from auditwidgets.core.summary import counted, money, to_the_cent
from auditwidgets.tables.choices import listed

_WEIGHTIEST = 5


def check_appeal(fit: Fit, overturned: Overturned) -> Point:
    """The figure with the chosen claims reversed, and the findings that weigh most on it."""
    layout, how = fit.layout, fit.figure.convention
    revised = layout.revised(checked_reversals(overturned))
    if (excess := (revised.errors != layout.errors) & (revised.errors > layout.paid)).any():
        names = layout.sample.named(excess)
        raise AuditError(f"The new overpayment of {names} exceeds its payment.")
    old, new = _reviewed(layout), _reviewed(revised)
    changed = [name for name in old if new[name] != old[name]]
    details = [f"{x}: from {to_the_cent(old[x])} to {to_the_cent(new[x])}." for x in changed]
    before, after = fit.figure.value, work_out(revised, how).value
    write = money if fit.figure.is_projected else to_the_cent
    sentence = f"No further finding is reversed, so the figure stays at {write(before)}."
    if changed:
        which = f"{counted(len(changed), 'finding')} revised ({listed(changed)})"
        outcome = ", which supports no extrapolated demand" if after <= 0 else ""
        sentence = f"With {which}, the figure goes from {write(before)} to {write(after)}{outcome}."
    if changed and after > before and (treated(revised, how)[1] <= treated(layout, how)[1]).all():
        details.append("It rises because the standard error falls by more than the estimate does.")
    exhibit = _weightiest(layout, how)
    return Point("appeal", NOTED, sentence, tuple(details), exhibit, {"figure": after})


def _reviewed(layout: Layout) -> dict[str, float]:
    spares = {
        x.claim_id or "": x.error for x in layout.sample.findings.spares if x.error is not None
    }
    return dict(zip(layout.sample.names, layout.errors.tolist(), strict=True)) | spares


def _weightiest(layout: Layout, how: Convention) -> Exhibit | None:
    sample, (_, errors) = layout.sample, treated(layout, how)
    names = (sample.spared or sample).names if how.missing == "spare" else sample.names
    rows = []
    for at in np.argsort(-layout.weights * errors, kind="stable")[:_WEIGHTIEST]:
        if errors[at] > 0:
            alone = work_out(layout.revised({names[at]: 0.0}), how)
            rows.append([names[at], to_the_cent(errors[at]), money(alone.value)])
    header = ["Claim", "Overpayment", "Figure if it alone is reversed"]
    return Exhibit("The findings that weigh most", header, rows) if rows else None
