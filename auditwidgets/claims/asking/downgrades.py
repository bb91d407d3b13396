"""Downgrade tables: for each procedure code, the amount allowed one level down."""

from collections.abc import Mapping
from numbers import Real

import numpy as np
import pyarrow.compute as pc

from auditwidgets.claims.vocabulary import names as vocabulary
from auditwidgets.core.arrays import Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import NeedsChoice, Source, Table, open_table, parse_money
from auditwidgets.tables.choices import listed, quoted
from auditwidgets.tables.texts import Cells, as_cells, encode

_ALLOWED = [".*(?:down|lower).*(?:amount|amt|fee|allowed).*|.*(?:amount|amt|fee|allowed).*down.*"]


def read_downgrades(source: Source) -> dict[str, float]:
    """Read a table of two columns: procedure code, and the dollars allowed one level down.

    >>> from auditwidgets.tables import Upload
    >>> read_downgrades(Upload("down.csv", b"code,allowed\\n99214,$45.00\\n99213,30\\n"))
    {'99214': 45.0, '99213': 30.0}
    """
    try:
        return check_downgrades(_read(open_table(source)))
    except NeedsChoice as choice:
        # Its keyword would be taken for one that applies to the claims.
        raise AuditError(
            f"The downgrade table can be read in more than one way. {choice.question} "
            "Save it alone, as CSV, with amounts such as 1234.50."
        ) from None


def _read(table: Table) -> dict[str, float]:
    code, allowed = _columns(table)
    amounts = table.money(allowed)
    found: dict[str, float] = {}
    for row, (name, cents) in enumerate(zip(table.text(code), amounts.cents.tolist(), strict=True)):
        if not name:
            raise AuditError(f"{table.describe(code, row)}. Give each downgrade its code.")
        if amounts.blank[row] or cents < 0:
            raise AuditError(f"{table.describe(allowed, row)}. Give an amount of zero or more.")
        if found.setdefault(name, cents / 100) != cents / 100:
            raise AuditError(
                f"{table.describe(code, row)} again, with another amount. Give each code once."
            )
    return found


def _columns(table: Table) -> tuple[str, str]:
    names = {name: name for name in table.columns}
    codes = vocabulary.best(names, vocabulary.PROCEDURE_CODES) or table.columns[:1]
    del names[codes[0]]
    ranks = [*_ALLOWED, ".*allow.*", ".*(?:amount|amt|fee).*"]
    amounts = list(names) if len(names) == 1 else vocabulary.best(names, ranks)
    if len(amounts) != 1:
        raise AuditError(
            f"The downgrade table has the columns {listed(table.columns)}. Give it two: "
            "procedure_code, and allowed (the amount allowed one level down)."
        )
    return codes[0], amounts[0]


def check_downgrades(downgrades: Mapping[str, float]) -> dict[str, float]:
    checked: dict[str, float] = {}
    by_key: dict[str, int] = {}
    codes = [str(code).strip() for code in downgrades]
    keys = _keys(as_cells(codes)).to_pylist()
    for code, key, amount in zip(codes, keys, downgrades.values(), strict=True):
        try:
            cents = parse_money(float(amount) if isinstance(amount, Real) else amount)
        except AuditError:
            cents = None
        if not code or cents is None or cents < 0:
            raise AuditError(
                f"downgrades gives {amount!r} for the code {quoted(code)}. "
                "Give each code an amount of zero or more."
            )
        if by_key.setdefault(key, cents) != cents:
            raise AuditError(f"downgrades has two amounts for the code {quoted(code)}. Keep one.")
        checked[code] = cents / 100
    return checked


def allowed_cents(codes: Cells, downgrades: dict[str, float]) -> Ints:
    """What each line is allowed one level down, or -1 where its code is not in the table."""
    places, distinct = encode(codes)
    found = pc.index_in(_keys(distinct), _keys(as_cells(list(downgrades)))).fill_null(-1)
    cents = np.array([*(round(100 * amount) for amount in downgrades.values()), -1])
    allowed: Ints = cents[found.to_numpy()][places]
    return allowed


def _keys(codes: Cells) -> Cells:
    """Codes match in any case, and with or without the zeros that a spreadsheet drops."""
    return pc.replace_substring_regex(pc.utf8_upper(codes), "^0+(.)", r"\1")
