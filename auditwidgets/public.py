"""The names that `import auditwidgets` offers."""

from auditwidgets import files as files  # so that aw.files.audit needs no import of its own
from auditwidgets.audit import (
    Case,
    appraise_findings,
    full_sample,
    read_findings,
    reopen,
    revise,
    size_from_probe,
    write_workbook,
)
from auditwidgets.audit.workpaper import write_workpaper
from auditwidgets.checking import AuditCheck, check_audit, read_stages
from auditwidgets.claims import DoubtfulReading, read_claims
from auditwidgets.claims.examples import example
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.advice.recommend import recommend
from auditwidgets.core.advice.stress import stress_test
from auditwidgets.core.advice.verdict import check_plan
from auditwidgets.core.appraisal import (
    Appraisal,
    appraise,
    appraise_dollar_units,
    appraise_pennies,
    attribute_interval,
)
from auditwidgets.core.bounds import BoundRefused
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample, draw, ratstats_numbers
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import AllOrNothing, AmountDependent, LineItem, UniformPartial
from auditwidgets.core.models.advantage import ratio_advantage
from auditwidgets.core.models.variance import WorstCase, expected_variance, worst_case
from auditwidgets.core.plans import Plan
from auditwidgets.core.ratstats import Stage, appraise_stages, attribute_size
from auditwidgets.core.requests import Stratum
from auditwidgets.core.rules import RULES
from auditwidgets.core.simulation import Simulation, coverage_by_rate, simulate
from auditwidgets.exploring.comparing import compare
from auditwidgets.exploring.explorer import write_explorer
from auditwidgets.exploring.rates import estimate_rates
from auditwidgets.exploring.sweeping import sweep
from auditwidgets.tables import NeedsChoice
from auditwidgets.version import __version__

__all__ = [
    "RULES",
    "AllOrNothing",
    "AmountDependent",
    "Appraisal",
    "AuditCheck",
    "AuditError",
    "BoundRefused",
    "Case",
    "DoubtfulReading",
    "LineItem",
    "NeedsChoice",
    "Plan",
    "Population",
    "Sample",
    "Simulation",
    "Stage",
    "Stratum",
    "UniformPartial",
    "WorstCase",
    "__version__",
    "appraise",
    "appraise_dollar_units",
    "appraise_findings",
    "appraise_pennies",
    "appraise_stages",
    "attribute_interval",
    "attribute_size",
    "check_audit",
    "check_plan",
    "compare",
    "coverage_by_rate",
    "draw",
    "estimate_rates",
    "example",
    "expected_variance",
    "fingerprint",
    "full_sample",
    "plan",
    "ratio_advantage",
    "ratstats_numbers",
    "read_claims",
    "read_findings",
    "read_stages",
    "recommend",
    "reopen",
    "revise",
    "simulate",
    "size_from_probe",
    "stress_test",
    "sweep",
    "worst_case",
    "write_explorer",
    "write_workbook",
    "write_workpaper",
]
