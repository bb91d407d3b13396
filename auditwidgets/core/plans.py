"""What is asked of a plan, and the plan that comes back."""

from dataclasses import dataclass, fields
from typing import Any, Literal, get_args

from scipy.special import ndtri

from auditwidgets.core.groups import Estimator, Group, Method
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.ordered import OrderedFrame
from auditwidgets.core.population import Population
from auditwidgets.core.summary import Summary, counted, money, percent

TargetKind = Literal["margin", "relative_margin", "precision", "size"]
Design = Literal["claims", "penny"]
Bound = Literal["classical", "model", "minimum_sum", "penny"]
TARGET_KINDS: tuple[TargetKind, ...] = get_args(TargetKind)
DESIGNS: tuple[Design, ...] = get_args(Design)
BOUNDS: tuple[Bound, ...] = get_args(Bound)
BOUND_NAMES: dict[Bound, str] = {
    "classical": "classical",
    "model": "model",
    "minimum_sum": "minimum-sum",
    "penny": "penny-sampling",
}
MAX_STRATA = 10


@dataclass(frozen=True)
class Target:
    """The keyword that set a plan's goal, and its value."""

    kind: TargetKind
    value: float


@dataclass(frozen=True)
class Stratum:
    """The claims from `lower` to `upper` dollars, both included, of which `size` are sampled."""

    lower: float
    upper: float
    claims: int
    size: int
    total: float


@dataclass(frozen=True, kw_only=True)
class Request:
    """The checked arguments of `plan`. `stratify` is its `strata`: a count, or breakpoints."""

    claims: Population
    model: ErrorModel
    target: Target
    confidence: float
    estimator: Estimator
    method: Method
    stratify: int | tuple[float, ...]
    min_per_stratum: int
    min_size: int
    design: Design
    bound: Bound
    assurance: float | None

    @property
    def z(self) -> float:
        """Standard errors in a two-sided margin."""
        return float(ndtri((1 + self.confidence) / 2))

    def margin_at(self, known: ErrorModel) -> float | None:
        """The target in dollars if these are the true rates; None for a fixed size."""
        match self.target.kind:
            case "margin":
                return self.target.value
            case "relative_margin":
                return self.target.value * self.claims.total
            case "precision":
                return self.target.value * known.expected_total(self.claims)
            case "size":
                return None

    def _inputs(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(Request)}


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Summary, Request):
    """A sample design, with everything that was asked of it.

    `margin` is the target in dollars, or what a fixed size buys. It and `standard_error` are at
    the rates of `worst`, the hardest case that the model allows. `proved_optimal` says that no
    other breakpoints and allocation do better, as opposed to none having been found.
    """

    size: int
    margin: float
    standard_error: float
    strata: tuple[Stratum, ...]
    worst: ErrorModel
    proved_optimal: bool = False
    cautions: tuple[str, ...] = ()

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """The smallest amount in each stratum but the first."""
        return tuple(stratum.lower for stratum in self.strata[1:])

    @property
    def sentence(self) -> str:
        claims = counted(self.claims.size, "claim")
        if self.design == "penny":
            work = f"Draw {counted(self.size, 'penny', 'pennies')} from {claims}"
        else:
            work = f"Review {self.size:,} of {claims}"
        if len(self.strata) > 1:
            work += f", in {len(self.strata)} strata,"
        if self.target.kind == "precision":
            share = f"{percent(self.target.value)} of the expected overpayment"
        else:
            share = f"{percent(self.margin / self.claims.total)} of the amount paid"
        margin = money(self.margin, cents=0 < self.margin < 100)
        return (
            f"{work} to estimate the overpayment within ±{margin}"
            f" ({share}) at {percent(self.confidence)} confidence."
        )

    @property
    def assumptions(self) -> str:
        how = "Penny sampling" if self.design == "penny" else f"{self.estimator.title()} estimator"
        if self.bound not in ("classical", "penny"):
            how += f", with the {BOUND_NAMES[self.bound]} bound"
        text = f"{how}. Assumes {self.model.describe()}"
        if not self.model.is_known:
            text += f"; sized for the worst case, {' and '.join(map(percent, self.worst.rates))}"
        if self.assurance is not None:
            text += f"; sized to meet the margin in {percent(self.assurance)} of audits"
        return f"{text}."

    def _groups(self, model: ErrorModel | None = None) -> list[Group]:
        """The strata, with their claims in order of amount, for use with this model or another."""
        frame = OrderedFrame.of(self.claims, model or self.model)
        return [frame.between(stratum.lower, stratum.upper) for stratum in self.strata]

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            ("Basis", self.assumptions),
            ("Standard error", money(self.standard_error, cents=True)),
            ("Lower bound", BOUND_NAMES[self.bound]),
        ]
        if len(self.strata) > 1:
            rows += [
                (
                    f"Stratum {number}",
                    f"{money(stratum.lower, cents=True)} to {money(stratum.upper, cents=True)}: "
                    f"review {stratum.size:,} of {stratum.claims:,}",
                )
                for number, stratum in enumerate(self.strata, 1)
            ]
        return rows + [("Caution", caution) for caution in self.cautions]
