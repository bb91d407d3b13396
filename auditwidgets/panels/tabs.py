"""A panel that shows one of several others at a time."""

from collections.abc import Callable, Mapping, Sequence
from typing import ClassVar

import ipywidgets as ipw

from auditwidgets.core.checks import check_choice
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.widgets import box, make, show_if

Pages = Mapping[str, Callable[..., Panel]]


class Tabs(Panel):
    """Each page is made when first opened, and does no work while another is on show."""

    pages: ClassVar[Pages]
    bar_class: ClassVar[str] = "aw-tabs"

    def build(self) -> Sequence[ipw.Widget]:
        self._made: dict[str, Panel] = {}
        self._holder = box("aw-pages")
        self.bar = make(ipw.RadioButtons, self.bar_class, options=list(self.pages))
        self.bar.observe(lambda _: self._turn_page(), "value")
        self._turn_page()
        return [self.bar, self._holder]

    def go_to(self, name: str) -> Panel:
        """Show the page of this name, and give it."""
        self.bar.value = check_choice("name", name, list(self.pages))
        return self._made[name]

    def turned_to(self, name: str) -> None:
        """Called once a page is on show."""

    def make_page(self, name: str) -> Panel:
        return self.pages[name](self.scenario, controls=(), answer=False)

    def set_shown(self, shown: bool) -> None:
        super().set_shown(shown)
        self._made[self.bar.value].set_shown(shown)

    def _turn_page(self) -> None:
        with self.notice.catching():
            if self.bar.value not in self._made:
                self._made[self.bar.value] = self.make_page(self.bar.value)
                self._holder.children = list(self._made.values())
            for name, page in self._made.items():
                page.set_shown(name == self.bar.value)
                show_if(page, name == self.bar.value)
            self.turned_to(self.bar.value)
