"""Imports point one way, from the pages down to the core, which uses only numpy and scipy."""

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
# Each package uses only those before it, and each of its rooms only the rooms before it.
LAYERS = [
    *("core", "tables", "claims", "record", "findings", "audit", "checking", "files"),
    *("exploring", "state", "teaching", "panels", "app"),
]
ROOMS = {
    "core": """arrays summary messages checks tabular progress frame models rules requests strata
        bounds designs guarantee plans drawing appraisal ratstats simulation planning advice
        exploring""",
    "tables": "texts grid choices limits headings cells dates money sources saving formats reading",
    "claims": """vocabulary groups ledger asking columns remittances loading settling framing doubts
        results building tying reader examples""",
    "findings": """faults findings columns rows matching ratstats units selection sheets recorded
        unrecorded doubts reading""",
    "record": "case wording simulated records stored verifying",
    "audit": "appraisal workbook reopening script workpaper",
    "checking": "results judging served recreating stages points checking example",
    "state": """settings companions files draws review explored state planning reviewing loading
        dropping exploring saving""",
    "panels": """parts scenario controls answer panel tabs planning claims drawing findings
        checking lessons workbench""",
    "teaching": "dice trades providers records key notebooks homework",
    "exploring": "rates comparing sweeping explorer",
    "app": "server commands command",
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
        below = LAYERS[: LAYERS.index(layer) + 1]
        apart = {"files"} - {layer} | ({"panels"} if layer == "app" else set())
        return part in {"version", *below} - apart
    if layer == "core":
        return top in NUMERICAL or top in sys.stdlib_module_names
    return layer in ("panels", "app") or top not in INTERACTIVE


def test_every_folder_of_code_is_a_known_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/*.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_a_layer_imports_only_what_lies_below_it(layer):
    wrong = [
        f"{path.relative_to(PACKAGE)} imports {name}"
        for path in (PACKAGE / layer).rglob("*.py")
        for package in [".".join(path.parent.relative_to(PACKAGE.parent).parts)]
        for name in imported(path.read_text(encoding="utf-8"), package)
        # One module makes DataFrames for the core.
        if not is_allowed(layer, name) and (path.name, name) != ("tabular.py", "pandas")
    ]
    assert wrong == []


@pytest.mark.parametrize(
    ("layer", "source"),
    [
        ("core", "def late():\n    import pandas"),
        ("core", "from ..claims import examples"),
        ("core", "from auditwidgets import tables"),
        ("audit", "import auditwidgets"),
        ("state", "import ipywidgets as widgets"),
        ("state", "from auditwidgets.panels.scenario import Scenario"),
        ("panels", "from auditwidgets.files.audit import fill_workbook"),
        ("panels", "import auditwidgets.app.server.server"),
    ],
)
def test_the_check_catches_an_import_that_points_the_wrong_way(layer, source):
    (name,) = imported(source, f"auditwidgets.{layer}")
    assert not is_allowed(layer, name)


@pytest.mark.parametrize("module", ["auditwidgets.public", "auditwidgets.app.commands.plan"])
def test_scripts_load_no_widget_library_and_no_scipy_stats(module):
    script = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert module in loaded
    assert {*INTERACTIVE, "scipy.stats"} & set(loaded) == set()


@pytest.mark.parametrize("layer", ROOMS)
def test_a_room_imports_only_the_rooms_before_it(layer):
    rooms, wrong = ROOMS[layer].split(), []
    for path in (PACKAGE / layer).rglob("*.py"):
        room = path.relative_to(PACKAGE / layer).parts[0].removesuffix(".py")
        if room == "__init__":
            continue
        allowed = rooms[: rooms.index(room) + 1]
        for name in imported(path.read_text(encoding="utf-8"), f"auditwidgets.{layer}"):
            if name.startswith(f"auditwidgets.{layer}.") and name.split(".")[2] not in allowed:
                wrong.append(f"{path.relative_to(PACKAGE)} imports {name}")
    assert wrong == []


@pytest.mark.parametrize("layer", LAYERS)
def test_a_package_has_few_loose_modules(layer):
    assert len(list((PACKAGE / layer).glob("*.py"))) <= 15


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
