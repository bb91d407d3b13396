"""A check's verdict and points, as markup."""

from pathlib import Path

from markupsafe import Markup

from auditwidgets.checking import AuditCheck, Point
from auditwidgets.panels.parts.widgets import bullets, table, tag

STYLE = Markup(f"<style>{Path(__file__).with_name('checking.css').read_text('utf-8')}</style>")


def verdict(check: AuditCheck, *, is_example: bool) -> Markup:
    """The answer, and one line on what it rests on."""
    basis = (
        "Example: this audit is made up. Drop in your own files to replace it."
        if is_example
        else "This checks the sampling and the arithmetic, and takes each finding as given."
    )
    sentence = tag(
        "p", "In the made-up example: " if is_example else "", check.sentence, css="aw-sentence"
    )
    return sentence + tag("p", basis, css="aw-assumed")


def points(check: AuditCheck) -> Markup:
    """A line for each point, which opens on its details. Those that differ start open."""
    return Markup().join(map(_point, check.points))


def _point(point: Point) -> Markup:
    status = tag(
        "span", point.status.capitalize(), css=f"aw-status aw-{point.status.replace(' ', '-')}"
    )
    line = status + tag("span", tag("b", f"{point.title}."), " ", point.sentence)
    more = [tag("p", detail, css="aw-small") for detail in point.details]
    if exhibit := point.exhibit:
        more.append(table(exhibit.caption, exhibit.header, exhibit.rows))
    css = f"aw-point aw-point-{point.key}"
    if not more:
        return tag("div", tag("div", line, css="aw-line"), css=css)
    return Markup('<details class="{}"{}>{}{}</details>').format(
        css,
        " open" if point.status == "differs" else "",
        tag("summary", line),
        tag("div", *more, css="aw-more"),
    )


def notes(check: AuditCheck) -> Markup:
    """How the files were read."""
    return bullets(check.notes)
