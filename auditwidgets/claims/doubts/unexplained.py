"""Columns with no role, whose content shows that they could change the total."""

import re
from collections import Counter
from collections.abc import Iterator

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.asking.questions import Log
from auditwidgets.claims.groups import Groups, group_by
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.claims.settling.originals import original_column
from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.claims.vocabulary.roles import ONLY_PAYMENT
from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.tables.cells import MISSING, NO_ID, find_ids, id_key
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import as_cells, encode, is_empty

_MOST_KINDS = 12
_UNDOING = ("reversal", "replacement", "denied")
# A column, what was seen in it, and the roles that it could have.
Found = Iterator[tuple[str, str, list[str]]]
_CLAIMS_EXAMINED, _ROWS_EXAMINED = 200, 2_000


def question_unexplained(rows: Rows, log: Log) -> None:
    if rows.opened.is_remittance:
        return
    asked = set()
    for find in (_originals, _kinds, _twins, _versions):
        for column, finding, roles in find(rows, log):
            if column not in asked:
                log.ask_role(finding, column, roles)
            asked.add(column)


def _originals(rows: Rows, log: Log) -> Found:
    """A column that holds other rows' claim numbers."""
    layout = rows.layout
    if not layout.has_claim_numbers or original_column(rows):
        return
    claims, ids = rows.claim_numbers(), rows.claim_ids()
    lengths = {len(id_key(cell).lstrip("0")) for cell in layout.sample[layout.roles.claim]}
    numeric = [name for name in layout.in_role("other_money") if name not in layout.stated]
    for name in [*layout.unexplained, *numeric]:
        cells = [id_key(cell) for cell in layout.sample[name] if not NO_ID.fits(cell)]
        # Most columns are ruled out by their sample, and are never loaded.
        alike = [c for c in cells if len(c.lstrip("0")) in lengths and re.search(r"\d", c)]
        if 2 * len(alike) < len(cells) or (cells and (find_ids(as_cells(cells), ids) < 0).all()):
            continue
        column = rows.table.cells(name)
        filled = np.flatnonzero(~is_empty(column) & rows.ledger.kept)
        places, named = encode(column.take(filled))
        targets = find_ids(named, ids)[places]
        is_pointer = ~NO_ID.marks(named)[places] & (targets != claims.of[filled])
        naming, targets = filled[is_pointer], targets[is_pointer]
        is_short = max(lengths) < 6 and _are_digits(named)
        if not _name_claims(rows, naming, targets, is_short=is_short):
            continue
        where = rows.ledger.describe(naming[targets >= 0])
        # A second series of numbers, with one for each claim, may overlap the first by chance.
        is_series = len(filled) == rows.ledger.kept.sum() and _one_each(claims.of[filled], places)
        if is_series and 2 * (targets >= 0).sum() < len(targets):
            log.notes.append(
                f"{quoted(name)} gives every claim a number of its own, and was taken to change "
                f"nothing. It matches another claim's number in {where}. If those rows replace "
                "those claims, change the column's role."
            )
        else:
            finding = f"{quoted(name)} holds the numbers of other claims, in {where}."
            yield name, finding, ["original_claim", "carried"]


def _one_each(claims: Ints, values: Ints) -> bool:
    """Whether each claim has one value, which no other claim has."""
    pairs = claims.astype(np.int64) * len(values) + values
    return len(np.unique(pairs)) == len(np.unique(claims)) == len(np.unique(values))


def _are_digits(cells: object) -> bool:
    return bool(pc.all(pc.match_substring_regex(cells, r"^[\d.]*$")).as_py())


def _name_claims(rows: Rows, naming: Ints, targets: Ints, *, is_short: bool) -> bool:
    """Short numbers are claims' by chance, so most rows must have none, and few may share one."""
    found = targets >= 0
    if not is_short:
        return bool(found.any())
    namers = len(np.unique(rows.claim_numbers().of[naming[found]]))
    is_sparse = 2 * len(naming) <= len(rows.table)
    return is_sparse and 2 * found.sum() > len(found) and 2 * len(set(targets[found])) > namers


def _cells_of(rows: Rows, which: Ints) -> dict[str, tuple[str, ...]]:
    return dict(zip(rows.table.columns, zip(*rows.table.rows(which), strict=True), strict=True))


