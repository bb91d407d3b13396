"""The few things that need a script in the page. Their sources are in `static`."""

from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import anywidget
from traitlets import Bool, Dict, Int, List, Unicode

from auditwidgets.panels.parts.widgets import make
from auditwidgets.tables import MAX_BYTES, Upload

# Under the 10 MiB at which an unconfigured Jupyter server drops the connection.
CHUNK_BYTES = 4 * 2**20


def _static(name: str) -> str:
    return (Path(__file__).parents[1] / "static" / name).read_text(encoding="utf-8")


class _Page(anywidget.AnyWidget):
    _esm = _static("page.js")
    _css = _static("panels.css")


@cache
def page_support() -> _Page:
    """Brings the stylesheet, names controls for screen readers, and saves charts as images."""
    widget: _Page = make(_Page, "aw-page-support")
    return widget


class DropZone(anywidget.AnyWidget):
    """Files to drop or pick, sent in pieces and kept in memory."""

    _esm = _static("upload.js")
    prompt = Unicode().tag(sync=True)
    multiple = Bool(False).tag(sync=True)
    max_bytes = Int(MAX_BYTES).tag(sync=True)
    chunk_bytes = Int(CHUNK_BYTES).tag(sync=True)

    def __init__(self, *, on_file: Callable[[Any], None], **traits: Any) -> None:
        super().__init__(**traits)
        self.on_file = on_file
        self._pieces: list[bytes] = []
        self._files: list[Upload] = []
        self.on_msg(self._receive)

    def _receive(self, _: Any, message: dict[str, Any], buffers: Sequence[memoryview]) -> None:
        position, count = message.get("position", 0), message.get("count", 1)
        if message.get("cancelled") or message["offset"] == position == 0:
            self._pieces, self._files = [], []
        if message.get("cancelled"):
            return
        in_turn = (len(self._files), sum(map(len, self._pieces))) == (position, message["offset"])
        self._pieces += map(bytes, buffers)
        received = sum(map(len, self._pieces))
        room = self.max_bytes - sum(len(file.data) for file in self._files)
        intact = in_turn and received <= min(message["size"], room)
        self.send({"id": message["id"], "ok": intact})
        if not intact:
            self._pieces, self._files = [], []
        elif received == message["size"]:
            self._files.append(Upload(str(message["name"]), b"".join(self._pieces)))
            self._pieces = []
            if len(self._files) == count:
                files, self._files = self._files, []
                self.on_file(files if self.multiple else files[0])


def drop_zone(
    prompt: str, on_file: Callable[[Any], None], css: str = "aw-upload", *, multiple: bool = False
) -> DropZone:
    """`on_file` is given an `Upload`, or with `multiple` a list of them."""
    widget: DropZone = make(DropZone, css, prompt=prompt, on_file=on_file, multiple=multiple)
    return widget


class Download(anywidget.AnyWidget):
    """A button that asks for a file only when clicked. Answer it with `deliver`."""

    _esm = _static("download.js")
    label = Unicode().tag(sync=True)
    primary = Bool(False).tag(sync=True)

    def __init__(self, *, on_click: Callable[["Download"], None], **traits: Any) -> None:
        super().__init__(**traits)
        self.on_msg(lambda *_: on_click(self))

    def deliver(self, name: str, content: bytes) -> None:
        """In pieces, since a proxy such as JupyterHub's drops a large message without a word."""
        for offset in range(0, max(len(content), 1), CHUNK_BYTES):
            piece = content[offset : offset + CHUNK_BYTES]
            self.send({"name": name, "offset": offset, "size": len(content)}, buffers=[piece])


class Link(anywidget.AnyWidget):
    """This page's address with a query, and a button that copies it. Only the page knows it."""

    _esm = _static("link.js")
    query = Unicode().tag(sync=True)


class Visit(anywidget.AnyWidget):
    """The browser's history and storage, and its question on leaving. Idle in JupyterLab.

    `place` is the address's fragment, and `latest` and `draws` go into storage. The page sends
    what it found in storage when it opens, and the place to go to when Back is pressed. Any message
    to the page clears the storage.
    """

    _esm = _static("visit.js")
    places: Any = List().tag(sync=True)
    place = Unicode().tag(sync=True)
    latest: Any = Dict().tag(sync=True)
    draws: Any = List().tag(sync=True)
    guarded = Bool(False).tag(sync=True)


class Guard(anywidget.AnyWidget):
    """Has the dashboard ask before the page is left. Idle in JupyterLab."""

    _esm = """export default {
      render({ model }) {
        const mark = () => document.body.toggleAttribute("data-guarded", model.get("guarded"));
        model.on("change:guarded", mark);
        mark();
      },
    };"""
    guarded = Bool(False).tag(sync=True)
