"""Use a panel as a person would, by setting its widgets' traits."""

import html
import re

import ipywidgets as ipw

from auditwidgets.panels.parts.browser import Download
from auditwidgets.panels.parts.widgets import HIDDEN


def visible(widget):
    if not {HIDDEN, "aw-stale"} & set(widget._dom_classes):
        yield widget
        for child in getattr(widget, "children", ()):
            yield from visible(child)


def markup(panel):
    return " ".join(each.value for each in visible(panel) if isinstance(each, ipw.HTML))


def words(panel):
    return " ".join(html.unescape(re.sub("<[^>]+>", " ", markup(panel))).split())


def inputs(panel, label, kind):
    """The visible widgets of one kind in the fields with this label."""
    return [
        child
        for field in visible(panel)
        if "aw-field" in field._dom_classes and f">{html.escape(label)}" in field.children[0].value
        for child in field.children
        if isinstance(child, kind)
    ]


def drag(panel, label, value):
    (slider,) = inputs(panel, label, (ipw.FloatSlider, ipw.FloatRangeSlider))
    slider.value = value


def type_in(panel, label, typed, box=0):
    inputs(panel, label, ipw.Text)[box].value = typed


def choose(panel, label, name):
    (choices,) = inputs(panel, label, (ipw.Dropdown, ipw.RadioButtons))
    choices.label = name


def press(panel, name):
    pressable = (ipw.Button, ipw.ToggleButton)
    button = next(w for w in visible(panel) if isinstance(w, pressable) and w.description == name)
    if isinstance(button, ipw.Button):
        button.click()
    else:
        button.value = not button.value


def download(panel, label):
    (button,) = (w for w in visible(panel) if isinstance(w, Download) and w.label == label)
    delivered = []
    button.deliver = lambda name, content: delivered.append(content)
    button._handle_custom_msg({}, [])
    return delivered[0]
