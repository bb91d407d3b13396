"""Error models. Each gives a claim's mean and variance of error, and can draw errors."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, Self, cast

import numpy as np
from scipy.special import expit, logit

from auditwidgets.core.arrays import Floats, Ints, spans
from auditwidgets.core.checks import AuditError, check_positive, check_share, is_list
from auditwidgets.core.frame import Population
from auditwidgets.core.frame.by_amount import ClaimFigures
from auditwidgets.core.frame.groups import Group, Sums
from auditwidgets.core.messages import UNITS, Message, Option
from auditwidgets.core.models.surface import Range, Surface
from auditwidgets.core.summary import percent

Rate = float | tuple[float, float] | None
MAX_ODDS_RATIO = 100.0


@dataclass(frozen=True)
class ErrorModel(ABC):
    """How errors arise, independently between claims.

    A rate is a number, a (low, high) range, or None for anything from 0 to 1. `moments`, `draw`,
    `expected_total` and `clean_chance` need one number for each rate: see `at`. The keyword
    `source` is a sentence on where the rates came from, which the workpaper prints.
    """

    rate_names: ClassVar[tuple[str, ...]] = ("rate",)
    reads_lines: ClassVar[bool] = False
    source: str = field(default="", kw_only=True, compare=False, repr=False)

    def __post_init__(self) -> None:
        for name in self.rate_names:
            object.__setattr__(self, name, _check_rate(name, getattr(self, name)))

    @property
    def ranges(self) -> tuple[Range, ...]:
        """The lowest and highest value of each rate."""
        return tuple(rate_range(getattr(self, name)) for name in self.rate_names)

    @property
    def is_known(self) -> bool:
        return all(low == high for low, high in self.ranges)

    @property
    def rates(self) -> tuple[float, ...]:
        if not self.is_known:
            raise AuditError(
                Option("model", self), " has a range of rates. Give one number for each rate."
            )
        return tuple(low for low, _ in self.ranges)

    def at(self, *rates: Rate) -> Self:
        """The same model at other rates, which no longer come from its source."""
        changes: dict[str, Any] = dict(zip(self.rate_names, rates, strict=True))
        return replace(self, source="", **changes)

    @property
    def arguments(self) -> dict[str, Any]:
        """The keywords that make this model again."""
        return {name: value for name, value in vars(self).items() if value != ""}

    def at_lowest(self) -> Self:
        return self.at(*(low for low, _ in self.ranges))

    def expected_total(self, claims: ClaimFigures) -> float:
        """The overpayment to expect in the whole frame."""
        return float(self.moments(claims)[0].sum())

    def share_in_error(self, claims: ClaimFigures) -> float:
        """The expected overpayment as a share of the total paid."""
        return min(self.expected_total(claims) / claims.total, 1.0)

    @abstractmethod
    def describe(self) -> str:
        """The assumption, as a phrase that can follow "Assumes"."""

    def describe_for(self, claims: Population) -> str:
        """The same, in the frame's unit wherever the phrase has `UNITS` as a part."""
        return claims.unit.named_in(self.describe())

    @abstractmethod
    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        """Each claim's mean error, and the variance of that error."""

    @abstractmethod
    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        """Fresh, independent errors for the claims at `index`, in its shape."""

    @abstractmethod
    def clean_chance(self, group: Group) -> float:
        """The chance that a claim picked at random from the group has no error."""


@dataclass(frozen=True)
class PolynomialModel(ErrorModel):
    """A model whose variance is a `Surface`, so that no rate needs another pass over the claims."""

    @abstractmethod
    def surface(self, sums: Sums) -> Surface:
        """The variance at every rate. A model with one rate uses the edge where the other is 0."""

    @property
    def rectangle(self) -> tuple[Range, Range]:
        """The ranges of the claim rate and the line rate."""
        return self.ranges[0], (*self.ranges, (0.0, 0.0))[1]

    def expected_total(self, claims: ClaimFigures) -> float:
        claim_rate, line_rate = np.array([*self.rates, 0.0])[:2]
        return float(self.expected_totals(claims, claim_rate, line_rate))

    @staticmethod
    def expected_totals(claims: ClaimFigures, claim_rates: Floats, line_rates: Floats) -> Floats:
        in_lines = line_rates * Group(claims).probable_total
        return claim_rates * claims.total + (1 - claim_rates) * in_lines


@dataclass(frozen=True)
class AllOrNothing(PolynomialModel):
    """Each claim is either right or wholly in error.

    Parameters
    ----------
    rate : float, (low, high) or None
        The chance that a claim is in error (π). A range, or None for anything from 0 to 1, plans
        for the worst case.

    References
    ----------
    .. [1] D. Roberts, Statistical Auditing, AICPA, 1978.

    Examples
    --------
    >>> AllOrNothing((0.1, 0.3)).describe()
    'all-or-nothing errors in 10% to 30% of claims'
    """

    rate: Rate = None

    def describe(self) -> str:
        return Message(f"all-or-nothing errors in {_describe_rate(self.rate)} of ", UNITS)

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        return _whole_claim_moments(self.rates[0], claims.amounts)

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        return claims.amounts[index] * (rng.random(index.shape) < self.rates[0])

    def clean_chance(self, group: Group) -> float:
        return 1 - self.rates[0] * group.paid_share

    def surface(self, sums: Sums) -> Surface:
        return _one_rate_surface(sums.paid_spread, sums.paid_squares)


