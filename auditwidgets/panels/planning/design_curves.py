"""Curves of size for a design that samples dollars, to set beside those for a sample of claims."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, report
from auditwidgets.core.requests import Request, Target

# Each point is a search for a size, so there are few.
_RATES = np.array([0, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 1])
_SHARES = 16
# A margin narrower than this share of the chart's widest would need a size far off the chart.
_NARROWEST = 1 / 8


def design_sizes_by_rate(plan: Plan, progress: Progress) -> tuple[Floats, Floats]:
    """Claim error rates, and the size at each for the plan's margin."""
    target = plan.target if plan.target.kind == "precision" else Target("margin", plan.margin)
    others = plan.model.ranges[1:]
    request = _request(plan, target=target, model=plan.model.at(None, *others))
    requests = (replace(request, model=plan.model.at(float(rate), *others)) for rate in _RATES)
    return _RATES, _sizes(plan, ("by rate", *_key(request)), requests, progress)


def design_sizes_by_share(plan: Plan, widest: float, progress: Progress) -> tuple[Floats, Floats]:
    """Margins as shares of the amount paid, or of the overpayment, and the size for each."""
    kind = plan.target.kind if plan.target.kind == "precision" else "relative_margin"
    shares = np.geomspace(_NARROWEST * widest, widest, _SHARES)
    request = _request(plan, target=Target(kind, widest))
    requests = (replace(request, target=Target(kind, float(share))) for share in shares)
    return shares, _sizes(plan, ("by share", *_key(request)), requests, progress)


def _request(plan: Plan, **changes: Any) -> Request:
    return replace(Request(**plan.inputs()), assurance=None, **changes)


def _key(request: Request) -> list[object]:
    return [value for name, value in request.inputs().items() if name != "claims"]


def _sizes(
    plan: Plan, key: tuple[object, ...], requests: Iterable[Request], progress: Progress
) -> Floats:
    """A size that the design cannot have leaves a gap in the curve."""

    def work_out() -> Floats:
        sizes = []
        for request in requests:
            report(progress, 0.0)
            sizes.append(np.nan)
            if request.target.kind != "precision" or any(request.model.at_lowest().rates):
                with suppress(AuditError):
                    sizes[-1] = plan.sampling.size(request).size
        return np.array(sizes)

    return plan.claims.memo.get(("design curve", *key), work_out)
