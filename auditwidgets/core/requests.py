"""What is asked of a plan, and the sizes that answer it."""

from dataclasses import dataclass, fields, replace
from typing import Any, Literal, get_args

from scipy.special import ndtri

from auditwidgets.core.frame import Estimator, Population, VarianceMethod
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.rules import Rule

TargetKind = Literal["margin", "relative_margin", "precision", "size", "review_cost", "allocation"]
TARGET_KINDS: tuple[TargetKind, ...] = get_args(TargetKind)
MAX_STRATA = 10


@dataclass(frozen=True)
class Target:
    """The keyword that set a plan's goal, and its value."""

    kind: TargetKind
    value: Any

    @property
    def is_margin(self) -> bool:
        """Whether the target is a margin to meet, as opposed to a way of setting the size."""
        return self.kind in ("margin", "relative_margin", "precision")


@dataclass(frozen=True)
class Stratum:
    """One stratum of a plan.

    Attributes
    ----------
    lower, upper : float
        The smallest and largest amounts in it.
    claims, size : int
        How many claims it has, and how many are sampled.
    total : float
        What its claims were paid.
    label : str or None
        Its category, in a plan that stratifies `by` a column.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> aw.plan(aw.Population(range(1, 101)), aw.AllOrNothing(0.3), size=10).strata[0].total
    5050.0
    """

    lower: float
    upper: float
    claims: int
    size: int
    total: float
    label: str | None = None


@dataclass(frozen=True, kw_only=True)
class Request:
    """The checked arguments of `plan`. `stratify` is its `strata`: a count, or breakpoints."""

    claims: Population
    model: ErrorModel
    target: Target
    confidence: float
    estimator: Estimator
    method: VarianceMethod
    stratify: int | tuple[float, ...]
    min_per_stratum: int
    min_size: int
    design: str
    bound: str
    assurance: float | None
    underpayment_cap: float = 0.0
    by: str | None = None
    rule: Rule | None = None

    @property
    def z(self) -> float:
        """Standard errors in a two-sided margin."""
        return float(ndtri((1 + self.confidence) / 2))

    def margin_at(self, known: ErrorModel) -> float | None:
        """The target in dollars if these are the true rates; None for a fixed size."""
        match self.target.kind:
            case "margin":
                return float(self.target.value)
            case "relative_margin":
                return float(self.target.value) * self.claims.total
            case "precision":
                return float(self.target.value) * known.expected_total(self.claims)
        return None

    def is_met(self, sizing: "Sizing") -> bool:
        """Whether a sample meets its margin, allowing for rounding error."""
        return self.z * sizing.standard_error <= sizing.margin * (1 + 5e-13)

    def of_size(self, size: int) -> "Request":
        """The same request, with a fixed size as its target."""
        return replace(Request(**self.inputs()), target=Target("size", size), assurance=None)

    def inputs(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Request)}


@dataclass(frozen=True, kw_only=True)
class Layout:
    """What a dollar-unit sample fixes before its draw. Other designs leave it all at zero.

    The `take_all` largest claims are reviewed. Then `draws` cents are drawn from `drawn_total`,
    which is what the other claims were paid.
    """

    take_all: int = 0
    draws: int = 0
    drawn_total: float = 0.0
    underpayment_cap: float = 0.0


@dataclass(frozen=True, kw_only=True)
class Sizing(Layout):
    """A design's answer to a request. `Plan` explains the fields."""

    size: int
    margin: float
    standard_error: float
    strata: tuple[Stratum, ...]
    worst: ErrorModel
    proved_optimal: bool = False
    cautions: tuple[str, ...] = ()
