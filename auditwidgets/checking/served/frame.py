"""The frame as it was served: its rows before any tidying, and each frame that they could make."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from auditwidgets.claims import Claims, read_quietly
from auditwidgets.claims.groups import Groups, group
from auditwidgets.claims.ledger import Disposition
from auditwidgets.claims.settling.duplicates import find_copies
from auditwidgets.core.arrays import Bools, Floats, Ints, Texts, sum_money
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.population import Population
from auditwidgets.core.summary import counted, to_the_cent
from auditwidgets.tables.cells import find_ids
from auditwidgets.tables.choices import listed
from auditwidgets.tables.headings import stratum_column
from auditwidgets.tables.texts import Subset, as_cells

# The rows that an auditor who tidied nothing would have had.
_SERVED = (Disposition.FRAME, Disposition.ZERO, Disposition.NEGATIVE, Disposition.REPEAT)


@dataclass(frozen=True)
class Flaw:
    """Something wrong with a frame, and every claim that it concerns."""

    sentence: str
    ids: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class ServedFrame:
    """The sampling units in the file's order. `claims` is what `read_claims` made of the file.

    `flaws` are those that the units themselves no longer show, and `tidying` says what was done to
    the file's rows.
    """

    ids: Texts
    amounts: Floats
    categories: Texts | None
    by: str | None
    claims: Population
    flaws: tuple[Flaw, ...] = ()
    tidying: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return len(self.ids)

    @cached_property
    def total(self) -> float:
        return sum_money(self.amounts)

    @cached_property
    def _firsts(self) -> Ints:
        return group(as_cells(self.ids.tolist()))[0].first_rows().astype(np.int64)

    @property
    def all_flaws(self) -> Iterator[Flaw]:
        repeats = np.ones(self.size, bool)
        repeats[self._firsts] = False
        if repeats.any():
            yield _repeats(self.ids[repeats], self.amounts[repeats])
        if len(ids := self.ids[self.amounts < 0].tolist()):
            found = f"The frame has {counted(len(ids), 'claim')} with a negative payment"
            yield Flaw(f"{found}, which may reverse another claim: {listed(ids)}.", tuple(ids))
        yield from self.flaws

    def find(self, ids: list[str]) -> Ints:
        """Each id's first place, or −1."""
        places = find_ids(as_cells(ids), as_cells(self.ids[self._firsts].tolist()))
        return np.where(places < 0, -1, self._firsts[places])

    def without(self, left_out: Bools, what: str) -> Self:
        kept, count = ~left_out, counted(int(left_out.sum()), "more claim")
        said = (
            f"The file has {count}, {what}. The audit fits the frame without them, so they are "
            "left out here. An underpayment among them could not have been found."
        )
        categories = None if self.categories is None else self.categories[kept]
        return replace(
            self,
            ids=self.ids[kept],
            amounts=self.amounts[kept],
            categories=categories,
            tidying=(*self.tidying, said),
        )


def _repeats(ids: Texts, amounts: Floats) -> Flaw:
    names = tuple(dict.fromkeys(ids.tolist()))
    return Flaw(
        f"The frame has {counted(len(ids), 'repeated row')}, paid "
        f"{to_the_cent(sum_money(amounts))}, which a projection counts again: {listed(names)}.",
        names,
    )


def frame_of_claims(claims: Population, by: str | None) -> ServedFrame:
    """A frame whose claims are already settled."""
    categories = None
    if by:
        numbers, labels = claims.categories(by)
        categories = np.array(labels, object)[numbers]
    entries = claims.reconciliation.set_aside if isinstance(claims, Claims) else ()
    tidying = tuple(
        f"Set aside from the file, as {each.reason}: {counted(each.rows, 'row')}, paid "
        f"{to_the_cent(each.dollars)}."
        for each in entries
    )
    return ServedFrame(claims.ids, claims.amounts, categories, by, claims, (), tidying)


def read_frames(
    source: Any, by: str | None, options: dict[str, Any], *, guess_by: bool
) -> list[ServedFrame]:
    """Each frame that an auditor could have made of the file, with the plainest first."""
    options = options | {"keep_zero": True}
    claims = source if isinstance(source, Population) else read_quietly(source, **options)
    by = stratum_column(claims.columns) if guess_by else by
    if claims is source or not isinstance(claims, Claims) or not _has_plain_rows(claims, by):
        frames = [frame_of_claims(claims, by)]
    else:
        frames = list(_from_rows(claims, by))
    questions = (
        claims.reading.questions if isinstance(claims, Claims) and claims is not source else ()
    )
    settling: dict[str, Any] = options | {"adjustments": "apply"}
    for question in (each for each in questions if each.option == "adjustments"):
        with suppress(AuditError):
            settled = frame_of_claims(read_quietly(source, **settling), by)
            unsettled = Flaw(question.text.rpartition(" Should")[0])
            frames = [*(_flawed(each, settled, unsettled) for each in frames), settled]
    paid_only = (
        each.without(each.amounts <= 0, "paid nothing or less")
        for each in frames
        if (each.amounts <= 0).any()
    )
    return [*frames, *paid_only]


