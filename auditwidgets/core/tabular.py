"""The core's one use of pandas, which is imported only when a table is asked for."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any, TypeAlias

from auditwidgets.core.checks import check_type

if TYPE_CHECKING:
    import pandas as pd

DataFrame: TypeAlias = "pd.DataFrame"


def from_columns(columns: Mapping[str, Any]) -> DataFrame:
    import pandas as pd

    return pd.DataFrame(columns)


def from_records(records: Iterable[Any]) -> DataFrame:
    """A row for each dataclass, and a column for each of its fields."""
    import pandas as pd

    return pd.DataFrame([asdict(record) for record in records])


def check_table(table: object) -> DataFrame:
    import pandas as pd

    return check_type("table", table, pd.DataFrame, "a DataFrame")
