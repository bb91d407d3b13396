"""Where a report's header is, and its rows that are not data: blanks, rules, titles and notes."""

import re
from dataclasses import dataclass
from statistics import median_high

import numpy as np
import pyarrow.compute as pc

from auditwidgets.core.arrays import Bools, Ints
from auditwidgets.core.checks import AuditError
from auditwidgets.tables.cells import NULL, mentions_total
from auditwidgets.tables.choices import rows_named
from auditwidgets.tables.grid import Grid
from auditwidgets.tables.headings import normalise
from auditwidgets.tables.money import looks_like_money
from auditwidgets.tables.texts import Cells, Subset, as_cells, flags, is_empty, matches

BLANK, HEADERS, NOTES = "Blank rows", "Repeated headers", "Titles and notes"

_HEAD_ROWS, _FOOT_ROWS = 60, 30
_RULE = r"[-=_+|*: ]*(?:---|===|___|\*\*\*)[-=_+|*: ]*"
_STOCK_NOTE = (
    r"(?i)^[(\[]?\d[\d,]* (?:rows?|records?|claims?|lines?)\b|^(?:#|--|//|\*+) *[a-z]{2,}(?: |$)"
    r"|^[-=* ]*(?:page \d|end of |confidential|(?:generated|printed|prepared|exported)\b)"
    r"|^(?:notes?|source|run (?:date|on|by|time)|report(?: \w+)?|completion time|elapsed) ?:"
    r"|^(?:grand )?total(?:[a-z ]*[:,$])? *[$(]*\d[\d,.]*\)?$|^```"
)
_PROSE = r"[^\W\d] ?:|\S+ +\S+ +\S*[^\W\d]|^[*#(†]+ *[^\W\d]{2}.* "
_FOOT_LABEL = re.compile(
    r"(?i)(?:(?:total )?(?:number of |no\.? of )?(?:records?|rows?|claims|lines)(?: count)?|count"
    r"|(?:claim|line) count|average|mean|median|minimum|maximum|notes?|source"
    r"|run (?:date|on|by|time)|report (?:date|name|id)) ?:?$|(?!.*total)[^\W\d][^:]*:$"
)

_HEADING = re.compile(
    r"id$|^id|no$|num|key|code|cd$|date|dt$|name|amount|amt|paid|pay|pmt|value|line|claim|clm"
    r"|^.cn$|type|error|allow|bill|charge|stratum"
)
_LOST_NUMBER = re.compile(r"(?i)^(?:-?inf(?:inity)?|#[a-z/0]+[!?])$|\d\.\d\d$")


@dataclass(frozen=True, eq=False)
class Layout:
    """Where things are in a grid, by position. `skipped` holds the rows below the header."""

    header: list[str] | None
    width: int
    cells_in_row: int
    titles: Ints
    data: Subset
    skipped: dict[str, Ints]


def lay_out(grid: Grid, names: list[str] | None = None) -> Layout:
    """Sort a grid's rows. `names` is the header of a format that keeps it apart from the rows."""
    lone, texts = grid.lone_cells()
    blank = _marking(grid, lone[is_empty(texts)]) | _rules(grid)
    # In a DataFrame's only column, an empty cell is a missing value and not spacing.
    blank &= names is None or len(names) > 1
    filled = Subset(~blank)
    top = filled[:_HEAD_ROWS]
    head = grid.rows(top)
    at = find_header(head) if names is None and head else None
    header = names if at is None else head[at]
    body_at = _first_data(head, names) if at is None else at + 1
    titles = top[: body_at if at is None else at]
    _refuse_data_above(head[: len(titles)], header or [], top)
    below = np.zeros(grid.height, bool)
    if body_at < len(filled):
        below[top[body_at - 1] + 1 if body_at else 0 : filled[-1:][0] + 1] = True
    width = _width(header, head[body_at:])
    repeats = _repeats(grid, header or [], below & ~blank)
    is_note = _are_notes(texts, head[: len(titles)], width)
    notes = _marking(grid, lone[is_note]) | _page_titles(grid, head[: len(titles)], repeats)
    tail = filled[max(body_at + 1, len(filled) - _FOOT_ROWS) :]
    notes |= _foot(grid, tail, blank, notes | repeats, width)
    skipped = {BLANK: blank, HEADERS: repeats, NOTES: notes & ~blank & ~repeats}
    return Layout(
        header,
        width,
        _cells_in_row(head[body_at:], width),
        titles,
        Subset(below & ~(blank | repeats | notes)),
        {reason: np.flatnonzero(rows & below) for reason, rows in skipped.items()},
    )


