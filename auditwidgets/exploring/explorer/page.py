"""`write_explorer`: work out what the page's script needs, and fill in the template."""

import math
from collections.abc import Iterator
from importlib import resources
from typing import Any

from markupsafe import Markup
from scipy.special import ndtri

from auditwidgets.core.advice.alternatives import design_name, other_designs
from auditwidgets.core.advice.candidates import replanned
from auditwidgets.core.checks import check_positive, check_type
from auditwidgets.core.exploring.curves import curve_by_rate
from auditwidgets.core.exploring.polynomials import MOST_REVIEWS, polynomials
from auditwidgets.core.messages import Size, fact_of, parts_of
from auditwidgets.core.models import AllOrNothing, UniformPartial
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, check_progress, part_of
from auditwidgets.core.summary import counted, money, percent
from auditwidgets.tables.saving import Destination, save_page
from auditwidgets.version import __version__

EXAMPLE_REVIEW_COST = 100.0
# The sliders' stops, in percent. The margin's reach down to the plan's own, within these limits.
_LEVELS = range(50, 100)
_NARROWEST, _USUAL_NARROWEST, _WIDEST = 2.0, 3.0, 30.0


def write_explorer(plan: Plan, path: Destination, *, review_cost: float | None = None) -> None:
    """Save a plan as one HTML file with live sliders, for someone who has no Python.

    The file works offline, prints as a one-page memo, and holds no id and no row of the claims.
    For simple random and dollar-unit plans its sizes are the library's. Strata keep their
    breakpoints. A plan that cannot be made live is shown as fixed, and the file says so.

    Parameters
    ----------
    plan : Plan
        The plan that the file opens on.
    path : path or binary file
        Where to save it. An existing file is replaced only if it is an explorer too.
    review_cost : float, optional
        The dollars that one review costs. Without it the file shows the plan's own cost, or else
        an example. The reader can change it.

    Returns
    -------
    None

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> file = BytesIO()
    >>> write_explorer(aw.recommend(aw.example("clinic")), file, review_cost=150)
    >>> len(file.getvalue()) < 1_000_000
    True
    """
    save_page(path, explorer_html(plan, review_cost=review_cost), "an explorer")


def explorer_html(
    plan: Plan, *, review_cost: float | None = None, progress: Progress | None = None
) -> str:
    import jinja2

    check_type("plan", plan, Plan, "the result of plan(...) or recommend(...)")
    check_progress(progress)
    if review_cost is None and plan.target.kind == "review_cost":
        review_cost = plan.target.value
    share = plan.margin / plan.claims.total
    narrowest = min(max(math.floor(200 * share) / 2, _NARROWEST), _USUAL_NARROWEST)
    designs = _designs(plan, narrowest / 100, progress)
    claim_range, line_range = (*plan.model.ranges, (0.0, 0.0))[:2]
    levels = [*(level / 100 for level in _LEVELS), plan.confidence]
    files = resources.files(__package__)
    template = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined).from_string(
        (files / "explorer.html").read_text(encoding="utf-8")
    )
    page = template.render(
        plan=plan,
        data={
            "frame": plan.claims.unit.counted(plan.claims.size),
            "total": plan.claims.total,
            "method": plan.sampling.method_name(plan.estimator),
            "start": {
                "claim": claim_range,
                "line": line_range,
                "share": share,
                "confidence": plan.confidence,
            },
            "z": {str(level): float(ndtri((1 + level) / 2)) for level in levels},
            "designs": designs,
        },
        sentence=[(part, isinstance(part, Size)) for part in parts_of(plan.sentence)],
        # A caution about categories names them, and a category can be a person.
        caution=fact_of(plan.cautions[0]) if plan.cautions and plan.by is None else "",
        is_live=designs[0]["live"] is not None,
        has_lines=_has_lines(plan),
        claim_label=_claim_label(plan),
        margins=(narrowest, max(_WIDEST, math.ceil(100 * share))),
        levels=_LEVELS,
        price=check_positive(
            "review_cost", EXAMPLE_REVIEW_COST if review_cost is None else review_cost
        ),
        price_is_given=review_cost is not None,
        notes=list(_notes(plan, designs)),
        source=lambda name: Markup((files / name).read_text(encoding="utf-8")),
        money=money,
        version=__version__,
    )
    return page.lstrip()


