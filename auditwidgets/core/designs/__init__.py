"""Sample designs, one to a file. A design turns a frame into a sample."""

from auditwidgets.core.designs.claims import ClaimSampling
from auditwidgets.core.designs.design import Design
from auditwidgets.core.designs.dollar_unit import DollarUnitSampling
from auditwidgets.core.designs.penny import PennySampling

__all__ = ["DESIGNS", "Design"]

DESIGNS: dict[str, Design] = {
    design.key: design for design in (ClaimSampling(), PennySampling(), DollarUnitSampling())
}
