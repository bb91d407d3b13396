"""What reversals on appeal do to the figure."""

import numpy as np

from auditwidgets.checking.recreating.figures import (
    Convention,
    from_amounts,
    treated,
    unseen_doubt,
    work_out,
)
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
    changed, details = [], []
    for (name, old), (_, new) in zip(_reviewed(layout), _reviewed(revised), strict=True):
        if new != old:
            changed.append(name)
            details.append(f"{name}: from {to_the_cent(old)} to {to_the_cent(new)}.")
    figure = work_out(revised, how)
    before, after = fit.figure.value, figure.value
    write = money if fit.figure.is_projected else to_the_cent
    sentence = f"No further finding is reversed, so the figure stays at {write(before)}."
    if changed:
        which = f"{counted(len(changed), 'finding')} revised ({listed(changed)})"
        outcome = ", which supports no extrapolated demand" if after <= 0 else ""
        sentence = f"With {which}, the figure goes from {write(before)} to {write(after)}{outcome}."
    if changed and after > before and (treated(revised, how)[1] <= treated(layout, how)[1]).all():
        details.append("It rises because the standard error falls by more than the estimate does.")
    if changed and figure.is_projected:
        sentence = f"{sentence} {unseen_doubt(revised, figure)}".rstrip()
        details.append(
            "The verdict is not on this figure. To test it, give it as the demand, with the same "
            "reversals."
        )
    exhibit = _weightiest(revised, how, "too" if changed else "alone")
    return Point("appeal", NOTED, sentence, tuple(details), exhibit, {"figure": after})


def _reviewed(layout: Layout) -> list[tuple[str, float]]:
    spares = layout.sample.findings.spares
    reviewed = [(each.claim_id or "", each.error) for each in spares if each.error is not None]
    return [*zip(layout.sample.names, layout.errors.tolist(), strict=True), *reviewed]


def _weightiest(layout: Layout, how: Convention, manner: str) -> Exhibit | None:
    """Findings are reversed by their places, since two rows may have one name."""
    sample, (paid, errors) = layout.sample, treated(layout, how)
    names = (sample.spared or sample).names if how.missing == "spare" else sample.names
    rows = []
    for at in np.argsort(-layout.weights * errors, kind="stable")[:_WEIGHTIEST]:
        if errors[at] > 0:
            alone = from_amounts(layout, how, paid, np.where(np.arange(len(paid)) == at, 0, errors))
            rows.append([names[at], to_the_cent(errors[at]), money(alone.value)])
    header = ["Claim", "Overpayment", f"Figure if it {manner} is reversed"]
    return Exhibit("The findings that weigh most", header, rows) if rows else None
