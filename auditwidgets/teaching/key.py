"""The answers to one student's tasks, each with how far a right answer may be from it."""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from auditwidgets.core.advice.plan import plan
from auditwidgets.core.appraisal import appraise_dollar_units
from auditwidgets.core.drawing import draw
from auditwidgets.core.models import AllOrNothing, LineItem
from auditwidgets.core.models.variance import expected_variance
from auditwidgets.teaching.providers import Provider
from auditwidgets.teaching.records import findings_table

SHARED_OUT = 100


class Answer(NamedTuple):
    """`name` is that of the variable in the student's notebook."""

    task: str
    name: str
    meaning: str
    value: float
    tolerance: float


def answers(provider: Provider) -> list[Answer]:
    return [*_planning(provider), *_auditing(provider)]


def _planning(provider: Provider) -> Iterator[Answer]:
    claims, terms = provider.frame, provider.terms
    whole, by_line = AllOrNothing(terms.rate), LineItem(terms.rate, terms.line_rate)
    planned = partial(plan, claims, margin=terms.margin)

    variance = expected_variance(claims, whole, method="total")
    yield _figure("1a", "variance", "Variance for the ratio estimator", variance, 0.01)
    yield _size("1b", "ratio_size", "Reviews, by ratio", planned(whole).size)
    size = planned(whole, estimator="expansion").size
    yield _size("1c", "expansion_size", "Reviews, by expansion", size)
    yield _size("1d", "worst_size", "Reviews, at the worst rate", planned(AllOrNothing(None)).size)

    claim = claims.subset(np.flatnonzero(claims.ids == terms.one_claim))
    variance = expected_variance(claim, by_line, estimator="expansion", method="total")
    yield _figure("2a", "claim_variance", "Variance of one claim's error", variance)
    yield _size("2b", "partial_size", "Reviews, with partial errors", planned(by_line).size)
    size = planned(LineItem(terms.rate_range, terms.line_rate_range)).size
    yield _size("2c", "range_size", "Reviews, over the ranges of both rates", size)

    strata = np.digitize(claims.amounts, terms.breakpoints)
    weights = np.sqrt(np.bincount(strata) * np.bincount(strata, claims.amounts**2))
    for name, share in zip(("small", "middle", "large"), weights / weights.sum(), strict=True):
        meaning = f"Neyman allocation to the {name} claims"
        yield Answer("3a", f"{name}_size", meaning, round(float(SHARED_OUT * share), 1), 1.5)
    size = planned(whole, strata=terms.breakpoints).size
    yield _size("3b", "round_size", "Reviews, with the round breakpoints", size)
    size = planned(whole, strata=3).size
    yield _size("3c", "best_size", "Reviews, with the best three strata", size)

    size = planned(whole, design="dollar_unit").size
    yield _size("4a", "dollar_size", "Reviews, in a dollar-unit sample", size)


def _auditing(provider: Provider) -> Iterator[Answer]:
    claims, terms = provider.frame, provider.terms
    approved = plan(claims, AllOrNothing(None), size=terms.reviews, design="dollar_unit")
    findings = findings_table(draw(approved, seed=terms.seed), provider.findings)
    paid, errors, hits = (findings[name].to_numpy() for name in ("paid", "overpayment", "hits"))
    yield Answer("5a", "reviewed", "Claims reviewed", len(findings), 0)
    yield Answer("5b", "found", "Dollars found overpaid", round(float(errors.sum()), 2), 1)

    appraised = partial(appraise_dollar_units, paid, hits=hits, frame_total=claims.total)
    result = appraised(errors)
    yield _figure("6a", "estimate", "Estimated overpayment", result.estimate)
    yield _figure("6b", "demand", "Demand, at 90% confidence", result.lower_bound)

    revised = errors.copy()
    revised[np.argmax(np.where(hits > 0, errors / paid, -1))] = 0
    yield _figure("7a", "after_appeal", "Demand, after the appeal", appraised(revised).lower_bound)
    stricter = appraised(errors, confidence=0.95).lower_bound
    yield _figure("7b", "stricter", "Demand, at 95% confidence", stricter)


def _size(task: str, name: str, meaning: str, size: int) -> Answer:
    """The lessons' large-frame formulas give a slightly different size from the planner's."""
    return Answer(task, name, meaning, size, math.ceil(size / 100))


def _figure(task: str, name: str, meaning: str, value: float, share: float = 0.003) -> Answer:
    """The usual tolerance allows for working that was rounded to three or four digits."""
    return Answer(task, name, meaning, round(value, 2), round(share * value, 2))
