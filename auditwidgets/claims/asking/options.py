"""The options of `read_claims`, checked, and which of them outlive a change to another."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from auditwidgets.claims.asking.downgrades import check_downgrades, read_downgrades
from auditwidgets.claims.vocabulary.conventions import MEANINGS
from auditwidgets.claims.vocabulary.roles import ROLES, SHARED, coded
from auditwidgets.core.checks import AuditError, check_choice, check_count, check_positive
from auditwidgets.core.messages import Option
from auditwidgets.tables.formats.frames import is_series

ALL_SHEETS = "*"
# Each option that has a fixed list of values, and what each value does in plain words.
CHOICES: dict[str, dict[str, str]] = {
    "adjustments": {
        "apply": "Settle each claim to what was finally paid",
        "ignore": "Take the rows as they are",
    },
    "amount_is": {
        "line": "Each row is a line: add them up",
        "claim": "The claim's amount repeats: count it once",
        "mixed": "Both: add up only amounts that differ",
    },
    "amount_unit": {"cents": "The amounts are cents", "dollars": "The amounts are dollars"},
    "blank_amounts": {"skip": "Set those rows aside", "zero": "Count them as zero paid"},
    "date_order": {"mdy": "Month first, as in 12/31/2031", "dmy": "Day first, as in 31/12/2031"},
    "fillers": {"skip": "Set them aside as unknown", "keep": "Keep them as real payments"},
    "hidden_rows": {"skip": "Read only the visible rows", "keep": "Read the hidden rows too"},
    "mixed_categories": {
        "largest": "Put each in the category that has most of its dollars",
        "combined": "Give each combination a category of its own",
    },
    "unreadable": {"skip": "Set those rows aside", "keep": "Keep those rows"},
}
BY_COLUMN = "by "
# To give a column one of these roles is to ask that it be acted on.
_SETTLING = ("original_claim", "status", "version", "repeat")
# The roles that also have a keyword of their own.
ROLE_KEYWORDS = {
    "paid": "amount",
    "claim": "claim_id",
    "probable_error": "probable_error",
    "procedure_code": "procedure_code",
}
# These describe one file, so they are worked out again for another.
FILE_SPECIFIC = (
    "amount_is", "decimal", "blank_amounts", "adjustments", "amount_unit", "fillers",
    "hidden_rows", "date_order", "unreadable", "answers", "control_total", "control_count",
)  # fmt: skip


@dataclass(frozen=True, kw_only=True)
class Options:
    """The keywords of `read_claims`. Make them with `check_options`."""

    amount: str | None = None
    claim_id: str | list[str] | None = None
    probable_error: str | None = None
    amount_is: str | None = None
    sheet: str | int | list[str | int] | None = None
    keep_zero: bool = False
    procedure_code: str | None = None
    downgrades: dict[str, float] | None = None
    blank_amounts: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    adjustments: str | None = None
    codes: dict[str, dict[str, str]] | None = None
    where: dict[str, Any] | None = None
    date_order: str | None = None
    unreadable: str | None = None
    amount_unit: str | None = None
    fillers: str | None = None
    hidden_rows: str | None = None
    mixed_categories: str | None = None
    roles: dict[str, str] | None = None
    answers: dict[str, str] | None = None
    control_total: float | None = None
    control_count: int | None = None


def check_options(given: dict[str, Any]) -> Options:
    options = Options(**given)
    for name, choices in CHOICES.items():
        value = given.get(name)
        if value is not None and not (name == "amount_is" and str(value).startswith(BY_COLUMN)):
            check_choice(name, value, list(choices))
    if not isinstance(options.keep_zero, bool | np.bool_):
        raise AuditError(f"keep_zero={options.keep_zero!r} is unknown. Choose True or False.")
    if not isinstance(options.where, Mapping | None):
        raise AuditError(
            "where is not a table of columns. Give one such as {'code': ['99213', '99214']}."
        )
    codes, roles = _check_codes(options.codes), _check_roles(options.roles)
    settles = codes or any(r in _SETTLING or coded(r) for r in (roles or {}).values())
    total, count = options.control_total, options.control_count
    return replace(
        options,
        claim_id=_one_or_several("claim_id", options.claim_id),
        sheet=_one_or_several("sheet", options.sheet),
        keep_zero=bool(options.keep_zero),
        downgrades=_downgrade_table(given.get("downgrades"), options.probable_error),
        codes=codes,
        adjustments=options.adjustments or ("apply" if settles else None),
        roles=roles,
        answers=_texts("answers", options.answers, "{'struck_rows': 'skip'}"),
        control_total=None if total is None else check_positive("control_total", total),
        control_count=None if count is None else check_count("control_count", count, 1),
    )


def changed_options(options: Mapping[str, Any], changes: Mapping[str, Any]) -> dict[str, Any]:
    """The options after a change. Choices made for another sheet or column do not carry over.

    >>> changed_options({"amount_is": "claim", "keep_zero": True}, {"amount": "Paid"})
    {'keep_zero': True, 'amount': 'Paid'}
    """
    outdated: list[str] = []
    if "sheet" in changes:
        outdated += set(options) - {"keep_zero"}
    if changes.keys() & {"amount", "claim_id", "roles"}:
        outdated.append("amount_is")
    if "amount" in changes:
        outdated += ["decimal", "blank_amounts", "amount_unit", "fillers"]
    if changes.get("probable_error"):
        outdated.append("downgrades")
    if "where" in changes:
        outdated.append("unreadable")
    return {name: value for name, value in options.items() if name not in outdated} | dict(changes)


def _one_or_several(name: str, value: Any) -> Any:
    if isinstance(value, str | bytes) or not isinstance(value, Iterable):
        return value
    values = [each.item() if isinstance(each, np.generic) else each for each in value]
    if not values or not all(isinstance(each, str | Real) and each != "" for each in values):
        raise AuditError(f"{name}={values!r} is not a name or a list of names.")
    return values[0] if len(values) == 1 else values


def _texts(name: str, given: object, example: str) -> dict[str, str] | None:
    if not isinstance(given, Mapping | None):
        raise AuditError(Option(name), f" must be a mapping, such as {example}.")
    return {str(key): str(value) for key, value in (given or {}).items()} or None


def _check_roles(given: object) -> dict[str, str] | None:
    roles, holders = _texts("roles", given, "{'XRef': 'original_claim'}"), dict[str, str]()
    for column, role in (roles or {}).items():
        if coded(role) or check_choice(f"roles[{column!r}]", role, list(ROLES)) in SHARED:
            continue
        if holders.setdefault(role, column) != column:
            raise AuditError(
                f"Both {holders[role]!r} and {column!r} were given the role “{ROLES[role]}”. "
                "Choose one."
            )
    return roles


def _check_codes(codes: object) -> dict[str, dict[str, str]] | None:
    if codes is None:
        return None
    if not isinstance(codes, Mapping) or not all(isinstance(v, Mapping) for v in codes.values()):
        raise AuditError(
            "codes is not a table of columns and their codes. "
            "Give one such as {'Status': {'X': 'void'}}."
        )
    return {
        str(column): {
            str(code): check_choice(f"codes[{column!r}][{code!r}]", meaning, list(MEANINGS))
            for code, meaning in meanings.items()
        }
        for column, meanings in codes.items()
    } or None


def _downgrade_table(downgrades: Any, probable_error: str | None) -> dict[str, float] | None:
    if downgrades is None:
        return None
    if is_series(downgrades):
        downgrades = {str(code): amount for code, amount in downgrades.items()}
    is_table = isinstance(downgrades, Mapping)
    allowed = check_downgrades(downgrades) if is_table else read_downgrades(downgrades)
    if allowed and probable_error:
        raise AuditError(
            f"Probable errors can come from the column {probable_error!r} or from a downgrade "
            "table, but not from both. Remove one."
        )
    return allowed or None


def with_role(options: Mapping[str, Any], column: str, role: str) -> dict[str, Any]:
    """The changes that give a column a role, and take it from the column that had it.

    >>> with_role({"roles": {"MRN": "patient"}}, "Member", "patient")
    {'roles': {'Member': 'patient'}}
    """
    earlier = options.get("roles") or {}
    kept = {name: own for name, own in earlier.items() if own != role or role in SHARED}
    outranked = {
        option: None
        for own, option in ROLE_KEYWORDS.items()
        if options.get(option) is not None and (own == role or options[option] == column)
    }
    return {"roles": kept | {column: role}, **outranked}
