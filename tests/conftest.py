import json
from pathlib import Path

import pytest

SHARED = Path(__file__).parents[2] / "shared"


@pytest.fixture(scope="session")
def shared_file():
    """The path of a public claims file or reference kept beside the checkout."""

    def find(name):
        path = SHARED / name
        if not path.exists():
            pytest.skip(f"../shared/{name} is not beside this checkout")
        return path

    return find


@pytest.fixture(scope="session")
def ratstats(shared_file):
    """Figures that RAT-STATS printed, by section and then by id."""
    sections = json.loads(shared_file("reference/ratstats.json").read_text(encoding="utf-8"))
    return {name: {case["id"]: case for case in cases} for name, cases in sections.items()}
