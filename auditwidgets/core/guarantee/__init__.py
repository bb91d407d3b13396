"""The one list of what a guarantee needs. "Guaranteed" means that all of it is met.

A plan, a sample, an audit and someone else's audit each state their `Evidence`. Nothing but this
room judges it, so they cannot disagree.
"""

from auditwidgets.core.guarantee.conditions import Condition
from auditwidgets.core.guarantee.evidence import Evidence

__all__ = ["Condition", "Evidence"]
