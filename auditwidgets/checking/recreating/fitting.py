"""The reading of the served files under which the audit is re-created, as is fair to its author.

A reading settles only which rows made the frame. Whether the figure is the one that was stated is
judged afterwards, and no reading can excuse a flaw that it has.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.audit import Audit
from auditwidgets.checking.recreating.conventions import convention_of, is_rounded_from, matching
from auditwidgets.checking.recreating.figures import Figure, work_out
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.recreating.replay import Replay, replay
from auditwidgets.checking.served.recorded import recorded_audits
from auditwidgets.checking.served.stated import Stated
from auditwidgets.core.checks import AuditError


@dataclass(frozen=True, eq=False)
class Fit:
    """`figure` gives the demand. `audits` are what a workbook's record gives, and `audit` is the
    one of them that gives the demand.
    """

    layout: Layout
    drawn: Replay | None
    figure: Figure | None
    audits: list[Audit]
    audit: Audit | None

    @property
    def score(self) -> tuple[int, ...]:
        """Zero in every place is a perfect fit."""
        layout, drawn = self.layout, self.drawn
        counts = layout.stated_counts
        stated = layout.stated if counts is None else int(counts.sum())
        return (
            drawn.misses if drawn and drawn.is_close else layout.sample.size * (drawn is not None),
            int((layout.places < 0).sum()) * bool(layout.frame and layout.sample.ids),
            bool(layout.frame and isinstance(stated, int) and stated != layout.frame.size),
            int(layout.altered.sum()),
            2 if self.figure is None else self.figure.is_rare,
            int(layout.misplaced.sum()),
            counts is not None
            and bool(layout.members)
            and not np.array_equal(counts, layout.frame_counts),  # type: ignore[arg-type]
        )


def best_fit(readings: Iterator[Layout], stated: Stated) -> Fit:
    fits = []
    for layout in readings:
        fits.append(_fit(layout, stated))
        if not any(fits[-1].score):
            break
    return min(fits, key=lambda fit: fit.score)


def _fit(layout: Layout, stated: Stated) -> Fit:
    demand, audits = stated.demand, recorded_audits(layout.sample.findings, layout.frame)
    fit = Fit(layout, replay(layout, stated), None, audits, None)
    if demand is None or layout.lacking_for_arithmetic:
        return fit
    for audit in (each for each in audits if is_rounded_from(each.demand, demand)):
        with suppress(AuditError):
            figure = replace(work_out(layout, convention_of(audit, layout)), value=audit.demand)
            return replace(fit, figure=figure, audit=audit)
    return replace(fit, figure=matching(layout, demand, stated))
