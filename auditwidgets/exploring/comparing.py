"""`compare`: named plans side by side, with the figures that every table of plans shows."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from auditwidgets.core.checks import AuditError, check_positive, check_type
from auditwidgets.core.exploring.recovery import expected_recovery
from auditwidgets.core.messages import Option
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import money


def figures(plan: Plan) -> dict[str, Any]:
    return {
        "size": plan.size,
        "margin": plan.margin,
        "relative_margin": plan.margin / plan.claims.total,
        "recovery": expected_recovery(plan),
        "guaranteed": plan.is_guaranteed,
        "expected_overpayment": plan.worst.expected_total(plan.claims),
        "standard_error": plan.standard_error,
        "cautions": " ".join(plan.cautions),
    }


def about_claims(plan: Plan) -> str:
    return f"{plan.claims.unit.counted(plan.claims.size)}, {money(plan.claims.total)} paid"


def compare(plans: Mapping[str, Plan], *, review_cost: float | None = None) -> pd.DataFrame:
    """Set named plans side by side.

    Parameters
    ----------
    plans : mapping of str to Plan
        The plans, by the names that they should have in the table.
    review_cost : float, optional
        The dollars that one review costs. It adds the column `cost`.

    Returns
    -------
    DataFrame
        A row for each name. `size`, `margin`, `relative_margin`, `standard_error` and
        `confidence` are the plan's own. `recovery` is the lower bound to expect, as a share of
        `expected_overpayment`; both are for the rates that the plan was sized for. `guaranteed`
        says whether that bound is proved to hold. `cautions`, `claims` and `assumptions` give the
        rest in words.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> claims, model = aw.example("neter"), aw.AllOrNothing(0.3)
    >>> simple = aw.plan(claims, model, relative_margin=0.1)
    >>> table = compare({"Simple": simple, "Recommended": aw.recommend(claims, model=model)})
    >>> table[["size", "guaranteed"]]  # doctest: +NORMALIZE_WHITESPACE
                 size  guaranteed
    name
    Simple        285       False
    Recommended    55        True
    """
    if not isinstance(plans, Mapping) or not plans:
        raise AuditError(Option("plans"), ' needs a name for each plan, as in {"Simple": plan}.')
    rows = [
        {
            **figures(check_type(f"plans[{name!r}]", plan, Plan, "the result of plan(...)")),
            "confidence": plan.confidence,
            "claims": about_claims(plan),
            "assumptions": str(plan.assumptions),
        }
        for name, plan in plans.items()
    ]
    table = pd.DataFrame(rows, index=pd.Index(list(plans), name="name", tupleize_cols=False))
    if review_cost is not None:
        table.insert(1, "cost", table["size"] * check_positive("review_cost", review_cost))
    return table
