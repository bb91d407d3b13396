"""What a cell means, for every reader: a missing value, yes or no, a total's label, an id.

Each question can be asked of one cell, or of an Arrow column of millions.
"""

import re
import string
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.tables.choices import Doubt, quoted
from auditwidgets.tables.texts import Cells, encode, flags, holds_only, is_empty, matches


@dataclass(frozen=True)
class Spellings:
    """The ways to write one thing. A trimmed cell must be wholly `pattern`, in any case.

    Every spelling holds one of `hints`, if there are any, so most of a column need not be searched.

    >>> MISSING.fits("Null"), MISSING.fits("0"), NO_ID.fits("0")
    (True, False, True)
    """

    pattern: str
    hints: tuple[str, ...] = ()

    def fits(self, cell: str) -> bool:
        return re.fullmatch(self.pattern, cell, re.IGNORECASE | re.ASCII) is not None

    def marks(self, cells: Cells) -> Bools:
        """Which cells of a column fit."""
        return matches(cells, f"(?i)^(?:{self.pattern})$", self.hints)

    def also(self, pattern: str) -> "Spellings":
        return Spellings(f"{self.pattern}|{pattern}", self.hints)


def _bracketed(words: str) -> str:
    return rf"[(<\[]?(?:{words})[)>\]]?"


# What only a program writes for a blank. No heading is spelled so.
NULL = Spellings(_bracketed(r"null|\\N|#?n/a|nan"))
# A blank, or what a database, a spreadsheet, a statistics program or a person writes for one.
MISSING = NULL.also("|" + _bracketed(r"#?n[/.]?a\.?|nat|none|blank|empty|[.?]"))
# As a status, each word below says something, and so must not pass for a blank.
NO_AMOUNT = MISSING.also(_bracketed("nil|missing|unknown"))
NO_ID = NO_AMOUNT.also(r"(?:0+|9{6,}|8{6,})(?:\.0+)?|-+")
NO_FINDING = MISSING.also("(?:not |un)(?:sampled|selected|reviewed|in sample)")

# Access and Visual Basic write true as -1. A blank is neither yes nor no.
YES = Spellings(r"yes|y|true|t|x|-?1(?:\.0+)?")
NO = Spellings(r"no|n|false|f|0(?:\.0+)?")

# These are also sought in whole lines of text, so none runs past a separator.
_TEXT = r"[^,;|\t]*"
_TOTAL = "(?:(?:grand|sub|page|report|claim|provider|running|overall)[ -]?)?(?:totals?|sum)"
_OF_WHAT = "paid|amounts?|payments?|due|for|of|all|claims?|stratum|sample"
# A label that nothing but a total has: "Grand total", "Total paid", "** Sum **".
TOTAL = Spellings(
    rf"[*= -]*{_TOTAL}(?:,? (?:{_OF_WHAT})\b{_TEXT}| ?\(.*\))?[*=: -]*",
    ("otal", "OTAL", "um", "UM"),
)
# Also a group's name before the word: "Stratum 2 subtotal", "A100 Total".
GROUP_TOTAL = TOTAL.also(f"{_TEXT} (?:sub[ -]?)?totals?:?")
# Also any one word after it, for a label that stands where an id should: "Total overpayment".
TOTAL_FOR_ID = GROUP_TOTAL.also(f"{_TOTAL} [a-z]+:?")
# Any cell that holds the word, as a name may: "Total Care Inc".
POSSIBLE_TOTAL = Spellings(f"(?:{_TEXT} )?(?:{TOTAL.pattern}|{_TOTAL}[ :]{_TEXT})", TOTAL.hints)

# Spaces, control characters and their escapes, and the marks that keep an id text in a spreadsheet.
_WRAPPING = "[\\x00-\\x20\u00a0'\"=]|_x00[01][0-9A-F]_"
_PLAIN_ID = f"{string.ascii_letters}{string.digits}-".encode()
_WHOLE_NUMBER = r"^([0-9]+)\.0+$"


def are_words(ids: Cells) -> Bools:
    """Which ids are words or marks, if most of the first few have a digit.

    >>> from auditwidgets.tables.texts import as_cells
    >>> are_words(as_cells(["A1", "A2", "PENDING"])).tolist()
    [False, False, True]
    """
    if matches(ids[:200], r"^\D*$").mean() > 0.5:
        return np.zeros(len(ids), bool)
    return matches(ids, r"^(?:\D{3,}|\W+)$")