def _flawed(frame: ServedFrame, settled: ServedFrame, flaw: Flaw) -> ServedFrame:
    """A frame that counts rows which settling removes, where no other flaw says so already."""
    if any(frame.all_flaws) or abs(frame.total - settled.total) < 0.005:
        return frame
    return replace(frame, flaws=(flaw,))


def _has_plain_rows(claims: Claims, by: str | None) -> bool:
    used, columns = claims.reading.options, claims.columns
    is_plain = used["claim_id"] in columns and claims.unit[0] == "claim"
    return is_plain and used.get("adjustments") != "apply" and (not by or " of " not in by)


def _from_rows(claims: Claims, by: str | None) -> Iterator[ServedFrame]:
    ledger, table, used = claims.contents.ledger, claims.contents.table, claims.reading.options
    rows = Subset(np.isin(ledger.dispositions, _SERVED))
    by = by and table.column(by, "by")
    owners, names = group(rows.pick_cells(table.cells(used["claim_id"])))
    ids, cents = np.array(names.to_pylist(), object), rows.pick(ledger.cents)
    labels = np.array(rows.pick_cells(table.cells(by)).to_pylist(), object) if by else None
    stated = rows.pick(ledger.marked(Disposition.REPEAT))
    copies = _loaded_twice(
        owners, find_copies(ledger, rows, owners), "line" in claims.reading.roles.values()
    )
    # A negative row of a claim that was also paid is a reversal.
    reverses = (cents < 0) & owners.any(cents > 0)[owners.of]

    def made(counted_rows: Bools, *, as_lines: bool) -> ServedFrame:
        at = owners.first_rows() if as_lines else np.flatnonzero(counted_rows)
        amounts = (owners.sum(cents * counted_rows) if as_lines else cents[at]) / 100
        flaws, tidying = [], list(frame_of_claims(claims, None).tidying)
        tidying = [said for said in tidying if "below zero" not in said]
        if (twice := copies & counted_rows).any() and as_lines:
            flaws.append(_repeats(ids[owners.of[twice]], cents[twice] / 100))
        elif (copies & ~counted_rows & ~stated).any():
            tidying.append("The file has repeated rows, and the audit fits the frame without them.")
        if reverses.any():
            whose = tuple(dict.fromkeys(ids[owners.of[reverses]].tolist()))
            dollars = to_the_cent(-cents[reverses].sum() / 100)
            found = f"{counted(int(reverses.sum()), 'reversal')} of {dollars}"
            if not counted_rows[reverses].any():
                said = f"The file has {found}, which the audit's frame does not net: "
                said += f"{listed(whose)}."
                flaws.append(Flaw(said, whose))
            elif as_lines:
                tidying.append(f"The file has {found}, netted within their claims.")
        categories = None if labels is None else labels[at]
        return ServedFrame(
            ids[owners.of[at]], amounts, categories, by, claims, tuple(flaws), tuple(tidying)
        )

    later = np.ones(len(cents), bool)
    later[owners.first_rows()] = False
    # Where the only further rows are copies and reversals, each row may have been a unit.
    may_be_units = later.any() and (copies | reverses)[later].all()
    if by and labels is not None and not may_be_units:
        claims.categories(by)  # a claim whose lines are in two categories is asked about
    every = np.ones(len(cents), bool) if may_be_units else ~stated
    choices = [every, *(every & ~each for each in (reverses, copies) if (every & each).any())]
    for counted_rows in choices:
        if may_be_units:
            yield made(counted_rows, as_lines=False)
        yield made(counted_rows & ~stated, as_lines=True)


def _loaded_twice(owners: Groups, copies: Bools, has_line_numbers: bool) -> Bools:
    """Equal visits with no date are copies too. So a whole claim must repeat, and few may."""
    if has_line_numbers:
        return copies
    sizes = owners.sizes()
    whole = 2 * owners.sum(copies) >= sizes
    found: Bools = copies & whole[owners.of] & (2 * whole.sum() < owners.count)
    return found
