"""Run an audit many times before running it once."""

from importlib import import_module
from typing import Any

from auditwidgets.core.simulation.by_rate import MethodByRate, coverage_by_rate
from auditwidgets.core.simulation.results import Figures, Simulation
from auditwidgets.core.simulation.simulating import simulate

__all__ = ["Figures", "MethodByRate", "Simulation", "coverage_by_rate", "simulate"]


def __getattr__(name: str) -> Any:
    """The verdict was released under this path, and now lives with the other advice."""
    if name not in ("Remedy", "Verdict", "check_plan"):
        raise AttributeError(name)
    return getattr(import_module("auditwidgets.core.advice.verdict"), name)