def mentions_total(text: str) -> bool:
    """The loosest test, for a line that is only to be left for a closer look."""
    return re.search(_TOTAL, text, re.IGNORECASE) is not None


def id_key(cell: str) -> str:
    """An id without what a spreadsheet adds to it. Two ids with one key are the same id.

    >>> id_key("4410.00"), id_key("'A 100"), id_key("007"), id_key("12.10")
    ('4410', 'A100', '007', '12.10')
    """
    return re.sub(_WHOLE_NUMBER, r"\1", re.sub(_WRAPPING, "", cell))


def id_keys(cells: Cells) -> Cells:
    """`id_key` for a column."""
    if not holds_only(cells, _PLAIN_ID):
        cells = pc.replace_substring_regex(cells, _WRAPPING, "")
        cells = pc.replace_substring_regex(cells, _WHOLE_NUMBER, r"\1")
    return cells


def unpadded_id(cell: str) -> str:
    """`id_key` without leading zeros. Ids that agree only in this may be one id, or two.

    >>> unpadded_id("00124") == unpadded_id("124.0")
    True
    """
    return id_key(cell).lstrip("0")


def unpadded_ids(cells: Cells) -> Cells:
    """`unpadded_id` for a column."""
    return pc.ascii_ltrim(id_keys(cells), "0")


def long_id_doubt(column: str, ids: Cells) -> Doubt | None:
    """A spreadsheet turns a number's digits after the 15th to zeros, but real ids can end so too.

    `ids` are distinct. A zero or two may be chance, and one other digit shows that none was lost.
    """
    long = ids.filter(pc.greater(pc.binary_length(ids), 15))
    long = long.filter(matches(long, r"^[1-9]\d+$"))
    zeros = (pc.binary_length(long).to_numpy() - 15).sum()
    if zeros < 4 or not matches(long, r"^\d{15}0+$").all():
        return None
    return Doubt(
        "long_ids",
        f"Every long number in {quoted(column)} has only zeros after its 15th digit, as in "
        f"{quoted(long[0].as_py())}. A spreadsheet cuts numbers to 15 digits in this way, and "
        "different ids may then have become one.",
        "Are these ids whole? If so, keep them. If not, export the file again with this column as "
        "text, and do not save it from a spreadsheet.",
        {"keep": "The ids are whole: keep them as they are"},
    )


def _as_written(cells: Cells) -> Cells:
    return cells


def find_ids(named: Cells, known: Cells) -> Ints:
    """Each named id's place among the `known` ids, which are distinct, or -1.

    An id is sought as it is written, then by its key, and then without leading zeros. One that
    could be either of two known ids is not found, and nor is a blank.

    >>> from auditwidgets.tables.texts import as_cells
    >>> find_ids(as_cells(["4410.00", "7", "9", "B"]), as_cells(["007", "4410", "09", "009"]))
    array([ 1,  0, -1, -1])
    """
    places = np.full(len(named), -1)
    sought = np.flatnonzero(~is_empty(named))
    for spelled in (_as_written, id_keys, unpadded_ids):
        if not len(sought):
            break
        which, wanted = encode(spelled(named.take(sought)))
        # The known ids may be millions, so only the few that are wanted are hashed.
        hits = pc.index_in(spelled(known), wanted)
        hit = hits.drop_null().to_numpy()
        counts, place = np.bincount(hit, minlength=len(wanted)), np.full(len(wanted), -1)
        place[hit] = np.flatnonzero(flags(hits.is_valid()))
        places[sought] = np.where(counts == 1, place, -1)[which]
        sought = sought[counts[which] == 0]
    return places


def whole_count(cell: str) -> int | None:
    """A count of one or more, or None for any other cell.

    >>> whole_count("1,500"), whole_count("40.00"), whole_count("1,5"), whole_count("0")
    (1500, 40, None, None)
    """
    found = re.fullmatch(r"([1-9][0-9]{0,11}|[1-9][0-9]{0,2}(?:[, ][0-9]{3}){1,3})(?:\.00?)?", cell)
    return int(re.sub("[, ]", "", found[1])) if found else None
