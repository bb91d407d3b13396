"""What says which line of a claim a reversal takes back."""

from auditwidgets.claims.groups import group_by
from auditwidgets.claims.loading.rows import Rows
from auditwidgets.core.arrays import Indices, Ints


def service_keys(rows: Rows, which: Ints) -> list[Indices]:
    """A number for each row's service, the closest first: date and code, then either alone."""
    layout = rows.layout
    names = filter(None, [layout.code_column or layout.fields.revenue, layout.fields.service_date])
    keys = [rows.numbered(name, which) for name in names]
    return [group_by(*keys).of, *keys] if len(keys) > 1 else keys
