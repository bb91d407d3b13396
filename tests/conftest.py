import json
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"
REFERENCE = Path(__file__).parent / "reference"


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
