"""Imports point one way: app and panels use files, which uses core, which uses numpy and scipy."""

import ast
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import DESIGNS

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


@pytest.mark.parametrize("module", ["auditwidgets.public", "auditwidgets.app.plan"])
def test_scripts_load_no_widget_library_and_no_scipy_stats(module):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert module in loaded
    assert {*INTERACTIVE, "scipy.stats"} & set(loaded) == set()


# Each part of the core uses only those before it.
ROOMS = [
    *("arrays", "summary", "checks", "progress", "frame", "models", "rules", "requests", "strata"),
    *("bounds", "designs", "plans", "drawing", "appraisal", "ratstats", "simulation", "planning"),
    "advice",
]


def test_no_import_runs_back_up_within_the_core():
    wrong = []
    for path in (PACKAGE / "core").rglob("*.py"):
        room = path.relative_to(PACKAGE / "core").parts[0].removesuffix(".py")
        for name in imported(path.read_text(encoding="utf-8"), "auditwidgets.core"):
            if name.startswith("auditwidgets.core."):
                wrong += [(path.name, name)] * (ROOMS.index(name.split(".")[2]) > ROOMS.index(room))
    assert wrong == []
    assert len(list((PACKAGE / "core").glob("*.py"))) <= 8


def private_uses(source):
    """The underscore names that a module imports, or reads from an object that is not its own."""
    nodes = list(ast.walk(ast.parse(source)))
    own = {node.name for node in nodes if isinstance(node, ast.FunctionDef)}
    own |= {
        node.target.id
        for node in nodes
        if isinstance(node, ast.AnnAssign) and isinstance(node.target, ast.Name)
    }
    names = [
        alias.name for node in nodes if isinstance(node, ast.ImportFrom) for alias in node.names
    ]
    names += [
        node.attr
        for node in nodes
        if isinstance(node, ast.Attribute)
        and ast.unparse(node.value) not in ("self", "cls", "super()", "os")
        and node.attr not in own
    ]
    return [name for name in names if name.startswith("_") and not name.endswith("__")]


def test_no_module_reaches_into_the_private_names_of_another():
    assert private_uses("from a import _b\nclaims._memo\nself._own") == ["_b", "_memo"]
    found = {
        path.name: private_uses(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")
    }
    assert {name: uses for name, uses in found.items() if uses} == {}


def test_few_conditions_name_a_design_or_a_bound():
    keys = "|".join([*BOUNDS, *DESIGNS])
    condition = re.compile(rf"""(==|!=|\bin|\bcase) [(\[{{]?["']({keys})["']""")
    assert condition.search('if plan.design == "penny":')
    lines = [
        f"{path.name}: {line.strip()}"
        for path in PACKAGE.rglob("*")
        if path.suffix in (".py", ".html") and path.parent.name not in ("bounds", "designs")
        for line in path.read_text(encoding="utf-8").splitlines()
        if condition.search(line)
    ]
    assert len(lines) <= 12, lines
