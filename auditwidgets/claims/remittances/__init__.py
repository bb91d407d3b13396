"""X12 835 remittances, as a table with a row for each service line."""

from auditwidgets.claims.remittances.segments import is_x12
from auditwidgets.claims.remittances.table import Remittance, read_remittance

__all__ = ["Remittance", "is_x12", "read_remittance"]
