"""From a request to a stratified plan: the candidates, the size that meets the target, the plan."""

import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.messages import Caution, Option
from auditwidgets.core.models import ErrorModel, PolynomialModel
from auditwidgets.core.requests import Request, Sizing
from auditwidgets.core.strata.search.breakpoints import given_cuts
from auditwidgets.core.strata.search.cases import RateCases
from auditwidgets.core.strata.search.fixed_size import Solution
from auditwidgets.core.strata.search.frequencies import FrequencyTable
from auditwidgets.core.strata.search.lattice import Lattice, size_for_variance
from auditwidgets.core.strata.search.minimax import Candidates, MinimaxSearch
from auditwidgets.core.strata.sizing import allocated_sizing
from auditwidgets.core.summary import counted, percent, to_the_cent

# Up to this many distinct amounts every cut is tried, so that the best design is proved.
EVERY_CUT = 256
EVERY_CUT_OF_TWO_STRATA = 10_000
GRID_A_STRATUM = 20
# A sample above this share of the frame takes much of it whole, and the rest needs a finer grid.
CROWDED = 0.25
FINE_GRID = 450
DOMINANT_SHARE = 0.5
# A variance that meets the target but for rounding error does meet it.
ALLOWANCE = 1 + 1e-12


def stratified_sizing(request: Request) -> Sizing:
    """The best breakpoints and allocation, or the best allocation for given breakpoints."""
    if isinstance(request.stratify, int):
        return Planner(RateCases(request), request.stratify).sizing(request)
    cuts, cautions = given_cuts(
        FrequencyTable.of(request), request.stratify, request.claims.unit.plural
    )
    sizing = Planner(RateCases(request), len(cuts) - 1, cuts).sizing(request)
    return replace(sizing, cautions=cautions + sizing.cautions)


