"""What the browser keeps between visits: the settings, and the record of draws. Never claims."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Any

from traitlets import Enum, HasTraits

from auditwidgets.core.checks import AuditError
from auditwidgets.panels.parts.browser import Visit
from auditwidgets.panels.scenario import Scenario
from auditwidgets.state.files import Saved
from auditwidgets.state.loading import resumed
from auditwidgets.state.settings import Settings


class Memory(HasTraits):
    """Keeps a scenario in the browser's storage, from the time that the page says what it held.

    `on_return` is called then, with the place in the page's address.
    """

    # It stays "absent" in JupyterLab, and is "refused" where the browser allows no storage.
    status = Enum(["absent", "keeping", "cleared", "refused"], "absent")

    def __init__(self, scenario: Scenario, visit: Visit, on_return: Callable[[str], None]) -> None:
        super().__init__()
        self._scenario, self._visit, self._on_return = scenario, visit, on_return
        scenario.observe(lambda _: self._keep(), "state")

    def receive(self, message: dict[str, Any]) -> None:
        if message.get("refused"):
            self.status = "refused"
        if "draws" not in message:
            return
        scenario = self._scenario
        if (
            draws := scenario.state.draws.remembering(message["draws"])
        ) is not scenario.state.draws:
            scenario.apply(lambda state, _: replace(state, draws=draws, step=""), undoable=False)
        if "place" in message and self.status == "absent":
            self._resume(message.get("latest"))
            self.keep()
            self._on_return(str(message["place"]))

    def keep(self) -> None:
        """Start keeping, or start again after `clear`."""
        self.status = "keeping"
        self._keep()

    def clear(self) -> None:
        """Empty the browser's storage, and write no more to it. The open page loses nothing."""
        self.status = "cleared"
        self._visit.latest, self._visit.draws = {}, []
        self._visit.send({})

    def _resume(self, latest: Any) -> None:
        saved = None
        # What is damaged, or from a newer release, is passed over.
        with suppress(AuditError, TypeError, LookupError):
            saved = Saved(Settings.from_json(latest["settings"]), str(latest["file"]))
        is_reload = saved is not None and "query" in latest
        with suppress(AuditError):
            self._scenario.apply(
                lambda state, _: resumed(state, saved, is_reload=is_reload), undoable=False
            )

    def _keep(self) -> None:
        state = self._scenario.state
        if self.status != "keeping" or state.plan is None:
            return
        saved = state.saved if state.saved and (state.is_example or state.awaited_filters) else None
        saved = saved or Saved(state.settings, state.checksum)
        latest = {"settings": saved.settings.to_json(), "file": saved.checksum or state.checksum}
        self._visit.latest, self._visit.draws = latest, state.draws.data
