"""Numbered families of columns, such as PAID_1 to PAID_13, which hold one claim's lines."""

import re
from collections import defaultdict

from auditwidgets.tables import NeedsChoice, Table, normalise
from auditwidgets.tables.choices import quoted

_NUMBERED = re.compile(r"(.*?)(\d{1,3})(\D*)")


class Families:
    """A table's columns, with each family under one name.

    >>> Families(["id", "PAID_1", "PAID_2", "PAID_3"]).members
    {'id': ['id'], 'PAID_1…3': ['PAID_1', 'PAID_2', 'PAID_3']}
    """

    def __init__(self, columns: list[str]) -> None:
        numbered: dict[tuple[str, str], list[tuple[int, str]]] = defaultdict(list)
        for column in columns:
            parts = _NUMBERED.fullmatch(column)
            if parts and parts[1] != "Column " and (parts[1] or parts[3]):
                numbered[parts[1], parts[3]].append((int(parts[2]), column))
        family_of: dict[str, tuple[str, list[str]]] = {}
        self._stems: dict[str, str] = {}
        for (before, after), found in numbered.items():
            numbers, members = zip(*sorted(found), strict=True)
            if len(members) > 1 and numbers == tuple(range(1, len(members) + 1)):
                name = f"{before}1…{len(members)}{after}"
                self._stems[name] = f"{before} {after}"
                family_of.update(dict.fromkeys(members, (name, list(members))))
        self.members = dict(family_of.get(column, (column, [column])) for column in columns)

    def stem(self, name: str) -> str:
        """A name without its numbers."""
        return self._stems.get(name, name)

    def columns(self, name: str) -> list[str]:
        return self.members.get(name, [name]) if name else []

    def resolve(self, table: Table, option: str, given: str) -> str:
        """The column or family that a user means: PAID_1…3, PAID_* and paid are all the family."""
        if given in self.members or given in table.columns:
            return given
        for name, stem in self._stems.items():
            if normalise(given) == normalise(stem) and table.find(given) is None:
                return name
            if re.search(r"…|\.\.", given) and normalise(given) == normalise(name):
                return name
        if found := table.find(given):
            return found
        raise NeedsChoice(
            f"There is no column {quoted(given)}. Which is meant?", option, list(self.members)
        )


def column_choices(table: Table) -> list[str]:
    """The names to offer in a list, with each numbered family as one."""
    return list(Families(table.columns).members)