def _rows_of(claims: Groups, marked: Bools) -> Ints:
    """All the rows of the first few claims that have a marked row."""
    first = np.flatnonzero(claims.any(marked))[:_CLAIMS_EXAMINED]
    return np.flatnonzero(np.isin(claims.of, first))[:_ROWS_EXAMINED]


def _kinds(rows: Rows, log: Log) -> Found:
    """A column that splits the amounts into charges, payments and write-offs."""
    layout, claims = rows.layout, rows.claim_numbers()
    is_payment = vocabulary.mentions_payment(layout.roles.amount)
    guessed = [n for n in layout.in_role("status", "claim_type") if n not in layout.stated]
    free = [*layout.unexplained, *guessed]
    few = [
        name
        for name in free
        if name not in layout.codes and 1 < len(set(layout.sample[name])) <= _MOST_KINDS
    ]
    which = _rows_of(claims, rows.ledger.kept) if few else np.arange(0)
    if not len(which := which[rows.ledger.kept[which]]):
        return
    owners, cents = group_by(claims.of[which]), np.abs(rows.ledger.cents[which])
    columns = _cells_of(rows, which)
    for name in few:
        values = np.array(columns[name])
        kinds = sorted({*columns[name], *layout.sample[name]})
        # A charge is the sum of what was paid and what was written off.
        sums = [owners.sum(cents * (values == kind)) for kind in kinds]
        mixed = np.count_nonzero(sums, axis=0) > 1
        balances = [
            kind
            for kind, own in zip(kinds, sums, strict=True)
            if np.mean(mixed & (2 * own == sum(sums))) > 0.5
        ]
        is_named = any(map(vocabulary.is_any_payment, kinds)) and any(
            map(vocabulary.is_charge_or_write_off, kinds)
        )
        is_ledger: object
        if name in layout.markers:
            is_ledger = is_named
        elif _are_digits(as_cells(kinds)):
            numbers_lines = _counts(owners, columns[name]) and owners.sizes().min() < len(kinds)
            is_ledger = balances and len(kinds) > 2 and not numbers_lines
        else:
            on_all = any((own > 0).mean() > 0.9 for own in sums) and mixed.mean() > 0.5
            is_bare = not (is_payment or layout.code_column or layout.fields.line)
            is_bare &= name != layout.fields.claim_type
            is_ledger = is_named or (balances and len(kinds) > 2) or (on_all and is_bare)
        if vocabulary.says_payer(name) and mixed.any() and len(kinds) <= len(which) / 2:
            finding = (
                f"Some claims have payments from more than one {quoted(name)}, such as "
                f"{listed(kinds)}. Until that is explained, they are all added up."
            )
            yield name, finding, [*(f"{ONLY_PAYMENT} if {kind}" for kind in kinds), "detail"]
        if is_ledger:
            finding = (
                f"{quoted(name)} splits {quoted(layout.roles.amount)} into {listed(kinds)}, as a "
                "ledger does with charges, payments and write-offs. Until that is explained, every "
                "row counts as a payment."
            )
            roles = [f"{ONLY_PAYMENT} if {kind}" for kind in kinds]
            rest = [kind for kind in kinds if not vocabulary.is_charge_or_write_off(kind)]
            roles += [f"{ONLY_PAYMENT} if {','.join(rest)}"] if 1 < len(rest) < len(kinds) else []
            roles += [f"total if {kind}" for kind in balances]
            yield name, finding, [*roles, "status", "detail"]


def _counts(owners: Groups, cells: tuple[str, ...]) -> bool:
    """Whether a column numbers each claim's rows."""
    pairs = set(zip(owners.of.tolist(), cells, strict=True))
    firsts = {cells[row] for row in owners.first_rows()}
    return len(pairs) == len(cells) and all(map(str.isdigit, cells)) and len(firsts) == 1


def _versions(rows: Rows, log: Log) -> Found:
    """A column that counts each claim's rows from 0, as versions are counted and lines are not."""
    layout, claims = rows.layout, rows.claim_numbers()
    names = [name for name in layout.unexplained if "0" in layout.sample[name]]
    if not names or layout.fields.version or claims.count == len(rows.table):
        return
    which = _rows_of(claims, rows.ledger.kept & (claims.sizes() > 1)[claims.of])
    if not len(which):
        return
    owners, columns = group_by(claims.of[which]), _cells_of(rows, which)
    for name in names:
        if columns[name][0] == "0" and _counts(owners, columns[name]):
            later = which[np.array(columns[name]) != "0"]
            finding = (
                f"{quoted(name)} numbers the rows of a claim from 0, as its versions would be. "
                f"Until that is explained, the later rows are added: {rows.ledger.describe(later)}."
            )
            yield name, finding, ["version", "line"]


