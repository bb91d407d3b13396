"""The flags that say how claims are read, each named for its keyword in `read_claims`."""

import csv
import re
import sys
from argparse import ArgumentTypeError
from collections.abc import Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

from auditwidgets.app.commands.console import for_the_shell
from auditwidgets.claims import Claims, Question, Sources, read_quietly, try_answers
from auditwidgets.claims.asking.options import CHOICES
from auditwidgets.claims.building import size_of
from auditwidgets.claims.vocabulary.conventions import MEANINGS
from auditwidgets.claims.vocabulary.roles import ROLES
from auditwidgets.core.checks import AuditError


def where(text: str) -> tuple[str, Any]:
    """
    >>> where("CPT=99213,99214"), where("Paid date=2031-01-01..")
    (('CPT', ['99213', '99214']), ('Paid date', ('2031-01-01', None)))
    """
    column, equals, wanted = (part.strip() for part in text.partition("="))
    if not (column and equals):
        raise ArgumentTypeError("write a filter as COLUMN=A,B or as COLUMN=FIRST..LAST")
    if wanted.count("..") == 1 and '"' not in wanted:
        return column, tuple(end.strip() or None for end in wanted.split(".."))
    return column, next(csv.reader([wanted], skipinitialspace=True)) or [""]


def code(text: str) -> tuple[str, str, str]:
    """
    >>> code("Claim status:X=void")
    ('Claim status', 'X', 'void')
    """
    found = re.fullmatch(rf"(.+?):(.*)=({'|'.join(MEANINGS)})", text.strip())
    if found is None:
        raise ArgumentTypeError(f"write it as COLUMN:CODE=MEANING, with one of {_MEANINGS}")
    return found[1], found[2], found[3]


def pair(text: str) -> tuple[str, str]:
    """
    >>> pair("XRef=original_claim")
    ('XRef', 'original_claim')
    """
    name, equals, value = (part.strip() for part in text.rpartition("="))
    if not (name and equals and value):
        raise ArgumentTypeError("write it as NAME=VALUE, such as XRef=original_claim")
    return name, value


def dollars(text: str) -> float:
    """
    >>> dollars("$110,000"), dollars("99.50")
    (110000.0, 99.5)
    """
    if not re.fullmatch(r"\$?(\d+|[1-9]\d{0,2}(,\d{3})+)(\.\d+)?", text):
        raise ArgumentTypeError(f"{text!r} is not an amount. Write it as 50000 or 50,000.00")
    return float(text.removeprefix("$").replace(",", ""))


def count(text: str) -> int:
    if not re.fullmatch(r"[0-9]+|[0-9]{1,3}(,[0-9]{3})+", text):
        raise ArgumentTypeError(f"{text!r} is not a count. Write it as 2007")
    return int(text.replace(",", ""))


def _pairs(metavar: str, about: str) -> dict[str, Any]:
    return {"type": pair, "action": "append", "metavar": metavar, "help": about}


def _column(about: str) -> dict[str, Any]:
    return {"metavar": "COLUMN", "help": about}


def _choice(keyword: str, about: str) -> dict[str, dict[str, Any]]:
    return {keyword: {"metavar": f"{{{','.join(CHOICES[keyword])}}}", "help": about}}


