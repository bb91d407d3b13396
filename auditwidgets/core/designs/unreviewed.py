"""The overpayment in the claims that an audit did not review, without drawing every one."""

import numpy as np

from auditwidgets.core.arrays import Bools, Floats, Ints, divided, row_sums
from auditwidgets.core.frame import Population
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.fixed import FixedErrors

# Every claim is drawn in a frame this small, and in a stratum of at most twice its sample.
SMALL_FRAME = 300
# Otherwise claims are drawn, largest first, until none has over this share of the squares left.
DOMINANT_SHARE = 0.01
MOST_DRAWN = 500
# A frame with fewer wrong, or right, claims than this has a total that moves in steps, as no beta
# variable does. That shows where over a fiftieth is sampled, so every claim is drawn there too.
FEW_CLAIMS = 8
LARGE_FRACTION = 0.02


class Unreviewed:
    """Draws the total error of a stratum's unsampled claims.

    The `drawn` largest claims get errors of their own. The sum of the others, each a small part
    of it, is a beta variable with the exact mean and variance of the ones left unsampled, between
    zero and what they were paid. `members` are the stratum's claims in order of amount.
    """

    def __init__(
        self,
        claims: Population,
        truth: ErrorModel,
        moments: tuple[Floats, Floats],
        members: Ints,
        size: int,
    ) -> None:
        amounts = claims.amounts[members]
        self._moments = [moment[members] for moment in moments]
        in_full = _needs_every_claim(claims, moments, size / len(members))
        self.drawn = len(members) if in_full else _dominant_claims(amounts, claims)
        self._claims, self._truth = claims, truth
        self._pooled = len(members) - self.drawn
        self._largest = members[self._pooled :]
        self._paid = float(amounts[: self._pooled].sum())
        for moment in self._moments:
            moment[self._pooled :] = 0.0
        self._sums = [float(moment.sum()) for moment in self._moments]

    def draw_total(
        self, places: Ints, paid: Floats, rng: np.random.Generator, first: Bools | None = None
    ) -> Floats:
        """Each row of `places` is a sample. If a row can repeat a claim, `first` marks it once."""
        total = np.zeros(len(places))
        if self.drawn:
            index = np.broadcast_to(self._largest, (len(places), self.drawn))
            errors = self._truth.draw(self._claims, index, rng)
            rows, columns = np.nonzero(places >= self._pooled)
            errors[rows, places[rows, columns] - self._pooled] = 0.0
            total += row_sums(errors)
            paid = paid * (places < self._pooled)
        if self._pooled:
            sampled = (paid, *(moment[places] for moment in self._moments))
            most, mean, variance = (
                np.maximum(whole - row_sums(part if first is None else part * first), 0.0)
                for whole, part in zip((self._paid, *self._sums), sampled, strict=True)
            )
            total += _matching_beta(most, mean, variance, rng)
        return total


def _needs_every_claim(claims: Population, moments: tuple[Floats, Floats], fraction: float) -> bool:
    if claims.size <= SMALL_FRAME or fraction >= 0.5:
        return True
    return fraction > LARGE_FRACTION and 0 < _rarer_claims(claims.amounts, *moments) < FEW_CLAIMS


def _dominant_claims(amounts: Floats, claims: Population) -> int:
    """Other categories' claims of like amount smooth the total too, so their squares count."""
    squares, frame = amounts**2, claims.sorted_amounts
    below = claims.memo.get("squares below", lambda: np.append(0.0, np.cumsum(frame**2)))
    alike = below[frame.searchsorted(amounts)] - below[frame.searchsorted(amounts[:1])]
    minor = (squares <= DOMINANT_SHARE * np.maximum(np.cumsum(squares), alike))[::-1][:MOST_DRAWN]
    return int(minor.argmax()) if minor.any() else len(minor)


def _rarer_claims(amounts: Floats, means: Floats, variances: Floats) -> float:
    """How many claims should be wrong, or right if that is fewer; exact for whole errors."""
    return min(
        float(divided(part**2, part**2 + variances).sum()) for part in (means, amounts - means)
    )


def _matching_beta(
    most: Floats, mean: Floats, variance: Floats, rng: np.random.Generator
) -> Floats:
    share = np.minimum(divided(mean, most), 1.0)
    size = divided(mean * (most - mean), variance) - 1
    varies = (size > 0) & (share > 0) & (share < 1)
    shapes = (np.where(varies, part * size, 1.0) for part in (share, 1 - share))
    return np.where(varies, most * rng.beta(next(shapes), next(shapes)), mean)


class FixedUnreviewed:
    """The same for fixed errors, where the total is known and nothing needs to be drawn."""

    drawn = 0

    def __init__(self, errors: Floats) -> None:
        self._errors = errors
        self._total = float(errors.sum())

    def draw_total(
        self, places: Ints, paid: Floats, rng: np.random.Generator, first: Bools | None = None
    ) -> Floats:
        return self._total - row_sums(self._errors[places] * (True if first is None else first))


def unreviewed_claims(
    claims: Population, truth: ErrorModel, moments: tuple[Floats, Floats], members: Ints, size: int
) -> Unreviewed | FixedUnreviewed:
    if isinstance(truth, FixedErrors):
        return FixedUnreviewed(truth.errors[members])
    return Unreviewed(claims, truth, moments, members, size)
