"""`plan`: check what is asked, size the sample, and add the cautions."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from auditwidgets.core.cautions import cautions_for
from auditwidgets.core.checks import (
    AuditError,
    check_choice,
    check_confidence,
    check_count,
    check_number,
    check_positive,
    check_share,
)
from auditwidgets.core.groups import ESTIMATORS, METHODS, Estimator, Method
from auditwidgets.core.models import ErrorModel, check_model
from auditwidgets.core.penny import pennies_paid, penny_plan
from auditwidgets.core.plans import (
    DESIGNS,
    MAX_STRATA,
    TARGET_KINDS,
    Bound,
    Design,
    Plan,
    Request,
    Target,
)
from auditwidgets.core.population import Population, check_population
from auditwidgets.core.simulation.assurance import assured_plan
from auditwidgets.core.simulation.simulating import check_bound
from auditwidgets.core.sizing import SMALLEST_SAMPLE, simple_plan
from auditwidgets.core.strata import stratified_plan

DEFAULT_BOUNDS: dict[Design, Bound] = {"claims": "classical", "penny": "penny"}


def plan(
    claims: Population,
    model: ErrorModel,
    *,
    margin: float | None = None,
    relative_margin: float | None = None,
    precision: float | None = None,
    size: int | None = None,
    confidence: float = 0.90,
    estimator: Estimator = "ratio",
    method: Method = "roberts",
    strata: int | Sequence[float] | None = None,
    min_per_stratum: int = 2,
    min_size: int = 2,
    design: Design = "claims",
    bound: Bound | None = None,
    assurance: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Plan:
    """Size an audit sample from the claims alone (Norris, *Sample Design for Medicaid Audits*).

    Give exactly one target: `margin` in dollars, `relative_margin` as a share of the total paid,
    `precision` as a share of the expected overpayment, or `size`, a budget. Where a rate is not
    one number, the target is met at every rate in its range.

    `strata` is a count, for the best breakpoints, or a list of them; a claim equal to a
    breakpoint goes in the stratum above. `min_size` is a floor set by the audit's rules. `bound`
    records the lower bound that the audit will use. With `design="penny"` the size counts pennies.
    `assurance` enlarges the sample until that share of simulated audits meets the margin, calling
    `progress` with the share of that search done.

    >>> import auditwidgets as aw
    >>> aw.plan(aw.Population(range(1, 1001)), aw.AllOrNothing(0.3), relative_margin=0.1).size
    71
    """
    check_population(claims)
    check_model(model)
    check_choice("design", design, DESIGNS)
    request = Request(
        claims=claims,
        model=model,
        target=_check_target(claims, model, design, margin, relative_margin, precision, size),
        confidence=check_confidence(confidence),
        estimator=check_choice("estimator", estimator, ESTIMATORS),
        method=check_choice("method", method, METHODS),
        stratify=_check_strata(strata),
        min_per_stratum=check_count("min_per_stratum", min_per_stratum, SMALLEST_SAMPLE),
        min_size=check_count("min_size", min_size, SMALLEST_SAMPLE),
        design=design,
        bound=check_bound(DEFAULT_BOUNDS[design] if bound is None else bound, design),
        assurance=None if assurance is None else check_confidence(assurance, "assurance"),
    )
    _check_together(request)
    sized = _sized(request) if assurance is None else assured_plan(request, _sized, progress)
    return replace(sized, cautions=(*sized.cautions, *cautions_for(sized)))


def _sized(request: Request) -> Plan:
    if request.design == "penny":
        return penny_plan(request)
    return simple_plan(request) if request.stratify == 1 else stratified_plan(request)


def _units(claims: Population, design: Design) -> int:
    return pennies_paid(claims) if design == "penny" else claims.size


def _check_together(request: Request) -> None:
    if request.design == "penny" and request.stratify != 1:
        raise AuditError(
            f"strata={request.stratify} does not fit design='penny', which already favours large "
            "claims. Use one stratum, or another lower bound than penny sampling (design='claims')."
        )
    if request.design == "penny" and not pennies_paid(request.claims):
        raise AuditError("design='penny' needs a frame that was paid at least a cent.")
    if request.target.kind != "size":
        return
    size = int(request.target.value)
    if size < min(request.min_size, _units(request.claims, request.design)):
        raise AuditError(
            f"size={size} is below the minimum of {request.min_size}. Raise it to that."
        )
    if request.assurance is not None:
        raise AuditError(
            f"assurance={request.assurance:g} chooses the sample size, but size={size} fixes it. "
            "Give a margin as the target, or plan without assurance."
        )


def _check_target(
    claims: Population, model: ErrorModel, design: Design, *values: float | None
) -> Target:
    given = {k: value for k, value in zip(TARGET_KINDS, values, strict=True) if value is not None}
    if len(given) != 1:
        raise AuditError(
            "Give exactly one target: margin, relative_margin, precision or size. "
            f"Got {', '.join(f'{kind}={value}' for kind, value in given.items()) or 'none'}."
        )
    ((kind, value),) = given.items()
    if kind == "size":
        units = _units(claims, design)
        return Target(kind, check_count(kind, value, min(SMALLEST_SAMPLE, units), units))
    if kind != "margin":
        check_share(kind, value)
    if kind == "precision" and model.at_lowest().expected_total(claims) == 0:
        raise AuditError(
            f"precision={value:g} is a share of the expected overpayment, which is zero if the "
            "error rate is zero, and no sample can reach that. "
            "Give a lowest rate above zero, or state the margin another way."
        )
    return Target(kind, check_positive(kind, value))


def _check_strata(strata: int | Sequence[float] | None) -> int | tuple[float, ...]:
    if strata is None:
        return 1
    if not isinstance(strata, Sequence | np.ndarray) or isinstance(strata, str):
        return check_count("strata", strata, 1, MAX_STRATA)
    return tuple(check_number("strata", breakpoint) for breakpoint in strata) or 1
