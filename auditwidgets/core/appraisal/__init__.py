"""From a reviewed sample to an estimate, its limits and the amount that can be demanded."""

from auditwidgets.core.appraisal.appraising import appraise, appraise_pennies
from auditwidgets.core.appraisal.attributes import attribute_interval
from auditwidgets.core.appraisal.dollar_units import appraise_dollar_units, appraise_hits
from auditwidgets.core.appraisal.results import Appraisal, StratumAppraisal

__all__ = [
    "Appraisal",
    "StratumAppraisal",
    "appraise",
    "appraise_dollar_units",
    "appraise_hits",
    "appraise_pennies",
    "attribute_interval",
]
