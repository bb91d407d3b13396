"""How a dollar-unit sample spends its reviews: on the k largest claims, and on m draws."""

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, divided, row_products, run_starts, to_cents
from auditwidgets.core.frame.by_amount import SortedClaims, sorted_claims
from auditwidgets.core.frame.groups import Estimator, Group, Sums, VarianceMethod
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import ErrorModel, PolynomialModel
from auditwidgets.core.requests import Layout

MAX_REVIEWS = 20_000
# Where one claim holds nearly all the dollars, a tiny budget could buy millions of draws of it.
# Any number of draws is valid, so they stop at this many a review.
_DRAWS_A_REVIEW, _MOST_DRAWS = 500, 2 * MAX_REVIEWS
# A frame with more claims than this keeps only its largest apart. The rest go in classes
# 1% wide, which moves the expected number of reviews by far less than one.
_EXACT_CLAIMS, _LARGEST_APART, _CLASS_WIDTH = 2_500, 300, 0.01
_ZOOM_POINTS = 9


class Budgets:
    """The best k and m for each budget of reviews, on one frame."""

    def __init__(self, claims: Population) -> None:
        cents = to_cents(claims.sorted_amounts)
        self._cents = cents = cents[cents > 0]
        self.paid_claims = len(cents)
        self._below = np.append(0, np.cumsum(cents))
        new = run_starts(cents)
        if len(cents) > _EXACT_CLAIMS:
            new = run_starts(np.floor(np.log(cents) / _CLASS_WIDTH))
            new[-_LARGEST_APART:] = True
        self._edges = np.append(np.flatnonzero(new), len(cents))
        self._best: dict[int, Layout] = {}

    def best(self, reviews: int) -> Layout:
        """The layout with the least R²/m among those that expect at most this many reviews."""
        if reviews >= self.paid_claims:
            return Layout(take_all=reviews)
        if reviews not in self._best:
            self._best[reviews] = self._search(reviews)
        return self._best[reviews]

    def _search(self, reviews: int) -> Layout:
        """Before m is rounded down, R²/m falls and then rises with k, so the search can zoom in."""
        low, high, points = 0, reviews - 2, _ZOOM_POINTS  # a standard error needs two draws
        while True:
            tried = np.unique(np.linspace(low, high, points).round().astype(np.int64))
            totals, draws = self._draws(reviews, tried)
            whole = np.floor(draws + 1e-9)
            best = int(np.argmin(totals**2 / whole))
            if len(tried) > high - low:
                return Layout(
                    take_all=int(tried[best]),
                    draws=int(whole[best]),
                    drawn_total=float(totals[best]) / 100,
                )
            rivals = np.flatnonzero(totals**2 / (draws + 1e-9) <= totals[best] ** 2 / whole[best])
            width = high - low
            low, high = tried[np.clip(rivals[[0, -1]] + [-1, 1], 0, len(tried) - 1)]
            if high - low > width / 2 or high - low < 2 * _ZOOM_POINTS:
                points = high - low + 1

    def _draws(self, reviews: int, take_all: Ints) -> tuple[Floats, Floats]:
        """For each k, the cents left, and the draws that expect to use up the other reviews."""
        edges = np.minimum(self._edges, (self.paid_claims - take_all)[:, None])
        counts, totals = np.diff(edges), self._below[edges[:, -1]].astype(np.float64)
        misses = np.log1p(-np.diff(self._below[edges]) / np.maximum(counts, 1) / totals[:, None])
        wanted = (reviews - take_all).astype(np.float64)
        # The claims hit are concave in the draws, so Newton's method never passes the answer.
        draws, rows = wanted.copy(), np.arange(len(wanted))
        while len(rows):
            hit = -np.expm1(draws[rows, None] * misses[rows])
            slope = -row_products(counts[rows] * misses[rows], 1 - hit)
            step = (wanted[rows] - row_products(counts[rows], hit)) / slope
            draws[rows] += np.maximum(step, 0.0)
            rows = rows[step > 1e-6 * draws[rows]]
        return totals, np.minimum(draws, min(_DRAWS_A_REVIEW * reviews, _MOST_DRAWS))


class Taints(Group):
    """The claims that are drawn from, whose variance is that of one draw's taint.

    With m and v a claim's mean and variance of error, it is Σ(m² + v)/(xR) − [(Σm)² + Σv]/R².
    The "total" method leaves out Σv/R², as it leaves out the like term for a sample of claims.
    """

    def __init__(self, claims: Population, model: ErrorModel, take_all: int) -> None:
        frame = sorted_claims(claims, with_lines=model.reads_lines)
        super().__init__(frame, 0, claims.size - take_all)
        self._sums = frame.memo.get("taint sums", lambda: _sums_without_the_largest(frame))[
            take_all
        ]

    def sums(self, estimator: Estimator, method: VarianceMethod) -> Sums:
        over_paid, plain = self._sums.reshape(2, 4)
        total, kept, kept_squares, _ = over_paid
        by_chance = over_paid / total - (method == "roberts") * plain / total**2
        spread = max(kept_squares / total - (kept / total) ** 2, 0.0)
        return Sums(0.0, 0.0, spread, *by_chance.tolist())

    def variance(
        self, means: Floats, variances: Floats, estimator: Estimator, method: VarianceMethod
    ) -> float:
        total, means, variances = self._sums[0], self.pick(means), self.pick(variances)
        residuals = means - self.paid * means.sum() / total
        spread = divided(residuals**2 + variances, self.paid).sum() / total
        return max(float(spread - (method == "roberts") * variances.sum() / total**2), 0.0)

    def mean(self, known: ErrorModel) -> float:
        """The mean taint to expect."""
        if isinstance(known, PolynomialModel):
            claim_rate, line_rate = (*known.rates, 0.0)[:2]
            return float(
                claim_rate + (1 - claim_rate) * line_rate * (1 - self._sums[1] / self._sums[0])
            )
        return float(self.pick(known.moments(self.claims)[0]).sum() / self._sums[0])


def _sums_without_the_largest(frame: SortedClaims) -> Floats:
    """Row k has the sums that `Taints` needs, over all but the k largest claims."""
    paid, kept = frame.amounts, frame.amounts - frame.probable_errors
    terms = [paid * paid, paid * kept, kept * kept, frame.probable_squares]
    terms = [paid, kept, divided(terms[2], paid), divided(terms[3], paid), *terms]
    return np.column_stack([np.cumsum(term)[: -MAX_REVIEWS - 1 : -1].copy() for term in terms])
