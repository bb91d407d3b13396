"""What every design provides. Planning, drawing, simulation and the workpaper ask it."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, ClassVar

import numpy as np
from scipy.special import ndtri

from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.designs.batches import Batch
from auditwidgets.core.designs.steps import PlanFigures
from auditwidgets.core.frame import Estimator, Population
from auditwidgets.core.messages import CLAIMS, Message, Option, Size, Unit
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.models.variance import WeightedVariance
from auditwidgets.core.requests import Layout, Request, Sizing
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.summary import Step

# Given a count, this yields random numbers from 1 to that count, which may repeat.
RandomNumbers = Callable[[int], Iterator[int]]
# The drawn claims' positions from 1, in order of selection, each with its pennies that were hit.
Hits = dict[int, list[int]]


class Design(ABC):
    key: ClassVar[str]
    # What a sample of this design is called in a list of choices.
    name: ClassVar[str] = "Sample"
    # What is drawn, in the singular and the plural.
    unit: ClassVar[tuple[str, str]] = CLAIMS
    # Whether the claims of a stratum have equal chances. Strata and estimators need that.
    equal_chances: ClassVar[bool] = False
    draws_spares: ClassVar[bool] = True
    # Whether a plan may set `underpayment_cap`.
    takes_cap: ClassVar[bool] = False

    @property
    def bounds(self) -> tuple[str, ...]:
        """The keys of the bounds that fit this design."""
        return tuple(key for key, bound in BOUNDS.items() if bound.unit == self.unit)

    @property
    def default_bound(self) -> str:
        return self.bounds[0]

    def drawn(self, unit: Unit) -> Unit:
        """What is drawn from a frame of these units: they themselves, or their money."""
        return unit if self.unit == CLAIMS else Unit(*self.unit)

    def check_bound(self, bound: object) -> str:
        """The key of a bound that fits this design. None gives its default."""
        key = self.default_bound if bound is None else check_choice("bound", bound, list(BOUNDS))
        if key not in self.bounds:
            raise AuditError(
                Option("bound", key),
                f" needs a sample of {BOUNDS[key].unit[1]}, and does not fit ",
                Option("design", self.key),
                ". Use ",
                Option("bound", self.default_bound),
                ", or another design.",
            )
        return key

    def largest_size(self, claims: Population) -> int:
        return claims.size

    def clean_chance(self, partition: Partition, sizing: Sizing, known: ErrorModel) -> float:
        """The logarithm of the chance that the sample finds no error."""
        chances = [max(known.clean_chance(group), 1e-300) for group in partition.groups(known)]
        return float(np.log(chances) @ [stratum.size for stratum in sizing.strata])

    def task(self, sizing: Sizing, frame: str) -> str:
        """The start of the plan's sentence. `frame` is such as "2,007 claims"."""
        return Message("Review ", Size(f"{sizing.size:,}"), f" of {frame}")

    def facts(self, sizing: Sizing, unit: Unit) -> list[tuple[str, str]]:
        """Labelled lines of its own, for the plan's summary."""
        return []

    def variances(self, partition: Partition, request: Request, sizing: Sizing) -> list[float]:
        """Each stratum's variance at the worst rates, as `steps` will need it."""
        return [
            WeightedVariance([group], [1.0], request.estimator, request.method).at(sizing.worst)
            for group in partition.groups(request.model)
        ]

    def expected_bound(self, request: Request, sizing: Sizing) -> float:
        """The lower bound to expect at the worst rates, by the normal approximation."""
        shortfall = float(ndtri(request.confidence)) * sizing.standard_error
        return max(sizing.worst.expected_total(request.claims) - shortfall, 0.0)

    def method_name(self, estimator: Estimator) -> str:
        return f"{estimator.title()} estimator"

    def reviewed(
        self,
        paid: Floats,
        errors: Floats,
        pennies: Sequence[Sequence[int]],
        frame_total: float,
        **options: Any,
    ) -> Samples:
        """A real audit's findings as a batch of one, for a design that draws pennies."""
        raise AuditError(Option("design", self.key), " draws claims, not pennies. Use appraise.")

    @abstractmethod
    def size(self, request: Request) -> Sizing:
        """The smallest sample that meets the request's target."""

    @abstractmethod
    def select(
        self, numbers: RandomNumbers, amounts: Floats, size: int, spares: int, layout: Layout
    ) -> tuple[Hits, int]:
        """Draw from one stratum. Returns the claims hit, and how many of them are not spares."""

    @abstractmethod
    def simulate(
        self,
        partition: Partition,
        layout: Layout,
        truth: ErrorModel,
        runs: int,
        rng: np.random.Generator,
    ) -> Iterator[Batch]:
        """Batches of simulated audits, `runs` in all."""

    @abstractmethod
    def describe(self, plan: PlanFigures) -> str:
        """The design in a sentence or two, for the workpaper."""

    @abstractmethod
    def steps(self, plan: PlanFigures, z: float) -> Iterator[Step]:
        """The arithmetic from the target to the size and its standard error."""


def distinct(numbers: Iterable[int], items: int) -> Iterator[int]:
    """The numbers without their repeats, until all `items` of them have come up."""
    seen: set[int] = set()
    for number in numbers:
        if number not in seen:
            seen.add(number)
            yield number
            if len(seen) == items:
                return
