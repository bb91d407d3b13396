"""From the arguments of `plan` to a checked request."""

from collections.abc import Mapping, Sequence
from typing import Any

from auditwidgets.core import checks
from auditwidgets.core.checks import (
    AuditError,
    check_choice,
    check_confidence,
    check_count,
    is_list,
)
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.frame import Population
from auditwidgets.core.frame.groups import ESTIMATORS, VARIANCE_METHODS
from auditwidgets.core.frame.population import check_population
from auditwidgets.core.messages import Message, Option, joined
from auditwidgets.core.models import ErrorModel, check_model
from auditwidgets.core.progress import check_progress
from auditwidgets.core.requests import MAX_STRATA, TARGET_KINDS, Request, Target
from auditwidgets.core.rules import check_rule
from auditwidgets.core.strata.sizing import SMALLEST_SAMPLE


def checked_request(given: Mapping[str, Any]) -> Request:
    """The request that the arguments of `plan`, given by name, amount to."""
    claims, model = check_population(given["claims"]), check_model(given["model"])
    design = DESIGNS[check_choice("design", given["design"], list(DESIGNS))]
    check_progress(given["progress"])
    assurance = given["assurance"]
    request = Request(
        claims=claims,
        model=model,
        target=_check_target(claims, model, design, *(given[kind] for kind in TARGET_KINDS)),
        confidence=check_confidence(given["confidence"]),
        estimator=check_choice("estimator", given["estimator"], ESTIMATORS),
        method=check_choice("method", given["method"], VARIANCE_METHODS),
        stratify=_check_strata(given["strata"]),
        min_per_stratum=check_count("min_per_stratum", given["min_per_stratum"], SMALLEST_SAMPLE),
        min_size=check_count("min_size", given["min_size"], SMALLEST_SAMPLE),
        design=design.key,
        bound=design.check_bound(given["bound"]),
        assurance=None if assurance is None else check_confidence(assurance, "assurance"),
        underpayment_cap=checks.check_share("underpayment_cap", given["underpayment_cap"]),
        by=None
        if given["by"] is None
        else checks.check_type("by", given["by"], str, "a column's name"),
        rule=check_rule(given["rule"]),
    )
    _check_together(request, design)
    return request


def _check_together(request: Request, design: Design) -> None:
    chosen, units = Option("design", design.key), request.claims.unit.plural
    other_design = Message(f"or sample {units} (", Option("design", "claims"), ").")
    if request.stratify != 1 and not design.equal_chances:
        raise AuditError(
            Option("strata", request.stratify),
            " does not fit ",
            chosen,
            ", which already favours large payments. Use one stratum, ",
            other_design,
        )
    if (request.by is not None or request.target.kind == "allocation") and not design.equal_chances:
        raise AuditError(
            chosen,
            " has no strata, so it takes neither ",
            Option("by"),
            " nor ",
            Option("allocation"),
            ". Leave those out, ",
            other_design,
        )
    if request.underpayment_cap and not design.takes_cap:
        raise AuditError(
            Option("underpayment_cap"),
            " belongs to a dollar-unit sample, not to ",
            chosen,
            ". Leave it out, or use ",
            Option("design", "dollar_unit"),
            ".",
        )
    kind, value = request.target.kind, request.target.value
    if request.assurance is not None and not request.target.is_margin:
        raise AuditError(
            Option("assurance", request.assurance),
            " chooses the sample size, but ",
            Option(kind, value),
            " sets it. Give a margin as the target, or plan without assurance.",
        )
    if kind not in ("size", "allocation"):
        return
    size = sum(value) if kind == "allocation" else value
    if size < min(request.min_size, design.largest_size(request.claims)):
        raise AuditError(
            Option("size", size), f" is below the minimum of {request.min_size}. Raise it to that."
        )


def _check_target(claims: Population, model: ErrorModel, design: Design, *values: Any) -> Target:
    given = {k: value for k, value in zip(TARGET_KINDS, values, strict=True) if value is not None}
    if len(given) != 1:
        *kinds, last = map(Option, TARGET_KINDS)
        got = joined(", ", *(Option(kind, value) for kind, value in given.items())) or "none"
        raise AuditError(
            "Give exactly one target: ", joined(", ", *kinds), " or ", last, ". Got ", got, "."
        )
    ((kind, value),) = given.items()
    if kind == "size":
        units = design.largest_size(claims)
        return Target(kind, check_count(kind, value, min(SMALLEST_SAMPLE, units), units))
    if kind == "allocation":
        if not is_list(value):
            raise AuditError(
                Option("allocation", value), " is not a list. Give a size for each stratum."
            )
        return Target(kind, tuple(check_count(kind, size, 1) for size in value))
    if kind in ("relative_margin", "precision"):
        checks.check_share(kind, value)
    if kind == "precision" and model.at_lowest().expected_total(claims) == 0:
        raise AuditError(
            Option("precision", value),
            " is a share of the expected overpayment, which is zero if the "
            "error rate is zero, and no sample can reach that. "
            "Give a lowest rate above zero, or state the margin another way.",
        )
    return Target(kind, checks.check_positive(kind, value))


def _check_strata(strata: int | Sequence[float] | None) -> int | tuple[float, ...]:
    if strata is None:
        return 1
    if not checks.is_list(strata):
        return check_count("strata", strata, 1, MAX_STRATA)
    return tuple(checks.check_number("strata", breakpoint) for breakpoint in strata) or 1
