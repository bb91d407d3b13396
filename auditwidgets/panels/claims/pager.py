"""Previous and Next for a long list."""

from collections.abc import Callable

from auditwidgets.panels.parts.widgets import box, button, show_if, tag, text

PAGE = 10


class Pager:
    """`on_turn` is given the part of the list that is now on show."""

    def __init__(self, on_turn: Callable[[slice], None]) -> None:
        self._on_turn, self._count, self._start = on_turn, 0, 0
        self._words = text("aw-small")
        self._back = button("Previous", lambda: self._turn(self._start - PAGE))
        self._next = button("Next", lambda: self._turn(self._start + PAGE))
        self.widget = box("aw-row aw-pager", self._words, self._back, self._next)

    def start(self, count: int) -> None:
        """Go to the first page of a new list."""
        self._count = count
        for each in (self._back, self._next):
            show_if(each, count > PAGE)
        self._turn(0)

    def _turn(self, start: int) -> None:
        # A second click can arrive before the button is disabled.
        if start and not 0 < start < self._count:
            return
        self._start, end = start, min(start + PAGE, self._count)
        self._back.disabled, self._next.disabled = not start, end == self._count
        words = f"{start + 1:,} to {end:,} of {self._count:,}" if end else "Nothing was found."
        self._words.write(tag("p", words))
        self._on_turn(slice(start, end))
