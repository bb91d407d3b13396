"""`recommend`: the plan that we would choose, from the claims and the rule alone."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from auditwidgets.core.advice.judging import NORMAL_SIZE
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.models import ErrorModel, LineItem
from auditwidgets.core.plans import Plan, sized
from auditwidgets.core.progress import Progress
from auditwidgets.core.requests import TARGET_KINDS, Target
from auditwidgets.core.rules import Rule, check_rule
from auditwidgets.core.strata.sizing import SMALLEST_SAMPLE
from auditwidgets.core.summary import percent

UNDERPAYMENT_CAP = 0.25
RELATIVE_MARGIN = 0.1
COMPARED_STRATA = 4
SIMPLE_RANDOM: dict[str, Any] = {
    "design": "claims",
    "bound": "classical",
    "strata": 1,
    "underpayment_cap": 0.0,
}
DOLLAR_UNIT = SIMPLE_RANDOM | {"design": "dollar_unit", "bound": "gaffke"}


def recommend(
    claims: Population,
    *,
    rule: Rule | str | None = None,
    model: ErrorModel | None = None,
    margin: float | None = None,
    relative_margin: float | None = None,
    precision: float | None = None,
    size: int | None = None,
    review_cost: float | None = None,
    confidence: float | None = None,
    progress: Progress | None = None,
) -> Plan:
    """The plan that we would choose: a small sample, and a demand that holds.

    It is a dollar-unit sample with Gaffke's bound, which is proved to hold whatever the errors
    are. Under a rule that nets underpayments, the proof covers those of up to a quarter of a
    claim. Where the rule prescribes a simple random sample, the plan follows the rule.

    Parameters
    ----------
    claims : Population
        The frame.
    rule : Rule or str, optional
        The rule that the audit follows, such as "cms". `RULES` has the presets.
    model : ErrorModel, optional
        How errors arise. It sets the size, and has no bearing on the guarantee. The default is
        ``LineItem(None, None)``, in which both rates are unknown.
    margin, relative_margin, precision, size, review_cost : float, optional
        At most one target, as for `plan`. Without one, it is the size that the rule prescribes,
        or else a margin of 10% of the total paid. A margin gets at least 30 reviews.
    confidence : float, optional
        By default the rule's, or else 0.90.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Returns
    -------
    Plan
        Its `reason` says why it was chosen, and what other designs would have needed.

    References
    ----------
    .. [1] Vlassis and Thomas, arXiv:2607.08415, 2026. This preprint proves the guarantee. We know
       of no peer review.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = recommend(aw.example("neter"), rule="cms")
    >>> plan.design, plan.underpayment_cap, plan.is_guaranteed
    ('dollar_unit', 0.25, True)
    """
    given = {name: value for name, value in locals().items() if value is not None}
    target = {kind: given[kind] for kind in TARGET_KINDS if kind in given}
    options = recommended_options(rule, check_population(claims))
    if target:
        options.pop("size", None)
        if size is not None or review_cost is not None:
            options["min_size"] = rule_minimum(check_rule(rule))
    elif "size" not in options:
        target = {"relative_margin": RELATIVE_MARGIN}
    if confidence is not None:
        options["confidence"] = confidence
    model = LineItem(None, None) if model is None else model
    made = make_plan(claims, model, **options | target, rule=rule, progress=progress)
    return replace(made, reason=reason_for(made))


def recommended_options(
    rule: Rule | str | None, claims: Population | None = None
) -> dict[str, Any]:
    """The keywords of `plan` for the recommended method, with any size that the rule prescribes."""
    # Near a rate of 0 or 1 the formula asks for a handful of reviews, which could demand little.
    rule, floor = check_rule(rule), {"min_size": NORMAL_SIZE}
    if rule is None:
        return DOLLAR_UNIT | floor
    if not (rule.simple_random or rule.stratified):
        cap = UNDERPAYMENT_CAP if rule.nets_underpayments else 0.0
        return DOLLAR_UNIT | floor | {"underpayment_cap": cap} | rule.plan_options
    # The ratio estimator's bound fails far more often than the expansion estimator's.
    options = SIMPLE_RANDOM | floor | {"estimator": "expansion"} | rule.plan_options
    if rule.stratified and (claims is None or len(claims.frequencies[0]) >= NORMAL_SIZE):
        options["strata"] = COMPARED_STRATA
    # A rule that sets a size and no precision for a limit has no use for a margin.
    if rule.min_size and (rule.report in ("estimate", "net_error_rate") or not rule.precision):
        options["size"] = min(rule.min_size, claims.size) if claims else rule.min_size
    return options


def rule_minimum(rule: Rule | None) -> int:
    """The least size where the user sets it, in place of the recommended floor."""
    return (rule and rule.min_size) or SMALLEST_SAMPLE


def reason_for(plan: Plan) -> str:
    """Why a plan with the recommended options was chosen, in a sentence."""
    if not plan.is_worthwhile:
        return "Of the sizes that were tried, this one loses least."
    if plan.is_census:
        return "No sample would meet this target, so all are reviewed and nothing is extrapolated."
    if plan.rule and (plan.rule.simple_random or plan.rule.stratified):
        design = "a simple random sample" if plan.rule.simple_random else "a stratified sample"
        least = f" of at least {plan.rule.min_size}" if plan.rule.min_size else ""
        probe = ""
        if plan.rule.precision and not plan.rule.threshold:
            probe = (
                f" The rule's own target is {percent(plan.rule.precision)} of the overpayment, "
                "which the discovery sample's findings turn into a size."
            )
        return (
            f"The rule ({plan.rule.name}) asks for {design}{least}, and "
            f"{plan.size:,} reviews give a margin of ±{percent(plan.margin / plan.claims.total)} "
            f"of the amount paid, with limits that are not guaranteed.{probe}"
        )
    why = (
        "A dollar-unit sample gives a lower bound that is proved to hold whatever the overpayments "
        f"are, and needs about {plan.size:,} reviews"
    )
    if not (others := list(_sizes_for_the_same_margin(plan))):
        return f"{why}."
    return f"{why}; for the same margin, {' and '.join(others)}."


def _sizes_for_the_same_margin(plan: Plan) -> Iterator[str]:
    if not plan.margin:  # the rates leave nothing to vary
        return
    target = plan.target if plan.target.is_margin else Target("margin", plan.margin)
    simple = replace(plan.of_size(plan.size), design="claims", target=target)
    yield f"a simple random sample would need {sized(simple).size:,}"
    with suppress(AuditError):  # a frame can be too small for strata
        size = sized(replace(simple, stratify=COMPARED_STRATA)).size
        yield f"a sample in {COMPARED_STRATA} strata would need {size:,}"
