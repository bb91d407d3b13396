"""The rates that a design must stand up to, and how it does at the worst of them."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.models import AllOrNothing, ErrorModel
from auditwidgets.core.plans import Request
from auditwidgets.core.strata.ladder import Ladder
from auditwidgets.core.strata.lattice import Objective
from auditwidgets.core.strata.spreads import (
    ByStratum,
    rung_errors,
    scales_with_amount,
    stratum_spreads,
)
from auditwidgets.core.variance import WeightedVariance, frame_variance, sampling_weight

STAND_IN = AllOrNothing(0.5)


class Rates:
    """A request's variances. For a precision they are shares of the overpayment's square.

    `opening` is the rates to search at first. Where the design cannot depend on the rates, those
    are a stand-in's, whose variances are the request's own divided by `stand_in_scale`.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.ladder = Ladder.of(request.claims)
        self._relative = request.target.kind == "precision"
        self.spreads = lru_cache(maxsize=3)(self._spreads)
        frame = frame_variance(request.claims, request.estimator, request.method)
        self.opening = self._rounded(frame.worst(request.model, relative=self._relative))
        self.stand_in_scale = self._stand_in_scale()
        if self.stand_in_scale is not None:
            self.opening = STAND_IN
        self.are_fixed = request.model.is_known or self.stand_in_scale is not None

    def _stand_in_scale(self) -> float | None:
        if self.request.estimator == "ratio" and scales_with_amount(self.opening):
            own, other = (rung_errors(self.ladder, model) for model in (self.opening, STAND_IN))
            return (
                float(own.chance / other.chance) * self._unit(self.opening) / self._unit(STAND_IN)
            )
        whole_frame = self.spreads(self.opening)(np.array([0]), np.array([self.ladder.rungs]))
        return None if whole_frame[0] else 0.0

    @property
    def allowed(self) -> float:
        """The largest value that meets a margin or a precision."""
        dollars = self.request.margin_at(self.opening)
        assert dollars is not None
        return ((self.request.target.value if self._relative else dollars) / self.request.z) ** 2

    def variance(self, cuts: Ints, sizes: Ints) -> WeightedVariance:
        groups = self.ladder.groups(cuts)
        weights = [sampling_weight(g.size, int(n)) for g, n in zip(groups, sizes, strict=True)]
        return WeightedVariance(groups, weights, self.request.estimator, self.request.method)

    def value(self, variance: WeightedVariance, known: ErrorModel) -> float:
        return variance.at(known) * self._unit(known)

    def worst(self, variance: WeightedVariance) -> tuple[float, ErrorModel]:
        """A design's largest value over the model's ranges, and the rates that reach it."""
        worst = variance.worst(self.request.model, relative=self._relative)
        return self.value(variance, worst), self._rounded(worst)

    def objective(
        self, cases: Sequence[ErrorModel], weights: Floats, *, largest: bool = False
    ) -> Objective:
        """The weighted mean of the variances at these rates, or with `largest`, their maximum."""
        mixed = [(w, self.spreads(case)) for w, case in zip(weights, cases, strict=True) if w > 0]

        def mean(lower: Ints, upper: Ints) -> Floats:
            total: Floats = sum(weight * spreads(lower, upper) for weight, spreads in mixed)
            return total

        return Objective(
            self.ladder,
            self.request.min_per_stratum,
            mean if len(mixed) > 1 else mixed[0][1],
            [self.spreads(case) for case in cases] if largest else (),
        )

    def _spreads(self, known: ErrorModel) -> ByStratum:
        request = self.request
        return stratum_spreads(
            self.ladder, known, request.estimator, request.method, self._unit(known)
        )

    def _unit(self, known: ErrorModel) -> float:
        return known.expected_total(self.request.claims) ** -2 if self._relative else 1.0

    def _rounded(self, worst: ErrorModel) -> ErrorModel:
        """The last digits of a peak's rates depend on the frame's order; a design must not."""
        return worst.at(
            *(
                rate if rate in limits else float(np.clip(float(f"{rate:.7g}"), *limits))
                for rate, limits in zip(worst.rates, self.request.model.ranges, strict=True)
            )
        )
