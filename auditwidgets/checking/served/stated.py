"""What an audit says of itself, checked and put into words."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from auditwidgets.core.checks import AuditError, check_count, check_number, check_numbers
from auditwidgets.core.drawing.seeds import Number, seed_text
from auditwidgets.core.summary import money, percent
from auditwidgets.tables.formats.frames import is_series

USUAL_CONFIDENCE = 0.9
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
    estimator: str | None = None
    start: float | None = None
    interval: float | None = None

    @property
    def level(self) -> float:
        """The confidence to work at, which is the usual one if none was stated."""
        return self.confidence or USUAL_CONFIDENCE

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


def checked_breakpoints(strata: Any) -> tuple[float, ...]:
    if strata is not None and np.ndim(strata) == 0:
        raise AuditError(f"strata={strata!r} is not a list. Give breakpoints, such as [200, 1000].")
    if strata is None or not len(strata):
        return ()
    return tuple(np.unique(check_numbers("strata", strata)).tolist())


def checked_sizes(sizes: Any) -> StatedSize:
    count = partial(check_count, "frame_size", low=1, high=10**12)
    if sizes is None:
        return None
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
