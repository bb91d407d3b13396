"""The strata that a user's own breakpoints make."""

from itertools import pairwise

import numpy as np

from auditwidgets.core.arrays import Floats, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Caution, Option
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.strata.search.frequencies import FrequencyTable
from auditwidgets.core.summary import counted, to_the_cent


def given_cuts(
    table: FrequencyTable, breakpoints: tuple[float, ...], units: str
) -> tuple[Ints, tuple[Caution, ...]]:
    """The cuts that breakpoints make, and a caution for each liberty taken with them."""
    ordered = np.unique(breakpoints)
    if len(ordered) >= MAX_STRATA:
        raise AuditError(
            Option("strata"),
            f" has {len(ordered)} breakpoints, which make {len(ordered) + 1} strata. "
            f"Give at most {MAX_STRATA - 1}.",
        )
    cautions = []
    if list(breakpoints) != sorted(breakpoints):
        cautions.append("The breakpoints were not in rising order, and have been sorted.")
    if len(ordered) < len(breakpoints):
        cautions.append("A breakpoint was given more than once, and is used once.")
    cuts = table.cuts_at(ordered)
    if empty := _empty_ranges(table, ordered):
        cautions.append(
            f"There are no {units} {' or '.join(empty)}, so the plan has "
            f"{counted(len(cuts) - 1, 'stratum', 'strata')} in place of {len(ordered) + 1}."
        )
    return cuts, tuple(map(Caution, cautions))


def _empty_ranges(table: FrequencyTable, ordered: Floats) -> list[str]:
    names = [to_the_cent(breakpoint) for breakpoint in ordered.tolist()]
    ranges = [
        f"below {names[0]}",
        *(f"from {low} to below {high}" for low, high in pairwise(names)),
        f"from {names[-1]} up",
    ]
    classes = np.diff([0, *np.searchsorted(table.amounts, ordered), table.classes])
    return [name for name, count in zip(ranges, classes, strict=True) if not count]
