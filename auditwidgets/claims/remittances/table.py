"""From an 835's segments to rows. Each column is made at once, for all of the file's claims."""

from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.claims.groups import Groups
from auditwidgets.claims.remittances.segments import Segments, element, read_segments
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, money
from auditwidgets.tables import Table, Upload, limits
from auditwidgets.tables.cells import NO_ID
from auditwidgets.tables.choices import listed
from auditwidgets.tables.formats.typed import TypedGrid
from auditwidgets.tables.grid import Column
from auditwidgets.tables.texts import Cells, encode, end_to_end, flags, is_empty, matches

COLUMNS = [
    "Claim number", "Patient account", "Claim status", "Frequency code", "Adjustment type",
    "Original claim number", "Position in claim", "Procedure code", "Modifiers", "Revenue code",
    "Units", "Line charge", "Line paid", "Service date", "Service end date", "Paid date",
    "Patient id", "Patient name", "Provider id", "Provider name", "Rendering provider", "Payer",
    "Check number", "Transaction set",
]  # fmt: skip
REVERSAL = "22"


@dataclass(frozen=True)
class Takeback:
    """An overpayment recovered in PLB, reason WO. `reference` often holds the claim's number."""

    reference: str
    cents: int
    check: str


class Remittance(Table):
    """A table that was made from an 835, whose codes have one certain meaning."""

    takebacks: tuple[Takeback, ...] = ()

    @classmethod
    def of(cls, name: str, columns: dict[str, Cells]) -> "Remittance":
        height = len(columns["Line paid"])
        cells = [Column(columns.get(name, pa.repeat("", height))) for name in COLUMNS]
        return cls(name, TypedGrid(height, len(cells), cells.__getitem__), names=COLUMNS)

    def claim_segments(self) -> Ints:
        """Each row's CLP segment, counting from 1."""
        return np.cumsum(matches(self.cells("Position in claim"), "^1?$"))


@dataclass(frozen=True, eq=False)
class _Loop:
    """The runs of segments that each begin with one of `heads`, and end at the next of `ends`."""

    heads: Segments
    ends: Ints

    @classmethod
    def of(cls, segments: Segments, head: str, *others: str) -> "_Loop":
        ends = [segments.of(tag).places for tag in (head, *others)]
        return cls(segments.of(head), np.sort(np.concatenate(ends)))

    def owners(self, segments: Segments) -> Ints:
        """The run that each segment is in, or -1."""
        starts, ends = self.heads.places, np.append(self.ends, np.iinfo(np.int64).max)
        stops = np.append(ends[np.searchsorted(ends, starts, "right")], -1)
        at = np.searchsorted(starts, segments.places, "right") - 1
        return np.where(segments.places < stops[at], at, -1)

    def value(self, segments: Segments, cells: Cells | int) -> Cells:
        """For each run, the cell of its last such segment."""
        cells = segments.at(cells) if isinstance(cells, int) else cells
        last = np.full(len(self.heads) + 1, -1)
        last[self.owners(segments)] = np.arange(len(segments))
        return _taken(cells, last[:-1])

    def sum(self, segments: Segments, cents: Ints) -> Ints:
        return Groups(self.owners(segments) + 1, len(self.heads) + 1).sum(cents)[1:]


def read_remittance(file: Upload, encoding: str | None, progress: Progress) -> Remittance:
    segments, notes = _remittances_only(read_segments(file.data, encoding))
    _release_memory()
    progress(0.3)
    sets, headings = _Loop.of(segments, "ST", "SE"), _Loop.of(segments, "ST", "SE", "CLP")
    claims = _Loop.of(segments, "CLP", "LX", "PLB", "SE")
    lines = _Loop.of(segments, "SVC", "CLP", "LX", "PLB", "SE")
    lines = _Loop(lines.heads.where(claims.owners(lines.heads) >= 0), lines.ends)
    if (sets.owners(claims.heads) < 0).any():
        raise _cut_short()
    payments = _payments(segments, headings)
    of_claims = _claims(segments, claims)
    _release_memory()
    of_claims |= _dates(segments, _Loop(claims.heads, lines.ends))
    progress(0.6)
    owners, paid = claims.owners(lines.heads), claims.heads.cents(4)
    rest = paid - claims.sum(lines.heads, lines.heads.cents(3))
    has_lines = np.bincount(owners, minlength=len(paid)) > 0
    adjusted, takebacks = _provider_adjustments(segments.of("PLB"), sets, payments)
    sent = sets.sum(segments.of("BPR"), segments.of("BPR").cents(2))
    unexplained = sent - sets.sum(claims.heads, paid) + [sum(own) for own in adjusted]
    notes += _notes(
        uneven=int(np.count_nonzero(rest * has_lines)),
        adjusted=[cents for own in adjusted for cents in own],
        unbalanced=int(np.count_nonzero(unexplained)),
        unnumbered=int(NO_ID.marks(claims.heads.at(7)).sum()),
    )
    # The segments take as much memory as the table will, so each kind goes once it has been read.
    in_set, dates = sets.owners(claims.heads), segments.of("DTM")
    del segments, claims
    _release_memory()
    of_lines = _lines(dates, lines, owners)
    del dates, lines
    _release_memory()
    columns, owners = _rows(of_lines, owners, of_claims, rest, has_lines)
    del of_lines, of_claims
    _release_memory()

    limits.check_shape(rows=len(owners))
    columns |= {name: cells.take(in_set[owners]) for name, cells in payments.items()}
    progress(0.9)
    table = Remittance.of(file.name, columns)
    table.takebacks, table.notes = takebacks, table.notes + notes
    return table


