"""The downgrade table, to upload or to type."""

from collections.abc import Callable, Mapping
from typing import Any

import ipywidgets as ipw

from auditwidgets.claims import read_downgrades
from auditwidgets.panels.parts.browser import drop_zone
from auditwidgets.panels.parts.fields import Field, Label
from auditwidgets.panels.parts.notice import Notice
from auditwidgets.panels.parts.widgets import box, button, make
from auditwidgets.tables import Upload

_LABEL = Label(
    "Downgrade table",
    "A line for each procedure code, then the amount allowed one level down. "
    "A line with such a code has the difference as its probable error.",
    "Probable error",
)


class DowngradeEditor:
    def __init__(self, on_change: Callable[[dict[str, Any]], None]) -> None:
        self._on_change, self._notice = on_change, Notice()
        field = Field(_LABEL, lambda _: None)
        self.typed = make(
            ipw.Textarea, "aw-lines", rows=4, placeholder="99214  24.00\n99213  18.00"
        )
        field.widget.children += (self.typed,)
        self.widget = box(
            "aw-pair",
            field.widget,
            box("aw-row", button("Apply the downgrades", self.apply)),
            drop_zone("Or drop a downgrade table here", self.load, "aw-upload-downgrades"),
            self._notice.widget,
        )
        self._shown: Mapping[str, float] = {}

    def show(self, downgrades: Mapping[str, float]) -> None:
        if downgrades != self._shown:  # what is half typed stays
            self._shown = downgrades
            self.typed.value = "\n".join(f"{code}  {paid:.2f}" for code, paid in downgrades.items())

    def apply(self) -> None:
        lines = [line.strip().replace("\t", " ") for line in self.typed.value.splitlines()]
        if not any(lines):
            self._on_change({"downgrades": None})
            return
        rows = (line.rpartition(" ") for line in lines)
        table = "".join(f"{code.rstrip(' ,;')}\t{amount}\n" for code, _, amount in rows)
        self.load(Upload("downgrades", f"code\tallowed\n{table}".encode()))

    def load(self, upload: Upload) -> None:
        self._notice.clear()
        with self._notice.catching():
            self._on_change({"downgrades": read_downgrades(upload), "probable_error": ""})
