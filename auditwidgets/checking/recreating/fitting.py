"""The reading of the served files under which the audit is re-created, as is fair to its author.

A reading settles only which rows made the frame. Whether the figure is the one that was stated is
judged afterwards, and no reading can excuse a flaw that it has.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

from auditwidgets.audit import Audit
from auditwidgets.checking.judging import Lacking
from auditwidgets.checking.recreating.conventions import convention_of, gives, matching, usual
from auditwidgets.checking.recreating.figures import Figure, work_out
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.recreating.replay import Replay, replay
from auditwidgets.checking.served.recorded import recorded_audits
from auditwidgets.core.checks import AuditError
from auditwidgets.record.wording import on_page


class Fit:
    """The draw and the arithmetic, made again under one reading.

    `audits` are what a workbook's record gives, and `audit` is the one that gives the demand.
    `match` is the figure that gives the demand, by that audit or by any other convention.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, demand = layout, layout.stated.demand
        self.audits = recorded_audits(layout.sample.findings, layout.frame)
        giving = (each for each in self.audits if demand is not None and gives(each.demand, demand))
        self.audit = next(giving, None)
        self.drawn: Replay | None = None
        self.match: Figure | None = None
        with suppress(Lacking):
            self.drawn = replay(layout)
        with suppress(Lacking, AuditError):
            layout.need_projectable()
            if demand is not None:
                self.match = self.recorded(self.audit) if self.audit else matching(layout, demand)

    def recorded(self, audit: Audit) -> Figure:
        return replace(work_out(self.layout, convention_of(audit)), value=audit.demand)

    @cached_property
    def figure(self) -> Figure:
        """The figure that gives the demand, or else the usual one."""
        layout = self.layout
        if self.match:
            return self.match
        if layout.is_guessed:
            raise Lacking(
                "each stratum's size by its name, since the sizes can be paired in several ways"
            )
        layout.need_projectable()
        try:
            if self.audits:
                return self.recorded(self.audits[0])
            return work_out(layout, usual(layout, layout.stated.claimed_levels[0]))
        except AuditError as refusal:
            raise Lacking("findings that can be projected", on_page(refusal.message)) from refusal

    @cached_property
    def score(self) -> tuple[int, ...]:
        """Zero in every place is a perfect fit."""
        layout, drawn = self.layout, self.drawn
        return (
            drawn.misses if drawn and drawn.is_close else layout.sample.size * (drawn is not None),
            int(layout.absent.sum()),
            bool(layout.overstated_by),
            int(layout.altered.sum()),
            bool(self.audits) and self.audit is None,
            2 if self.match is None else self.match.is_rare,
            int(layout.misplaced.sum()),
            bool(layout.miscounted),
        )


def best_fit(readings: Iterator[Layout]) -> Fit:
    fits = []
    for fit in map(Fit, readings):
        fits.append(fit)
        if not any(fit.score):
            break
    return min(fits, key=lambda fit: fit.score)
