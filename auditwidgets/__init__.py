"""Plan, check, draw and appraise a healthcare audit sample.

The interactive panels are in `auditwidgets.panels`; importing this package loads none of them.
"""

from auditwidgets.core.advantage import ratio_advantage
from auditwidgets.core.checks import AuditError
from auditwidgets.core.models import AllOrNothing, AmountDependent, LineItem, UniformPartial
from auditwidgets.core.planning import plan
from auditwidgets.core.plans import Plan, Stratum
from auditwidgets.core.population import Population
from auditwidgets.core.variance import WorstCase, expected_variance, worst_case
from auditwidgets.files.examples import example
from auditwidgets.version import __version__

__all__ = [
    "AllOrNothing",
    "AmountDependent",
    "AuditError",
    "LineItem",
    "Plan",
    "Population",
    "Stratum",
    "UniformPartial",
    "WorstCase",
    "__version__",
    "example",
    "expected_variance",
    "plan",
    "ratio_advantage",
    "worst_case",
]
