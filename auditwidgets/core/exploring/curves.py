"""Curves of size for a plan's own design. Each point is a search for a size, so there are few."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress, report
from auditwidgets.core.requests import Request, Target

_RATES = np.linspace(0, 1, 21).round(2)
_SHARES = 16
# A margin narrower than this share of the chart's widest would need a size far off the chart.
_NARROWEST = 1 / 8


@dataclass(frozen=True, eq=False)
class SizeCurve:
    """A request for each place along a chart. The sizes are by formula, with no assurance."""

    places: Floats
    requests: tuple[Request, ...]

    @property
    def key(self) -> Hashable:
        """Equal for two curves that must have the same sizes."""
        return tuple(self.requests[-1].inputs().values()), self.places.tobytes()

    def sizes(self, progress: Progress | None = None) -> Floats:
        """A size that the design cannot have leaves a gap."""

        def work_out() -> Floats:
            sizes = np.full(len(self.requests), np.nan)
            for done, request in enumerate(self.requests):
                report(progress, done / len(sizes))
                if request.target.kind != "precision" or any(request.model.at_lowest().rates):
                    with suppress(AuditError):
                        sizes[done] = sized(request).size
            return sizes

        return self.requests[-1].claims.memo.get(("size curve", self.key), work_out)


def curve_by_rate(plan: Plan) -> SizeCurve:
    """At each claim error rate, for the plan's margin."""
    target = plan.target if plan.target.kind == "precision" else Target("margin", plan.margin)
    models = (plan.model.at(float(rate), *plan.model.ranges[1:]) for rate in _RATES)
    return SizeCurve(_RATES, tuple(_request(plan, target=target, model=each) for each in models))


def curve_by_margin(plan: Plan, widest: float, *, of_overpayment: bool = False) -> SizeCurve:
    """For margins that are shares of the amount paid, or of the expected overpayment."""
    shares = np.geomspace(_NARROWEST * widest, widest, _SHARES)
    targets = (
        Target("precision" if of_overpayment else "relative_margin", float(share))
        for share in shares
    )
    return SizeCurve(shares, tuple(_request(plan, target=each) for each in targets))


def _request(plan: Plan, **changes: Any) -> Request:
    return replace(Request(**plan.inputs()), assurance=None, **changes)
