"""The ways that auditors turn findings into a demand, and which of them gives the figure."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

from auditwidgets.audit import Audit
from auditwidgets.checking.recreating.figures import FOUND, Convention, Figure, work_out
from auditwidgets.checking.recreating.layouts import Layout
from auditwidgets.checking.served.stated import POINT_ESTIMATE
from auditwidgets.core.advice.recommend import UNDERPAYMENT_CAP
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame import ESTIMATORS

# The one-sided levels that are tried beside the stated one. The last two are upper limits.
OTHER_LEVELS = (0.9, 0.95, 0.975, 0.8, 0.1, 0.05)
# A rare convention departs from a classical one in one of these ways.
_DEPARTURES: list[dict[str, Any]] = [
    *({"estimator": name} for name in ("scaled_ratio", "audited", "combined_ratio", "pooled")),
    {"corrects": False},
    *({"degrees": name} for name in ("sample", "Satterthwaite", "each")),
    {"rounds_means": True},
    *({"decimals": places, "rounds_means": too} for places in (3, 2) for too in (False, True)),
]


def ratstats_degrees(layout: Layout) -> str | None:
    """RAT-STATS uses t for one stratum, and z for several."""
    return None if len(layout.names) > 1 else "strata"


def usual(layout: Layout, level: float) -> Convention:
    """The design's usual method, with the estimator that was stated."""
    if layout.sample.by_dollars:
        bound = "stringer" if layout.stated.start else layout.sample.design.default_bound
        return Convention(level=level, bound=bound)
    estimator = layout.stated.estimator if layout.has_payments else None
    return Convention(estimator or "expansion", level, ratstats_degrees(layout))


def convention_of(audit: Audit) -> Convention:
    """The convention by which one of our own audits reached its demand."""
    result, evidence = audit.appraisal, audit.evidence
    is_found = audit.is_census or audit.report == "net_error_rate"
    return Convention(
        estimator=FOUND if is_found else evidence.estimator or "expansion",
        level=POINT_ESTIMATE if is_found or audit.report == "estimate" else evidence.level,
        nets=audit.underpayments != "zero" and BOUNDS[result.bound].nets_underpayments,
        missing=audit.missing or "error",
        bound=result.bound,
        cap=evidence.underpayment_cap,
        textbook=bool(audit.rule and audit.rule.textbook),
    )


def _classical(layout: Layout, levels: Iterable[float]) -> list[Convention]:
    """What RAT-STATS and the textbooks give."""
    degrees = dict.fromkeys([ratstats_degrees(layout), None, "strata"])
    kinds = product(("expansion", "ratio"), levels, degrees)
    return [] if layout.sample.by_dollars else [Convention(*kind) for kind in kinds]


def _our_bounds(layout: Layout, levels: Iterable[float]) -> Iterator[Convention]:
    sample, design = layout.sample, layout.sample.design
    bounds = [*design.bounds, *(["stringer"] if design.takes_cap else [])]
    caps = [sample.record.plan.underpayment_cap] if sample.record else [0.0, UNDERPAYMENT_CAP]
    for key, level in product(bounds, (each for each in levels if each > POINT_ESTIMATE)):
        if sample.by_dollars:
            for cap, textbook in product(caps, (False, True)):
                yield Convention(level=level, bound=key, cap=cap, textbook=textbook)
            if BOUNDS[key].is_classical:
                yield Convention(level=level, bound=key, bare=True)
        else:
            estimators = ESTIMATORS if BOUNDS[key].uses_standard_error else ["expansion"]
            yield from (Convention(name, level, bound=key) for name in estimators)


def _treated(layout: Layout, kinds: Iterable[Convention]) -> Iterator[Convention]:
    """Each convention, under each treatment of the underpayments and missing records."""
    sample, missing = layout.sample, ["error"]
    if sample.missing.any():
        missing += ["correct"] if sample.spared is None else ["correct", "spare"]
    for how, treatment in product(kinds, missing):
        yield replace(how, missing=treatment)
        if (layout.errors < 0).any():
            yield replace(how, missing=treatment, nets=not how.nets)


def roundness(demand: float) -> int:
    """The coarsest unit that a demand may have been rounded down to."""
    return max(x for x in (1, 10, 100, 1000) if x == 1 or (demand % x == 0 and demand > 0))


def gives(value: float, demand: float, *, rounds_down: bool = True, strata: int = 1) -> bool:
    """A letter may round each finding to the cent, each stratum to the dollar, and the sum down."""
    gap = (max(value, 0) if demand == 0 else value) - demand
    if demand != round(demand):
        return abs(gap) < (0.5 if rounds_down else 0.011)
    slack = max(1, strata / 2)
    return -slack < gap < max(roundness(demand), slack) if rounds_down else abs(gap) < 1


def matching(layout: Layout, demand: float) -> Figure | None:
    """The first convention that gives the demand, with those that fit what was stated first.

    Only those may have been rounded down, since a round figure is near some other by chance.
    """
    stated, found = layout.stated, Convention(FOUND, POINT_ESTIMATE)
    levels = [*stated.levels, *OTHER_LEVELS]
    common = [
        *([found] if (layout.weights == 1).all() else []),
        *(usual(layout, level) for level in stated.levels),
        *(replace(usual(layout, level), interval=stated.interval) for level in stated.levels),
        *_classical(layout, levels),
        *_our_bounds(layout, levels),
        found,
    ]

    def fits(how: Convention) -> bool:
        estimators = (FOUND, stated.estimator or how.estimator)
        return how.level in stated.claimed_levels and how.estimator in estimators

    def rank(how: Convention) -> tuple[bool, bool]:
        """A bound with no margin equals the estimate, and goes by the name that it was given."""
        return not fits(how), how.level == POINT_ESTIMATE and stated.demand_is == "lower_bound"

    common = sorted(_treated(layout, common), key=rank)
    plain = _classical(layout, stated.levels)
    rare = (replace(how, **departure) for departure in _DEPARTURES for how in plain)
    for how in dict.fromkeys([*common, *_treated(layout, rare)]):
        with suppress(AuditError):  # a bound may refuse these findings
            figure = replace(work_out(layout, how), is_rare=how not in common)
            is_stated = fits(how) and not figure.is_rare
            if gives(figure.value, demand, rounds_down=is_stated, strata=len(layout.names)):
                return figure
    return None
