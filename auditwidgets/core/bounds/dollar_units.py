"""Reviewed dollar-unit samples, the estimate from them, and their two textbook bounds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from auditwidgets.core.arrays import ROUNDING, Bools, Floats, Ints, row_sums
from auditwidgets.core.bounds.bound import Bound, BoundRefused, Limits
from auditwidgets.core.bounds.classical import Classical
from auditwidgets.core.bounds.estimates import Estimates, StratumEstimates, unseen_share
from auditwidgets.core.bounds.penny import PennyBound, penny_limit, penny_samples
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.messages import Caution
from auditwidgets.core.summary import Step, digits, to_the_cent

DOLLAR_UNITS = ("dollar unit", "dollar units")


@dataclass(frozen=True, eq=False, kw_only=True)
class DollarUnits(Samples):
    """The first `take_all` columns are the claims reviewed for certain, and the rest are draws.

    A claim that was drawn twice has two columns, of which `first` marks one. `positions` has each
    drawn cent's place in its claim. `exact` is False in simulations, which trade the last digits
    of Gaffke's bound for speed.
    """

    take_all: int
    drawn_total: float
    first: Bools
    positions: Ints | None
    underpayment_cap: float
    exact: bool = True

    @property
    def draws(self) -> int:
        return self.size - self.take_all

    @property
    def is_census(self) -> bool:
        return not self.draws

    @property
    def drawn(self) -> tuple[Floats, Floats]:
        """The payment and the error of each draw's claim."""
        return self.paid[:, self.take_all :], self.errors[:, self.take_all :]

    @cached_property
    def taints(self) -> Floats:
        paid, errors = self.drawn
        return errors / paid

    @cached_property
    def take_all_errors(self) -> Floats:
        return row_sums(self.errors[:, : self.take_all])

    def mirrored(self) -> "DollarUnits":
        """What was rightly paid is never below zero, so it needs no cap."""
        return replace(self, errors=self.paid - self.errors, underpayment_cap=0.0)


@dataclass(frozen=True, kw_only=True)
class DollarTerms:
    """A reviewed dollar-unit sample in figures. `taints` has one for each draw."""

    take_all: int
    take_all_errors: float
    take_all_paid_in_error: float
    drawn_total: float
    taints: tuple[float, ...]
    underpayment_cap: float
    textbook: bool


class DollarUnitBound(Bound):
    unit, size_symbol = DOLLAR_UNITS, "m"
    symbols = (
        "The k largest payments were all reviewed, and their overpayments add up to T. The other "
        "payments add up to R, and m of those cents were drawn. A draw's taint t is the overpaid "
        "share of the payment that it fell on; a payment drawn twice counts twice. s is the "
        "standard deviation of the taints, on m − 1."
    )

    def estimates(self, limits: Limits) -> Estimates:
        sample = dollar_units(limits)
        draws, rows = sample.draws, len(sample.paid)
        mean, spread, varied = np.zeros(rows), np.zeros(rows), np.ones(rows, dtype=np.bool_)
        if draws:
            mean, spread = sample.taints.mean(axis=1), sample.taints.std(axis=1, ddof=1)
            varied = spread > ROUNDING * np.abs(mean)
            # Where every taint is the same, an unseen share of the dollars may be unlike them.
            rate = min(unseen_share(draws, limits.confidence), 0.5)
            swing = np.maximum(np.abs(mean), np.abs(1 - mean))
            spread = np.where(varied, spread, swing * math.sqrt(rate * (1 - rate)))
        estimate = sample.take_all_errors + sample.drawn_total * mean
        error = sample.drawn_total * spread / math.sqrt(draws or 1)
        part = StratumEstimates(estimate, spread, error)
        return Estimates(estimate, error, varied, draws - 1 if draws else None, (part,))

    def estimate_steps(self, limits: Limits) -> Iterator[Step]:
        sample, (fitted,) = dollar_units(limits), limits.estimates.strata
        certain, total, draws = sample.take_all_errors[0], digits(sample.drawn_total), sample.draws
        units = limits.unit.plural
        formula = f"T = Σy over the take-all {units}, of which there are k = {sample.take_all:,}"
        yield Step(f"Found in the take-all {units}", formula, "", to_the_cent(certain))
        estimate = to_the_cent(fitted.estimate[0])
        if not draws:
            yield Step("Estimate", "Y = T, as every payment was reviewed", "", estimate)
            return
        numbers = f"{digits(certain)} + {total} × {digits(sample.taints.sum())} / {draws:,}"
        yield Step("Estimate", "Y = T + R × Σt / m", numbers, estimate)
        numbers = f"{total} × {digits(fitted.spread[0])} / √{draws:,}"
        yield Step(
            "Standard error", "SE = R × s / √m", numbers, to_the_cent(fitted.standard_error[0])
        )

    def terms(self, limits: Limits) -> dict[str, Any]:
        sample = dollar_units(limits)
        paid, errors = sample.paid[0, : sample.take_all], sample.errors[0, : sample.take_all]
        terms = DollarTerms(
            take_all=sample.take_all,
            take_all_errors=float(sample.take_all_errors[0]),
            take_all_paid_in_error=float(paid[errors != 0].sum()),
            drawn_total=sample.drawn_total,
            taints=tuple(sample.taints[0].tolist()),
            underpayment_cap=sample.underpayment_cap,
            textbook=limits.textbook,
        )
        unseen = (
            None if limits.estimates.varied[0] else unseen_share(sample.draws, limits.confidence)
        )
        return {"dollar_terms": terms, "unseen_rate": unseen}

    def stratum_terms(self, limits: Limits, stratum: Samples) -> dict[str, Any]:
        """Each reviewed claim counts once here, however often it was drawn."""
        sample = dollar_units(limits)
        once = np.append(np.ones(sample.take_all, dtype=np.bool_), sample.first[0])
        paid, errors = sample.paid[0, once], sample.errors[0, once]
        return {
            "size": len(paid),
            "claims_in_error": int(np.count_nonzero(errors)),
            "paid_sum": float(paid.sum()),
            "error_sum": float(errors.sum()),
        }


