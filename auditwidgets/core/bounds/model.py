"""The model bound: Clopper and Pearson's, on an effective sample size.

Their limit is what one gets by adding a correct item to a sample and reading a quantile of the
beta distribution with the new mean and variance. This does the same with dollars, for the part of
the frame that was not reviewed. With equal amounts and a large frame, it is their limit.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.special import betaincinv

from auditwidgets.core.arrays import Floats, added, divided, row_products, row_squares
from auditwidgets.core.bounds.bound import Bound, Limits
from auditwidgets.core.bounds.samples import Samples, errors_found
from auditwidgets.core.summary import Step, digits, to_the_cent

# The share of the dollars that a sample fails to account for that may be one correct claim.
# It is the only constant here set by simulation: less lets frames with a few huge claims fail.
HIDDEN_SHARE = 0.6


Term = TypeVar("Term", float, Floats)


@dataclass(frozen=True)
class ModelTerms(Generic[Term]):
    """The model bound is found + max(unreviewed × q − continuity, 0).

    q is the 1 − confidence quantile of Beta(a, b), or zero where a is zero. Here
    share = projected / (unreviewed + added_claim),
    effective_size = share·(1 − share)·(unreviewed + added_claim)² / variance,
    a = share·effective_size and b = (1 − share)·effective_size. In a simulation, each term is an
    array with one value per audit.
    """

    found: Term
    unreviewed: Term
    projected: Term
    added_claim: Term
    share: Term
    variance: Term
    effective_size: Term
    continuity: Term

    @property
    def a(self) -> Term:
        return self.share * self.effective_size

    @property
    def b(self) -> Term:
        return (1 - self.share) * self.effective_size

    def lower_limit(self, level: float) -> Floats:
        quantile = np.where(self.a > 0, betaincinv(self.a, self.b, 1 - level), 0)
        limit: Floats = self.found + np.maximum(self.unreviewed * quantile - self.continuity, 0.0)
        return limit


class ModelBound(Bound):
    key = name = "model"
    explanation = (
        f"{Bound.explanation} The software's manual gives the formulas for A, C and V, as "
        "added_claim, continuity and variance."
    )

    def lower_limit(self, limits: Limits, level: float) -> Floats:
        return limits.memo.get("beta", lambda: fit_beta(limits.strata)).lower_limit(level)

    def terms(self, limits: Limits) -> dict[str, Any]:
        fitted = vars(fit_beta(limits.strata))
        return {"model_terms": ModelTerms(**{name: float(fitted[name][0]) for name in fitted})}

    def steps(self, limits: Limits) -> Iterator[Step]:
        terms, risk = self.terms(limits)["model_terms"], digits(1 - limits.confidence)
        yield from _model_steps(terms)
        quantile = f"BETA.INV({risk}; {digits(terms.a)}; {digits(terms.b)})" if terms.a else "0"
        numbers = f"{digits(terms.unreviewed)} × {quantile} − {digits(terms.continuity)}"
        yield limits.bound_step(
            "Σy + MAX(U × BETA.INV(1 − confidence; r × n*; (1 − r) × n*) − C; 0)",
            f"{digits(terms.found)} + MAX({numbers}; 0)",
        )


class _Projection:
    """A sampled stratum, carried over to its unreviewed dollars."""

    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        self.unreviewed = np.maximum(samples.total - samples.paid_sum, 0.0)
        self.ratio = divided(samples.error_sum, samples.paid_sum)
        weight = divided(self.unreviewed, samples.paid_sum)
        # Royall's prediction variance: the ratio's own error, and the unreviewed claims' chance.
        self.square_weight = weight * (weight + 1)
        self.unaccounted = samples.total - samples.paid_sum * samples.claims / samples.size

    def residual_squares(self, dilution: Floats) -> Floats:
        paid, size = self.samples.paid, self.samples.size
        residuals = self.samples.errors - (self.ratio * dilution)[:, None] * paid
        return self.square_weight * row_squares(residuals) * size / (size - 1)


def fit_beta(strata: Sequence[Samples]) -> ModelTerms[Floats]:
    found = errors_found(strata)
    parts = [_Projection(stratum) for stratum in strata if not stratum.is_census]
    if not parts:
        return ModelTerms(found, *np.zeros((7, len(found))))
    unreviewed = added([part.unreviewed for part in parts])
    projected = added([part.unreviewed * part.ratio for part in parts])
    added_claim = _added_claim(parts, unreviewed)
    whole = unreviewed + added_claim
    share, dilution = divided(projected, whole), divided(unreviewed, whole)
    size = sum(part.samples.size for part in parts)
    # Only the strata beyond the first cost a degree of freedom, as in the limit that this extends.
    residuals = added([part.residual_squares(dilution) for part in parts]) * (size - 1) / size
    variance = residuals + (share * added_claim) ** 2
    effective_size = divided(share * (1 - share) * whole**2, variance)
    return ModelTerms(
        found, unreviewed, projected, added_claim, share, variance, effective_size, _step(parts) / 2
    )


def _added_claim(parts: Sequence[_Projection], unreviewed: Floats) -> Floats:
    """The frame's dollars that the added, correct claim stands for."""
    squares, allowed, partly_allowed = np.zeros((3, len(unreviewed)))
    for part in parts:
        paid, errors = part.samples.paid, part.samples.errors
        kept = paid - errors
        squares += part.square_weight * row_squares(paid)
        allowed += part.square_weight * row_products(paid, kept)
        partly_allowed += part.square_weight * row_products(errors, kept)
    typical = divided(squares, unreviewed)
    # Half of the claim pays for errors coming in whole steps, which partial errors smooth away.
    smoothness = divided(partly_allowed, allowed + typical**2)
    hidden = HIDDEN_SHARE * added([part.unaccounted for part in parts])
    return np.maximum(typical * (1 - smoothness / 2), hidden)


def _step(parts: Sequence[_Projection]) -> Floats:
    """The mean error times the sampling fraction: near a census, what is left comes in steps."""
    strata = [part.samples for part in parts]
    errors = added([stratum.error_sum * stratum.size / stratum.claims for stratum in strata])
    return divided(errors, added([(stratum.errors > 0).sum(axis=1) for stratum in strata]))


def _model_steps(terms: ModelTerms[float]) -> Iterator[Step]:
    if not terms.variance:
        return
    for label, meaning, dollars in (
        ("Paid but not reviewed", "U = X − Σx", terms.unreviewed),
        ("Projected overpayment", "P = (X − Σx) × Σy / Σx, summed over strata", terms.projected),
        ("Added correct payment", "A, the dollars that it stands for", terms.added_claim),
        ("Continuity correction", "C, which matters only near a census", terms.continuity),
    ):
        yield Step(label, meaning, "", to_the_cent(dollars))
    base, share = f"({digits(terms.unreviewed)} + {digits(terms.added_claim)})", digits(terms.share)
    yield Step("Share in error", "r = P / (U + A)", f"{digits(terms.projected)} / {base}", share)
    yield Step(
        "Variance", "V, of the projection with the added payment", "", digits(terms.variance)
    )
    yield Step(
        "Effective sample size",
        "n* = r × (1 − r) × (U + A)² / V",
        f"{share} × (1 − {share}) × {base}² / {digits(terms.variance)}",
        digits(terms.effective_size),
    )
