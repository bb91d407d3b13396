"""The check of a sample in stages, where only the arithmetic can be repeated."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any, cast

from auditwidgets.checking.points import arithmetic
from auditwidgets.checking.recreating.conventions import levels
from auditwidgets.checking.recreating.figures import POINT_ESTIMATE, limit_words
from auditwidgets.checking.results import (
    AGREES,
    DIFFERS,
    NOTED,
    UNCHECKED,
    AuditCheck,
    Exhibit,
    Point,
)
from auditwidgets.checking.served.sources import identity
from auditwidgets.checking.served.stated import Stated
from auditwidgets.checking.stages.modules import MODULES, appraise_module
from auditwidgets.core.bounds.estimates import critical_value
from auditwidgets.core.ratstats import Projection, RateProjection
from auditwidgets.core.summary import counted, money, percent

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
    scales: dict[str, tuple[Projection, Callable[[float], str], float]]
    if isinstance(result, RateProjection):
        in_percent = replace(
            result.rate,
            estimate=100 * result.rate.estimate,
            standard_error=100 * result.rate.standard_error,
        )
        scales = {
            "Error rate": (in_percent, "{:.2f}%".format, 0.0051),
            "Items in error": (result.total, "{:,.0f}".format, 0.51),
        }
        exact = " to ".join(percent(end, 2) for end in result.exact or ())
        sentence = f"The error rate is estimated at {in_percent.limits_in('{:.2f}%'.format)}."
        remark = f"These are normal limits, as RAT-STATS gives them. The exact ones are {exact}."
        precision = Point("precision", NOTED, sentence, (remark,) if exact else ())
    else:
        scales = {"Overpayment": (result, money, 1)}
        precision = arithmetic.check_precision(result.estimate, result.precision, result.confidence)
    points = [Point("seeds", UNCHECKED, _DRAW), _arithmetic(scales, stated), precision]
    if result.cautions:
        points.append(Point("cautions", NOTED, " ".join(result.cautions)))
    return points


def _arithmetic(
    scales: dict[str, tuple[Projection, Callable[[float], str], float]],
    stated: Stated,
) -> Point:
    first, written, _ = next(iter(scales.values()))
    confidence, demand = first.confidence, stated.demand

    def at(level: float, result: Projection, degrees: int | None = None) -> float:
        return result.estimate - critical_value(level, degrees) * result.standard_error

    rows = [
        [
            limit_words(level).removeprefix("the ").capitalize(),
            *(write(at(level, result)) for result, write, _ in scales.values()),
        ]
        for level in (*sorted(set(levels(confidence)[:3])), (1 - confidence) / 2)
    ]
    rows.append(["Standard error", *(write(x.standard_error) for x, write, _ in scales.values())])
    exhibit = Exhibit("What the findings give, with z", ["Figure", *scales], rows)
    figures = {"estimate": first.estimate, "standard_error": first.standard_error}
    for level, degrees in product(levels(confidence), (None, first.degrees_of_freedom)):
        for result, write, tolerance in scales.values():
            if demand is not None and abs(at(level, result, degrees) - demand) < tolerance:
                faults = list(arithmetic.level_faults(level, stated))
                how = f"with t on {counted(degrees, 'degree')} of freedom" if degrees else "with z"
                how = "" if level == POINT_ESTIMATE else f", {how}"
                said = f"The figure of {write(demand)} is {limit_words(level)}{how}."
                status, remarks = DIFFERS if faults else AGREES, arithmetic.estimate_remark(level)
                if write is not money:
                    remarks = []
                elif not faults and arithmetic.is_unsupported(level, stated):
                    status = UNCHECKED
                sentence = " ".join([said, *faults])
                return Point("arithmetic", status, sentence, tuple(remarks), exhibit, figures)
    sentence = arithmetic.unmatched(demand, first.lower_bound, limit_words(confidence), written)
    status = UNCHECKED if demand is None else DIFFERS
    return Point("arithmetic", status, sentence, (), exhibit, figures)