def _release_memory() -> None:
    """Arrow would otherwise keep what has been freed, for a time."""
    pa.default_memory_pool().release_unused()


def _remittances_only(segments: Segments) -> tuple[Segments, list[str]]:
    opens, closes = segments.of("ST"), segments.of("SE")
    edges = np.ravel([opens.places, closes.places], "F") if len(opens) == len(closes) else None
    if edges is None or not len(edges) or (np.diff(edges) < 0).any():
        raise _cut_short()
    is_other = ~flags(pc.equal(opens.at(1), "835"))
    kinds = sorted({kind[:3] for kind in opens.at(1).filter(is_other).to_pylist()})
    if is_other.all():
        raise AuditError(
            f"The file is an X12 {kinds[0]} transaction, which does not say what was "
            "paid. Choose the remittance, which is an 835."
        )
    notes = []
    if len(segments.of("ISA")) > len(segments.of("IEA")):
        notes.append(
            "The remittance lacks its closing IEA segment. Check that the file is not cut short."
        )
    if not kinds:
        return segments, notes
    notes.append(f"Skipped, since they are no remittances: the X12 transactions {listed(kinds)}.")
    within = np.searchsorted(opens.places, segments.places, "right") - 1
    return segments.where(~is_other[within] | (within < 0)), notes


def _taken(cells: Cells, places: Ints) -> Cells:
    """A place of -1 gives a blank."""
    return cells.take(pa.array(places, mask=places < 0)).fill_null("")


def _or(cells: Cells, otherwise: Cells | str) -> Cells:
    return pc.if_else(is_empty(cells), otherwise, cells)


def _iso(dates: Cells) -> Cells:
    places, distinct = encode(dates)
    return pc.replace_substring_regex(distinct, r"^(.{4})(..)(..)$", r"\1-\2-\3").take(places)


def _joined(separator: str, *parts: Cells) -> Cells:
    filled = [pc.if_else(is_empty(part), None, part) for part in parts[1:]]
    joined = pc.binary_join_element_wise(parts[0], *filled, separator, null_handling="skip")
    return pc.utf8_ltrim(joined, separator)


def _payments(segments: Segments, headings: _Loop) -> dict[str, Cells]:
    payee, produced = segments.of("N1", "PE"), headings.value(segments.of("DTM", "405"), 2)
    return {
        "Paid date": _iso(_or(headings.value(segments.of("BPR"), 16), produced)),
        "Check number": headings.value(segments.of("TRN"), 2),
        "Payer": headings.value(segments.of("N1", "PR"), 2),
        "Provider name": headings.value(payee, 2),
        "Provider id": headings.value(payee, 4),
        "Transaction set": pa.array(np.arange(1, len(produced) + 1)).cast(pa.string()),
    }


def _claims(segments: Segments, claims: _Loop) -> dict[str, Cells]:
    heads, rendering = claims.heads, segments.of("NM1", "82")
    account, status = heads.at(1), heads.at(2)
    number = pc.if_else(NO_ID.marks(heads.at(7)), account, heads.at(7))
    # A correction follows its reversal, with the status of any other payment.
    order = np.argsort(same := encode(number)[0], kind="stable")
    reverses, corrects = flags(pc.equal(status, REVERSAL))[order], np.zeros(len(heads), bool)
    corrects[order[1:]] = (np.diff(same[order]) == 0) & reverses[:-1] & ~reverses[1:]
    return {
        "Claim number": number,
        "Patient account": account,
        "Claim status": status,
        "Frequency code": heads.at(9),
        "Adjustment type": pc.if_else(corrects, "correction", ""),
        "Original claim number": claims.value(segments.of("REF", "F8"), 2),
        "Line charge": heads.at(3),
        "Rendering provider": claims.value(rendering, _or(rendering.at(9), rendering.at(3))),
    } | _patients(segments, claims, account)


def _patients(segments: Segments, claims: _Loop, account: Cells) -> dict[str, Cells]:
    """The insured stands in for what is not said of the patient, but is not their dependant."""
    (name, number), (insured, subscriber) = (
        (claims.value(found, _joined(", ", found.at(3), found.at(4))), claims.value(found, 9))
        for found in (segments.of("NM1", "QC"), segments.of("NM1", "IL"))
    )
    name, number = _or(name, insured), _or(number, subscriber)
    is_dependant = ~flags(pc.equal(name, insured)) & flags(pc.equal(number, subscriber))
    number = pc.if_else(is_dependant, _joined(" ", number, name), number)
    return {"Patient name": name, "Patient id": _or(_or(number, name), account)}


