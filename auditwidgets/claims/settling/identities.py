"""Which rows are one claim, where the ids as they are written may not say."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import Groups, group, group_by
from auditwidgets.claims.loading.ids import Ids
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.settling.originals import original_column
from auditwidgets.core.arrays import Bools, Indices, Ints
from auditwidgets.core.summary import counted
from auditwidgets.tables import Doubt
from auditwidgets.tables.cells import NO_ID, are_words, unpadded_ids
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Cells, as_cells, flags, is_empty

# A suffix or prefix that marks a reversal is short, as in A100R or A100-V1.
_LONGEST_MARK = 4
_MOST_SOURCES = 50


def identify(rows: Rows, log: Log) -> Rows:
    for column in rows.ids:
        for step in (_placeholders, _leading_zeros):
            rows = replace(rows, ids=rows.ids | {column: step(rows, column, log)})
    if rows.layout.has_claim_numbers and not rows.opened.is_remittance:
        for claim_step in (_shared_numbers, _stray_reversals):
            rows = replace(rows, ids=rows.ids | {rows.layout.roles.claim: claim_step(rows, log)})
    return rows


def _placeholders(rows: Rows, column: str, log: Log) -> Ids:
    """A word for a missing id must not make one claim of unrelated rows."""
    ids, kept = rows.ids[column], rows.ledger.kept
    shared = ids.groups.sum(kept) > 1
    texts = ids.texts.filter(shared)
    # Among claim numbers, a word that no list has, such as PENDING, is no number either.
    is_claim = column == rows.layout.roles.claim and rows.layout.has_claim_numbers
    worded = are_words(ids.texts)[shared] if is_claim and shared.any() else False
    shared[shared.copy()] = (NO_ID.marks(texts) | worded) & ~is_empty(texts)
    if shared.any() and pc.index(ids.texts, "1").as_py() >= 0:  # the ids count from 0
        shared &= ~flags(pc.equal(ids.texts, "0"))
    if not len(which := np.flatnonzero(shared[ids.groups.of] & kept)):
        return ids
    doubt = Doubt(
        "missing_ids",
        f"{quoted(column)} holds {listed(ids.texts.filter(shared).to_pylist())}, which may stand "
        f"for a missing id, in {rows.ledger.describe(which)}.",
        "Is each of those rows on its own, or do they truly share one id?",
        {"apart": "Each row is on its own", "together": "They share one id"},
    )
    if log.doubt(doubt) == "together":
        return ids
    # They are numbered by amount, so that the frame does not depend on the order of the file.
    numbers = group_by(ids.groups.of[which]).places(rows.ledger.cents[which]) + 1
    return ids.parted(which, pa.array(numbers).cast(pa.string()))


def _leading_zeros(rows: Rows, column: str, log: Log) -> Ids:
    """One file may have been through a spreadsheet, and another not."""
    ids = rows.ids[column]
    if rows.opened.files is None:
        return ids
    alike, _ = group(unpadded_ids(ids.texts))
    if alike.count == len(ids.texts):
        return ids
    firsts = ids.groups.first_rows()
    files = rows.opened.files[firsts]
    twins = alike.any(alike.differ(files, alike.max(files)))[alike.of] & ~NO_ID.marks(ids.texts)
    if not twins.any():
        return ids
    example = ids.texts.filter(alike.of == alike.of[twins.argmax()]).to_pylist()
    which = np.flatnonzero(twins[ids.groups.of])
    doubt = Doubt(
        "leading_zeros",
        f"The files have ids in {quoted(column)} that differ only by leading zeros, such as "
        f"{listed(example)}, in {rows.ledger.describe(which)}.",
        "Are they the same ids?",
        {"different": "They are different ids", "same": "They are the same ids"},
    )
    if log.doubt(doubt) == "different":
        return ids
    # The spelling with its zeros is the one to keep.
    lengths = pc.binary_length(ids.texts).to_numpy()
    longest = alike.max(firsts * (lengths == alike.spread_max(lengths)))
    return ids.following(which, longest[alike.of[ids.groups.of[which]]])


def _shared_numbers(rows: Rows, log: Log) -> Ids:
    """Two files, or two systems in one file, may each number their claims from 1."""
    column, fields = rows.layout.roles.claim, rows.layout.fields
    ids, files = rows.ids[column], rows.opened.files
    # Where there are patients, they show it, and `question_the_id` asks.
    if fields.patient or fields.account or fields.version:
        return ids
    plain = rows.ledger.kept & (rows.ledger.cents > 0) & (rows.marks.meanings == 0)
    plain &= ~ids.groups.any(rows.ledger.cents < 0)[ids.groups.of]
    which, clashes = _clashes(rows, np.flatnonzero(plain))
    if not len(which):
        return ids
    sources = {
        name: cells
        for name in [*rows.layout.unexplained, *rows.layout.in_role("load", "provider")]
        if len(set(rows.layout.sample[name])) <= _MOST_SOURCES
        and _tells_apart(clashes, (cells := rows.table.cells(name)).take(which))
    }
    if files is not None:
        sources["file"] = as_cells([f"file {at}" for at in range(files.max() + 1)]).take(files)
    if not sources:
        return ids
    where = "more than one file" if files is not None else f"more than one {listed(list(sources))}"
    doubt = Doubt(
        "shared_ids",
        f"The same {quoted(column)} is used for different services in {where}: "
        f"{rows.ledger.describe(which)}.",
        "Is each such number one claim, or does each file or system number its own claims?",
        {"one claim": "Each number is one claim"}
        | {f"by {name}": f"Each {name} has its own numbers" for name in sources},
    )
    if (source := sources.get(log.doubt(doubt).removeprefix("by "))) is None:
        return ids
    labels = group(source)[0].of
    spread = ids.groups.any(ids.groups.differ(labels, ids.groups.max(labels)))
    parted = np.flatnonzero(spread[ids.groups.of])
    return ids.parted(parted, source.take(parted))


def _clashes(rows: Rows, among: Ints) -> tuple[Ints, Groups]:
    """The rows that share a line's number, or a claim's across files, but not its service."""
    layout, files = rows.layout, rows.opened.files
    if not layout.fields.line and files is None:
        return among[:0], group_by(among[:0])
    lines = group_by(rows.claim_numbers().of[among], rows.numbered(layout.fields.line, among))

    def varies(values: Indices) -> Bools:
        return lines.any(lines.differ(values, lines.max(values)))

    suspects = lines.sizes() > 1 if layout.fields.line or files is None else varies(files[among])
    if suspects.any():
        names = list(filter(None, [layout.fields.service_date, layout.code_column]))
        details = [rows.numbered(name, among) for name in names]
        if not (names or layout.fields.line):
            details = [rows.ledger.cents[among]]
        # A claim that both files hold in full is an overlap, which is settled later.
        services = group_by(lines.of, *details)
        if files is not None and not layout.fields.line:
            again = services.any(services.differ(files[among], services.max(files[among])))
            suspects &= ~lines.any(again[services.of])
        suspects &= varies(services.of)
    chosen = suspects[lines.of]
    return among[chosen], group_by(lines.of[chosen])


def _tells_apart(clashes: Groups, cells: Cells) -> bool:
    values = group(cells)[0].of
    return bool(clashes.any(clashes.differ(values, clashes.max(values))).all())


def _stray_reversals(rows: Rows, log: Log) -> Ids:
    """A claim that is only a negative amount may undo one with nearly the same number."""
    ids, ledger = rows.ids[rows.layout.roles.claim], rows.ledger
    if ledger.cents.min() >= 0 or original_column(rows):
        return ids
    claims, cents = ids.groups, ledger.cents * ledger.kept
    net = claims.sum(cents)
    strays = np.flatnonzero((net < 0) & ~claims.any(cents > 0))
    undone = _undone_by(rows, ids.texts, strays, net) if len(strays) else {}
    if not undone:
        return ids
    which = np.flatnonzero(np.isin(claims.of, list(undone)))
    stray, target = (ids.texts[at].as_py() for at in next(iter(undone.items())))
    doubt = Doubt(
        "stray_reversals",
        f"The file has {counted(len(undone), 'negative claim')} that may undo another, as "
        f"{quoted(stray)} may undo {quoted(target)}: {ledger.describe(which)}.",
        "Does each take back that payment?",
        {"apart": "No: set them aside, and keep the payments", "net": "Yes: net them"},
    )
    if log.doubt(doubt) == "apart":
        return ids
    targets = [undone[claim] for claim in claims.of[which].tolist()]
    return ids.following(which, claims.first_rows()[targets])


def _undone_by(rows: Rows, texts: Cells, strays: Ints, net: Ints) -> dict[int, int]:
    """For each negative claim, a payment with its number less a mark, or else with its amount."""
    names = texts.take(strays).to_pylist()
    stems = [
        [stem for cut in range(1, _LONGEST_MARK + 1) for stem in (name[:-cut], name[cut:])]
        for name in names
    ]
    sought = as_cells([stem for own in stems for stem in own])
    near = np.flatnonzero(flags(pc.is_in(texts, sought)) & (net > 0))
    places = dict(zip(texts.take(near).to_pylist(), near.tolist(), strict=True))
    # With patients in the file, the settling matches equal amounts itself.
    has_patients = rows.layout.fields.patient or rows.layout.fields.account
    by_amount: dict[int, list[int]] = {}
    for claim in () if has_patients else np.flatnonzero(np.isin(net, -net[strays])).tolist():
        by_amount.setdefault(int(net[claim]), []).append(claim)
    undone = {}
    for stray, name, own in zip(strays.tolist(), names, stems, strict=True):
        owed = -int(net[stray])
        # Claim 120 is no mark on claim 12, unless the amounts agree too.
        fitting = [
            places[stem]
            for stem in own
            if stem in places
            and (net[places[stem]] == owed or (net[places[stem]] > owed and not name.isdigit()))
        ]
        if fitting := fitting or by_amount.get(owed, []):
            undone[stray] = fitting.pop(0)
    return undone
