"""A sample in stages, from a plain table with a column for each stage."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from auditwidgets.core.checks import AuditError
from auditwidgets.core.ratstats import Stage
from auditwidgets.findings.columns import find_roles, has_findings
from auditwidgets.findings.faults import Log, refuse_any
from auditwidgets.findings.rows import read_rows
from auditwidgets.tables import Source, Table, open_table
from auditwidgets.tables.cells import whole_count
from auditwidgets.tables.choices import listed, quoted, rows_named
from auditwidgets.tables.headings import words

_COUNT_WORDS = {"count", "size", "n", "universe", "population"}
_LAYOUT = (
    "Give each stage a column for the number of units and then one for the unit sampled, as in: "
    "Clinics, Clinic, Claims, Claim, Overpayment."
)


@contextmanager
def noting(notes: list[str] | None) -> Iterator[list[str]]:
    """The caller's list of notes, or else a new one whose sentences become warnings."""
    said = [] if notes is None else notes
    yield said
    for sentence in said if notes is None else ():
        warnings.warn(sentence, stacklevel=4)


def read_stages(
    source: Source,
    *,
    stages: Sequence[str] | None = None,
    counts: Sequence[str] | None = None,
    value: str | None = None,
    stratum: str | None = None,
    count: int | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    notes: list[str] | None = None,
) -> list[Stage]:
    """Read a sample in stages from a table that has a row for each item examined.

    From left to right, each stage has a column for the number of units to sample from and then one
    that names the unit sampled. The last stage needs no names. A count's heading is a plural, or
    has a word such as "count" or "size".

    Parameters
    ----------
    source : path, file or DataFrame
    stages : list of str, optional
        The columns that name the units, for every stage but the last.
    counts : list of str, optional
        The columns of counts, one for each stage.
    value : str, optional
        The column of overpayments. Without it, that column, or the paid and audited amounts, are
        found by their usual names.
    stratum : str, optional
        The column of strata, or "" for none.
    count : int, optional
        The number of units at the first stage, if no column has it.
    sheet, decimal, encoding : optional
        As for `read_claims`.
    notes : list, optional
        Receives a sentence for each thing that was skipped or assumed. Without it, they warn.

    Returns
    -------
    list of Stage
        One for each stratum, ready for `appraise_stages`.

    Examples
    --------
    >>> from io import BytesIO
    >>> text = b"Clinics,Clinic,Claims,Overpayment\\n120,A,60,4\\n120,A,60,0\\n120,B,50,7\\n"
    >>> read_stages(BytesIO(text))
    [Stage(2 of 120 units, with 3 items examined)]
    """
    table = open_table(source, sheet=sheet, encoding=encoding, prefer=has_findings)
    if value is None and not has_findings(table):
        value = table.column("Overpayment", "value")
    given = {"paid": None, "audited": None, "error": value, "claim_id": "", "stratum": stratum}
    roles = find_roles(table, given)
    taken = {roles.paid, roles.audited, roles.error, roles.stratum, roles.missing}
    free = [name for name in table.columns if name not in taken]
    counters = (
        _named(table, counts) if counts else [name for name in free if _is_count(table, name)]
    )
    if stages is None:
        if count is None and counters and counters[0] in free[1:]:
            raise AuditError(
                f"No count stands before the column {quoted(free[0])}. If it names sampled units, "
                f"give the number of primary units; if strata, head it Stratum. {_LAYOUT}"
            )
        inner = [name for name in counters[count is None :] if name in free[1:]]
        units = [free[free.index(name) - 1] for name in inner]
    else:
        units = _named(table, stages)
    if len(units) != len(counters) - (count is None) or set(units) & set(counters):
        found = f"Counts were found in {listed(counters)}" if counters else "No counts were found"
        raise AuditError(f"{found}, which does not give a count for each stage. {_LAYOUT}")

    values: dict[int, float] = {}
    with noting(notes) as said:
        log = Log({"decimal": decimal}, notes=said)
        entries = read_rows(table, roles, log)
    refuse_any(log.faults)
    for entry in entries:
        if entry.overpaid is None:
            raise AuditError(f"Row {entry.row} has no finding. A blank is not zero, so fill it in.")
        values[entry.at] = entry.overpaid / 100
    cells = {
        name: [" ".join(cell.split()) for cell in table.text(name)]
        for name in filter(None, (*counters, *units, roles.stratum))
    }
    levels: list[str | int] = [*counters] if count is None else [count, *counters]

    def split(rows: list[int], column: str) -> list[list[int]]:
        groups: dict[str, list[int]] = {}
        for at in rows:
            if not cells[column][at]:
                raise AuditError(f"{table.describe(column, at)}. Name the unit on every row.")
            groups.setdefault(cells[column][at], []).append(at)
        spellings: dict[str, str] = {}
        for name, (at, *_) in groups.items():
            other = spellings.setdefault(" ".join(words(name.casefold())) or name, name)
            if other != name:
                raise AuditError(
                    f"{table.describe(column, at)}, which is nearly {quoted(other)}. Spell one "
                    "unit one way, and give different units clearly different names."
                )
        return list(groups.values())

    def stage_of(rows: list[int], depth: int) -> Stage:
        level = levels[depth]
        size = level if isinstance(level, int) else _one_count(table, level, cells[level], rows)
        if depth == len(units):
            sample: list[float] | list[Stage] = [values[at] for at in rows]
        else:
            sample = [stage_of(group, depth + 1) for group in split(rows, units[depth])]
        if len(sample) > size:
            raise AuditError(
                f"{len(sample):,} units were sampled from only {size:,}, in "
                f"{rows_named(table.row_numbers[rows].tolist())}. Check the counts."
            )
        return Stage(size, sample)

    strata = split(list(values), roles.stratum) if roles.stratum else [list(values)]
    if count is not None and len(strata) > 1:
        raise AuditError("Each stratum has its own number of primary units. Put those in a column.")
    return [stage_of(rows, 0) for rows in strata]


def _named(table: Table, names: Sequence[str]) -> list[str]:
    listing = names.split(",") if isinstance(names, str) else names
    if unknown := [name for name in listing if not table.find(name)]:
        raise AuditError(f"There is no column {listed(unknown, 'or')}. Check the headings.")
    return [table.column(name) for name in listing]


def _is_count(table: Table, heading: str) -> bool:
    if not any(cell[:1].isdigit() for cell in table.text(heading)):
        return False
    parts = words(heading)
    is_plural = any(re.fullmatch(r"\w{2,}[^siu]s", part) and part != "dos" for part in parts)
    return is_plural or not _COUNT_WORDS.isdisjoint(parts)


def _one_count(table: Table, column: str, cells: list[str], rows: list[int]) -> int:
    counts = {whole_count(cells[at]): at for at in reversed(rows)}
    if None in counts:
        raise AuditError(f"{table.describe(column, counts[None])}, which is not a count. {_LAYOUT}")
    first, *others = sorted(counts.values())
    if others:
        raise AuditError(
            f"{table.describe(column, others[0])}, but row {table.row_numbers[first]} of the same "
            f"unit has {quoted(cells[first])}. Give each unit one count, and put the columns in "
            "order, from the first stage to the last."
        )
    (count,) = counts
    assert count is not None
    return count
