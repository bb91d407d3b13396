"""From a plan to a list of claims. A recorded seed must draw the same sample in every release."""

from auditwidgets.core.drawing.generators import GENERATORS, Generator, ratstats_numbers
from auditwidgets.core.drawing.samples import Sample, Selection, draw
from auditwidgets.core.drawing.seeds import Seed, seed_text
from auditwidgets.core.frame.ordering import ORDERS, Order, fingerprint

__all__ = [
    "GENERATORS",
    "ORDERS",
    "Generator",
    "Order",
    "Sample",
    "Seed",
    "Selection",
    "draw",
    "fingerprint",
    "ratstats_numbers",
    "seed_text",
]
