"""The check of a sample in stages, where only the arithmetic can be repeated."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any, cast

from auditwidgets.checking.points import arithmetic
from auditwidgets.checking.recreating.conventions import OTHER_LEVELS, gives
from auditwidgets.checking.recreating.figures import limit_name
from auditwidgets.checking.results import DIFFERS, NOTED, UNCHECKED, AuditCheck, Exhibit, Point
from auditwidgets.checking.served.sources import identity
from auditwidgets.checking.served.stated import POINT_ESTIMATE, Stated
from auditwidgets.checking.stages.modules import MODULES, appraise_module
from auditwidgets.core.bounds.estimates import critical_value
from auditwidgets.core.ratstats import Projection, RateProjection
from auditwidgets.core.summary import counted, money, percent

# Each way to state the result, with the function that writes a figure of it.
Scales = dict[str, tuple[Projection, Callable[[float], str]]]
_DRAW = (
    "This needs the list of units at every stage, which the check cannot take. The frame, the "
    "draw and the bound's reliability are checked only for a sample of claims in one stage."
)


def check_staged(module: str, source: Any, stated: Stated, options: dict[str, Any]) -> AuditCheck:
    """`options` are keywords of `appraise_module`."""
    notes: list[str] = []
    count = cast(int | None, stated.counts)
    result = appraise_module(
        module, source, count=count, confidence=stated.level, notes=notes, **options
    )
    inputs = (
        ("Design", MODULES[module].name),
        *identity("Findings", source, getattr(source, "name", "a table in memory")),
        *stated.facts(in_dollars=isinstance(result, Projection)),
    )
    points = _points(result, stated)
    return AuditCheck(points=tuple(points), inputs=inputs, notes=tuple(notes))


def _points(result: Projection | RateProjection, stated: Stated) -> list[Point]:
    scales: Scales
    if isinstance(result, RateProjection):
        in_percent = replace(
            result.rate,
            estimate=100 * result.rate.estimate,
            standard_error=100 * result.rate.standard_error,
        )
        scales = {
            "Error rate": (in_percent, "{:.2f}%".format),
            "Items in error": (result.total, "{:,.0f}".format),
        }
        exact = " to ".join(percent(end, 2) for end in result.exact or ())
        sentence = f"The error rate is estimated at {in_percent.limits_in('{:.2f}%'.format)}."
        remark = f"These are normal limits, as RAT-STATS gives them. The exact ones are {exact}."
        precision = Point("precision", NOTED, sentence, (remark,) if exact else ())
    else:
        scales = {"Overpayment": (result, money)}
        precision = arithmetic.precision_point(result.estimate, result.precision, result.confidence)
    points = [Point("seeds", UNCHECKED, _DRAW), _arithmetic(scales, stated), precision]
    if result.cautions:
        points.append(Point("cautions", NOTED, " ".join(result.cautions)))
    return points


def _arithmetic(scales: Scales, stated: Stated) -> Point:
    first, written = next(iter(scales.values()))
    confidence, demand = first.confidence, stated.demand

    def at(level: float, result: Projection, degrees: int | None = None) -> float:
        return result.estimate - critical_value(level, degrees) * result.standard_error

    rows = [
        [limit_name(level).capitalize(), *(write(at(level, x)) for x, write in scales.values())]
        for level in (*sorted(set(stated.levels)), (1 - confidence) / 2)
    ]
    rows.append(["Standard error", *(write(x.standard_error) for x, write in scales.values())])
    exhibit = Exhibit("What the findings give, with z", ["Figure", *scales], rows)
    figures = {"estimate": first.estimate, "standard_error": first.standard_error}
    said = arithmetic.unmatched(demand, first.lower_bound, f"the {limit_name(confidence)}", written)
    point = Point("arithmetic", UNCHECKED, said, (), exhibit, figures)
    if demand is None:
        return point
    tried = product([*stated.levels, *OTHER_LEVELS], (None, first.degrees_of_freedom))
    for (level, degrees), (result, write) in product(tried, scales.values()):
        value, is_money = at(level, result, degrees), write is money
        # Dollars may be rounded down to thousands, but a rate only to a whole number.
        is_rounded = gives(value, demand) if is_money else int(value) == demand
        if write(value) == write(demand) or (is_rounded and level in stated.levels):
            method = f"the {limit_name(level)}"
            if level != POINT_ESTIMATE:
                t = f"t on {counted(degrees or 0, 'degree')} of freedom"
                method += f", with {t if degrees else 'z'}"
            elif is_money:
                point = replace(point, details=(arithmetic.ON_AN_ESTIMATE,))
            faults = list(arithmetic.level_faults(level, stated))
            doubts = list(arithmetic.level_doubts(level, stated)) if is_money else []
            subject = f"The figure of {write(demand)}"
            return arithmetic.matched(point, subject, method, faults, doubts)
    return replace(point, status=DIFFERS)
