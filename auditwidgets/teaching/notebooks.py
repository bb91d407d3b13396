"""The notebook of tasks and the worked solution, which are one template, and the teacher's note."""

import json
import re
from collections.abc import Sequence

import jinja2

from auditwidgets.core.summary import money, percent
from auditwidgets.teaching.key import SHARED_OUT, Answer
from auditwidgets.teaching.providers import YEAR, Provider
from auditwidgets.teaching.records import MOST_REVIEWS

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}


def _markdown_money(dollars: float) -> str:
    # JupyterLab typesets whatever lies between two bare dollar signs.
    return money(dollars).replace("$", r"\\$")


_TEMPLATES = jinja2.Environment(
    loader=jinja2.PackageLoader("auditwidgets.teaching"),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    keep_trailing_newline=True,
)
_TEMPLATES.filters |= {"money": _markdown_money, "percent": percent, "commas": "{:,.0f}".format}


def notebook(provider: Provider, owner: str, answers: Sequence[Answer], *, solved: bool) -> bytes:
    """Unless it is `solved`, the template is given the answers' names and none of their values."""
    text = _TEMPLATES.get_template("tasks.jinja").render(
        owner=owner,
        name=provider.name,
        trade=provider.trade.description,
        terms=provider.terms,
        year=YEAR,
        shared_out=SHARED_OUT,
        most_reviews=MOST_REVIEWS,
        asked=[(answer.task, answer.name) for answer in answers],
        key={answer.name: answer.value for answer in answers} if solved else None,
    )
    _, *pieces = re.split(r"^%% (markdown|code)\n", text, flags=re.MULTILINE)
    cells = [
        _cell(number, kind, source)
        for number, (kind, source) in enumerate(zip(pieces[::2], pieces[1::2], strict=True), 1)
    ]
    # nbformat would write the same, but its cell ids and its layout change between versions.
    file = {"cells": cells, "metadata": _METADATA, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(file, indent=1, ensure_ascii=False).encode() + b"\n"


def teachers_note(seed: str, students: int) -> bytes:
    return _TEMPLATES.get_template("teacher.jinja").render(seed=seed, students=students).encode()


def _cell(number: int, kind: str, source: str) -> dict[str, object]:
    cell: dict[str, object] = {"cell_type": kind, "id": f"cell-{number}", "metadata": {}}
    if kind == "code":
        cell |= {"execution_count": None, "outputs": []}
    return cell | {"source": source.strip().splitlines(keepends=True)}
