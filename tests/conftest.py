import json
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
REFERENCE = Path(__file__).parent / "reference"
# The pinned tests are never edited, so their slow ones are marked from here.
SLOW_PINS = {"test_the_whole_path_gives_the_same_figures"}


def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "browser":
            item.add_marker("browser")
        if getattr(item, "originalname", None) in SLOW_PINS:
            item.add_marker("slow")


@pytest.fixture(scope="session")
def shared_file():
    """The path of a public claims file kept beside the checkout."""

    def find(name):
        path = SHARED / name
        if not path.exists():
            pytest.skip(f"../shared/{name} is not beside this checkout")
        return path

    return find


def printed_figures(name):
    sections = json.loads((REFERENCE / name).read_text(encoding="utf-8"))
    return {title: {case["id"]: case for case in cases} for title, cases in sections.items()}


@pytest.fixture(scope="session")
def ratstats():
    """Figures that RAT-STATS printed for single-stage samples, by section and then by id."""
    return printed_figures("ratstats.json")


@pytest.fixture(scope="session")
def ratstats_designs():
    """The same for its other designs and sizes."""
    return printed_figures("ratstats_designs.json")
