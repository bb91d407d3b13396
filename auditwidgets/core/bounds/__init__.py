"""Lower bounds, one to a file. A bound turns a batch of reviewed samples into limits."""

from auditwidgets.core.bounds.bound import Bound, BoundRefused, Limits
from auditwidgets.core.bounds.classical import Classical
from auditwidgets.core.bounds.dollar_units import DrawnPenny, HansenHurwitz
from auditwidgets.core.bounds.gaffke import Gaffke
from auditwidgets.core.bounds.minimum_sum import MinimumSum
from auditwidgets.core.bounds.model import ModelBound
from auditwidgets.core.bounds.penny import PennyBound
from auditwidgets.core.bounds.stringer import Stringer

__all__ = ["BOUNDS", "Bound", "BoundRefused", "Limits"]

# The first bound for each kind of unit is the default for designs that draw that unit.
BOUNDS: dict[str, Bound] = {
    bound.key: bound
    for bound in (
        Classical(),
        ModelBound(),
        MinimumSum(),
        PennyBound(),
        Gaffke(),
        HansenHurwitz(),
        DrawnPenny(),
        Stringer(),
    )
}
