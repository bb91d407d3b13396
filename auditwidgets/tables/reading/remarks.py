"""The titles and notes around a table, and any sign in them that rows are missing."""

import re
from collections.abc import Iterator

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.summary import counted
from auditwidgets.tables.choices import Doubt, quoted
from auditwidgets.tables.grid import Grid
from auditwidgets.tables.reading.layout import NOTES, Layout

_MOST_READ, _MOST_QUOTED, _LONGEST = 200, 5, 300
_NUMBER = r"(\d{1,3}(?:,\d{3}){1,3}|\d{1,12})\b"
_ROWS = r"(?:rows?|records?|lines|results|items|entries)\b"
_DATA = rf"\b(?:{_ROWS}|data|export|output|result|download|query|report|file|list|claims)"
_CUT = (
    r"\b(?:limit(?!s? of liab|ed (?:data set|to (?:auth|off|int)))|max\b|maximum|exceed|capped|omit"
    r"|partial\b|incomplete|too (?:many|large|big|long)|missing|dropped|left out|preview|subset"
    r"|not (?:all\b|complete|(?:been |be )?(?:shown|displayed|exported|returned|retrieved|loaded))"
    r"|stopped|interrupted|aborted|timed out|timeout)"
)
_SAYS_CUT = re.compile(
    rf"truncat|cut (?:short|off)|{_CUT}.*{_DATA}|{_DATA}.*{_CUT}"
    rf"|\b(?:first|top|last|only)(?: the)? [\d,]+k? (?:\w+ )?(?:{_ROWS}|claims)"
    rf"|\b(?:more|further|additional|remaining) {_ROWS}",
    re.IGNORECASE,
)
_COUNTS = re.compile(
    rf"^\W*{_NUMBER} {_ROWS}"
    rf"|(?:(?:row|record|line|claim) count|(?:total|number of) {_ROWS}|^{_ROWS})[:=, ]+{_NUMBER}"
    rf"|\d of (?:about )?{_NUMBER} (?:{_ROWS}|claims)"
    rf"|(?:showing|displaying|{_ROWS}) [^.]*\d of {_NUMBER}",
    re.IGNORECASE,
)
_PAGE = re.compile(r"page (\d{1,6}) of (\d{1,6})", re.IGNORECASE)


class Remarks:
    def __init__(self, grid: Grid, layout: Layout) -> None:
        self._rows = len(layout.data)
        notes = layout.skipped[NOTES][-_MOST_READ:]
        last_row = layout.data[self._rows - 1 :][0] if self._rows else 0
        self._titles, self._notes = _texts(grid, layout.titles), _texts(grid, notes)
        self._foot = self._notes[np.searchsorted(notes, last_row) :]

    def quotation(self) -> str:
        """All of the foot, since no list of words can tell which of its notes matter."""
        within = [text for text in dict.fromkeys(self._notes) if text not in self._foot]
        shown = [*within[:_MOST_QUOTED], *dict.fromkeys(self._foot)]
        return f"The file says: {'; '.join(quoted(text, _LONGEST) for text in shown)}."

    def doubts(self) -> Iterator[Doubt]:
        signs = [text for text in (*self._titles, *self._notes) if self._tells_of_more(text)]
        pages = [page for text in self._foot if (page := _PAGE.search(text))]
        if pages and int(pages[-1][1]) < int(pages[-1][2]):
            signs.append(pages[-1].string)
        if signs:
            yield Doubt(
                "footer",
                f"The export may be cut short or incomplete. It has {counted(self._rows, 'row')} "
                f"of data, and says {quoted(signs[-1], _LONGEST)}.",
                "Does the file hold every row that it should? If not, export it again.",
                {"complete": "The file is complete"},
            )

    def _tells_of_more(self, text: str) -> bool:
        stated = [int("".join(groups).replace(",", "")) for groups in _COUNTS.findall(text)]
        return max(stated, default=0) > self._rows or _SAYS_CUT.search(text) is not None


def _texts(grid: Grid, positions: Ints) -> list[str]:
    rows = grid.rows(positions) if len(positions) else []
    return [", ".join(filter(None, row))[: 3 * _LONGEST] for row in rows]