def _marking(grid: Grid, positions: Ints | list[int]) -> Bools:
    marked = np.zeros(grid.height, bool)
    marked[positions] = True
    return marked


def _rules(grid: Grid) -> Bools:
    drawn = np.flatnonzero(grid.has_cell(_RULE, [3 * mark for mark in "-=_*"]))
    return _marking(grid, drawn[~matches(grid.whole_rows(drawn), r"[\pL\pN]")])


def _refuse_data_above(titles: list[list[str]], header: list[str], top: Ints) -> None:
    """Sorting a sheet with its header leaves rows of data where titles would be."""
    like_data = [
        at
        for at, row in enumerate(titles)
        if sum(map(bool, row)) == sum(map(bool, header)) > 1
        and any(re.search(r"\d[.,]\d\d$", cell) for cell in row)
        and not (mentions_total(row[0]) or row[0].endswith(":"))
    ]
    if len(like_data) > 2:
        raise AuditError(
            f"The header is in row {top[len(titles)] + 1}, but there seem to be data above it, "
            f"in {rows_named(top[like_data] + 1)}. Move the header to the top."
        )


def _first_data(head: list[list[str]], names: list[str] | None) -> int:
    """With no header, titles are whatever stands alone above the first number."""
    for at, row in enumerate(head if names is None else []):
        if sum(map(bool, row)) > 1 or any(map(is_figure, row)):
            return at
    return 0


def _width(header: list[str] | None, body: list[list[str]]) -> int:
    """As far as the header goes, or as far as most rows do if there is none."""
    if header is not None:
        return len(header)
    lengths = [len(row) for row in body]
    width = max(set(lengths), key=lengths.count, default=0)
    return width - (width > 1 and not any(any(row[width - 1 :]) for row in body))


def _cells_in_row(body: list[list[str]], width: int) -> int:
    """One more than the columns, where every row ends with a separator that the header lacks."""
    rows = [row for row in body if len(row) >= width]
    return width + (bool(rows) and all(row[width:] == [""] for row in rows))


def _repeats(grid: Grid, header: list[str], among: Bools) -> Bools:
    named = [name for name in header if name]
    if not named:
        return np.zeros(grid.height, bool)
    pattern = "".join(rf"\x{{{ord(letter):x}}}" for letter in named[0])
    hints = [named[0], named[0].upper(), named[0].lower()]
    suspects = np.flatnonzero(grid.has_cell(pattern, hints, first=bool(header[0])) & among)
    wanted = normalise("".join(named))
    same = [normalise("".join(row)) == wanted for row in grid.rows(suspects)]
    return _marking(grid, suspects[np.array(same, bool)])


def _are_notes(texts: Cells, titles: list[list[str]], width: int) -> Bools:
    """Which cells that stand alone are remarks. In a one-column list, only stock phrases are."""
    found = matches(texts, _STOCK_NOTE if width == 1 else f"{_STOCK_NOTE}|{_PROSE}")
    return found | flags(pc.is_in(texts, as_cells(["".join(row) for row in titles])))


def _page_titles(grid: Grid, titles: list[list[str]], repeats: Bools) -> Bools:
    """Above each repeated header, the rows that are a title but for their page number or date."""

    def outline(row: list[str]) -> str:
        return re.sub(r"\d+", "0", "".join(row))

    outlines = {text for text in map(outline, titles) if re.search(r"[^\W\d]{3}.*[ :]", text)}
    reach = np.arange(1, 2 * len(titles) + 3 if titles else 1)
    above = np.unique((np.flatnonzero(repeats)[:, None] - reach).clip(0))
    same = [outline(row) in outlines for row in grid.rows(above)]
    return _marking(grid, above[np.array(same, bool)])


