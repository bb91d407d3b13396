"""Where a panel says what went wrong. Without it, an error in a callback shows nowhere."""

import logging
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from auditwidgets.core.checks import AuditError
from auditwidgets.panels.parts.widgets import callout, text
from auditwidgets.record.wording import on_page

log = logging.getLogger("auditwidgets")


class Notice:
    # Tests turn this on, so that a bug fails them instead of being politely reported.
    reraise = False

    def __init__(self) -> None:
        self.widget = text("aw-notice")

    def clear(self) -> None:
        self.widget.write()

    def report(self, error: Exception) -> None:
        if isinstance(error, AuditError):
            self.widget.write(callout("error", "That did not work.", on_page(error.message)))
            return
        # The message could quote a claim, so the log gets only the kind of error and the place.
        place = "".join(traceback.format_tb(error.__traceback__))
        log.error("%s in a panel\n%s", type(error).__name__, place)
        message = f"{type(error).__name__}: {error}. This is a fault in auditwidgets."
        self.widget.write(callout("error", "Something broke.", message))
        if self.reraise:
            raise error

    @contextmanager
    def catching(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.report(error)
