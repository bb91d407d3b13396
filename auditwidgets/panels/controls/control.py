"""A field tied to a scenario's settings."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import ipywidgets as ipw

from auditwidgets.panels.parts.fields import OnChange
from auditwidgets.panels.scenario import Scenario

Change = Callable[[Callable[[], dict[str, Any]]], None]


@dataclass(frozen=True)
class Control:
    widget: ipw.Widget
    show: Callable[[Scenario], None]
    # The object behind the widget, where there is more to it than a field.
    parts: Any = None


def setting(name: str, change: Change) -> OnChange:
    """The callback of a field whose value is one setting."""
    return lambda read: change(lambda: {name: read()})
