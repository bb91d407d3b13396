"""`draw`, and the sample that it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, Texts, sum_money, to_cents
from auditwidgets.core.checks import AuditError, check_choice, check_count
from auditwidgets.core.drawing.generators import (
    GENERATOR_NAMES,
    GENERATORS,
    MAX_NUMBERS,
    Generator,
    make_seed,
    ratstats_stream,
    selection,
    stratum_seeds,
)
from auditwidgets.core.drawing.ordering import (
    ORDER_NAMES,
    Order,
    fingerprint,
    frame_order,
    order_used,
)
from auditwidgets.core.drawing.seeds import Number, Seed, check_seed, seed_text
from auditwidgets.core.plans import Design, Plan, Stratum
from auditwidgets.core.population import Population
from auditwidgets.core.summary import Summary, counted, money


@dataclass(frozen=True)
class Selection:
    """One drawn claim. Every number counts from 1.

    `order` is its turn in its stratum's draw. `position` is its place among its stratum's claims,
    in the frame's order: the random number that picked it. In a penny sample, `pennies` says
    which of its pennies were drawn.
    """

    claim_id: str
    paid: float
    stratum: int
    order: int
    position: int
    pennies: tuple[int, ...] = ()


Rows = tuple[Selection, ...]


@dataclass(frozen=True, kw_only=True, repr=False)
class Sample(Summary):
    """The claims to review, by stratum and then in order of selection, and how they were drawn.

    `seed` is the one given or made, and `seeds` has the one that each stratum used.
    """

    plan: Plan
    rows: Rows
    spare_rows: Rows
    seed: Seed
    seeds: tuple[Number, ...]
    generator: Generator
    order: Order
    spares: int
    fingerprint: str
    notes: tuple[str, ...] = field(default=(), compare=False)

    @property
    def size(self) -> int:
        """Claims to review: fewer than the plan's pennies, where a claim was hit twice."""
        return len(self.rows)

    @property
    def ids(self) -> Texts:
        return np.array([row.claim_id for row in self.rows], dtype=object)

    @property
    def amounts(self) -> Floats:
        return np.array([row.paid for row in self.rows])

    @property
    def spare_ids(self) -> Texts:
        return np.array([row.claim_id for row in self.spare_rows], dtype=object)

    def index(self, rows: Sequence[Selection] | None = None) -> Ints:
        """Where the sampled claims, or other `rows`, are in `plan.claims`."""
        members = _members(self.plan.claims, self.plan.strata, self.order)
        wanted = self.rows if rows is None else rows
        return np.array([members[row.stratum - 1][row.position - 1] for row in wanted], np.int64)

    def __len__(self) -> int:
        return self.size

    def _title(self) -> str:
        drawn = f"{self.size:,} of {counted(self.plan.claims.size, 'claim')}"
        return f"Drew {drawn}, and {counted(len(self.spare_rows), 'spare')}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Seed", seed_text(self.seed)),
            ("Generator", GENERATOR_NAMES[self.generator]),
            ("Frame order", ORDER_NAMES[self.order]),
            ("Fingerprint", self.fingerprint),
            ("Paid in the sample", money(sum_money(self.amounts), cents=True)),
            *(("Note", note) for note in self.notes),
        ]


def draw(
    plan: Plan,
    *,
    seed: float | str | Sequence[float] | None = None,
    spares: int = 0,
    generator: Generator = "sha256",
    order: Order = "sorted",
) -> Sample:
    """Draw a plan's sample, and `spares` more claims in each stratum.

    `seed` is a number, or a list with one for each stratum; without it, one is made. The frame
    is put in order of claim id, unless `order="file"`. `generator="ratstats"` gives RAT-STATS's
    numbers. docs/audit.md says how to re-create either draw by hand.

    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.Population(range(1, 1001)), aw.AllOrNothing(0.3), size=4)
    >>> draw(plan, seed=48863.78, generator="ratstats").ids.tolist()
    ['718', '643', '247', '236']
    """
    if not isinstance(plan, Plan):
        raise AuditError(f"plan is a {type(plan).__name__}. Give the result of plan(...).")
    check_choice("generator", generator, GENERATORS)
    spares = check_count("spares", spares, 0, MAX_NUMBERS)
    chosen = make_seed(generator) if seed is None else check_seed(seed)
    seeds = stratum_seeds(generator, chosen, len(plan.strata))
    used = order_used(plan.claims, order)
    rows, spare_rows = select(plan.claims, plan.strata, plan.design, generator, seeds, used, spares)
    sample = Sample(
        plan=plan,
        rows=rows,
        spare_rows=spare_rows,
        seed=chosen,
        seeds=seeds,
        generator=generator,
        order=used,
        spares=spares,
        fingerprint=fingerprint(plan.claims, order=used),
    )
    return replace(sample, notes=tuple(_notes(sample, seed_was_made=seed is None)))


