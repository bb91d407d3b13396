"""Panels that gather the charts on one subject as tabs, beside one set of controls."""

from typing import ClassVar

from auditwidgets.panels.controls import ASSUMPTIONS
from auditwidgets.panels.planning.advantage import RatioAdvantage
from auditwidgets.panels.planning.coverage import CoverageByRate
from auditwidgets.panels.planning.size_by_cost import SizeByCost
from auditwidgets.panels.planning.size_by_margin import SizeByMargin
from auditwidgets.panels.planning.size_by_rate import SizeByRate
from auditwidgets.panels.planning.strata import STRATA_CONTROLS, Strata
from auditwidgets.panels.planning.strata_count import SizeByStrata, StrataRules
from auditwidgets.panels.planning.strata_drift import StrataDrift
from auditwidgets.panels.planning.stress import StressTest
from auditwidgets.panels.planning.surface import CrossSections, EdgeMaxima, VarianceMap
from auditwidgets.panels.planning.verdict import CHECK_CONTROLS, Verdict
from auditwidgets.panels.tabs import Pages, Tabs


class Sizing(Tabs):
    """Every control that sets the sample size, with the charts of size and variance as tabs.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> sizing = Sizing(panels.Scenario("clinic"))
    >>> type(sizing.go_to("Heat map")).__name__
    'VarianceMap'
    """

    usual_controls = (*ASSUMPTIONS[:-1], "design", "estimator", "expert")
    pages: ClassVar[Pages] = {
        "By error rate": SizeByRate,
        "By margin": SizeByMargin,
        "By cost": SizeByCost,
        "Ratio or expansion": RatioAdvantage,
        "Heat map": VarianceMap,
        "Cross-sections": CrossSections,
        "Edge maxima": EdgeMaxima,
    }


class Stratifying(Tabs):
    usual_controls = ("strata", "by", "allocation", *STRATA_CONTROLS[1:], "min_per_stratum")
    pages: ClassVar[Pages] = {
        "Breakpoints": Strata,
        "How many strata": SizeByStrata,
        "Rules of thumb": StrataRules,
        "If the rate is wrong": StrataDrift,
    }


class Checking(Tabs):
    usual_controls = (*CHECK_CONTROLS, "assurance")
    pages: ClassVar[Pages] = {
        "This plan": Verdict,
        "Stress test": StressTest,
        "Every bound, at every rate": CoverageByRate,
    }
