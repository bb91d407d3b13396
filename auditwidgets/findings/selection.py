"""Which rows were sampled, and how, where no draw is on record. Evidence outranks assumption."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.summary import money
from auditwidgets.findings.columns import NOT_SAMPLED_IF, OVERTURNED_IF, SAMPLED_IF, Roles
from auditwidgets.findings.faults import Log
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.rows import Row, texts, whole
from auditwidgets.findings.units import BLANK_ROWS, NOT_SAMPLED
from auditwidgets.tables import NeedsChoice, Table, normalise
from auditwidgets.tables.cells import NO, YES
from auditwidgets.tables.choices import listed, quoted, rows_named

SIMPLE, STRATIFIED, BY_DOLLARS = DRAWN_AS = ("simple random", "in strata", "by dollars")
_DOLLAR_UNIT_NAMES = re.compile(
    "(?:sampling|selection|mus)interval|taint(?:ing)?(?:pct|percent|factor)?|certainty(?:item)?"
    "|(?:selected|random|hit|sampled)(?:dollar|penny|cent)|(?:dollar|monetary)unit(?:selected)?"
    "|(?:dollar|penny)(?:selected|hit|drawn)|takeall|mus(?:hit|item)?"
)
_BAND_NAMES = re.compile("[a-z]*(?:tier|band|layer|bucket|group|class|range|level)[a-z]*")
_UNLIKELY_STANDARD_ERRORS = 4
# A simple random sample gives this much evidence against itself at most once in so many samples.
_STRONG_EVIDENCE = 100


def with_hits(rows: list[Row], table: Table, roles: Roles) -> list[Row]:
    """Read the column that says whether, or how often, each row was drawn."""
    cells = texts(table, roles.hits)
    counts = [
        1 if YES.fits(cell) else 0 if NO.fits(cell) else number(cell or "0") for cell in cells
    ]
    if not roles.hits or not all(
        0 <= counts[r.at] <= 10_000 and counts[r.at] % 1 == 0 for r in rows
    ):
        return rows
    return [replace(row, hits=int(counts[row.at])) for row in rows]


def follows_payments(rows: list[Row], cells: list[str], *, power: int = 1) -> bool:
    """Whether a column is in proportion to the payments, or with a power of -1 to their inverse.

    A chance or weight of 1 is that of a take-all claim, and is passed over.
    """
    pairs = [(number(cells[row.at]), row.paid or 0) for row in rows]
    values, paid = np.array([pair for pair in pairs if pair[0] != 1]).reshape(-1, 2).T
    if len(paid) < 3 or not ((values > 0) & (paid > 0)).all() or paid.max() < 1.5 * paid.min():
        return False
    ratios = values / paid**power
    return bool(np.mean(np.abs(ratios / np.median(ratios) - 1) < 0.1) >= 0.9)


def with_take_all(rows: list[Row], table: Table, roles: Roles) -> list[Row]:
    """In a sample drawn by dollars, a claim that was certain to be chosen has no hits."""
    cells = texts(table, roles.chance or roles.weight)
    is_certain = [number(cells[row.at]) == 1 for row in rows]
    if roles.hits or all(is_certain) or not any(is_certain):
        return rows
    return [replace(r, hits=0 if c else r.hits or 1) for r, c in zip(rows, is_certain, strict=True)]


def marked_rows(rows: list[Row], table: Table, roles: Roles, log: Log) -> list[Row]:
    """The rows that are in the random sample, by the columns that were said to mark it."""
    for column, role in roles.marks:
        if role.startswith(OVERTURNED_IF):
            continue
        cells, keeps = table.text(column), role.startswith(SAMPLED_IF)
        mark = role.removeprefix(SAMPLED_IF if keeps else NOT_SAMPLED_IF).casefold()
        is_kept = [(whole(cells[row.at]).casefold() == mark) == keeps for row in rows]
        if all(is_kept) or not any(is_kept):
            raise AuditError(f"In the column {quoted(column)}, {quoted(role)} parts no rows.")
        others = [row for row, kept in zip(rows, is_kept, strict=True) if not kept]
        rows = [row for row, kept in zip(rows, is_kept, strict=True) if kept]
        said = (
            f"By {quoted(column)}, not in the random sample: {rows_named([r.row for r in others])}."
        )
        if found := sum(row.overpaid or 0 for row in others):
            amount = money(found / 100, cents=True)
            log.cautions.append(f"{said} The {amount} found there is in none of these figures.")
        else:
            log.notes.append(said)
    return rows


def _has_take_all(rows: list[Row]) -> bool:
    """Claims with no hits are take-all if they are large, or else were not drawn."""
    drawn, others = ([r.paid or 0 for r in rows if bool(r.hits) is hit] for hit in (True, False))
    return bool(drawn and others and min(others) >= np.median(drawn))


def sampled_rows(rows: list[Row], frame_size: int | None, log: Log) -> list[Row]:
    """The rows that were sampled, where a table lists the whole frame."""
    answer, drawn = log.options.get("blank_rows"), any(row.hits for row in rows)
    if answer != NOT_SAMPLED and _has_take_all(rows):
        return rows

    def seems_unsampled(row: Row) -> bool:
        untouched = not row.error and row.audited in (None, row.paid) and not row.missing
        if drawn:
            return not row.hits and (untouched or row.dashed)
        return row.is_blank or (row.dashed and len(rows) == frame_size)

    others = [row.row for row in rows if seems_unsampled(row)]
    if not 0 < len(others) < len(rows):
        return rows
    lists_frame = len(rows) == frame_size or len(others) > len(rows) / 2
    if answer is None and (drawn or lists_frame):
        raise NeedsChoice(
            f"There is no finding in {rows_named(others)}. The table may list the whole frame, "
            f"with findings on only the {len(rows) - len(others):,} that were sampled. "
            "Were those other rows in the sample?",
            "blank_rows",
            BLANK_ROWS,
        )
    if answer != NOT_SAMPLED:
        return rows
    log.notes.append(f"Left out as not sampled, as was answered: {rows_named(others)}.")
    return [row for row in rows if not seems_unsampled(row)]


def number(cell: str) -> float:
    """A count, weight or probability, or NaN."""
    text = cell.replace(",", "") if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", cell) else cell
    try:
        return float(text.replace(",", ".").removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        return np.nan


def with_weights_found(
    rows: list[Row], table: Table, roles: Roles, free: list[str], frame_size: int | None
) -> Roles:
    """Whatever its name, a column of weights or chances is known by giving the frame's size."""
    if not frame_size or roles.weight or roles.chance or roles.stratum_size:
        return roles
    for column in free:
        cells = table.text(column)
        values = np.array([number(cells[row.at]) for row in rows])
        # Each weight of a stratified sample is shared by the claims of a stratum.
        is_shared = 1 < len(set(values)) <= len(values) / 2
        if is_shared and (values >= 1).all() and abs(values.sum() - frame_size) < 0.5:
            return replace(roles, weight=column)
        # A chance is rounded when it is written, so its inverses add up only roughly.
        are_chances = is_shared and ((values > 0) & (values <= 1)).all()
        if are_chances and abs((1 / values).sum() / frame_size - 1) < 0.01:
            return replace(roles, chance=column)
    return roles


