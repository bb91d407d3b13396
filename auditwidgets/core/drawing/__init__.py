"""From a plan to a list of claims. A recorded seed must draw the same sample in every release."""

from auditwidgets.core.drawing.generators import Generator, ratstats_numbers
from auditwidgets.core.drawing.samples import Sample, Selection, draw
from auditwidgets.core.drawing.seeds import Seed, seed_text

__all__ = ["Generator", "Sample", "Seed", "Selection", "draw", "ratstats_numbers", "seed_text"]
