"""What these appraisals report."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Self

from scipy.special import ndtri

from auditwidgets.core.summary import Summary, money, percent


@dataclass(frozen=True, kw_only=True, repr=False)
class Projection(Summary):
    """An estimate with normal limits, which use z as RAT-STATS's do.

    Attributes
    ----------
    estimate, standard_error, confidence : float
    lower, upper : float
        The two-sided limits.
    lower_bound : float
        The one-sided limit, at the same confidence.
    precision : float
        Half the width of the two-sided interval.
    strata : tuple of Projection
        Each stratum's own figures, where there are several.
    cautions : tuple of str
    degrees_of_freedom : int or None
        What Student's t would have, for a total from stages.

    Examples
    --------
    >>> round(Projection(estimate=1000, standard_error=100, confidence=0.9).lower_bound)
    872
    """

    estimate: float
    standard_error: float
    confidence: float
    strata: "tuple[Projection, ...]" = ()
    cautions: tuple[str, ...] = ()
    degrees_of_freedom: int | None = field(default=None, compare=False)

    @classmethod
    def of_strata(
        cls, parts: Iterable[tuple[float, float]], confidence: float, cautions: Iterable[str] = ()
    ) -> Self:
        """The sum of independent strata, each given as its estimate and variance."""
        strata = [
            cls(estimate=total, standard_error=math.sqrt(variance), confidence=confidence)
            for total, variance in parts
        ]
        return cls(
            estimate=math.fsum(part.estimate for part in strata),
            standard_error=math.hypot(*(part.standard_error for part in strata)),
            confidence=confidence,
            strata=tuple(strata) if len(strata) > 1 else (),
            cautions=tuple(cautions),
        )

    @property
    def precision(self) -> float:
        return float(ndtri((1 + self.confidence) / 2)) * self.standard_error

    @property
    def relative_precision(self) -> float | None:
        """`precision` as a share of the estimate; None if the estimate is zero."""
        return self.precision / abs(self.estimate) if self.estimate else None

    @property
    def lower(self) -> float:
        return self.estimate - self.precision

    @property
    def upper(self) -> float:
        return self.estimate + self.precision

    @property
    def lower_bound(self) -> float:
        return self.estimate - float(ndtri(self.confidence)) * self.standard_error

    def limits_in(self, unit: Callable[[float], str]) -> str:
        """The estimate and its two-sided limits in words, with each number written by `unit`."""
        return (
            f"{unit(self.estimate)}, with two-sided {percent(self.confidence)} limits of "
            f"{unit(self.lower)} and {unit(self.upper)}"
        )

    def _title(self) -> str:
        return f"The total is estimated at {self.limits_in(money)}."

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Standard error", money(self.standard_error, cents=True)),
            (f"One-sided {percent(self.confidence)} lower bound", money(self.lower_bound)),
            *((f"Stratum {at}", part.limits_in(money)) for at, part in enumerate(self.strata, 1)),
            *(("Caution", caution) for caution in self.cautions),
        ]


@dataclass(frozen=True, repr=False)
class Share(Projection):
    """A projection of a rate, from 0 to 1."""

    def _title(self) -> str:
        return f"The error rate is estimated at {self.limits_in(lambda rate: percent(rate, 2))}."

    def _rows(self) -> list[tuple[str, str]]:
        return [("Standard error", percent(self.standard_error, 2))]


@dataclass(frozen=True, repr=False)
class Count(Projection):
    """A projection of a number of items."""

    def _title(self) -> str:
        return f"The items in error are estimated at {self.limits_in('{:,.0f}'.format)}."

    def _rows(self) -> list[tuple[str, str]]:
        return [("Standard error", f"{self.standard_error:,.1f}")]

    def per(self, items: float) -> Share:
        """The same as a share of all the items."""
        return Share(
            estimate=self.estimate / items,
            standard_error=self.standard_error / items,
            confidence=self.confidence,
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class RateProjection(Summary):
    """An error rate, and the number of items in error.

    Attributes
    ----------
    rate, total : Projection
        The share of items in error, and their number.
    exact : tuple of float, or None
        For a sample in one stage, two-sided limits on the rate that keep their confidence however
        few errors were found. They are wider than the normal limits.
    cautions : tuple of str

    Examples
    --------
    >>> from auditwidgets.core.ratstats import Stage, appraise_stage_rate
    >>> appraise_stage_rate(Stage(1000, [1] * 20 + [0] * 80)).exact
    (0.14, 0.273)
    """

    rate: Projection
    total: Projection
    exact: tuple[float, float] | None = None
    cautions: tuple[str, ...] = ()

    def _title(self) -> str:
        return self.rate.heading

    def _rows(self) -> list[tuple[str, str]]:
        rows = [*self.rate.facts, ("Items in error", self.total.limits_in("{:,.0f}".format))]
        if self.exact:
            rows.append(("Exact limits", " to ".join(percent(end, 2) for end in self.exact)))
        return rows + [("Caution", caution) for caution in self.cautions]