def select(
    claims: Population,
    strata: Sequence[Stratum],
    design: Design,
    generator: Generator,
    seeds: Sequence[Number],
    order: Order,
    spares: int,
) -> tuple[Rows, Rows]:
    """The sample and the spares. It needs no `Plan`, so an old draw is checked as it was made."""
    sample: list[Selection] = []
    spare: list[Selection] = []
    for number, members in enumerate(_members(claims, strata, order), 1):
        seed, size = seeds[number - 1], strata[number - 1].size
        if design == "penny":
            cents = to_cents(claims.amounts[members])
            numbers = selection(generator, seed, number, int(cents.sum()))
            hits, reviewed = _penny_hits(numbers, cents, size, spares)
        else:
            numbers = selection(generator, seed, number, len(members))
            hits, reviewed = {position: [] for position in islice(numbers, size + spares)}, size
        for turn, (position, pennies) in enumerate(hits.items(), 1):
            at = members[position - 1]
            name, paid = str(claims.ids[at]), float(claims.amounts[at])
            row = Selection(name, paid, number, turn, position, tuple(pennies))
            (sample if turn <= reviewed else spare).append(row)
    return tuple(sample), tuple(spare)


def _members(claims: Population, strata: Sequence[Stratum], order: Order) -> list[Ints]:
    index = frame_order(claims, order)
    breakpoints = [stratum.lower for stratum in strata[1:]]
    numbers = np.searchsorted(breakpoints, claims.amounts[index], side="right")
    return [index[numbers == number] for number in range(len(strata))]


def _penny_hits(
    numbers: Iterator[int], cents: Ints, size: int, spares: int
) -> tuple[dict[int, list[int]], int]:
    """The pennies hit in each claim, in order of first hit, and how many are not spares."""
    ends = np.cumsum(cents)
    hits: dict[int, list[int]] = {}
    for number in islice(numbers, size):
        at = int(np.searchsorted(ends, number))
        hits.setdefault(at + 1, []).append(int(number - ends[at] + cents[at]))
    reviewed = len(hits)
    wanted = min(reviewed + spares, np.count_nonzero(cents))
    # The search is bounded, since nearly every penny may lie in a claim already drawn.
    for number in islice(numbers, MAX_NUMBERS):
        if len(hits) == wanted:
            break
        at = int(np.searchsorted(ends, number))
        hits.setdefault(at + 1, [int(number - ends[at] + cents[at])])
    return hits, reviewed


def _notes(sample: Sample, *, seed_was_made: bool) -> Iterator[str]:
    plan = sample.plan
    if seed_was_made:
        yield f"No seed was given, so {seed_text(sample.seed)} was made. Keep it with the sample."
    if sample.order == "file":
        cause = "File order was chosen" if plan.claims.has_ids else "The claims have no ids"
        yield (
            f"{cause}, so the frame keeps the file's order. "
            "Keep the file as it is: sorted another way, it gives another sample."
        )
    if sample.generator == "ratstats":
        yield from _ratstats_notes(sample)
    if len(sample.spare_rows) < sample.spares * len(plan.strata):
        yield (
            f"Too few claims were left for {counted(sample.spares, 'spare')}"
            f"{' in every stratum' if len(plan.strata) > 1 else ''}, "
            f"so there are {len(sample.spare_rows):,} in all."
        )
    if plan.design == "penny" and sample.size < plan.size:
        yield (
            f"The {plan.size:,} pennies fall in {counted(sample.size, 'claim')}. "
            "A claim that was hit twice is reviewed once."
        )


def _ratstats_notes(sample: Sample) -> Iterator[str]:
    yield (
        "RAT-STATS's generator has only 65,536 sequences, so different seeds can give one sample. "
        "Use it to re-create a draw, or where it is required."
    )
    if len(sample.seeds) > 1 and not isinstance(sample.seed, tuple):
        yield f"The seed led to a RAT-STATS seed for each stratum: {seed_text(sample.seeds)}."
    if len(set(map(ratstats_stream, sample.seeds))) < len(sample.seeds):
        yield (
            "Two strata have seeds that give one sequence, so their samples are not independent. "
            "Unless you are re-creating a draw, give seeds that differ in their first digits."
        )
