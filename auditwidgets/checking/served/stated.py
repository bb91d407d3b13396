"""What an audit says of itself, checked and put into words."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from auditwidgets.core import checks
from auditwidgets.core.checks import AuditError, check_choice, check_number, check_positive
from auditwidgets.core.drawing.seeds import Number, check_one_seed, check_seed, seed_text
from auditwidgets.core.frame import ESTIMATORS
from auditwidgets.core.summary import money, percent
from auditwidgets.record.records import Record
from auditwidgets.tables.formats.frames import is_series

USUAL_CONFIDENCE = 0.9
# The one-sided level at which nothing is taken off.
POINT_ESTIMATE = 0.5
DEMAND_KINDS = {"lower_bound": "a lower bound", "estimate": "the point estimate"}
GENERATOR_WORDS = {
    "ratstats": "RAT-STATS's generator",
    "sha256": "auditwidgets's SHA-256 generator",
    "other": "another program's generator",
}
StatedSize = int | Sequence[int] | Mapping[str, int] | None


class Stated:
    """The checked arguments of `check_audit`, with a workbook's record for those left out.

    `counts` is `frame_size`. `levels` are the one-sided levels that fit the confidence: as
    one-sided, as two-sided, and for the estimate. `claimed_levels` fit the figure's name too.
    """

    def __init__(self, arguments: Mapping[str, Any], record: Record | None) -> None:
        def checked(name: str, check: Callable[..., Any], *limits: Any) -> Any:
            return None if arguments[name] is None else check(name, arguments[name], *limits)

        seed, confidence = arguments["seed"], arguments["confidence"]
        seeds = () if seed is None else check_seed(seed)
        self.seeds: tuple[Number, ...] = seeds if isinstance(seeds, tuple) else (seeds,)
        self.generator: str | None = checked("generator", check_choice, list(GENERATOR_WORDS))
        self.demand: float | None = checked("demand", check_number)
        self.demand_is: str | None = checked("demand_is", check_choice, list(DEMAND_KINDS))
        self.confidence = None if confidence is None else checks.check_confidence(confidence)
        self.breakpoints: tuple[float, ...] = checked("strata", _checked_breakpoints) or ()
        self.counts: StatedSize = checked("frame_size", _checked_sizes)
        self.estimator: str | None = checked("estimator", check_choice, ESTIMATORS)
        self.start: float | None = checked("start", check_positive)
        self.interval: float | None = checked("interval", check_positive)
        if self.interval and not self.start:
            raise AuditError("An interval needs its start. Give the first dollar that was drawn.")
        if record:
            self._fill_from(record)
        self.level = self.confidence or USUAL_CONFIDENCE
        self.levels = [self.level, round((1 + self.level) / 2, 10), POINT_ESTIMATE]
        self.claimed_levels = [POINT_ESTIMATE] if self.demand_is == "estimate" else self.levels

    def _fill_from(self, record: Record) -> None:
        plan, draw, (estimator, _, confidence) = record.plan, record.draw, record.method
        self.seeds = self.seeds or tuple(dict.fromkeys(map(check_one_seed, draw.seeds)))
        self.generator = self.generator or draw.generator
        self.confidence = self.confidence or confidence
        if plan.sampling.equal_chances:
            self.estimator = self.estimator or estimator
        if not plan.by:
            self.breakpoints = self.breakpoints or tuple(each.lower for each in plan.strata[1:])

    def facts(self, *, in_dollars: bool = True) -> list[tuple[str, str]]:
        """A label and its text for each thing that was stated."""
        demand, counts = "", self.counts
        if self.demand is not None:
            demand = money(self.demand, cents=True) if in_dollars else f"{self.demand:,g}"
            demand += f", as {DEMAND_KINDS[self.demand_is]}" if self.demand_is else ""
        numbers = counts.values() if isinstance(counts, Mapping) else np.ravel(counts or [])
        rows = {
            "Figure demanded": demand,
            "Confidence": percent(self.confidence) if self.confidence else "not stated",
            "Estimator": self.estimator or "",
            "Start": money(self.start, cents=True) if self.start else "",
            "Interval": money(self.interval, cents=True) if self.interval else "",
            "Breakpoints": "; ".join(money(each, cents=True) for each in self.breakpoints),
            "Units stated": "; ".join(f"{each:,}" for each in numbers),
            "Seeds": seed_text(self.seeds),
            "Drawn with": GENERATOR_WORDS.get(self.generator or "", ""),
        }
        return [(label, value) for label, value in rows.items() if value]


def _checked_breakpoints(name: str, strata: Any) -> tuple[float, ...]:
    if np.ndim(strata) == 0:
        raise AuditError(f"{name}={strata!r} is not a list. Give breakpoints, such as [200, 1000].")
    return tuple(np.unique(checks.check_numbers(name, strata)).tolist()) if len(strata) else ()


def _checked_sizes(name: str, sizes: Any) -> StatedSize:
    count = partial(checks.check_count, name, low=1, high=10**12)
    if hasattr(sizes, "items"):
        return {str(label): count(size) for label, size in sizes.items()}
    counts = [count(size) for size in (sizes if np.ndim(sizes) else [sizes])]
    return counts[0] if len(counts) == 1 else counts or None


def checked_reversals(overturned: Any) -> dict[str, float]:
    """Each reversed claim's new overpayment. A Series of floats maps ids; any other lists them."""
    if isinstance(overturned, str | None):
        overturned = [overturned] if overturned else []
    has_amounts = is_series(overturned) and overturned.dtype.kind == "f"
    if has_amounts or isinstance(overturned, Mapping):
        return {str(k): check_number(f"The overpayment of {k}", x) for k, x in overturned.items()}
    if not isinstance(overturned, Iterable):
        raise AuditError("overturned must list claims' ids, or map each to its new overpayment.")
    return dict.fromkeys(map(str, overturned), 0.0)
