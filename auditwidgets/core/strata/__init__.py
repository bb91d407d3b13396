"""Strata: who is in which, how a sample is shared among them, and the search for breakpoints."""

from importlib import import_module
from typing import Any


def __getattr__(name: str) -> Any:
    """The comparisons were released under this path, and now live with the other advice."""
    if name not in ("Comparison", "compare_designs", "design_at", "sizes_by_strata"):
        raise AttributeError(name)
    return getattr(import_module("auditwidgets.core.advice.comparisons"), name)
