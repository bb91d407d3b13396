"""The frame, to page through, sort and search."""

from auditwidgets.claims import Claims
from auditwidgets.claims.results.browsing import NUMBER, Listing
from auditwidgets.core.arrays import Ints
from auditwidgets.core.frame.ordering import Order
from auditwidgets.core.summary import money
from auditwidgets.panels.claims.pager import Pager
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.fields import Choice, Entry, Label
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, show_if, table, text

_SEARCH = Label("Search the frame", "Type part of any cell, then Enter. It filters nothing out.")
_SORT = Label("Sort by", "This changes only the table here, and never the order of the draw.")
_DIRECTION = Label("Direction", "Dates and numbers are sorted by value, and the rest as text.")
_MOST_CHARACTERS = 60


class FrameTable:
    def __init__(self, panel: Panel) -> None:
        self._panel, self._job, self._pager = panel, Job(), Pager(self._show_page)
        self._search = Entry(_SEARCH, str.strip, lambda _: self._arrange())
        self._sort = Choice(_SORT, {NUMBER: ""}, lambda _: self._arrange())
        directions = {False: "Lowest first", True: "Highest first"}
        self._direction = Choice(_DIRECTION, directions, lambda _: self._arrange())
        self._table = text("aw-preview aw-listing")
        self._shown: tuple[Claims, Order] | None = None
        self._result = box("aw-pair", self._table, self._pager.widget)
        fields = (self._search, self._sort, self._direction)
        self.widget = box(
            "aw-pair",
            box("aw-row aw-range", *(field.widget for field in fields)),
            progress_bar(self._job, "Sorting"),
            self._result,
        )

    def show(self, claims: Claims, order: Order) -> None:
        if self._shown != (claims, order):
            self._shown, self._listing = (claims, order), Listing(claims, order)
            self._search.show("")
            self._sort.show(NUMBER, dict(enumerate(self._listing.header)))
            self._direction.show(False)
            self._arrange()

    def _arrange(self) -> None:
        listing, search, by = self._listing, self._search.read(), self._sort.read()
        descending = self._direction.read()

        def finish(index: Ints) -> None:
            self._index = index
            self._pager.start(len(index))

        self._panel.act(
            self._job, lambda _: listing.arrange(search, by, descending=descending), finish
        )
        if self._job.progress is not None:
            show_if(self._result, False)

    def _show_page(self, part: slice) -> None:
        rows = [
            [f"{number:,}", brief(name), money(paid, cents=True), *map(brief, cells)]
            for number, name, paid, cells in self._listing.page(self._index[part])
        ]
        self._table.write(table("The frame", self._listing.header, rows))
        show_if(self._result, True)


def brief(cell: str) -> str:
    return cell if len(cell) <= _MOST_CHARACTERS else f"({len(cell):,} characters)"
