"""The three simulated populations of the paper's example section."""

import os
from dataclasses import replace
from functools import cache
from numbers import Real
from pathlib import Path
from typing import Any, TypeGuard

import numpy as np

from auditwidgets.claims.loading.files import Sources
from auditwidgets.claims.reader import read_claims
from auditwidgets.claims.results.claims import Claims
from auditwidgets.core.checks import AuditError, check_choice, is_list
from auditwidgets.core.frame import Population
from auditwidgets.core.messages import Option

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


def is_example_name(source: object) -> TypeGuard[str]:
    """A word that is no file is taken for an example's name, so that a slip lists the examples."""
    if not isinstance(source, str):
        return False
    return source in EXAMPLES or not (os.path.exists(source) or os.path.splitext(source)[1])


def is_amounts(source: object) -> bool:
    """Whether this is a list, an array or a Series of payments, and not a list of files."""
    if getattr(source, "ndim", None) == 1:
        return True
    return is_list(source) and all(isinstance(each, Real) for each in source)


def frame_of(source: "Population | Sources", **reading: Any) -> Population:
    """The claims, from a frame, amounts, an example's name or whatever `read_claims` takes."""
    if is_example_name(source):
        source = example(source)
    elif is_amounts(source):
        source = Population(np.asarray(source))
    if not isinstance(source, Population):
        return read_claims(source, **reading)
    if reading:
        raise AuditError(Option(min(reading)), " is of no use on claims already read.")
    return source
