import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

import auditwidgets as aw
from tests.test_imports import PACKAGE, imported

ROOT = Path(__file__).parents[1]


def plain_name(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")


def test_the_dependencies_are_the_packages_that_are_imported():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    modules = {
        name.split(".")[0]
        for path in PACKAGE.rglob("*.py")
        for name in imported(path.read_text(encoding="utf-8"), "auditwidgets")
    }
    owners = packages_distributions()
    others = modules - {"auditwidgets", *sys.stdlib_module_names}
    needed = {plain_name(owners[module][0]) for module in others}
    assert needed == {plain_name(each) for each in project["dependencies"]}


def test_the_citation_has_this_version():
    assert f"\nversion: {aw.__version__}\n" in (ROOT / "CITATION.cff").read_text(encoding="utf-8")


def test_continuous_integration_runs_the_readme_s_test_command():
    (command,) = re.findall(r"\.venv/bin/pytest.*", (ROOT / "README.md").read_text("utf-8"))
    assert f"\n{command}\n" in (ROOT / ".ci" / "run").read_text(encoding="utf-8")
