"""What the browser keeps between visits: the settings, and the record of draws. Never claims."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from traitlets import Enum, HasTraits

from auditwidgets.claims.examples import Example
from auditwidgets.core.checks import AuditError
from auditwidgets.panels.parts.browser import Visit
from auditwidgets.panels.scenario import Scenario
from auditwidgets.state.resuming import Saved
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
        known = len(self._scenario.draws)
        self._scenario.draws.remember(message["draws"])
        if "place" in message and self.status == "absent":
            self._resume(message.get("latest"))
            self.keep()
            self._on_return(str(message["place"]))
        if len(self._scenario.draws) > known:
            self._scenario.announce()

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
        scenario = self._scenario
        # What is damaged, or from a newer release, is passed over.
        with suppress(AuditError, TypeError, LookupError):
            saved = Saved(Settings.from_json(latest["settings"]), str(latest["file"]))
            if scenario.file is not None:  # the dashboard's own claims file
                scenario.saved = saved if saved.checksum == scenario.checksum else None
            elif "query" in latest:  # this very tab, reloaded
                scenario.resume(saved)
            else:  # a new visit may be for a new audit, so these only wait for their file
                scenario.saved = saved
                scenario.announce()

    def _keep(self) -> None:
        scenario = self._scenario
        if self.status != "keeping" or scenario.state.plan is None:
            return
        saved = Saved(scenario.settings, scenario.checksum)
        if isinstance(scenario.claims, Example) and scenario.saved:
            saved = scenario.saved
        latest = {"settings": saved.settings.to_json(), "file": saved.checksum}
        self._visit.latest, self._visit.draws = latest, scenario.draws.to_data()
