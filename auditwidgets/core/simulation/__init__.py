"""Run an audit many times before running it once."""

from auditwidgets.core.simulation.by_rate import MethodByRate, coverage_by_rate
from auditwidgets.core.simulation.results import Audit, Figures, Simulation
from auditwidgets.core.simulation.simulating import simulate
from auditwidgets.core.simulation.verdict import Remedy, Verdict, check_plan

__all__ = [
    "Audit",
    "Figures",
    "MethodByRate",
    "Remedy",
    "Simulation",
    "Verdict",
    "check_plan",
    "coverage_by_rate",
    "simulate",
]
