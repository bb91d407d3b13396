"""The lessons' pictures, and the check of a student's own answer.

Each picture has controls of its own, so it needs no `Scenario`. Give it claims, and it draws a
miniature of those in place of the lesson's.

>>> from auditwidgets.panels import lessons
>>> picture = lessons.DrawASample("clinic")
"""

from auditwidgets.panels.lessons.checking import check
from auditwidgets.panels.lessons.cuts import RandomCuts
from auditwidgets.panels.lessons.dollar_units import BestOfSeveral, DollarLine
from auditwidgets.panels.lessons.patterns import FixedPattern
from auditwidgets.panels.lessons.sampling import DrawASample, SimpleAndStratified
from auditwidgets.panels.lessons.variance import VarianceFromRate
from auditwidgets.panels.lessons.visit import OneVisit

__all__ = [
    "BestOfSeveral",
    "DollarLine",
    "DrawASample",
    "FixedPattern",
    "OneVisit",
    "RandomCuts",
    "SimpleAndStratified",
    "VarianceFromRate",
    "check",
]