# Each answer to a question means reading the file again.
_MOST_ROWS_TRIED = 5_000_000
_MEANINGS = ", ".join(MEANINGS)
READING_FLAGS: dict[str, dict[str, Any]] = {
    "amount": _column("the amount paid"),
    "control_total": {
        "type": dollars,
        "metavar": "DOLLARS",
        "help": "the payer's total, which the frame should tie to",
    },
    "control_count": {"type": count, "metavar": "N", "help": "the payer's number of claims"},
    "profile": {"metavar": "FILE", "help": "the roles and answers saved for this payer's layout"},
    "roles": _pairs("COLUMN=ROLE", f"a column's role, once for each column: {', '.join(ROLES)}"),
    "answers": _pairs("TOPIC=ANSWER", "the answer to another question, as a warning words it"),
    "claim_id": _column(
        'the unit to sample, such as a claim or a patient; "" for each row. Give it twice for a '
        'unit of two columns, such as Patient and "month of Service date"'
    )
    | {"action": "append"},
    **_choice("adjustments", "settle reversals, replacements and totals, or take rows as they are"),
    "codes": {
        "type": code,
        "action": "append",
        "metavar": "COLUMN:CODE=MEANING",
        "help": f"what a code means: {_MEANINGS}. Give it once for each code",
    },
    "where": {
        "type": where,
        "action": "append",
        "metavar": "COLUMN=VALUES",
        "help": "keep the rows with these values (CPT=99213,99214) or in this range "
        "(DOS=2031-01-01..2031-06-30). Give it once for each column",
    },
    **_choice("date_order", "whether the month or the day comes first in 01/02/2031"),
    **_choice("unreadable", "rows with a blank or bad value in a column that has a range"),
    "probable_error": _column("what a line would lose if it were in error"),
    "procedure_code": _column("the code that --downgrades looks up"),
    "downgrades": {"metavar": "FILE", "help": "codes, and the amount allowed one level down"},
    **_choice(
        "amount_is",
        "add up a claim's rows, count its repeated amount once, or either as it fits; "
        '"by COLUMN" where that depends on the type of claim',
    ),
    "sheet": {
        "action": "append",
        "metavar": "NAME",
        "help": 'the workbook\'s sheet. Give it again for more, or "*" for all that hold claims',
    },
    "keep_zero": {"action": "store_true", "help": "keep zero-paid claims in the frame"},
    **_choice("blank_amounts", "set them aside, or read them as zero"),
    **_choice("amount_unit", "what the amounts count"),
    **_choice("fillers", "amounts such as 999999.99, which may stand for unknown"),
    **_choice("hidden_rows", "a sheet's hidden and filtered rows"),
    **_choice("mixed_categories", "for strata by category, a unit with rows in two of them"),
    "decimal": {"metavar": "MARK", "help": "the decimal mark: . or ,"},
    "encoding": {"metavar": "NAME", "help": "such as utf-8 or cp1252"},
}


def reading_options(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read_claims`, from the parsed flags. Other flags are passed over."""
    options = {keyword: given[keyword] for keyword in READING_FLAGS if keyword in given}
    for keyword in options.keys() & {"claim_id", "sheet"}:
        if len(options[keyword]) == 1:
            options[keyword] = options[keyword][0]
    if filters := options.get("where"):
        options["where"] = dict(filters)
        if len(options["where"]) < len(filters):
            raise AuditError("--where names a column twice. Give its values together, as CPT=A,B.")
    for keyword in options.keys() & {"roles", "answers"}:
        options[keyword] = dict(options[keyword])
    if codes := options.get("codes"):
        options["codes"] = {}
        for column, text, meaning in codes:
            options["codes"].setdefault(column, {})[text] = meaning
    return options


def read_with_flags(source: Sources, given: Mapping[str, Any]) -> Claims:
    """Read the claims, and print each doubt to the error stream with the flags that settle it."""
    options = reading_options(given)
    claims = read_quietly(source, **options)
    for question in claims.reading.questions:
        is_quick = claims.reconciliation.read.rows * len(question.answers) <= _MOST_ROWS_TRIED
        outcomes = try_answers(source, options, question.answers) if is_quick else ()
        print(f"Warning: {with_flags(question, outcomes)}", file=sys.stderr)
    return claims


def with_flags(question: Question, outcomes: Iterable[Claims | AuditError] = ()) -> str:
    """A question, with a line for each answer: what to type for it, and the frame that it gives."""
    lines = []
    for answer, outcome in zip_longest(question.answers, outcomes):
        given = {name: value for name, value in answer.options.items() if value is not None}
        typed = " ".join(word for each in given.items() for word in _typed(*each))
        about = [] if answer.label in given.values() else [answer.label]
        about += [f"gives {size_of(outcome)}"] if isinstance(outcome, Claims) else []
        lines.append(f"  {typed}  ({'; '.join(about)})" if about else f"  {typed}")
    return "\n".join([question.text, *lines])


def _typed(keyword: str, value: Any) -> Iterator[str]:
    flag, values = f"--{keyword.replace('_', '-')}", value if isinstance(value, list) else [value]
    if keyword == "codes":
        values = [f"{name}:{text}={means}" for name in value for text, means in value[name].items()]
    elif isinstance(value, Mapping):
        values = [f"{name}={each}" for name, each in value.items()]
    for each in map(str, values):
        yield flag if value is True else f"{flag} {for_the_shell(each)}"
