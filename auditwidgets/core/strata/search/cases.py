"""The error rates that a design is tried at, and its variance at the worst of them."""

from collections.abc import Sequence
from typing import cast

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.models import AllOrNothing, ErrorModel
from auditwidgets.core.models.variance import WeightedVariance, sampling_weight
from auditwidgets.core.requests import Request
from auditwidgets.core.strata.search import spreads as spread_sums
from auditwidgets.core.strata.search.frequencies import FrequencyTable
from auditwidgets.core.strata.search.lattice import Objective

STAND_IN = AllOrNothing(0.5)
KEPT_CLASSES = 500_000


class RateCases:
    """A request's variances. For a precision they are shares of the overpayment's square.

    `opening` is the rates to search at first. Where the design cannot depend on the rates, those
    are a stand-in's, whose variances are the request's own divided by `stand_in_scale`.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.table = FrequencyTable.of(request)
        self._relative = request.target.kind == "precision"
        self._spreads: dict[ErrorModel, spread_sums.ByStratum] = {}
        self._worst: dict[tuple[bytes, bytes], tuple[float, ErrorModel]] = {}
        self.opening = request.model.at_lowest() if request.model.is_known else self._likely_worst()
        self.stand_in_scale = self._stand_in_scale()
        if self.stand_in_scale is not None:
            self.opening = STAND_IN
        self.are_fixed = request.model.is_known or self.stand_in_scale is not None

    def _likely_worst(self) -> ErrorModel:
        """The worst rates for a rough design, or for the whole frame if that has no variance."""
        table, request = self.table, self.request
        for cuts in ([0, *table.grid(4), table.classes], [0, table.classes]):
            groups = table.groups(np.array(cuts))
            weights = [group.size**2 / (group.total or 1.0) for group in groups]
            value, worst = self._peak(
                WeightedVariance(groups, weights, request.estimator, request.method)
            )
            if value:
                break
        return worst

    def _stand_in_scale(self) -> float | None:
        if self.request.estimator == "ratio" and spread_sums.scales_with_amount(
            self.table, self.opening
        ):
            own, other = (
                float(spread_sums.class_errors(self.table, model).chance) * self._unit(model)
                for model in (self.opening, STAND_IN)
            )
            return own / other
        whole_frame = self.spreads(self.opening)(np.array([0]), np.array([self.table.classes]))
        return None if whole_frame[0] else 0.0

    @property
    def allowed(self) -> float:
        """The largest value that meets a margin or a precision."""
        dollars = self.request.margin_at(self.opening)
        assert dollars is not None
        error = (self.request.target.value if self._relative else dollars) / self.request.z
        return error * error

    def variance(self, cuts: Ints, sizes: Ints) -> WeightedVariance:
        groups = self.table.groups(cuts)
        weights = [sampling_weight(g.size, int(n)) for g, n in zip(groups, sizes, strict=True)]
        return WeightedVariance(groups, weights, self.request.estimator, self.request.method)

    def value(self, variance: WeightedVariance, known: ErrorModel) -> float:
        return variance.at(known) * self._unit(known)

    def worst(self, cuts: Ints, sizes: Ints) -> tuple[float, ErrorModel]:
        """A design's largest value over the model's ranges, and the rates that reach it."""
        design = cuts.tobytes(), sizes.tobytes()
        if design not in self._worst:
            self._worst[design] = self._peak(self.variance(cuts, sizes))
        return self._worst[design]

    def _peak(self, variance: WeightedVariance) -> tuple[float, ErrorModel]:
        worst = variance.worst(self.request.model, relative=self._relative)
        return self.value(variance, worst), self._rounded(worst)

    def objective(
        self, cases: Sequence[ErrorModel], weights: Floats, *, largest: bool = False
    ) -> Objective:
        """The weighted mean of the variances at these rates, or with `largest`, their maximum."""
        mixed = [(w, self.spreads(case)) for w, case in zip(weights, cases, strict=True) if w > 0]

        def mean(lower: Ints, upper: Ints) -> Floats:
            return cast(Floats, np.sum([w * spreads(lower, upper) for w, spreads in mixed], axis=0))

        return Objective(
            self.table,
            self.request.min_per_stratum,
            mean if len(mixed) > 1 else mixed[0][1],
            [self.spreads(case) for case in cases] if largest else (),
        )

    def spreads(self, known: ErrorModel) -> spread_sums.ByStratum:
        """The sums for the last few rates are kept, since each set can be large."""
        spreads = self._spreads.pop(known, None) or spread_sums.stratum_spreads(
            self.table, known, self.request.estimator, self.request.method, self._unit(known)
        )
        self._spreads[known] = spreads
        if len(self._spreads) > max(2, KEPT_CLASSES // self.table.classes):
            del self._spreads[next(iter(self._spreads))]
        return spreads

    def _unit(self, known: ErrorModel) -> float:
        return known.expected_total(self.table.frame) ** -2 if self._relative else 1.0

    def _rounded(self, worst: ErrorModel) -> ErrorModel:
        """The last digits of a peak's rates depend on the frame's order; a design must not."""
        return worst.at(
            *(
                rate if rate in limits else float(np.clip(float(f"{rate:.7g}"), *limits))
                for rate, limits in zip(worst.rates, self.request.model.ranges, strict=True)
            )
        )
