"""`draw`, and the sample that it gives."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import partial

import numpy as np

from auditwidgets.core import tabular
from auditwidgets.core.arrays import Floats, Ints, Texts, sum_money
from auditwidgets.core.checks import check_choice, check_count, check_type
from auditwidgets.core.designs import Design
from auditwidgets.core.drawing import generators
from auditwidgets.core.drawing.generators import Generator
from auditwidgets.core.drawing.seeds import Number, Seed, check_seed, seed_text
from auditwidgets.core.frame.ordering import ORDER_NAMES, Order, fingerprint, order_used
from auditwidgets.core.guarantee import Evidence
from auditwidgets.core.messages import Caution
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import Layout
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.summary import Summary, counted, to_the_cent


@dataclass(frozen=True)
class Selection:
    """One drawn claim. Every number counts from 1.

    `order` is its turn in its stratum's draw. `position` is its place among its stratum's claims,
    in the frame's order: the random number that picked it. In a penny sample, `pennies` says
    which of its pennies were drawn. A dollar-unit sample has the same, but for its take-all
    claims, which come first and have none.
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
    """The claims to review, as `draw` returns them.

    Attributes
    ----------
    rows, spare_rows : tuple of Selection
        The claims, by stratum and then in order of selection.
    ids, amounts : ndarray
        The sampled claims' ids and payments.
    seed, seeds
        The seed that was given or made, and the one that each stratum used.
    fingerprint : str
        The frame's checksum.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> aw.draw(plan, seed=7).size
    50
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

    @property
    def evidence(self) -> Evidence:
        return replace(self.plan.evidence, stage="draw", generator=self.generator)

    def index(self, rows: Sequence[Selection] | None = None) -> Ints:
        """Where the sampled claims, or other `rows`, are in `plan.claims`."""
        members = self.plan.partition.numbered(self.order)
        wanted = self.rows if rows is None else rows
        return np.array([members[row.stratum - 1][row.position - 1] for row in wanted], np.int64)

    def to_frame(self, *, spares: bool = False) -> tabular.DataFrame:
        """A row for each sampled claim, or each spare, with the fields of `Selection`."""
        rows = self.spare_rows if spares else self.rows
        names = [each.name for each in fields(Selection)]
        return tabular.from_columns({name: [getattr(row, name) for row in rows] for name in names})

    def rows_in(self, table: tabular.DataFrame, *, spares: bool = False) -> tabular.DataFrame:
        """Your own rows for the sampled claims, or for the spares, with their types and index.

        Our ids are text, so ``table[table.id.isin(sample.ids)]`` finds nothing among integers.

        Examples
        --------
        >>> import pandas as pd
        >>> import auditwidgets as aw
        >>> table = pd.DataFrame({"claim_id": [11, 12, 13, 14], "paid": [40, 25, 90, 60]})
        >>> plan = aw.plan(aw.read_claims(table), aw.AllOrNothing(0.3), size=2)
        >>> sample = aw.draw(plan, seed=1)
        >>> sample.rows_in(table).claim_id.tolist() == sorted(map(int, sample.ids))
        True
        """
        index = self.index(self.spare_rows if spares else self.rows)
        places = self.plan.claims.places_in(tabular.check_table(table), index)
        return table.iloc[places]

    def __len__(self) -> int:
        return self.size

    def _title(self) -> str:
        drawn = f"{self.size:,} of {counted(self.plan.claims.size, *self.plan.claims.unit)}"
        return f"Drew {drawn}, and {counted(len(self.spare_rows), 'spare')}"

    def _rows(self) -> list[tuple[str, str]]:
        return [
            ("Seed", seed_text(self.seed)),
            ("Generator", generators.GENERATOR_NAMES[self.generator]),
            ("Frame order", ORDER_NAMES[self.order]),
            ("Fingerprint", self.fingerprint),
            ("Paid in the sample", to_the_cent(sum_money(self.amounts))),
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
    """Draw a plan's sample. One seed gives one sample, in every release.

    Parameters
    ----------
    plan : Plan
        The plan to draw.
    seed : number or array_like, optional
        One seed, or one for each stratum. Without it, one is made and recorded.
    spares : int
        How many more claims to draw in each stratum, to stand in for missing records.
    generator : {"sha256", "ratstats"}
        With "sha256", the k-th number in stratum h is 1 more than the SHA-256 of the text
        "seed,h,k", modulo the stratum's count. "ratstats" gives RAT-STATS's numbers.
    order : {"sorted", "file"}
        Whether the claims are numbered in order of id, or as they were given.

    Returns
    -------
    Sample
        The claims to review, and all that is needed to draw them again.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.Population(range(1, 1001)), aw.AllOrNothing(0.3), size=4)
    >>> draw(plan, seed=48863.78, generator="ratstats").ids.tolist()
    ['718', '643', '247', '236']
    """
    check_type("plan", plan, Plan, "the result of plan(...)")
    check_choice("generator", generator, generators.GENERATORS)
    spares = check_count("spares", spares, 0, generators.MAX_NUMBERS)
    chosen = generators.make_seed(generator) if seed is None else check_seed(seed)
    seeds = generators.stratum_seeds(generator, chosen, len(plan.strata))
    used = order_used(plan.claims, order)
    rows, spare_rows = select(plan.partition, plan.sampling, plan, generator, seeds, used, spares)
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
    partition: Partition,
    design: Design,
    layout: Layout,
    generator: Generator,
    seeds: Sequence[Number],
    order: Order,
    spares: int,
) -> tuple[Rows, Rows]:
    """The sample and the spares. It needs no `Plan`, so an old draw is checked as it was made."""
    claims, sample, spare = partition.claims, list[Selection](), list[Selection]()
    for number, members in enumerate(partition.numbered(order), 1):
        numbers = partial(generators.random_numbers, generator, seeds[number - 1], number)
        size = partition.strata[number - 1].size
        hits, reviewed = design.select(numbers, claims.amounts[members], size, spares, layout)
        for turn, (position, pennies) in enumerate(hits.items(), 1):
            at = members[position - 1]
            name, paid = str(claims.ids[at]), float(claims.amounts[at])
            row = Selection(name, paid, number, turn, position, tuple(pennies))
            (sample if turn <= reviewed else spare).append(row)
    return tuple(sample), tuple(spare)


def _notes(sample: Sample, *, seed_was_made: bool) -> Iterator[str]:
    plan, unit = sample.plan, sample.plan.claims.unit
    if seed_was_made:
        made = seed_text(sample.seed)
        yield Caution(f"No seed was given, so {made} was made.", "Keep it with the sample.")
    if sample.order == "file":
        cause = "File order was chosen" if plan.claims.has_ids else f"The {unit.plural} have no ids"
        yield Caution(
            f"{cause}, so the frame keeps the file's order. "
            "Sorted another way, the file gives another sample.",
            "Keep the file as it is.",
        )
    if sample.plan.is_guaranteed and not sample.evidence.is_guaranteed:
        yield Caution(sample.evidence.sentence)
    if sample.generator == "ratstats":
        yield from _ratstats_notes(sample)
    if sample.spares and not plan.sampling.draws_spares:
        yield "No spares were drawn, since a replacement would void the bound's guarantee."
    elif len(sample.spare_rows) < sample.spares * len(plan.strata):
        yield (
            f"Too few {unit.plural} were left for {counted(sample.spares, 'spare')}"
            f"{' in every stratum' if len(plan.strata) > 1 else ''}, "
            f"so there are {len(sample.spare_rows):,} in all."
        )
    hit = [row for row in sample.rows if row.pennies]
    if (pennies := sum(len(row.pennies) for row in hit)) > len(hit):
        yield (
            f"The {pennies:,} pennies fall in {unit.counted(len(hit))}. "
            f"{unit.with_article.capitalize()} that was hit twice is reviewed once, and both hits "
            "count."
        )


def _ratstats_notes(sample: Sample) -> Iterator[str]:
    yield Caution(
        "RAT-STATS's generator has only 65,536 sequences, so different seeds can give one sample.",
        "Use it to re-create a draw, or where it is required.",
    )
    if sample.plan.draws:
        yield "A number that comes up twice is kept here, where RAT-STATS's own list would skip it."
    if len(sample.seeds) > 1 and not isinstance(sample.seed, tuple):
        yield f"The seed led to a RAT-STATS seed for each stratum: {seed_text(sample.seeds)}."
    if len(set(map(generators.ratstats_stream, sample.seeds))) < len(sample.seeds):
        yield Caution(
            "Two strata have seeds that give one sequence, so their samples are not independent.",
            "Unless you are re-creating a draw, give seeds that differ in their first digits.",
        )
