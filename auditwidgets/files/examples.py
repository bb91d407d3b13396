"""The three simulated populations of the paper's example section."""

from functools import cache
from pathlib import Path

from auditwidgets.core.checks import check_choice
from auditwidgets.core.population import Population

EXAMPLES = {
    "edwards": "Edwards: home health claims",
    "neter": "Neter: widely spread amounts",
    "clinic": "Clinic: visits with line items",
}


def bundled(folder: str) -> Path:
    """The `data` or `notebooks` folder: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


class Example(Population):
    """A simulated population."""


@cache
def example(name: str) -> Example:
    import pandas as pd

    check_choice("name", name, list(EXAMPLES))
    rows = pd.read_csv(bundled("data") / f"{name}.csv")
    return Example.from_lines(rows["claim_id"], rows["amount"], rows.get("probable_error"))
