"""How the size of a simple random sample moves with the error rate and with the margin."""

from dataclasses import dataclass, replace

import numpy as np

from auditwidgets.core.arrays import Floats
from auditwidgets.core.frame import Estimator
from auditwidgets.core.models import LineItem, PolynomialModel, Rate
from auditwidgets.core.models.surface import Surface
from auditwidgets.core.models.variance import frame_variance
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import Request, Sizing, Target
from auditwidgets.core.strata.sizing import simple_sizes, simple_sizing

RATES = np.linspace(0, 1, 101)
# Each point of a model that is no polynomial costs a pass over the claims.
_FEWER_RATES = np.linspace(0, 1, 41)
_LINE_RATES = 41


@dataclass(frozen=True, eq=False)
class RateCurve:
    """The size needed at each claim error rate, and the rate that needs most."""

    rates: Floats
    sizes: Floats
    worst_rate: float
    worst_size: int


def sizes_by_rate(plan: Plan, estimator: Estimator) -> RateCurve:
    """For the plan's target, at the worst line rate that its model allows.

    A precision cannot be met at a rate of zero, so that curve starts one step above it.
    """
    any_rate = plan.model.at(None, *plan.model.ranges[1:])
    request = replace(_simple_request(plan, estimator), model=any_rate)
    # The curve stands still while the claim rate is dragged.
    key = ("rate curve", *(value for name, value in request.inputs().items() if name != "claims"))
    return plan.claims.memo.get(key, lambda: _rate_curve(request))


def _rate_curve(request: Request) -> RateCurve:
    model, relative = request.model, request.target.kind == "precision"
    variance = frame_variance(request.claims, request.estimator, request.method)
    if isinstance(model, PolynomialModel):
        rates = RATES[relative:]
        surface, (_, line_range) = variance.surface(model), model.rectangle
        line_rates = surface.best_line_rates(rates, line_range)[None]
        margins: Floats | float = request.target.value
        if relative:
            line_rates = np.linspace(*line_range, _LINE_RATES)[:, None]
            margins = margins * model.expected_totals(request.claims, rates, line_rates)
        sizes = simple_sizes(request, surface(rates, line_rates), margins).max(axis=0)
    else:
        rates = _FEWER_RATES[relative:]
        sizes = np.array([_at_claim_rate(request, float(rate)).size for rate in rates], dtype=float)
    worst = _at_claim_rate(request, (float(rates[0]), 1.0))
    return RateCurve(rates, sizes, worst.worst.rates[0], worst.size)


def sizes_by_share(plan: Plan, estimator: Estimator, shares: Floats) -> Floats:
    """For margins that are shares of the amount paid, or of the overpayment for a precision."""
    request = _simple_request(plan, estimator)
    variance = frame_variance(plan.claims, estimator, plan.method)
    relative = plan.target.kind == "precision"
    worst = variance.worst(plan.model, relative=relative)
    base = worst.expected_total(plan.claims) if relative else plan.claims.total
    return simple_sizes(request, variance.at(worst), shares * base)


def _simple_request(plan: Plan, estimator: Estimator) -> Request:
    target = plan.target if plan.target.kind == "precision" else Target("margin", plan.margin)
    return replace(
        Request(**plan.inputs()), estimator=estimator, target=target, stratify=1, by=None
    )


def _at_claim_rate(request: Request, rate: Rate) -> Sizing:
    return simple_sizing(replace(request, model=request.model.at(rate, *request.model.ranges[1:])))


def line_item_surface(plan: Plan) -> Surface:
    """The frame's expected variance under the plan's estimator, at every pair of rates."""
    return frame_variance(plan.claims, plan.estimator, plan.method).surface(LineItem())
