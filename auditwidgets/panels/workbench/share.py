"""Keep or pass on the settings: as a link, as a file, or as Python."""

from collections.abc import Sequence

import ipywidgets as ipw

from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.exploring.explorer import explorer_html
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.browser import Link, drop_zone
from auditwidgets.panels.parts.fields import Fold
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import box, make, tag, text
from auditwidgets.tables import Upload

_EXPLORER = (
    "It opens in any browser, with no Python and no network, and prints as a one-page memo. "
    "It holds no id and no row of the claims."
)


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
            drop_zone(prompt, self.load, "aw-upload-settings", multiple=True),
            progress_bar(self.opening, "Opening"),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.scenario.open_link()  # a dashboard of the user's own gives its scenario its claims
        self.opening = Job()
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
        explorer = self.download(
            "Download the explorer",
            "explorer.html",
            self._explorer,
        )
        return [
            text(
                "",
                tag("p", "Send one file, with live sliders", css="aw-heading"),
                tag("p", _EXPLORER),
            ),
            box("aw-row", explorer),
            text("", heading, tag("p", explanation)),
            self.link,
            box("aw-row", save),
            self.python.widget,
        ]

    def _explorer(self, progress: Progress) -> bytes:
        price = self.scenario.state.explored.price
        return explorer_html(self.scenario.plan, review_cost=price, progress=progress).encode()

    def load(self, file: Upload | list[Upload]) -> None:
        """Take a settings file, or any other of our files."""
        self.take_files(self.opening, "settings", file)

    def refresh(self, plan: Plan) -> None:
        self.link.query = f"scenario={self.scenario.settings.to_link()}"
        self.code.write(tag("pre", self.scenario.python()))