@dataclass(frozen=True)
class LineItem(PolynomialModel):
    """A claim is wholly in error, or else each of its lines may lose its probable error.

    Parameters
    ----------
    claim_rate : float, (low, high) or None
        The chance that a claim is wholly in error (π). A range, or None for anything from 0 to
        1, plans for the worst case.
    line_rate : float, (low, high) or None
        The chance that a line of any other claim is in error (π_L).

    References
    ----------
    .. [1] M. Norris, Sample Design for Medicaid and Healthcare Audits.

    Examples
    --------
    >>> LineItem(0.1, 0.2).expected_total(Population([100]))
    28.0
    """

    claim_rate: Rate = None
    line_rate: Rate = None
    rate_names: ClassVar[tuple[str, ...]] = ("claim_rate", "line_rate")
    reads_lines: ClassVar[bool] = True

    def describe(self) -> str:
        whole = Message(f"{_describe_rate(self.claim_rate)} of ", UNITS, " wholly in error")
        if self.ranges[1] == (0, 0):
            return whole + " and no partial errors"
        lines = f", and errors in {_describe_rate(self.line_rate)} of the other "
        return Message(whole, lines, UNITS, "' lines")

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        claim_rate, line_rate = self.rates
        in_lines = line_rate * claims.probable_errors
        whole_or_not = claim_rate * (claims.amounts - in_lines) ** 2
        line_by_line = line_rate * (1 - line_rate) * claims.probable_squares
        return (
            claim_rate * claims.amounts + (1 - claim_rate) * in_lines,
            (1 - claim_rate) * (whole_or_not + line_by_line),
        )

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        claim_rate, line_rate = self.rates
        flat, lines = index.ravel(), claims.lines
        counts = lines.counts[flat]
        probable = lines.probable_errors[spans(lines.starts[flat], counts)]
        lost = probable * (rng.random(len(probable)) < line_rate)
        in_lines = np.add.reduceat(lost, np.cumsum(counts) - counts)
        paid = claims.amounts[flat]
        # Adding up every line of a claim can miss its amount by a rounding error.
        whole = (rng.random(len(flat)) < claim_rate) | (in_lines >= paid * (1 - 1e-13))
        return np.where(whole, paid, in_lines).reshape(index.shape)

    def clean_chance(self, group: Group) -> float:
        claim_rate, line_rate = self.rates
        shares = group.fallible_line_shares
        lines_right = float(shares @ (1 - line_rate) ** np.arange(len(shares)))
        return 1 - group.paid_share + (1 - claim_rate) * lines_right

    def surface(self, sums: Sums) -> Surface:
        of_means = np.array(
            [
                [0, 0, sums.probable_spread],
                [0, sums.cross_spread / 2, sums.cross_spread],
                [sums.paid_spread] * 3,
            ]
        )
        whole_or_not = np.outer(
            [0, 1 / 2, 0], [sums.paid_squares, sums.paid_by_kept, sums.kept_squares]
        )
        line_by_line = np.outer([1, 1 / 2, 0], [0, sums.line_squares / 2, 0])
        return Surface(of_means + whole_or_not + line_by_line)


@dataclass(frozen=True)
class UniformPartial(PolynomialModel):
    """Any part of a claim may be in error.

    With chance `rate`, the error is uniform above `rate` times the amount. Otherwise it is
    uniform below that.

    Parameters
    ----------
    rate : float, (low, high) or None
        The mean share of a claim that is in error. A range, or None for anything from 0 to 1,
        plans for the worst case.

    References
    ----------
    .. [1] Liu, Batcher and Scheuren, 2005, as cited by Norris.

    Examples
    --------
    >>> UniformPartial(0.25).expected_total(Population([100, 60]))
    40.0
    """

    rate: Rate = None

    def describe(self) -> str:
        share = _describe_rate(self.rate)
        return f"partial errors, spread evenly, that average {share} of the payment"

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        means, variances = _whole_claim_moments(self.rates[0], claims.amounts)
        return means, variances / 3

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        (rate,) = self.rates
        reach = np.where(rng.random(index.shape) < rate, 1 - rate, -rate)
        return claims.amounts[index] * (rate + rng.random(index.shape) * reach)

    def clean_chance(self, group: Group) -> float:
        return 1 - group.paid_share if self.rates[0] else 1.0

    def surface(self, sums: Sums) -> Surface:
        return _one_rate_surface(sums.paid_spread, sums.paid_squares / 3)


