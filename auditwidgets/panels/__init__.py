"""Interactive panels. Each shows a `Scenario`, and those made without one share one.

>>> from auditwidgets import panels
>>> chart = panels.SizeByRate(panels.Scenario("neter", model="all_or_nothing"))
"""

from auditwidgets.panels.checking import CheckAudit
from auditwidgets.panels.claims.amounts import Amounts
from auditwidgets.panels.claims.frame import Frame
from auditwidgets.panels.drawing.draw import Draw
from auditwidgets.panels.findings.appraise import Appraise
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.planning.advantage import RatioAdvantage
from auditwidgets.panels.planning.compare import Compare
from auditwidgets.panels.planning.coverage import CoverageByRate
from auditwidgets.panels.planning.gathered import Sizing
from auditwidgets.panels.planning.recommendation import Recommendation
from auditwidgets.panels.planning.size_by_cost import SizeByCost
from auditwidgets.panels.planning.size_by_margin import SizeByMargin
from auditwidgets.panels.planning.size_by_rate import SizeByRate
from auditwidgets.panels.planning.strata import Strata
from auditwidgets.panels.planning.strata_count import SizeByStrata, StrataRules
from auditwidgets.panels.planning.strata_drift import StrataDrift
from auditwidgets.panels.planning.stress import StressTest
from auditwidgets.panels.planning.surface import CrossSections, EdgeMaxima, VarianceMap
from auditwidgets.panels.planning.verdict import Verdict
from auditwidgets.panels.scenario import Scenario
from auditwidgets.panels.workbench.share import Share
from auditwidgets.panels.workbench.workbench import Workbench

__all__ = [
    "Amounts",
    "Appraise",
    "CheckAudit",
    "Compare",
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
