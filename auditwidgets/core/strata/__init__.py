"""Stratified designs: breakpoints and allocation, chosen together. See docs/strata.md."""

from auditwidgets.core.strata.comparisons import (
    Comparison,
    compare_designs,
    design_at,
    sizes_by_strata,
)
from auditwidgets.core.strata.planner import stratified_plan

__all__ = ["Comparison", "compare_designs", "design_at", "sizes_by_strata", "stratified_plan"]