def _foot(grid: Grid, tail: Ints, blank: Bools, known: Bools, width: int) -> Bools:
    """The remarks below the last row of data. Total rows are left for the caller to find."""
    notes, after_gap = [], False
    for position, row in zip(tail.tolist(), grid.rows(tail), strict=True):
        cells = [cell for cell in row if cell]
        text = ", ".join(cells)
        has_figure = any(map(looks_like_money, cells))
        after_gap = not has_figure and (after_gap or bool(blank[position - 1]))
        first = "".join(cells[:1])
        is_label = width > 1 and len(cells) <= 2 and _FOOT_LABEL.match(first)
        is_prose = (after_gap or len(row) != width) and len(text.split()) > 2
        is_stock = re.search(_STOCK_NOTE, first) and not (has_figure and len(cells) == width)
        is_remark = is_label or is_stock or (is_prose and not has_figure)
        if is_remark:
            notes.append(position)
        elif not known[position] and not mentions_total(text):
            notes.clear()
    return _marking(grid, notes)


def find_header(rows: list[list[str]]) -> int | None:
    """The header's place among these rows, none of them blank, or None if data come first."""
    filled = [[cell for cell in row if cell] for row in rows]
    is_data = [_is_data(cells) for cells in filled]
    widths = [len(cells) for cells, data in zip(filled, is_data, strict=True) if data]
    width = median_high(widths or map(len, filled))
    full = [len(cells) >= max(min(width, 2), 0.6 * width) for cells in filled]
    data_rows = [at for at in range(len(rows)) if is_data[at] and full[at]]
    first_data, last_data = (data_rows[0], data_rows[-1]) if data_rows else (len(rows),) * 2
    scores = {
        at: (_headings(filled[at]), len(filled[at]), -"".join(filled[at]).count(" "))
        for at in range(last_data)
        if full[at] and not is_data[at]
    }
    # Below something like data, such as "Provider:,1234", only a plain header will do.
    scores = {at: score for at, score in scores.items() if at < first_data or score[0] >= 2}
    if width == 1 and all(score[1] == 1 for score in scores.values()):
        return _list_header(filled, first_data, len(rows))
    return max(scores, key=lambda at: scores[at], default=None)


def _list_header(filled: list[list[str]], first_data: int, count: int) -> int | None:
    if first_data == count:
        return 0
    named = [at for at in range(first_data) if _headings(filled[at])]
    return named[-1] if named else (first_data - 1 if first_data else None)


def _is_data(cells: list[str]) -> bool:
    """Has a number, unless it is a row of headings of which a few are years."""
    figures = [cell for cell in cells if is_figure(cell)]
    if figures and all(re.fullmatch(r"[A-Za-z]?(19|20)\d\d", cell) for cell in figures):
        return _headings(cells) <= len(figures)
    return bool(figures)


def is_figure(cell: str) -> bool:
    """Money, or a broken amount that must be reported rather than taken for a name."""
    if _LOST_NUMBER.search(cell) or (cell and NULL.fits(cell)):
        return True
    digits, letters = sum(map(str.isdigit, cell)), sum(map(str.isalpha, cell))
    return digits > 0 and (digits > 2 * letters or looks_like_money(cell))


def _headings(cells: list[str]) -> int:
    return sum(
        bool(_HEADING.search(normalise(cell))) and ":" not in cell and len(cell.split()) < 7
        for cell in cells
    )


def column_names(header: list[str], width: int) -> list[str]:
    """A name for every column, and no two the same.

    >>> column_names(["Paid", "", "Paid"], 4)
    ['Paid', 'Column 2', 'Paid (2)', 'Column 4']
    """
    names: dict[str, None] = {}
    for index, cell in enumerate(header + [""] * (width - len(header))):
        name = stem = " ".join(cell.split()) or f"Column {index + 1}"
        copy = 1
        while name in names:
            name = f"{stem} ({(copy := copy + 1)})"
        names[name] = None
    return list(names)
