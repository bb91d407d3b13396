"""The variance to expect under an error model, and the rates at which it is worst."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from auditwidgets.core.checks import check_choice
from auditwidgets.core.frame import (
    ESTIMATORS,
    Estimator,
    Group,
    Population,
    VarianceMethod,
    check_population,
)
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.frame.groups import VARIANCE_METHODS
from auditwidgets.core.models import ErrorModel, PolynomialModel, check_model
from auditwidgets.core.models.surface import Range, Surface
from auditwidgets.core.summary import Summary, percent


@dataclass(frozen=True)
class WeightedVariance:
    """A weighted sum of groups' variances, as a function of the error rates.

    One group with weight 1 is the frame's variance. Strata weighted by `sampling_weight` give the
    variance of the estimated total.
    """

    groups: Sequence[Group]
    weights: Sequence[float]
    estimator: Estimator
    method: VarianceMethod = "roberts"

    def surface(self, model: PolynomialModel) -> Surface:
        control = np.zeros((3, 3))
        for group, weight in zip(self.groups, self.weights, strict=True):
            control += weight * model.surface(group.sums(self.estimator, self.method)).control
        return Surface(control)

    def at(self, model: ErrorModel) -> float:
        """The value for a model whose rates are known."""
        if isinstance(model, PolynomialModel):
            return max(0.0, float(self.surface(model)(*(*model.rates, 0.0)[:2])))
        means, variances = model.moments(self.groups[0].claims)
        return sum(
            weight * group.variance(means, variances, self.estimator, self.method)
            for group, weight in zip(self.groups, self.weights, strict=True)
        )

    def worst(self, model: ErrorModel, *, relative: bool = False) -> ErrorModel:
        """The model at the rates, within its ranges, where the sum is largest.

        With `relative`, where it is largest against the square of the expected overpayment,
        which must then be above zero at every rate.
        """
        if model.is_known:
            return model.at_lowest()
        claims = self.groups[0].claims

        def badness(known: ErrorModel) -> float:
            return self.at(known) / (known.expected_total(claims) ** 2 if relative else 1.0)

        if not isinstance(model, PolynomialModel):
            return model.at(_search_peak(lambda rate: badness(model.at(rate)), model.ranges[0]))
        surface = self.surface(model)
        worst = _at_peak(surface, model)
        if relative:
            # Dinkelbach's method: a ratio peaks where numerator − ratio × denominator peaks at 0.
            overpayment_squared = _overpayment_squared(claims)
            while True:
                ratio = badness(worst)
                rival = _at_peak(Surface(surface.control - ratio * overpayment_squared), model)
                if badness(rival) <= ratio * (1 + 1e-14):
                    break
                worst = rival
        return worst


@dataclass(frozen=True)
class Edge:
    """The largest variance with the rate called `rate_name` held at `rate`, one of its ends."""

    rate_name: str
    rate: float
    variance: float
    model: ErrorModel


@dataclass(frozen=True, repr=False)
class WorstCase(Summary):
    """The result of `worst_case`.

    Attributes
    ----------
    variance : float
        The largest expected variance.
    model : ErrorModel
        The model at the rates that reach it.
    edges : tuple of Edge
        The largest variance with one rate held at an end of its range.
    assumed, estimator, method
        What was asked.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> aw.worst_case(aw.Population([68, 25.9, 105]), aw.AllOrNothing((0.1, 0.3))).model
    AllOrNothing(rate=0.3)
    """

    variance: float
    model: ErrorModel
    edges: tuple[Edge, ...]
    assumed: ErrorModel
    estimator: Estimator
    method: VarianceMethod

    def _title(self) -> str:
        return f"Worst-case variance for the {self.estimator} estimator: {self.variance:,.2f}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Assumes", self.assumed.describe()),
            ("Worst with", self.model.describe()),
            *(
                (f"Edge {edge.rate_name} = {percent(edge.rate)}", f"{edge.variance:,.2f}")
                for edge in self.edges
            ),
        ]


def expected_variance(
    claims: Population,
    model: ErrorModel,
    *,
    estimator: Estimator = "ratio",
    method: VarianceMethod = "roberts",
) -> float:
    """The variance to expect in a frame's errors, which sets the sample size.

    Parameters
    ----------
    claims : Population
        The frame.
    model : ErrorModel
        How errors arise.
    estimator : {"ratio", "expansion"}
        Expansion uses each claim's error, and ratio uses its residual about the frame's ratio.
    method : {"roberts", "total"}
        "roberts" takes the frame as fixed. "total" adds the variation between frames, as RAT-
        STATS does.

    Returns
    -------
    float
        The variance in square dollars. Where a rate is not one number, this is the worst case.

    References
    ----------
    .. [1] D. Roberts, Statistical Auditing, AICPA, 1978.
    .. [2] M. Norris, Sample Design for Medicaid and Healthcare Audits.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> claims = aw.Population([68, 25.9, 105, 52.5, 310])
    >>> round(aw.expected_variance(claims, aw.AllOrNothing(0.3), estimator="ratio"), 4)
    1903.1623
    """
    variance = frame_variance(claims, estimator, method)
    return variance.at(variance.worst(check_model(model)))


def worst_case(
    claims: Population,
    model: ErrorModel,
    *,
    estimator: Estimator = "ratio",
    method: VarianceMethod = "roberts",
) -> WorstCase:
    """Find the error rates at which the expected variance is largest.

    The answer is exact, from critical points and edges, for every model but `AmountDependent`,
    which is searched numerically.

    Parameters
    ----------
    claims : Population
        The frame.
    model : ErrorModel
        How errors arise.
    estimator : {"ratio", "expansion"}
        Expansion uses each claim's error, and ratio uses its residual about the frame's ratio.
    method : {"roberts", "total"}
        "roberts" takes the frame as fixed. "total" adds the variation between frames, as RAT-
        STATS does.

    Returns
    -------
    WorstCase
        The largest variance, its rates, and the largest on each edge of the ranges.

    References
    ----------
    .. [1] M. Norris, Sample Design for Medicaid and Healthcare Audits.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> aw.worst_case(aw.Population([68, 25.9, 105]), aw.AllOrNothing(None)).model
    AllOrNothing(rate=0.5)
    """
    variance = frame_variance(claims, estimator, method)
    worst = variance.worst(check_model(model))
    edges = []
    for held, name in enumerate(model.rate_names):
        for end in sorted(set(model.ranges[held])):
            along = model.at(*(end if i == held else span for i, span in enumerate(model.ranges)))
            peak = variance.worst(along)
            edges.append(Edge(name, end, variance.at(peak), peak))
    return WorstCase(variance.at(worst), worst, tuple(edges), model, estimator, method)


def frame_variance(
    claims: Population, estimator: Estimator, method: VarianceMethod
) -> WeightedVariance:
    return WeightedVariance(
        [Group(check_population(claims))],
        [1.0],
        check_choice("estimator", estimator, ESTIMATORS),
        check_choice("method", method, VARIANCE_METHODS),
    )


def sampling_weight(claims: int, size: int) -> float:
    """What turns a group's variance into the variance of its estimated total."""
    return claims**2 * (claims - size) / (size * (claims - 1)) if size < claims else 0.0


