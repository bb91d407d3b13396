"""The claims, their lines, their order, and sums over groups of them."""

from auditwidgets.core.frame.groups import ESTIMATORS, Estimator, Group, VarianceMethod
from auditwidgets.core.frame.population import Population, check_population

__all__ = ["ESTIMATORS", "Estimator", "Group", "Population", "VarianceMethod", "check_population"]
