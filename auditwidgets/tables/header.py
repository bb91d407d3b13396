"""Which of a file's first rows names the columns."""

import re
from statistics import median_high

from auditwidgets.tables.headings import normalise
from auditwidgets.tables.money import looks_like_money

_HEADING = re.compile(
    r"id$|^id|no$|num|key|code|cd$|date|dt$|name|amount|amt|paid|pay|pmt|value|line|claim|clm"
    r"|^.cn$|type|error|allow|bill|charge|stratum"
)
_LOST_NUMBER = re.compile(r"(?i)^(?:n/a|nan|null|-?inf(?:inity)?|#[a-z/0]+[!?]|#n/a)$|\d\.\d\d$")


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
    if _LOST_NUMBER.search(cell):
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
