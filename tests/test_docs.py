import inspect
import re
from pathlib import Path
from unittest.mock import patch

import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import DESIGNS
from auditwidgets.panels.controls import CONTROLS

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def examples(page):
    return re.findall(r"^```python\n(.*?)^```", text_of(page), flags=re.DOTALL | re.MULTILINE)


@pytest.mark.parametrize("page", [page for page in PAGES if examples(page)], ids=lambda p: p.name)
@patch.dict(BOUNDS)  # an example may add a bound or a design
@patch.dict(DESIGNS)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        exec(compile(example, page.name, "exec"), namespace)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", text_of(page), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_api_page_names_every_function_panel_and_control():
    functions = [name for name in aw.__all__ if name.islower() and name != "__version__"]
    named = set(re.findall(r"\w+", text_of(ROOT / "docs" / "api.md")))
    assert {*functions, *panels.__all__, *CONTROLS} - {"Panel"} <= named


PUBLIC = [getattr(module, name) for module in (aw, panels) for name in module.__all__]


@pytest.mark.parametrize("public", [*filter(callable, PUBLIC)], ids=lambda one: one.__name__)
def test_help_on_a_public_name_is_enough_without_the_manual(public):
    text = inspect.cleandoc(public.__doc__)
    sections = set(re.findall(r"^(\w+)\n-+$", text, flags=re.MULTILINE))
    assert "Examples" in sections
    assert "docs/" not in text
    if inspect.isfunction(public):
        assert {"Parameters", "Returns"} <= sections
        described = re.findall(r"\w+", " ".join(re.findall(r"^\S.* :", text, flags=re.MULTILINE)))
        assert set(inspect.signature(public).parameters) <= set(described)
    else:
        assert sections & {"Parameters", "Attributes"}
