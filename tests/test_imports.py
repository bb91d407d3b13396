"""Imports point one way: app and panels use files, which uses core, which uses numpy and scipy."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "auditwidgets"
LAYERS_BELOW = {
    "core": set(),
    "files": {"core"},
    "panels": {"files", "core"},
    "app": {"files", "core"},
}
NUMERICAL = {"numpy", "scipy"}
INTERACTIVE = {"anywidget", "bqplot", "IPython", "ipywidgets", "jupyter_server", "tornado", "voila"}


def imported(source, package):
    """The full name of all that a module imports, at its top or inside a function."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def is_allowed(layer, name):
    top, part, *_ = [*name.split("."), None]
    if top == "auditwidgets":
        return part in {layer, "version", *LAYERS_BELOW[layer]}
    if layer == "core":
        return top in NUMERICAL or top in sys.stdlib_module_names
    return layer != "files" or top not in INTERACTIVE


def test_every_folder_of_code_is_a_known_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(LAYERS_BELOW)


@pytest.mark.parametrize("layer", LAYERS_BELOW)
def test_a_layer_imports_only_what_lies_below_it(layer):
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in (PACKAGE / layer).rglob("*.py")
        for package in [".".join(path.parent.relative_to(PACKAGE.parent).parts)]
        for name in imported(path.read_text(encoding="utf-8"), package)
        if not is_allowed(layer, name)
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("layer", "source"),
    [
        ("core", "def late():\n    import pandas"),
        ("core", "from ..files import examples"),
        ("core", "from auditwidgets import files"),
        ("files", "import auditwidgets"),
        ("files", "import ipywidgets as widgets"),
        ("files", "from auditwidgets.panels.scenario import Scenario"),
        ("panels", "import auditwidgets.app.server"),
    ],
)
def test_the_check_catches_an_import_that_points_the_wrong_way(layer, source):
    (name,) = imported(source, f"auditwidgets.{layer}")
    assert not is_allowed(layer, name)


@pytest.mark.parametrize("module", ["auditwidgets", "auditwidgets.app.plan"])
def test_scripts_load_no_widget_library_and_no_scipy_stats(module):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert module in loaded
    assert {*INTERACTIVE, "scipy.stats"} & set(loaded) == set()