class Planner:
    """Plans `strata` strata, at the `given` cuts if there are any."""

    def __init__(self, rates: RateCases, strata: int, given: Ints | None = None) -> None:
        self._rates, self._strata, self._given = rates, strata, given
        self._table, self._minimum = rates.table, rates.request.min_per_stratum
        self._unit = rates.request.claims.unit
        self._floor = min(rates.request.min_size, rates.request.claims.size)
        self._searches: dict[int, MinimaxSearch] = {}
        if strata > self._table.classes:
            classes = self._table.classes
            most = "1 stratum" if classes == 1 else f"{classes:,} strata or fewer"
            raise AuditError(
                Option("strata", strata),
                f" is more than the frame's {counted(classes, 'distinct amount')}, "
                f"and equal amounts stay together. Ask for {most}.",
            )

    def sizing(self, request: Request) -> Sizing:
        if request.target.kind == "size":
            found = self._of_size(int(request.target.value))
        else:
            found = self._smallest()
        groups = self._table.groups(found.cuts)
        # Other models' worst rates are found by a numerical search, which proves nothing.
        exact = request.model.is_known or isinstance(request.model, PolynomialModel)
        sizing = allocated_sizing(
            request, groups, found.sizes.tolist(), proved_optimal=found.proved and exact
        )
        cautions = [
            dominant_claim(request, sizing),
            self._given is None and small_strata(request, sizing),
        ]
        return replace(sizing, cautions=tuple(caution for caution in cautions if caution))

    @cached_property
    def _smallest_sample_cuts(self) -> Ints:
        if self._given is not None:
            return self._given
        return self._table.smallest_sample_cuts(self._strata, self._minimum)

    def _feasible(self, size: int) -> int:
        """The least size, from this one up, that leaves every stratum its minimum."""
        if size >= self._strata * self._minimum:
            return size
        return max(
            size,
            int(np.minimum(self._table.claims_in(self._smallest_sample_cuts), self._minimum).sum()),
        )

    def _candidates(self, size: int) -> Candidates:
        if self._given is not None:
            return Candidates([np.array([cut]) for cut in self._given[1:-1]], complete=True)
        classes, crowded = self._table.classes, size > CROWDED * self._table.frame.size
        points = FINE_GRID if crowded else GRID_A_STRATUM * max(self._strata, 5)
        complete = classes <= (
            EVERY_CUT_OF_TWO_STRATA if self._strata == 2 else max(EVERY_CUT, points)
        )
        grid = self._table.grid(classes if complete else points)
        if size < self._strata * self._minimum:
            grid = np.union1d(grid, self._smallest_sample_cuts[1:-1])
        return Candidates([grid] * (self._strata - 1), complete)

    def _of_size(self, size: int) -> Solution:
        if (least := self._feasible(size)) > size:
            raise AuditError(
                Option("size", size),
                f" is too small for {counted(self._strata, 'stratum', 'strata')} with ",
                Option("min_per_stratum", self._minimum),
                f", which need at least {self._unit.counted(least)}. "
                "Raise the size, lower the minimum, or use fewer strata.",
            )
        return self._search(size).solve()

    def _search(self, size: int) -> MinimaxSearch:
        if size not in self._searches:
            self._searches[size] = MinimaxSearch(self._rates, self._candidates(size), size)
        return self._searches[size]

    def _smallest(self) -> Solution:
        """The best design of the least size that meets the target."""
        rates, allowed = self._rates, self._rates.allowed * ALLOWANCE
        size = self._guess(rates.opening)
        if not rates.are_fixed and (worse := self._search(size).opening) != rates.opening:
            size = self._guess(worse)
        too_few, enough = self._floor - 1, self._table.frame.size + 1
        best, proved, tries = None, True, 0
        while enough - too_few > 1:
            search = self._search(size)
            found = search.solve()
            if found.value > allowed:
                too_few, proved = size, found.proved
            else:
                enough, best = size, found
                # A design with one claim fewer has a variance at least this share higher.
                if search.floor * (1 + 1 / max(size + self._strata - 2, 1)) > allowed:
                    too_few, proved = size - 1, found.proved
                elif self._feasible(size - 1) == size:
                    too_few, proved = size - 1, True
            # The first guesses nearly always settle it. After those, every other try bisects.
            tries += 1
            guess = (too_few + enough) // 2 if tries > 3 and tries % 2 else self._next_guess(found)
            size = self._feasible(min(max(guess, too_few + 1), enough - 1))
        assert best is not None
        return replace(best, proved=best.proved and proved)

    def _guess(self, known: ErrorModel) -> int:
        """About the size that meets the target at these rates."""
        rates, size = self._rates, 0
        if rates.stand_in_scale != 0:
            layers = self._candidates(self._strata * self._minimum).layers
            lattice = Lattice(rates.objective([known], np.ones(1)), layers)
            size = size_for_variance(lattice, rates.allowed / (rates.stand_in_scale or 1.0))
        return self._feasible(max(size, self._floor))

    def _next_guess(self, found: Solution) -> int:
        """Where these strata would just meet the target, if the sampled ones grew in step."""
        claims, size = self._table.claims_in(found.cuts), int(found.sizes.sum())
        if found.value == 0:
            return size - 1
        sampled = found.sizes < claims
        part = float(found.sizes[sampled].sum())
        fraction = float((found.sizes**2 / claims)[sampled].sum()) / part
        growth = 1 / (fraction + (1 - fraction) * self._rates.allowed / found.value)
        return math.ceil(size + part * (growth - 1))


def dominant_claim(request: Request, sizing: Sizing) -> Caution | None:
    """One claim that sets its stratum's ratio has almost no residual, so the search can hide it
    among small claims. The formula then shows little of the error of a sample that misses it.
    """
    if request.estimator != "ratio":
        return None
    for number, stratum in enumerate(sizing.strata, 1):
        if stratum.size < stratum.claims and stratum.upper > DOMINANT_SHARE * stratum.total:
            one = request.claims.unit.singular
            return Caution(
                f"One {one} of {to_the_cent(stratum.upper)} is "
                f"{percent(stratum.upper / stratum.total, 0)} of the dollars in stratum {number}, "
                "and may not be drawn. The ratio formula understates that risk, so the margin may "
                "be far too narrow.",
                f"Use the expansion estimator, or set breakpoints that give the {one} a stratum "
                "of its own.",
            )
    return None


def small_strata(request: Request, sizing: Sizing) -> Caution | None:
    if sizing.size >= len(sizing.strata) * request.min_per_stratum:
        return None
    units = request.claims.unit.plural
    return Caution(
        f"A sample of {sizing.size:,} cannot give {request.min_per_stratum:,} {units} to each of "
        f"{len(sizing.strata)} strata, so strata with fewer {units} than that were formed and are "
        "reviewed whole.",
        "Fewer strata may serve as well.",
    )