class HansenHurwitz(DollarUnitBound):
    """The textbook limit for sampling in proportion to size."""

    key, name = "hansen_hurwitz", "classical dollar-unit"
    nets_underpayments = is_classical = True
    explanation = f"{DollarUnitBound.symbols} {Classical.explanation}"

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        return Classical().lower_limit(limits, level)

    def upper_limit(self, limits: Limits, level: float) -> Floats:
        return Classical().upper_limit(limits, level)

    def steps(self, limits: Limits) -> Iterator[Step]:
        return Classical().steps(limits)


class DrawnPenny(DollarUnitBound):
    """The penny bound on the same sample: each drawn cent is right or wrong by its place."""

    key, name = "drawn_penny", "drawn-penny"
    guarantee = PennyBound.guarantee
    explanation = f"{DollarUnitBound.symbols} {Bound.explanation}"

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        sample = dollar_units(limits)
        if not sample.draws:
            return sample.take_all_errors
        return sample.take_all_errors + penny_limit(_as_pennies(sample), level)

    def upper_limit(self, limits: Limits, level: float) -> Floats:
        sample = dollar_units(limits)
        right = penny_limit(_as_pennies(sample).mirrored(), level) if sample.draws else 0.0
        return sample.take_all_errors + sample.drawn_total - right

    def steps(self, limits: Limits) -> Iterator[Step]:
        sample = dollar_units(limits)
        wrong = int(np.count_nonzero(_as_pennies(sample).errors))
        quantile = (
            f"BETA.INV({digits(1 - limits.confidence)}; {wrong:,}; {sample.draws - wrong + 1:,})"
        )
        share = quantile if wrong else 0
        yield limits.bound_step(
            "T + R × BETA.INV(1 − confidence; e; m − e + 1), with e drawn cents in error",
            f"{digits(sample.take_all_errors[0])} + {digits(sample.drawn_total)} × {share}",
        )


def dollar_units(limits: Limits) -> DollarUnits:
    return cast(DollarUnits, limits.strata[0])


def _as_pennies(sample: DollarUnits) -> Samples:
    if sample.positions is None:
        raise BoundRefused(
            Caution(
                "The drawn-penny bound needs each drawn cent's place in its claim.",
                "Give a list of those places for each payment, in place of its count of hits.",
            )
        )
    return penny_samples(*sample.drawn, sample.positions, sample.drawn_total)
