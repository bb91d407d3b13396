"""The server's log: warnings and errors only, with nothing that a visitor sent."""

import logging
import re
import traceback
from typing import Any


class DiscreetFormatter(logging.Formatter):
    """Leaves out query strings, which hold the token, and the words of exceptions."""

    def format(self, record: logging.LogRecord) -> str:
        return re.sub(r"\?[^\s'\"]+", "?...", super().format(record))

    def formatException(self, exc_info: Any) -> str:
        kind, _, frames = exc_info
        return "".join(traceback.format_tb(frames)) + (kind.__name__ if kind else "")


def start_logging() -> None:
    handler = logging.StreamHandler()
    handler.setFormatter(DiscreetFormatter("%(asctime)s %(levelname)s %(message)s"))
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    # Its warnings are one for each 403 or 404, and a false alarm about Jupyter's ping settings.
    logging.getLogger("tornado.general").setLevel(logging.ERROR)
