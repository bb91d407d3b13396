"""Where a panel says what went wrong. Without it, an error in a callback shows nowhere."""

import logging
import re
import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from auditwidgets.core.checks import AuditError
from auditwidgets.panels.parts.widgets import callout, text

log = logging.getLogger("auditwidgets")

# What the dashboard calls the keywords that the core's refusals name.
_KEYWORDS = {
    "size": "a size of",
    "margin": "a margin of",
    "relative_margin": "a margin of",
    "precision": "a precision of",
    "review_cost": "a cost of",
    "allocation": "the sizes",
    "assurance": "an assurance of",
    "strata": "the strata",
    "min_size": "a minimum of",
    "min_per_stratum": "a minimum of",
    "underpayment_cap": "a cap of",
    "design": "the design",
    "bound": "the bound",
    "seed": "the seed",
    "spares": "a spare count of",
    "frame_size": "a frame size of",
    "frame_total": "a frame total of",
}
_KEYWORD = re.compile(rf"(^|\. )?\b({'|'.join(_KEYWORDS)})=")


def in_plain_words(error: AuditError) -> str:
    """A refusal without the keywords that a script would use.

    >>> in_plain_words(AuditError("size=5 is too small for strata=4."))
    'A size of 5 is too small for the strata 4.'
    """

    def words(found: re.Match[str]) -> str:
        start, name = found[1], _KEYWORDS[found[2]]
        return f"{name} " if start is None else f"{start}{name.capitalize()} "

    return _KEYWORD.sub(words, getattr(error, "question", str(error)))


class Notice:
    # Tests turn this on, so that a bug fails them instead of being politely reported.
    reraise = False

    def __init__(self) -> None:
        self.widget = text("aw-notice")

    def clear(self) -> None:
        self.widget.write()

    def report(self, error: Exception) -> None:
        if isinstance(error, AuditError):
            self.widget.write(callout("error", "That did not work.", in_plain_words(error)))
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
