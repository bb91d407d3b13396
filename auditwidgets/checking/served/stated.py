"""What an audit says of itself, checked and put into words."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np

from auditwidgets.core import checks
from auditwidgets.core.checks import AuditError, check_choice, check_number, check_positive
from auditwidgets.core.drawing.seeds import Number, check_seed, seed_text
from auditwidgets.core.frame import ESTIMATORS
from auditwidgets.core.summary import money, percent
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


@dataclass(frozen=True, kw_only=True)
class Stated:
    """The checked arguments of `check_audit`. `counts` is its `frame_size`."""

    seeds: tuple[Number, ...]
    generator: str | None
    demand: float | None
    demand_is: str | None
    confidence: float | None
    breakpoints: tuple[float, ...]
    counts: StatedSize
    estimator: str | None
    start: float | None
    interval: float | None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        def checked(name: str, check: Callable[..., Any], *limits: Any) -> Any:
            return None if arguments[name] is None else check(name, arguments[name], *limits)

        if arguments["interval"] is not None and arguments["start"] is None:
            raise AuditError("An interval needs its start. Give the first dollar that was drawn.")
        seed, confidence = arguments["seed"], arguments["confidence"]
        seeds = () if seed is None else check_seed(seed)
        return cls(
            seeds=seeds if isinstance(seeds, tuple) else (seeds,),
            generator=checked("generator", check_choice, list(GENERATOR_WORDS)),
            demand=checked("demand", check_number),
            demand_is=checked("demand_is", check_choice, list(DEMAND_KINDS)),
            confidence=None if confidence is None else checks.check_confidence(confidence),
            breakpoints=checked("strata", _checked_breakpoints) or (),
            counts=checked("frame_size", _checked_sizes),
            estimator=checked("estimator", check_choice, ESTIMATORS),
            start=checked("start", check_positive),
            interval=checked("interval", check_positive),
        )

    @property
    def level(self) -> float:
        """The confidence to work at, which is the usual one if none was stated."""
        return self.confidence or USUAL_CONFIDENCE

    @property
    def levels(self) -> list[float]:
        """The one-sided levels that fit it: as one-sided, as two-sided, and for the estimate."""
        return [self.level, round((1 + self.level) / 2, 10), POINT_ESTIMATE]

    @property
    def claimed_levels(self) -> list[float]:
        """Those that also fit what the audit calls its figure."""
        return [POINT_ESTIMATE] if self.demand_is == "estimate" else self.levels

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