def _twins(rows: Rows, log: Log) -> Found:
    """A column that is all that tells apart two rows for one service."""
    layout, claims, cents = rows.layout, rows.claim_numbers(), rows.ledger.cents
    if claims.count == len(cents) or layout.in_role("detail", "repeat") or not layout.unexplained:
        return
    plain = rows.ledger.kept & (cents > 0) & (rows.marks.meanings == 0)
    among = np.flatnonzero(plain & (claims.sum(plain) > 1)[claims.of])
    fields, names_line = layout.fields, layout.fields.line or layout.code_column
    keys = [claims.of[among]] if names_line else [claims.of[among], cents[among]]
    for name in filter(None, [fields.line, layout.code_column, fields.service_date]):
        same = group_by(*keys, rows.numbered(name, among))
        twinned = (same.sizes() > 1)[same.of]
        among, keys = among[twinned], [same.of[twinned]]
    same = group_by(*keys)
    services = np.full(len(cents), -1)
    services[among] = np.where((same.sizes() > 1)[same.of], same.of, -1)
    if len(which := _rows_of(claims, services >= 0)):
        yield from _explain_twins(rows, which, services[which], log)


def _explain_twins(rows: Rows, which: Ints, services: Ints, log: Log) -> Found:
    layout, columns = rows.layout, _cells_of(rows, which)
    owners, cents = group_by(rows.claim_numbers().of[which]), rows.ledger.cents[which]
    twins: dict[int, list[int]] = {}
    for at in np.flatnonzero(services >= 0).tolist():
        twins.setdefault(int(services[at]), []).append(at)

    def differing(names: list[str], own: list[int]) -> list[str]:
        return [name for name in names if len({columns[name][at] for at in own}) > 1]

    def is_row_number(name: str) -> bool:
        cells = layout.sample[name]
        return _counts(owners, columns[name]) or len(set(cells)) == len(cells) > 3

    free = [name for name in layout.unexplained if not is_row_number(name)]
    real = [name for name in layout.unexplained if name not in free]
    real += layout.in_role("modifier", "revenue", "patient", "version", "date", "end_date", "load")
    unexplained = [own for own in twins.values() if not differing(real, own)]
    for name in free:
        if not (parted := [own for own in unexplained if differing([name], own)]):
            continue
        where = rows.ledger.describe(which[np.concatenate(parted)])
        finding = (
            f"Only {quoted(name)} tells apart rows for the same service on one claim: {where}."
        )
        values, later = columns[name], [at for own in parted for at in own[1:]]
        # A status has a usual code, and others that only ever follow it.
        sampled = Counter(layout.sample[name])
        following = {values[at] for at in later} - {
            value for at, value in enumerate(values) if at not in later
        }
        following = {v for v in following if sampled[v] <= len(later) and not MISSING.fits(v)}
        usual = sampled.most_common(1)[0][1] if sampled else 0
        is_usual = len(layout.sample[name]) < len(layout.sample[layout.roles.claim]) or usual > len(
            parted
        )
        are_equal = any(len(set(cents[own])) == 1 for own in parted)
        has_lines = bool(layout.fields.line or layout.code_column)
        if following and len(sampled) <= _MOST_KINDS and is_usual:
            codes = [f"{meaning} if {code}" for code in sorted(following) for meaning in _UNDOING]
            yield name, finding, [*codes, "status", "detail", *(["repeat"] if are_equal else [])]
        elif are_equal and has_lines and log.options.amount_is is None and _has_own_lines(rows):
            yield name, finding, ["detail", "repeat", "status"]


def _has_own_lines(rows: Rows) -> bool:
    """Where no claim has two different amounts, the question of repeated amounts covers it."""
    claims, cents = rows.claim_numbers(), rows.ledger.cents
    return bool((claims.differ(cents, claims.max(cents)) & (cents > 0)).any())
