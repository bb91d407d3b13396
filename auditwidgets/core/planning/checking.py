"""The checks on a request that involve more than one number."""

from collections.abc import Sequence

from auditwidgets.core.checks import (
    AuditError,
    check_count,
    check_number,
    check_positive,
    check_share,
    is_list,
)
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.requests import MAX_STRATA, TARGET_KINDS, Request, Target
from auditwidgets.core.strata.sizing import SMALLEST_SAMPLE


def check_together(request: Request) -> None:
    design = DESIGNS[request.design]
    if request.stratify != 1 and not design.equal_chances:
        raise AuditError(
            f"strata={request.stratify} does not fit design={design.key!r}, which already favours "
            "large claims. Use one stratum, or sample claims (design='claims')."
        )
    if request.target.kind != "size":
        return
    size = int(request.target.value)
    if size < min(request.min_size, design.largest_size(request.claims)):
        raise AuditError(
            f"size={size} is below the minimum of {request.min_size}. Raise it to that."
        )
    if request.assurance is not None:
        raise AuditError(
            f"assurance={request.assurance:g} chooses the sample size, but size={size} fixes it. "
            "Give a margin as the target, or plan without assurance."
        )


def check_target(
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
        units = design.largest_size(claims)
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


def check_strata(strata: int | Sequence[float] | None) -> int | tuple[float, ...]:
    if strata is None:
        return 1
    if not is_list(strata):
        return check_count("strata", strata, 1, MAX_STRATA)
    return tuple(check_number("strata", breakpoint) for breakpoint in strata) or 1
