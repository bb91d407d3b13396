"""Strata as others make them: by the categories of a column, or with sizes that are given."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from auditwidgets.core.arrays import Floats, run_starts
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.by_amount import amount_order, category_spans, sorted_claims
from auditwidgets.core.messages import Caution, Option
from auditwidgets.core.models.variance import WeightedVariance
from auditwidgets.core.requests import Request, Sizing, Stratum
from auditwidgets.core.strata.allocation import allocate
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.strata.search.planner import dominant_claim, stratified_sizing
from auditwidgets.core.strata.sizing import SMALLEST_SAMPLE, allocated_sizing
from auditwidgets.core.summary import counted

MAX_CATEGORIES = 50
# The size that breakpoints are first chosen for, before the target has set one.
FIRST_SIZE = 100


def category_sizing(request: Request) -> Sizing:
    """Amount strata within each category, with the sample shared among them all at once."""
    claims, by = request.claims, request.by
    spans = category_spans(claims, by)
    if len(spans) > MAX_CATEGORIES:
        raise AuditError(
            f"The column {by!r} has {len(spans):,} categories, and each needs reviews of its own. "
            f"Choose a column with at most {MAX_CATEGORIES}, or filter the claims first."
        )
    amounts = sorted_claims(claims, by=by).amounts
    sizes = {
        label: FIRST_SIZE * amounts[span].sum() / claims.total for label, span in spans.items()
    }
    # Breakpoints depend on each category's size and sizes on the breakpoints, so they take turns.
    found = []
    for _ in range(2 if isinstance(request.stratify, int) and request.stratify > 1 else 1):
        strata = [
            stratum
            for label, span in spans.items()
            for stratum in _split(amounts[span], _breakpoints(request, span, sizes[label]), label)
        ]
        found.append(_allocated(request, strata))
        sizes = {
            label: sum(s.size for s in found[-1].strata if s.label == label) for label in spans
        }
    best = min(found, key=lambda sizing: (sizing.size, sizing.standard_error))
    return replace(best, cautions=tuple(_cautions(request, best)))


def with_allocation(request: Request, sizing: Sizing) -> Sizing:
    """The same strata, with the sizes that the request gives."""
    sizes, strata = request.target.value, sizing.strata
    if len(sizes) != len(strata):
        raise AuditError(
            Option("allocation"),
            f" has {counted(len(sizes), 'size')}, and the plan has "
            f"{counted(len(strata), 'stratum', 'strata')} with any {request.claims.unit.plural}. "
            "Give a size for each.",
        )
    for number, (size, stratum) in enumerate(zip(sizes, strata, strict=True), 1):
        if not min(SMALLEST_SAMPLE, stratum.claims) <= size <= stratum.claims:
            raise AuditError(
                Option("allocation"),
                f" gives {size:,} to stratum {number}, which has "
                f"{request.claims.unit.counted(stratum.claims)}. Give it no more than it has, and "
                f"at least {min(SMALLEST_SAMPLE, stratum.claims)}, since one review gives no "
                "standard error.",
            )
    groups = Partition(request.claims, strata, request.by).groups(request.model)
    return labelled(allocated_sizing(request, groups, sizes), strata)


def _breakpoints(request: Request, span: slice, size: float) -> Sequence[float]:
    """Those that were given, or the best for this category alone with about `size` reviews."""
    if not isinstance(request.stratify, int):
        return request.stratify
    claims, by = request.claims, request.by
    amounts = sorted_claims(claims, by=by).amounts[span]
    strata = min(request.stratify, int(np.count_nonzero(run_starts(amounts))))
    if strata == 1:
        return ()
    part = claims.memo.get(
        ("category", by, span.start), lambda: claims.subset(amount_order(claims, by)[span])
    )
    size = min(max(round(size), strata * request.min_per_stratum), part.size)
    alone = replace(
        request.of_size(size), claims=part, stratify=strata, by=None, min_size=SMALLEST_SAMPLE
    )
    return [stratum.lower for stratum in stratified_sizing(alone).strata[1:]]


def _split(amounts: Floats, breakpoints: Sequence[float], label: str | None) -> list[Stratum]:
    """The strata that these breakpoints leave with any claims. Their sizes are still to be set."""
    ends = pairwise(np.unique([0, *amounts.searchsorted(breakpoints), len(amounts)]).tolist())
    return [
        Stratum(float(amounts[a]), float(amounts[b - 1]), b - a, 0, 0.0, label) for a, b in ends
    ]


def _allocated(request: Request, strata: Sequence[Stratum]) -> Sizing:
    groups = Partition(request.claims, strata, request.by).groups(request.model)
    counts = np.array([[stratum.claims for stratum in strata]])
    least = int(np.minimum(counts, request.min_per_stratum).sum())
    # Weighted like this, the worst rates are near those of a sample allocated by dollars.
    weights = [group.size**2 / (group.total or 1.0) for group in groups]
    rough = WeightedVariance(groups, weights, request.estimator, request.method)
    worst = rough.worst(request.model, relative=request.target.kind == "precision")
    variances = [replace(rough, groups=[group], weights=[1.0]).at(worst) for group in groups]
    spreads = counts.astype(np.float64) ** 3 / np.maximum(counts - 1, 1) * variances

    def of_size(size: int) -> Sizing:
        sizes = allocate(spreads, counts, request.min_per_stratum, size)[0]
        return allocated_sizing(request, groups, sizes.tolist())

    frame = request.claims.size
    if request.target.is_margin:
        first = min(max(least, request.min_size), frame)
        size = bisect_left(range(frame), True, first, key=lambda n: request.is_met(of_size(n)))
    elif (size := int(request.target.value)) < least:
        raise AuditError(
            Option("size", size),
            f" is too small for {len(strata)} strata, which need at least {least:,} "
            "reviews. Raise the size, or use fewer strata or categories.",
        )
    return labelled(of_size(size), strata)


def labelled(sizing: Sizing, strata: Sequence[Stratum]) -> Sizing:
    pairs = zip(sizing.strata, strata, strict=True)
    return replace(sizing, strata=tuple(replace(new, label=old.label) for new, old in pairs))


def _cautions(request: Request, sizing: Sizing) -> Iterator[Caution]:
    units = request.claims.unit.plural
    spans, asked = category_spans(request.claims, request.by), request.stratify
    tiny = [
        label for label, span in spans.items() if span.stop - span.start <= request.min_per_stratum
    ]
    if tiny:
        yield Caution(
            f"These categories have too few {units} to sample, so all of their {units} are "
            f"reviewed: {', '.join(map(repr, tiny))}."
        )
    each = asked if isinstance(asked, int) else len(set(asked)) + 1
    if len(sizing.strata) < each * len(spans):
        yield Caution(
            f"Some categories have no {units} in a range of amounts, or too few different "
            f"amounts, so there are {len(sizing.strata)} strata in place of {each * len(spans)}."
        )
    if caution := dominant_claim(request, sizing):
        yield caution
