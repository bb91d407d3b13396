"""The search for breakpoints and allocation together. Its one entrance is `stratified_sizing`."""

from auditwidgets.core.strata.search.planner import stratified_sizing

__all__ = ["stratified_sizing"]
