"""Plain widgets, styled by class. All text is escaped unless it is `Markup`."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

import ipywidgets as ipw
from markupsafe import Markup, escape

from auditwidgets.core.summary import counted

HIDDEN = "aw-hidden"


@cache
def _shared(kind: type) -> ipw.Widget:
    return kind()


def make(kind: Any, *classes: str, **traits: Any) -> Any:
    """A widget that shares its layout and style, each of which is one more model to load."""
    for name in ("layout", "style"):
        if hasattr(kind, name):
            traits[name] = _shared(getattr(kind, name).klass)
    return kind(_dom_classes=classes, **traits)


def box(css: str, *children: ipw.Widget) -> ipw.Box:
    return make(ipw.Box, *css.split(), children=children)


def button(label: str, on_click: Callable[[], object], *, primary: bool = False) -> ipw.Button:
    widget = make(ipw.Button, "aw-button", description=label)
    set_class(widget, "aw-primary", primary)
    widget.on_click(lambda _: on_click())
    return widget


def set_class(widget: ipw.DOMWidget, name: str, present: bool) -> None:
    (widget.add_class if present else widget.remove_class)(name)


def has_class(widget: ipw.DOMWidget, *names: str) -> bool:
    return any(name in widget.get_state("_dom_classes")["_dom_classes"] for name in names)


def show_if(widget: ipw.DOMWidget, shown: object) -> None:
    set_class(widget, HIDDEN, not shown)


class Text(ipw.HTML):
    """The only way that words reach the page, so that a user's text stays text."""

    def write(self, *content: str) -> None:
        self.value = str(Markup().join(content))


def text(css: str = "", *content: str) -> Text:
    widget: Text = make(Text, "aw-text", *css.split(), value=str(Markup().join(content)))
    return widget


def tag(name: str, *content: object, css: str = "") -> Markup:
    opening = f'{name} class="{escape(css)}"' if css else name
    return Markup(f"<{opening}>{''.join(map(escape, content))}</{name}>")


def symbols(words: str) -> Markup:
    """The words, escaped, with the L of π_L as a real subscript."""
    return escape(words).replace("π_L", Markup("π<sub>L</sub>"))


def bullets(items: Iterable[str], css: str = "aw-notes") -> Markup:
    listed = [tag("li", item) for item in items]
    return tag("ul", *listed, css=css) if listed else Markup()


def callout(kind: str, heading: str, message: str) -> Markup:
    """A coloured note whose heading says in words what the colour does."""
    return tag("p", tag("b", heading), " ", message, css=f"aw-callout aw-{kind}")


def folded(summary: str, *content: str) -> Markup:
    """Words that open on a click, with no help from the kernel."""
    return tag("details", tag("summary", summary), *content, css="aw-more")


def cautions(messages: Sequence[str]) -> Markup:
    """The first caution, which matters most, with the rest folded away."""
    if not messages:
        return Markup()
    first, *rest = (callout("caution", "Caution.", message) for message in messages)
    more = counted(len(rest), "more caution")
    return Markup().join([first, folded(more, *rest) if rest else ""])


def facts(*pairs: tuple[str, str]) -> Markup:
    cells = (tag("div", tag("dt", label), tag("dd", value)) for label, value in pairs)
    return tag("dl", *cells, css="aw-facts")


def table(caption: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> Markup:
    head = tag("thead", tag("tr", *(tag("th", cell) for cell in header)))
    body = tag("tbody", *(tag("tr", *(tag("td", cell) for cell in row)) for row in rows))
    return Markup(
        '<div class="aw-table" tabindex="0" role="group" aria-label="{}">{}</div>'
    ).format(caption, tag("table", tag("caption", caption), head, body))