@dataclass(frozen=True)
class AmountDependent(ErrorModel):
    """All-or-nothing errors whose chance depends on the amount paid.

    Parameters
    ----------
    rate : float, (low, high) or None
        The mean chance of error over the claims that were paid anything. A range, or None for
        anything from 0 to 1, plans for the worst case.
    odds_ratio : float
        What the odds of error are multiplied by each time the amount doubles, from 0.01 to 100.

    Examples
    --------
    >>> claims = Population([50, 100])
    >>> AmountDependent(0.5, 4).chances(claims, claims.amounts).round(3).tolist()
    [0.333, 0.667]
    """

    rate: Rate
    odds_ratio: float

    def __post_init__(self) -> None:
        super().__post_init__()
        odds_ratio = check_positive("odds_ratio", self.odds_ratio)
        if not 1 / MAX_ODDS_RATIO <= odds_ratio <= MAX_ODDS_RATIO:
            raise AuditError(
                Option("odds_ratio", odds_ratio),
                f" is too extreme. Give one from {1 / MAX_ODDS_RATIO:g} to {MAX_ODDS_RATIO:g}.",
            )
        object.__setattr__(self, "odds_ratio", odds_ratio)

    def describe(self) -> str:
        return Message(
            f"all-or-nothing errors in {_describe_rate(self.rate)} of ",
            UNITS,
            f", with the odds of error multiplied by {self.odds_ratio:.3g} each time the "
            "amount doubles",
        )

    def chances(self, claims: ClaimFigures, amounts: Floats) -> Floats:
        """The chance of error for claims of these amounts, in this frame."""
        (rate,) = self.rates
        if rate in (0, 1):
            return np.where(amounts > 0, rate, 0.0)
        intercept = claims.memo.get(
            ("intercept", rate, self.odds_ratio), lambda: self._intercept(claims, rate)
        )
        doublings = np.log2(np.where(amounts > 0, amounts, 1.0))
        return cast(Floats, expit(intercept + np.log(self.odds_ratio) * doublings) * (amounts > 0))

    def _intercept(self, claims: ClaimFigures, rate: float) -> float:
        """The log odds at $1 that make the mean chance `rate`."""
        from scipy.optimize import brentq  # slow to import, and seldom needed

        amounts, counts = (each[claims.frequencies[0] > 0] for each in claims.frequencies)
        shifts, shares = np.log(self.odds_ratio) * np.log2(amounts), counts / counts.sum()
        ends = logit(rate) - shifts.max() - 1, logit(rate) - shifts.min() + 1
        return float(brentq(lambda odds: shares @ expit(odds + shifts) - rate, *ends, xtol=1e-14))

    def moments(self, claims: ClaimFigures) -> tuple[Floats, Floats]:
        return _whole_claim_moments(self.chances(claims, claims.amounts), claims.amounts)

    def draw(self, claims: Population, index: Ints, rng: np.random.Generator) -> Floats:
        paid = claims.amounts[index]
        return paid * (rng.random(index.shape) < self.chances(claims, paid))

    def clean_chance(self, group: Group) -> float:
        return 1 - float(self.chances(group.claims, group.paid).mean())


# The models that a flag, a panel or a workbook can name.
MODELS: dict[str, type[Any]] = {
    "all_or_nothing": AllOrNothing,
    "line_item": LineItem,
    "uniform_partial": UniformPartial,
    "amount_dependent": AmountDependent,
}


def check_model(model: object, name: str = "model") -> ErrorModel:
    if isinstance(getattr(model, "model", None), ErrorModel):
        raise AuditError(Option(name), " needs the error model itself, as in rates.model.")
    if not isinstance(model, ErrorModel):
        raise AuditError(Option(name, model), " is not an error model. Try AllOrNothing(0.1).")
    return model


def rate_range(rate: Rate) -> Range:
    if rate is None:
        return 0.0, 1.0
    return rate if isinstance(rate, tuple) else (rate, rate)


def _check_rate(name: str, rate: object) -> Rate:
    if rate is None:
        return None
    if not is_list(rate):
        return check_share(name, rate)
    limits = [check_share(name, limit) for limit in rate]
    if len(limits) != 2 or limits[0] > limits[1]:
        raise AuditError(Option(name, rate), " is not a range. Give (low, high), with low ≤ high.")
    return limits[0], limits[1]


def _describe_rate(rate: Rate) -> str:
    low, high = rate_range(rate)
    if (low, high) == (0, 1):
        return "any share"
    return percent(low) if low == high else f"{percent(low)} to {percent(high)}"


def _whole_claim_moments(chance: float | Floats, paid: Floats) -> tuple[Floats, Floats]:
    return chance * paid, chance * (1 - chance) * paid**2


def _one_rate_surface(spread: float, chance_squares: float) -> Surface:
    """rate²·spread + rate·(1 − rate)·chance_squares."""
    return Surface(np.outer([0, chance_squares / 2, spread], np.ones(3)))