def _designs(plan: Plan, narrowest: float, progress: Progress | None) -> list[dict[str, Any]]:
    """The plan first, and then each other design that could meet its margin."""
    plans = {f"{design_name(plan)} (this plan)": plan}
    if plan.margin:
        same_margin = {plan.target.kind: None, "assurance": None} | {"margin": plan.margin}
        base = plan if plan.target.is_margin and not plan.assurance else None
        for other, _ in other_designs(base or replanned(plan, same_margin, None)):
            if design_name(other) != design_name(plan):
                plans[design_name(other)] = other
    designs: list[dict[str, Any]] = []
    for done, (name, each) in enumerate(plans.items()):
        step = part_of(progress, done / len(plans), 1 / len(plans))
        is_live = bool(plan.margin or plan.is_census) and (not designs or designs[0]["live"])
        live = polynomials(each, narrowest, _LEVELS[-1] / 100, step) if is_live else None
        if live or not is_live or not designs:
            designs.append(_design(name, each, live, step))
    return designs


def _design(
    name: str, plan: Plan, live: dict[str, Any] | None, progress: Progress | None
) -> dict[str, Any]:
    points = []
    if not live and plan.margin:
        curve = curve_by_rate(plan)
        pairs = zip(curve.places.tolist(), curve.sizes(progress).tolist(), strict=True)
        points = [{"claim": rate, "size": size} for rate, size in pairs if not math.isnan(size)]
    return {
        "name": name,
        # A census is guaranteed too, but the sliders can make it a sample again.
        "guaranteed": plan.is_guaranteed and not (plan.is_census and plan.sampling.equal_chances),
        "sent": {"size": plan.size, "claim": plan.worst.rates[0]},
        "live": live,
        "curve": points,
    }


def _has_lines(plan: Plan) -> bool:
    return plan.model.reads_lines or isinstance(plan.model, AllOrNothing)


def _claim_label(plan: Plan) -> str:
    if isinstance(plan.model, UniformPartial):
        return "Mean share in error (π)"
    return f"{plan.claims.unit.plural.capitalize()} wholly in error (π)"


def _notes(plan: Plan, designs: list[dict[str, Any]]) -> Iterator[str]:
    live = [design["live"] for design in designs if design["live"]]
    if plan.model.source:
        yield plan.model.source
    if not live:
        yield (
            "The sliders are fixed. They work for simple random and stratified samples, and for "
            f"dollar-unit samples of up to {MOST_REVIEWS:,} reviews, if the margin is above zero "
            "and the chance of error does not depend on the amount paid."
        )
    elif not _has_lines(plan):
        yield "The rate for lines is fixed, because this plan's model of errors has none."
    if live and plan.target.kind not in ("margin", "relative_margin"):
        yield (
            f"The plan that was sent has {counted(plan.size, 'review')}, which give a margin of "
            f"±{money(plan.margin)}. The sliders start from that margin, as a share of the amount "
            "paid, and find the size that meets it."
        )
    if plan.assurance:
        yield (
            f"The plan that was sent was sized by simulation, to meet its margin in "
            f"{percent(plan.assurance)} of audits. All other sizes here come from the formula "
            "alone, which meets it about half the time."
        )
    if any(each["kind"] == "strata" for each in live):
        yield (
            "Strata keep the breakpoints that they had when this file was made. Once a slider has "
            "moved, a new search might need slightly fewer reviews."
        )
    if any(design["guaranteed"] for design in designs):
        yield (
            "The lower bound is the amount that the audit would demand. A guaranteed one is proved "
            "to keep its confidence level whatever the errors are, if the audit is drawn and "
            "reviewed as planned. The workpaper names the proof and its conditions."
        )
    privacy = "This file holds no id and no row of the claims, and sends nothing anywhere."
    if largest := max((each.get("takeAll", 0) for each in live), default=0):
        amounts = counted(largest, "largest payment")
        privacy += f" Up to the {amounts} could be worked out from its coefficients."
    yield privacy
