"""Keep or pass on the settings: as a link, as a file, or as Python."""

from collections.abc import Sequence

import ipywidgets as ipw

from auditwidgets.core.plans import Plan
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import Link, drop_zone
from auditwidgets.panels.parts.fields import Fold
from auditwidgets.panels.parts.widgets import box, make, tag, text
from auditwidgets.state.settings import Settings
from auditwidgets.tables import Upload


class Share(Panel):
    """The settings as a link, as a file and as Python. None of them holds claims.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> Share(panels.Scenario("neter")).link.query.startswith("scenario=")
    True
    """

    def build_inputs(self) -> Sequence[ipw.Widget]:
        prompt = "Drop a settings file here, or choose it"
        return [
            text("", tag("p", "Open saved settings", css="aw-heading")),
            drop_zone(prompt, self.load, "aw-upload-settings"),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.link, self.code = make(Link, "aw-link"), text("aw-code")
        explanation = (
            "The link and the file hold your settings, but no claims, filter values, case details "
            "or access token. "
            "Whoever opens them needs the claims file too, unless you used an example."
        )
        save = self.download(
            "Download the settings",
            "scenario.json",
            lambda _: self.scenario.settings.to_json().encode(),
        )
        self.python = Fold("Show the Python", lambda: [self.code])
        heading = tag("p", "Pass on the settings", css="aw-heading")
        return [
            text("", heading, tag("p", explanation)),
            self.link,
            box("aw-row", save),
            self.python.widget,
        ]

    def load(self, file: Upload) -> None:
        self.notice.clear()
        with self.notice.catching():
            self.scenario.restore(Settings.from_json(file.data))

    def refresh(self, plan: Plan) -> None:
        self.link.query = f"scenario={self.scenario.settings.to_link()}"
        self.code.write(tag("pre", self.scenario.python()))
