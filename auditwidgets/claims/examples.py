"""The three simulated populations of the paper's example section."""

from dataclasses import replace
from functools import cache
from pathlib import Path

from auditwidgets.claims.reader import read_claims
from auditwidgets.claims.results.claims import Claims
from auditwidgets.core.checks import check_choice

EXAMPLES = {
    "edwards": "Edwards: home health claims",
    "neter": "Neter: widely spread amounts",
    "clinic": "Clinic: visits with line items",
}


def bundled(folder: str) -> Path:
    """The `data` or `notebooks` folder: inside an installed package, or beside a checkout's."""
    package = Path(__file__).parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder


class Example(Claims):
    """A simulated population. Its `reading.name` is the name that `example` takes."""


def example(name: str) -> Example:
    """One of the paper's three simulated populations.

    Parameters
    ----------
    name : {"edwards", "neter", "clinic"}
        Home health claims, widely spread amounts, or clinic visits with line items.

    Returns
    -------
    Example
        A `Population`, ready to plan for.

    References
    ----------
    Norris, "Sample Design for Medicaid and Healthcare Audits", the section of examples.

    Examples
    --------
    >>> example("clinic").size
    1000
    """
    return _read(check_choice("name", name, list(EXAMPLES)))


@cache
def _read(name: str) -> Example:
    read = read_claims(bundled("data") / f"{name}.csv", amount_is="line")
    claims = Example.__new__(Example)
    vars(claims).update(vars(read), reading=replace(read.reading, name=name))
    return claims
