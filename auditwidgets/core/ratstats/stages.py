"""A sample in stages, and the one step that projects each stage to the units above it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import cast

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri, stdtrit

from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError, check_count, check_numbers
from auditwidgets.core.messages import Caution, Option
from auditwidgets.core.summary import counted, percent

MAX_UNITS = 10**12
# Below this many degrees of freedom, z is over 2% short of Student's t at 90%.
FEW_DEGREES = 30


@dataclass(frozen=True, init=False, repr=False)
class Stage:
    """A simple random sample from `count` units.

    Parameters
    ----------
    count : int
        The number of units that the sample was drawn from.
    sample : sequence of float, or sequence of Stage
        What was found for each sampled unit: a number, or the sample drawn within that unit. For
        an error rate, the numbers are 1 for an item in error and 0 for the others.

    Raises
    ------
    AuditError
        If the sample is empty, is larger than `count`, or mixes numbers with stages.

    Examples
    --------
    Two of 120 clinics were drawn, and then 3 of one clinic's 60 claims and 2 of the other's 50.

    >>> Stage(120, [Stage(60, [4, 0, 6]), Stage(50, [4, 7])])
    Stage(2 of 120 units, with 5 items examined)
    """

    count: int
    sample: "tuple[float, ...] | tuple[Stage, ...]"

    def __init__(self, count: int, sample: "ArrayLike | Sequence[Stage]") -> None:
        count = check_count("count", count, 1, MAX_UNITS)
        inner = list(sample) if isinstance(sample, Sequence) else []
        nested = [isinstance(unit, Stage) for unit in inner]
        if any(nested) and not all(nested):
            raise AuditError(
                "sample mixes numbers with Stages. Give only one kind: a unit that was reviewed "
                "whole can be written as Stage(1, [its total])."
            )
        units = inner if any(nested) else check_numbers("sample", cast(ArrayLike, sample)).tolist()
        if len(units) > count:
            raise AuditError(
                Option("sample"),
                f" has {len(units):,} units, which is more than ",
                Option("count", count),
                ". Give the number of units that the sample was drawn from.",
            )
        object.__setattr__(self, "count", count)
        object.__setattr__(self, "sample", tuple(units))

    @property
    def size(self) -> int:
        """The number of units sampled at this stage."""
        return len(self.sample)

    @property
    def inner(self) -> "tuple[Stage, ...]":
        """The samples within the sampled units; none at the last stage."""
        return self.sample if isinstance(self.sample[0], Stage) else ()

    @property
    def values(self) -> Floats:
        """Every number found, at the last stage."""
        if self.inner:
            return np.concatenate([unit.values for unit in self.inner])
        return np.array(self.sample)

    def __repr__(self) -> str:
        examined = counted(len(self.values), "item")
        return f"Stage({self.size:,} of {counted(self.count, 'unit')}, with {examined} examined)"


Strata = Stage | Sequence[Stage]


def check_strata(stages: Strata) -> tuple[Stage, ...]:
    """One stage, or a list of them, as strata."""
    strata = tuple(stages) if isinstance(stages, Sequence) else (stages,)
    if not strata or not all(isinstance(stratum, Stage) for stratum in strata):
        raise AuditError(
            Option("stages"), " must be a Stage, or a list with a Stage for each stratum."
        )
    return strata


def project(
    stage: Stage, measure: Callable[[Floats], Floats] = lambda values: values
) -> tuple[float, float]:
    """The unbiased estimate of the total of `measure` over all the stage's units, and its variance.

    A lone unit has no spread to measure. RAT-STATS counts that spread as zero, and so does this.
    """
    if stage.inner:
        totals, variances = np.array([project(unit, measure) for unit in stage.inner]).T
    else:
        totals, variances = measure(stage.values), np.zeros(1)
    weight = stage.count / stage.size
    between = weight * (stage.count - stage.size) * spread_squared(totals)
    return float(weight * totals.sum()), float(between + weight * variances.sum())


def spread_squared(values: Floats) -> float:
    """The sample variance, on n − 1, and zero for a lone value."""
    return float(values.var(ddof=1)) if len(values) > 1 else 0.0


def stage_cautions(strata: Sequence[Stage], confidence: float) -> Iterator[Caution]:
    """Where the standard error or the critical value is too small to be trusted."""
    level, depth = list(strata), 1
    while level:
        if lone := sum(stage.size == 1 < stage.count for stage in level):
            yield Caution(
                f"Stage {depth} has {counted(lone, 'sample')} of a lone unit, which shows no "
                "spread. RAT-STATS counts that spread as zero, so the limits are too narrow."
            )
        level, depth = [unit for stage in level for unit in stage.inner], depth + 1
    units, degrees = units_and_degrees(strata)
    if 0 < degrees < FEW_DEGREES:
        tail = (1 + confidence) / 2
        yield Caution(
            f"The limits use z, as RAT-STATS does, but rest on only {units} units. Student's t on "
            f"{counted(degrees, 'degree')} of freedom would make them "
            f"{percent(stdtrit(degrees, tail) / ndtri(tail) - 1, 0)} wider."
        )


def units_and_degrees(strata: Sequence[Stage]) -> tuple[int, int]:
    """The primary units that were left to chance, and their degrees of freedom."""
    sizes = [stage.size for stratum in strata for stage in _first_sampled(stratum)]
    return sum(sizes), sum(sizes) - len(sizes)


def _first_sampled(stage: Stage) -> Iterator[Stage]:
    """Units that were all taken act as strata, so the chance begins below them."""
    if stage.size < stage.count:
        yield stage
    else:
        for unit in stage.inner:
            yield from _first_sampled(unit)