def _at_peak(surface: Surface, model: PolynomialModel) -> ErrorModel:
    return model.at(*surface.peak(*model.rectangle)[: len(model.rate_names)])


def _overpayment_squared(claims: ClaimFigures) -> np.ndarray:
    """The square of the expected overpayment, as a surface's control points."""
    paid, probable = claims.total, Group(claims).probable_total
    return np.array([[0, 0, probable**2], [0, paid * probable / 2, paid * probable], [paid**2] * 3])


def _search_peak(value: Callable[[float], float], limits: Range) -> float:
    """A grid, then Brent's method around each of the grid's local peaks."""
    from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

    low, high = limits
    # Points crowd towards the ends, where a strong dependence on the amount puts sharp peaks.
    grid = np.clip(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, 25)) ** 2, low, high)
    values = np.array([value(float(rate)) for rate in grid])
    found = list(zip(values, grid, strict=True))
    padded = np.pad(values, 1, constant_values=-np.inf)
    for peak in np.flatnonzero((values > padded[:-2]) & (values >= padded[2:])):
        bounds = grid[max(peak - 1, 0)], grid[min(peak + 1, len(grid) - 1)]
        best = minimize_scalar(
            lambda rate: -value(float(rate)), bounds=bounds, options={"xatol": 1e-7}
        )
        found.append((-best.fun, best.x))
    return float(max(found)[1])