def weighted_strata(
    rows: list[Row], table: Table, roles: Roles, frame_size: int | None
) -> tuple[list[Row], dict[str, int]]:
    """The strata and their sizes, where a column gives them. The sizes are empty if none does."""
    column = roles.stratum_size or roles.weight or roles.chance
    cells = table.text(column) if column else []
    values = [number(cells[row.at]) for row in rows] if column else [np.nan]
    # Without a stratum column, only the frame's size can confirm what such a column means.
    if not all(0 < value < np.inf for value in values) or not (roles.stratum or frame_size):
        return rows, {}
    numbers = {value: str(place) for place, value in enumerate(dict.fromkeys(values), 1)}
    labels = [row.stratum or numbers[value] for row, value in zip(rows, values, strict=True)]
    counts, value_of = Counter(labels), dict(zip(labels, values, strict=True))
    exact = {
        label: value if roles.stratum_size else counts[label] * value ** (1 if roles.weight else -1)
        for label, value in value_of.items()
    }
    sizes = {label: round(size) for label, size in exact.items()}
    fits = (
        len(set(zip(labels, values, strict=True))) == len(sizes)
        and frame_size in (None, sum(sizes.values()))
        and all(min(size, 2) <= counts[label] <= size for label, size in sizes.items())
    )
    if not fits:
        return rows, {}
    return [replace(e, stratum=label) for e, label in zip(rows, labels, strict=True)], sizes


def signs_in_table(rows: list[Row], table: Table, roles: Roles, free: list[str]) -> Iterator[str]:
    """What in a table with no usable strata shows that the chances were not equal."""

    def cells(column: str) -> list[str]:
        text = table.text(column)
        return [text[row.at] for row in rows]

    for column in filter(None, (roles.weight, roles.chance, roles.stratum_size)):
        if len(set(cells(column))) > 1:
            yield f"The column {quoted(column)} differs between rows, as sampling weights do."
    if any(row.hits > 1 for row in rows):
        yield f"The column {quoted(roles.hits)} shows claims that were drawn more than once."
    elif _has_take_all(rows):
        yield (
            f"The column {quoted(roles.hits)} shows large claims that were taken without a draw."
        )
    for column in free:
        if _DOLLAR_UNIT_NAMES.fullmatch(normalise(column)):
            yield f"The column {quoted(column)} belongs to a sample drawn by dollars."
        if _BAND_NAMES.fullmatch(normalise(column)) and splits_by_amount(rows, cells(column)):
            yield f"The column {quoted(column)} splits the claims by amount, as strata do."


