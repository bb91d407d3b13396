"""The filters on the frame, and a column's values to make another from."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import Any

import ipywidgets as ipw
import numpy as np

from auditwidgets.claims import Claims, Question
from auditwidgets.claims.columns.filters import make_filter
from auditwidgets.claims.results.browsing import Values, column_values
from auditwidgets.claims.results.contents import BLANK
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.claims.pager import PAGE, Pager
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.fields import Choice, Entry, Label
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, button, make, show_if, tag, text
from auditwidgets.tables import NeedsChoice

Where = dict[str, Any]
_COLUMN = Label(
    "Limit the frame",
    "Keep only a period, a provider or some codes. Reversals are settled first, so they follow "
    "their claims. A filter's values are never put in a link or kept by the browser.",
    "Frame",
)
_FIND = Label("Find values", "Type part of a value, or several with commas between, then Enter.")
_FROM = Label("From", "The first date or number to keep. Leave it blank for no lower limit.")
_TO = Label("To", "The last date or number to keep. Leave it blank for no upper limit.")


class FilterEditor:
    """`on_change` is given all of the filters, and `on_question` a doubt about a column's dates."""

    def __init__(
        self,
        panel: Panel,
        on_change: Callable[[Where], None],
        on_question: Callable[[Question], None],
    ) -> None:
        self._panel, self._on_change, self._on_question = panel, on_change, on_question
        self._job, self._present, self._holder = Job(), box("aw-pair"), box("aw-stack")
        self._column = Choice(_COLUMN, {None: ""}, lambda read: self.open(read()))
        self._where: Where = {}
        self.widget = box(
            "aw-pair aw-filters",
            self._column.widget,
            self._present,
            progress_bar(self._job, "Counting"),
            self._holder,
        )

    @cached_property
    def picker(self) -> "ValuePicker":
        return ValuePicker(lambda added: self._on_change(self._where | added), self.close)

    def show(self, claims: Claims) -> None:
        self._claims, self._where = claims, claims.reading.options.get("where") or {}
        taken = {claims.contents.columns.period(name)[1] for name in self._where}
        free = {name: name for name in claims.reading.choices if name not in taken}
        self._column.show(None, {None: "Add a filter on a column…"} | free)
        self._present.children = [
            box(
                "aw-row aw-filter",
                text("", tag("p", f"Only where {make_filter(name, wanted).words(private=True)}")),
                button(f"Remove the filter on {name}", partial(self._remove, name)),
            )
            for name, wanted in self._where.items()
        ]
        self.close()

    def open(self, column: str | None) -> None:
        """Show a column's values."""
        claims, self._holder.children = self._claims, []
        if column is None:
            return self.close()

        def work(_: Progress) -> Values | NeedsChoice:
            try:
                return column_values(claims, column)
            except NeedsChoice as error:
                return error

        def finish(found: Values | NeedsChoice) -> None:
            if isinstance(found, NeedsChoice):
                self.close()
                self._on_question(Question.from_error(found))
            else:
                self.picker.show(column, found, claims)
                self._holder.children = [self.picker.widget]

        self._panel.act(self._job, work, finish, on_cancel=self.close)

    def close(self) -> None:
        self._job.abandon()
        self._column.show(None)
        self._holder.children = []

    def _remove(self, column: str) -> None:
        self._on_change({name: kept for name, kept in self._where.items() if name != column})


class ValuePicker:
    """Tick the values to keep, or type a range."""

    def __init__(self, on_keep: Callable[[Where], None], on_close: Callable[[], None]) -> None:
        self._on_keep, self.notice, self._pager = on_keep, Notice(), Pager(self._show_page)
        self._low, self._high = (Entry(end, str.strip, lambda _: None) for end in (_FROM, _TO))
        keep_range = button("Keep this range", self._keep_range)
        self._range = box("aw-row aw-range", self._low.widget, self._high.widget, keep_range)
        self._find = Entry(_FIND, str.strip, lambda read: self._search(read()))
        self._rows = [(make(ipw.Checkbox, "aw-tick", indent=False), text()) for _ in range(PAGE)]
        for place, (tick, _) in enumerate(self._rows):
            tick.observe(partial(self._ticked, place), "value")
        self._list, self._total = box("aw-values"), text("aw-small")
        self._boxes = [box("aw-row aw-value", *row) for row in self._rows]
        self._keep = button("Keep the ticked values", self._keep_ticked)
        tick_all, untick = (
            button(label, partial(self._tick_found, ticked))
            for label, ticked in (("Tick all", True), ("Untick all", False))
        )
        self.widget = box(
            "aw-pair aw-picker",
            self._range,
            self.notice.widget,
            box("aw-row aw-range", self._find.widget, tick_all, untick),
            self._list,
            self._pager.widget,
            box("aw-row", self._total, self._keep, button("Close", on_close)),
        )

    def show(self, column: str, values: Values, claims: Claims) -> None:
        self._column, self._values, self._claims = column, values, claims
        self._ticks = np.zeros(len(values.texts), bool)
        show_if(self._range, values.kind != "text")
        for field in (self._low, self._high, self._find):
            field.show("")
        for field in (self._low, self._high):
            field.input.placeholder = "YYYY-MM-DD" if values.kind == "dates" else "A number"
        self.notice.clear()
        self._search("")

    def _search(self, typed: str) -> None:
        self._found = self._values.find(typed)
        self._pager.start(len(self._found))

    def _show_page(self, part: slice) -> None:
        values, self._part, self._shown = self._values, part, self._found[part]
        for (tick, figures), at in zip(self._rows, self._shown.tolist(), strict=False):
            tick.description, tick.value = values.texts[at].as_py() or BLANK, bool(self._ticks[at])
            figures.write(
                tag("span", counted(int(values.rows[at]), "row")),
                tag("span", counted(int(values.units[at]), *self._claims.unit)),
                tag("span", money(values.dollars[at], cents=True)),
            )
        self._list.children = self._boxes[: len(self._shown)]
        self._show_total()

    def _ticked(self, place: int, change: dict[str, Any]) -> None:
        if place < len(self._shown):
            self._ticks[self._shown[place]] = change["new"]
            self._show_total()

    def _tick_found(self, ticked: bool) -> None:
        self._ticks[self._found] = ticked
        self._show_page(self._part)

    def _show_total(self) -> None:
        count, dollars = int(self._ticks.sum()), self._values.dollars[self._ticks].sum()
        self._keep.disabled = not count
        words = f"{counted(count, 'value')} ticked, with {money(dollars, cents=True)}."
        self._total.write(tag("p", words if count else "Tick the values to keep."))

    def _keep_ticked(self) -> None:
        chosen = self._values.texts.filter(self._ticks).to_pylist()
        self._on_keep({self._values.column: sorted(chosen)})

    def _keep_range(self) -> None:
        self.notice.clear()
        with self.notice.catching():
            ends = self._low.read() or None, self._high.read() or None
            try:
                kept = make_filter(self._column, ends, self._claims.contents.columns.date_order)
            except NeedsChoice:
                raise AuditError("That date can be read two ways. Type it as YYYY-MM-DD.") from None
            self._on_keep({self._column: kept.option})
