"""Interactive panels. Each shows a `Scenario`, and those made without one share one.

>>> from auditwidgets import panels
>>> chart = panels.SizeByRate(panels.Scenario("neter", model="all_or_nothing"))
"""

from auditwidgets.panels.advantage import RatioAdvantage
from auditwidgets.panels.amounts import Amounts
from auditwidgets.panels.appraise import Appraise
from auditwidgets.panels.checking import CheckAudit
from auditwidgets.panels.coverage import CoverageByRate
from auditwidgets.panels.draw import Draw
from auditwidgets.panels.frame import Frame
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.planning import Sizing
from auditwidgets.panels.recommendation import Recommendation
from auditwidgets.panels.scenario import Scenario
from auditwidgets.panels.share import Share
from auditwidgets.panels.size_by_cost import SizeByCost
from auditwidgets.panels.size_by_margin import SizeByMargin
from auditwidgets.panels.size_by_rate import SizeByRate
from auditwidgets.panels.strata import Strata
from auditwidgets.panels.strata_count import SizeByStrata, StrataRules
from auditwidgets.panels.strata_drift import StrataDrift
from auditwidgets.panels.stress import StressTest
from auditwidgets.panels.surface import CrossSections, EdgeMaxima, VarianceMap
from auditwidgets.panels.verdict import Verdict
from auditwidgets.panels.workbench import Workbench

__all__ = [
    "Amounts",
    "Appraise",
    "CheckAudit",
    "CoverageByRate",
    "CrossSections",
    "Draw",
    "EdgeMaxima",
    "Frame",
    "Panel",
    "RatioAdvantage",
    "Recommendation",
    "Scenario",
    "Share",
    "SizeByCost",
    "SizeByMargin",
    "SizeByRate",
    "SizeByStrata",
    "Sizing",
    "Strata",
    "StrataDrift",
    "StrataRules",
    "StressTest",
    "VarianceMap",
    "Verdict",
    "Workbench",
]
