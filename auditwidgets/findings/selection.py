"""How a sample with no recorded draw was selected. It is never assumed against the evidence."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.summary import money
from auditwidgets.findings.columns import NO, Roles, says_yes
from auditwidgets.findings.entries import RawFinding, refuse
from auditwidgets.findings.findings import Findings
from auditwidgets.tables import NeedsChoice, Table, normalise
from auditwidgets.tables.choices import listed, quoted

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


def with_hits(entries: list[RawFinding], table: Table, roles: Roles) -> list[RawFinding]:
    """Read the column that says whether, or how often, each row was drawn."""
    cells = table.text(roles.hits) if roles.hits else []
    counts = [
        1 if says_yes(cell) else 0 if cell.casefold() in NO else _number(cell) for cell in cells
    ]
    if not cells or not all(0 <= counts[e.at] <= 10_000 and counts[e.at] % 1 == 0 for e in entries):
        return entries
    return [replace(entry, hits=int(counts[entry.at])) for entry in entries]


def _number(cell: str) -> float:
    """A count, weight or probability, or NaN."""
    text = cell.replace(",", "") if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", cell) else cell
    try:
        return float(text.replace(",", ".").removesuffix("%")) / (100 if "%" in text else 1)
    except ValueError:
        return np.nan


def with_weights_found(
    entries: list[RawFinding], table: Table, roles: Roles, frame_size: int | None
) -> Roles:
    """Whatever its name, a column that adds up to the frame's size is the sampling weights."""
    if not frame_size or roles.weight or roles.chance or roles.stratum_size:
        return roles
    for column in (name for name in table.columns if name not in vars(roles).values()):
        cells = table.text(column)
        values = np.array([_number(cells[entry.at]) for entry in entries])
        # Each weight of a stratified sample is shared by the claims of a stratum.
        is_shared = 1 < len(set(values)) <= len(values) / 2
        if is_shared and (values >= 1).all() and abs(values.sum() - frame_size) < 0.5:
            return replace(roles, weight=column)
    return roles


def weighted_strata(
    entries: list[RawFinding], table: Table, roles: Roles, frame_size: int | None
) -> tuple[list[RawFinding], dict[str, int]]:
    """The strata and their sizes, where a column gives them. The sizes are empty if none does."""
    column = roles.stratum_size or roles.weight or roles.chance
    cells = table.text(column) if column else []
    values = [_number(cells[entry.at]) for entry in entries] if column else [np.nan]
    # Without a stratum column, only the frame's size can confirm what such a column means.
    if not all(0 < value < np.inf for value in values) or not (roles.stratum or frame_size):
        return entries, {}
    numbers = {value: str(number) for number, value in enumerate(dict.fromkeys(values), 1)}
    labels = [entry.stratum or numbers[value] for entry, value in zip(entries, values, strict=True)]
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
        return entries, {}
    return [replace(e, stratum=label) for e, label in zip(entries, labels, strict=True)], sizes


def signs_in_table(entries: list[RawFinding], table: Table, roles: Roles) -> Iterator[str]:
    """What in a table with no usable strata shows that the chances were not equal."""

    def cells(column: str) -> list[str]:
        text = table.text(column)
        return [text[entry.at] for entry in entries]

    for column in filter(None, (roles.weight, roles.chance, roles.stratum_size)):
        if len(set(cells(column))) > 1:
            yield f"The column {quoted(column)} differs between rows, as sampling weights do."
    if any(entry.hits > 1 for entry in entries):
        yield f"The column {quoted(roles.hits)} shows claims that were drawn more than once."
    others = [name for name in table.columns if name not in vars(roles).values()]
    for column in others:
        if _DOLLAR_UNIT_NAMES.fullmatch(normalise(column)):
            yield f"The column {quoted(column)} belongs to a sample drawn by dollars."
        if _BAND_NAMES.fullmatch(normalise(column)) and _splits_by_amount(entries, cells(column)):
            yield f"The column {quoted(column)} splits the claims by amount, as strata do."


def _splits_by_amount(entries: list[RawFinding], labels: list[str]) -> bool:
    in_order = [labels[at] for at in np.argsort([entry.paid or 0 for entry in entries])]
    runs = 1 + sum(a != b for a, b in pairwise(in_order))
    distinct_amounts = len({entry.paid for entry in entries})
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
    refuse(
        (row for row in findings.rows if not row.paid),
        "There is no amount paid",
        "A sample drawn by dollars needs one above zero for every claim.",
    )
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
        design="dollar_unit",
        frame_sizes={"1": size} if size else {},
        frame_totals={"1": total} if total else {},
        cautions=(*findings.cautions, caution),
    )
