"""The changes that must go along with the one that the user made, so that it can be planned."""

from typing import Any

import numpy as np

from auditwidgets.core.advice.recommend import recommended_options
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.frame import Population
from auditwidgets.core.rules import RULES
from auditwidgets.state.settings import Settings

_STRATIFIED = next(design for design in DESIGNS.values() if design.equal_chances)


def with_companions(
    settings: Settings, changes: dict[str, Any], claims: Population | None = None
) -> dict[str, Any]:
    """The changes, and whatever else must give way to them.

    >>> with_companions(Settings(design="dollar_unit"), {"strata": 3})["design"]
    'claims'
    """
    if changes.keys() == {"rule"}:
        return settings.changes_to(_under_rule(settings, changes["rule"], claims))
    wanted, design = settings.changed(**changes), _design_for(settings, changes)
    extra: dict[str, Any] = {}
    if design.key != settings.design:
        extra = {"design": design.key, "bound": None, "underpayment_cap": _cap(settings, design)}
        if not design.equal_chances:
            extra |= {"strata": 1, "by": None}
    after = wanted.changed(**extra | changes)
    same_strata = (after.strata_count, after.by) == (settings.strata_count, settings.by)
    sizes = after.target_value
    outdated = sizes == settings.target_value and not (same_strata and design.equal_chances)
    if isinstance(sizes, tuple) and outdated:  # sizes for strata that are gone
        extra["size"] = sum(sizes)
    if not after.has_margin and "assurance" not in changes and after.assurance:
        extra["assurance"] = None  # there is no margin left to be sure of
    # The recommended floor is for a margin. It must not stand in the way of a size that is given.
    on_floor = settings.min_size == settings.recommended_floor
    if (
        on_floor
        and after.has_margin != settings.has_margin
        and (settings.has_margin or settings.is_recommended)
    ):
        extra["min_size"] = after.recommended_floor
    return extra | changes


def _design_for(settings: Settings, changes: dict[str, Any]) -> Design:
    present = DESIGNS[changes.get("design", settings.design)]
    if "design" in changes:
        return present
    if changes.get("bound") not in (None, *present.bounds):
        return next(design for design in DESIGNS.values() if changes["bound"] in design.bounds)
    stratified = changes.get("strata", 1) not in (1, []) or changes.get("by") is not None
    return _STRATIFIED if stratified and not present.equal_chances else present


def _cap(settings: Settings, design: Design) -> float:
    cap: float = recommended_options(settings.rule).get("underpayment_cap", 0.0)
    return cap if design.takes_cap else 0.0


def _under_rule(settings: Settings, key: str | None, claims: Population | None) -> Settings:
    """A recommended plan becomes the new rule's. Any other takes only what that rule insists on."""
    # What the old rule put in place goes with it.
    imposed = recommended_options(settings.rule, claims)
    freed: dict[str, Any] = {"rule": key}
    if imposed.get(settings.target) == settings.target_value:
        freed[Settings.target] = Settings.target_value
    for name in ("confidence", "min_size"):
        if imposed.get(name) == getattr(settings, name):
            freed[name] = getattr(Settings, name)
    if settings.is_recommended:
        wanted = settings.changed(**freed).recommended(claims)
    else:
        wanted = settings.changed(**freed | (RULES[key].plan_options if key else {}))
    least = min(wanted.min_size, claims.size) if claims else wanted.min_size
    too_few = wanted.target in ("size", "allocation") and np.sum(wanted.target_value) < least
    return wanted.changed(size=least) if too_few else wanted
