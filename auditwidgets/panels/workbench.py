"""Panels that gather others: the planning steps, and the whole audit."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from auditwidgets.panels.advantage import RatioAdvantage
from auditwidgets.panels.appraise import Appraise
from auditwidgets.panels.controls import ASSUMPTIONS
from auditwidgets.panels.coverage import CoverageByRate
from auditwidgets.panels.draw import Draw
from auditwidgets.panels.frame import Frame
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.share import Share
from auditwidgets.panels.size_by_margin import SizeByMargin
from auditwidgets.panels.size_by_rate import SizeByRate
from auditwidgets.panels.strata import STRATA_CONTROLS, Strata
from auditwidgets.panels.strata_count import SizeByStrata, StrataRules
from auditwidgets.panels.strata_drift import StrataDrift
from auditwidgets.panels.surface import CrossSections, EdgeMaxima, VarianceMap
from auditwidgets.panels.tabs import Tabs
from auditwidgets.panels.verdict import CHECK_CONTROLS, Verdict

Pages = Mapping[str, Callable[..., Panel]]


class Sizing(Tabs):
    usual_controls = (*ASSUMPTIONS, "expert")
    pages: ClassVar[Pages] = {
        "By error rate": SizeByRate,
        "By margin": SizeByMargin,
        "Ratio or expansion": RatioAdvantage,
        "Heat map": VarianceMap,
        "Cross-sections": CrossSections,
        "Edge maxima": EdgeMaxima,
    }


class Stratifying(Tabs):
    usual_controls = (*STRATA_CONTROLS, "min_per_stratum")
    pages: ClassVar[Pages] = {
        "Breakpoints": Strata,
        "How many strata": SizeByStrata,
        "Rules of thumb": StrataRules,
        "If the rate is wrong": StrataDrift,
    }


class Checking(Tabs):
    usual_controls = (*CHECK_CONTROLS, "assurance")
    pages: ClassVar[Pages] = {"This plan": Verdict, "Every bound, at every rate": CoverageByRate}


class Workbench(Tabs):
    """From a claims file to a workpaper, a step at a time."""

    usual_answer = False
    bar_class = "aw-steps"
    pages: ClassVar[Pages] = {
        "1. Claims": Frame,
        "2. Sample size": Sizing,
        "3. Strata": Stratifying,
        "4. Check": Checking,
        "5. Draw": Draw,
        "6. Appraise": Appraise,
        "Save and share": Share,
    }

    def make_page(self, name: str) -> Panel:
        return self.pages[name](self.scenario)
