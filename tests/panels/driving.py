"""Use a panel as a person would, by setting its widgets' traits."""

import html
import io
import re

import ipywidgets as ipw
import openpyxl

from auditwidgets.panels.parts.browser import Download
from auditwidgets.panels.parts.widgets import HIDDEN
from auditwidgets.tables import Upload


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
    inputs(panel, label, (ipw.Text, ipw.Textarea))[box].value = typed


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


def buttons(panel, *, primary=False):
    """The names of the buttons that can be pressed."""
    found = [
        (each.label, each.primary)
        if isinstance(each, Download)
        else (each.description, "aw-primary" in each._dom_classes)
        for each in visible(panel)
        if isinstance(each, Download) or (isinstance(each, ipw.Button) and not each.disabled)
    ]
    return [name for name, is_primary in found if is_primary or not primary]


def filled(workbook, audited):
    """The workbook, with `audited(position, paid)` entered for each claim."""
    book = openpyxl.load_workbook(io.BytesIO(workbook))
    header, *rows = book["Sample"].iter_rows()
    column = {cell.value: position for position, cell in enumerate(header)}
    for position, row in enumerate(rows):
        row[column["Audited amount"]].value = audited(position, row[column["Amount paid"]].value)
    book.save(saved := io.BytesIO())
    return Upload("findings.xlsx", saved.getvalue())


def every_third_wrong(position, paid):
    return paid if position % 3 else 0


def download(panel, label):
    (button,) = (w for w in visible(panel) if isinstance(w, Download) and w.label == label)
    delivered = []
    button.deliver = lambda name, content: delivered.append(content)
    button._handle_custom_msg({}, [])
    return delivered[0]