def splits_by_amount(rows: list[Row], labels: list[str]) -> bool:
    in_order = [labels[at] for at in np.argsort([row.paid or 0 for row in rows])]
    runs = 1 + sum(a != b for a, b in pairwise(in_order))
    distinct_amounts = len({row.paid for row in rows})
    return 1 < runs == len(set(labels)) <= distinct_amounts / 3


def unlike_the_frame(findings: Findings) -> tuple[str, bool] | None:
    """A sentence if the sample's payments are unlike the frame's, and whether that is plain."""
    paid = np.array([row.paid for row in findings.rows if row.paid is not None])
    size, total = sum(findings.frame_sizes.values()), findings.total_paid
    if findings.record or not (findings.is_simple_random and len(paid) and size and total):
        return None
    mean, root = total / size, len(paid) ** 0.5
    gap = float(paid.mean()) - mean
    spread = float(findings.claims.amounts.std()) if findings.claims else np.inf
    is_far = abs(gap) > _UNLIKELY_STANDARD_ERRORS * spread / root + 0.01
    # One very large claim can pull a fair sample's mean far up, but it widens the spread too.
    is_plain = is_far and (gap < 0 or gap > 3 * paid.std() / root)
    # Each product averages at most 1 over simple random samples, so Markov's inequality applies.
    stakes = np.geomspace(0.05, 0.95, 10)[:, None]
    evidence = np.logaddexp.reduce(np.log1p(stakes * (paid / mean - 1)).sum(axis=1)) - np.log(10)
    is_plain = bool(is_plain or evidence > np.log(_STRONG_EVIDENCE))
    # Without the frame's spread, a low mean may only have missed a long tail, unless it is far off.
    if findings.claims is None and len(paid) > 3:
        shortfall = -gap / (float(paid.std(ddof=1)) / root + 0.01)
        is_far = shortfall > 10 and paid.mean() < mean / 2
        is_plain = is_plain or bool(shortfall > 25 and paid.mean() < mean / 5)
    sentence = (
        f"The sampled {findings.unit[1]} average {money(mean + gap)} and the frame's "
        f"{money(mean)}, which is unlikely in a simple random sample."
    )
    return (sentence, is_plain) if is_far or is_plain else None


def as_drawn(findings: Findings, answer: str | None, signs: tuple[str, ...] = ()) -> Findings:
    """Apply the answer to how the sample was drawn, or ask for it if the signs call for that."""
    if findings.record or not findings.sampling.equal_chances:
        return findings
    unlike = unlike_the_frame(findings)
    signs += (unlike[0],) if unlike and unlike[1] else ()
    if answer is None:
        if signs:
            question = "If it was not a simple random sample, appraising it as one is wrong."
            raise NeedsChoice(
                f"{' '.join(signs)} {question} How was it drawn?", "drawn_as", DRAWN_AS
            )
        return findings
    findings = replace(findings, options=findings.options | {"drawn_as": answer})
    if check_choice("drawn_as", answer, DRAWN_AS) == BY_DOLLARS:
        return _by_dollars(findings)
    if answer == STRATIFIED and (findings.is_simple_random or len(findings.frame_sizes) < 2):
        labels = list(dict.fromkeys(row.stratum for row in findings.rows))
        raise AuditError(
            "A stratified sample needs each stratum's size. "
            + (
                f"Give the number of claims in the strata {listed(labels, most=10)}, "
                if len(labels) > 1
                else "Add a column of strata to the table. Give the number of claims in each, "
            )
            + "in a column headed Stratum size or in a table of sizes."
        )
    if answer == SIMPLE and (in_table := [s for s in signs if not unlike or s != unlike[0]]):
        caution = f"{' '.join(in_table)} It was stated to be a simple random sample all the same."
        return replace(findings, cautions=(*findings.cautions, caution))
    return findings


def _by_dollars(findings: Findings) -> Findings:
    log = Log(faults=list(findings.faults))
    log.fault("no_dollars", (row for row in findings.rows if not row.paid))
    # Where hits are counted, a claim with none is a take-all claim.
    is_counted = any(row.hits for row in findings.rows)
    rows = (replace(row, stratum="1", hits=row.hits if is_counted else 1) for row in findings.rows)
    caution = (
        "This sample was stated to be drawn by dollars, and its draw is not on record. The bound "
        "assumes independent draws with replacement, and that every hit is listed. Its guarantee "
        "does not cover selection at a fixed interval."
    )
    size, total = sum(findings.frame_sizes.values()), findings.total_paid
    return replace(
        findings,
        rows=tuple(rows),
        faults=tuple(log.faults),
        design="dollar_unit",
        frame_sizes={"1": size} if size else {},
        frame_totals={"1": total} if total else {},
        cautions=(*findings.cautions, caution),
    )