def _dates(segments: Segments, loop: _Loop) -> dict[str, Cells]:
    columns = {}
    for name, kinds, other_end in (
        ("Service date", ("472", "150", "232"), "-.*"),
        ("Service end date", ("472", "151", "233"), ".*-"),
    ):
        found = segments.of("DTM", *kinds)
        places, ranges = encode(_or(found.at(2), found.at(6)))
        days = _iso(pc.replace_substring_regex(ranges, other_end, "")).take(places)
        columns[name] = loop.value(found, days)
    return columns


def _lines(segments: Segments, lines: _Loop, owners: Ints) -> dict[str, Cells]:
    heads = lines.heads
    places, services = encode(heads.at(1))
    # The third character of HC:99213:25 is the file's separator of components.
    is_composite = matches(services, r"^..[^0-9A-Za-z]")
    parts = pc.split_pattern_regex(services, "[^0-9A-Za-z .-]")
    is_revenue = (flags(pc.equal(element(parts, 0), "NU")) & is_composite)[places]
    code = pc.if_else(is_composite, element(parts, 1), services).take(places)
    positions = np.arange(len(owners)) - np.searchsorted(owners, owners) + 1
    return _dates(segments, lines) | {
        "Position in claim": pa.array(positions).cast(pa.string()),
        "Procedure code": pc.if_else(is_revenue, "", code),
        "Modifiers": _joined(" ", *(element(parts, at) for at in range(2, 6))).take(places),
        "Revenue code": pc.if_else(is_revenue, code, heads.at(4)),
        "Units": _or(heads.at(5), "1"),
        "Line charge": heads.at(2),
        "Line paid": dollars(heads.cents(3)),
    }


def dollars(cents: Ints) -> Cells:
    places, distinct = encode(pa.array(cents))
    texts = [f"{each / 100:.2f}" for each in distinct.to_pylist()]
    return pa.array(texts, pa.string()).take(places)


def _rows(
    lines: dict[str, Cells], owners: Ints, claims: dict[str, Cells], rest: Ints, has_lines: Bools
) -> tuple[dict[str, Cells], Ints]:
    """The claim's own amount is what was paid, so a last row makes its lines add up to it."""
    extra = np.flatnonzero((rest != 0) | ~has_lines)
    first_lines = np.where(has_lines[extra], np.searchsorted(owners, extra), -1)
    added = {
        "Position in claim": pc.if_else(has_lines[extra], "claim level", ""),
        "Line charge": pc.if_else(has_lines[extra], "", claims["Line charge"].take(extra)),
        "Line paid": dollars(rest[extra]),
    } | {name: _taken(lines[name], first_lines) for name in lines if name.endswith("date")}
    owners = np.append(owners, extra)
    order = np.argsort(owners, kind="stable")
    owners, columns = owners[order], {}
    for name, cells in lines.items():
        columns[name] = end_to_end([cells, added.get(name, pa.repeat("", len(extra)))]).take(order)
    for name, cells in claims.items():
        if name not in lines:
            columns[name] = cells.take(owners)
        elif name.endswith("date"):
            columns[name] = _or(columns[name], cells.take(owners))
    return columns, owners


def _provider_adjustments(
    found: Segments, sets: _Loop, payments: dict[str, Cells]
) -> tuple[list[list[int]], tuple[Takeback, ...]]:
    """Each transaction's amounts in PLB, and the overpayments that they recover."""
    amounts: list[list[int]] = [[] for _ in range(len(sets.heads))]
    takebacks, owners = [], sets.owners(found).tolist()
    for place in range(3, 15, 2):
        pairs = zip(found.at(place).to_pylist(), found.cents(place + 1).tolist(), strict=True)
        for owner, (reason, cents) in zip(owners, pairs, strict=True):
            amounts[owner] += [cents] if cents else []
            if cents and reason.startswith("WO"):
                check = payments["Check number"][owner].as_py()
                takebacks.append(Takeback(reason[3:], cents, check))
    return amounts, tuple(takebacks)


def _notes(*, uneven: int, adjusted: list[int], unbalanced: int, unnumbered: int) -> list[str]:
    notes = []
    if uneven:
        notes.append(
            f"The lines of {counted(uneven, 'claim')} do not add up to the claim's payment "
            "(CLP04), which is what counts. The difference is a row of its own."
        )
    if adjusted:
        sides = [sum(c for c in adjusted if c > 0), sum(c for c in adjusted if c < 0)]
        amounts = " and ".join(money(cents / 100, cents=True) for cents in sides if cents)
        notes.append(
            f"Adjustments to the provider's account (PLB) of {amounts} are not payments of "
            "claims, and are not in the frame."
        )
    if unbalanced:
        notes.append(
            f"In {counted(unbalanced, 'remittance')}, the claims less the provider's "
            "adjustments do not equal the payment (BPR02)."
        )
    if unnumbered:
        notes.append(
            "The provider's account number stands in for the payer's claim number (CLP07) in "
            f"{counted(unnumbered, 'claim')}."
        )
    return notes


def _cut_short() -> AuditError:
    return AuditError(
        "The remittance is cut short or damaged: it does not run from an ST segment to an SE "
        "segment. Ask the payer for the file again."
    )
