"""Work that may be slow: off the main thread, with a progress bar and Cancel."""

import asyncio
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from traitlets import Float, HasTraits

from auditwidgets.core.progress import Progress

Result = TypeVar("Result")


# Work that ends this soon is shown at once, with no flicker of a progress bar.
PATIENCE = 0.25
# Work known to be slow starts only once a dragged slider has rested this long.
REST = 0.25
_SECONDS_BETWEEN_REPORTS = 0.1
# Slow work takes turns, so that the first result on a page is not held up by the rest.
_SLOW_WORKER = ThreadPoolExecutor(max_workers=1)


class _Abandoned(BaseException):
    """Raised inside work that nobody waits for. No `except Exception` there can swallow it."""


class Job(HasTraits):
    """Runs one piece of work at a time. A newer one replaces it, and its result is never shown."""

    progress = Float(None, allow_none=True, help="The share done, or None when idle.")

    def __init__(self) -> None:
        super().__init__()
        self._worker = ThreadPoolExecutor(max_workers=1)
        self._abandoned = threading.Event()
        self._on_cancel: Callable[[], None] = lambda: None
        self._finish_now: Callable[[], None] = lambda: None

    def start(
        self,
        work: Callable[[Progress], Result],
        finish: Callable[["Future[Result]"], None],
        *,
        on_cancel: Callable[[], None] = lambda: None,
        slow: bool = False,
    ) -> None:
        """Run `work`, then hand its outcome to `finish` on the caller's thread.

        Outside a notebook there is no event loop to come back to, so this simply waits.
        """
        self._abandoned.set()
        abandoned = self._abandoned = threading.Event()
        self._on_cancel = on_cancel
        loop = _running_loop()
        last_report = time.monotonic()

        def later(action: Callable[..., None], value: Any) -> None:
            if loop is not None and not loop.is_closed():
                loop.call_soon_threadsafe(lambda: None if abandoned.is_set() else action(value))

        def report(share: float) -> None:
            nonlocal last_report
            if abandoned.is_set():
                raise _Abandoned
            if time.monotonic() - last_report > _SECONDS_BETWEEN_REPORTS:
                last_report = time.monotonic()
                later(lambda share: self.set_trait("progress", share), float(share))

        def run() -> Result:
            if abandoned.wait(REST if slow and loop else 0):
                raise _Abandoned
            return work(report)

        def deliver(outcome: "Future[Result]") -> None:
            wait([outcome])
            self.abandon()
            finish(outcome)

        already_late = self.progress is not None
        outcome = (_SLOW_WORKER if slow else self._worker).submit(run)
        patience = None if loop is None else 0 if slow or already_late else PATIENCE
        if wait([outcome], patience).done:
            deliver(outcome)
        else:
            self.progress, self._finish_now = 0.0, lambda: deliver(outcome)
            outcome.add_done_callback(lambda _: later(deliver, outcome))

    def wait(self) -> None:
        """Return only when the work, and any that it led to, is done and shown."""
        while self.progress is not None:
            self._finish_now()

    def abandon(self) -> None:
        self._abandoned.set()
        self.progress = None

    def cancel(self) -> None:
        """Abandon the work at the user's request."""
        if self.progress is not None:
            self.abandon()
            self._on_cancel()


def _running_loop() -> asyncio.AbstractEventLoop | None:
    try:
        return asyncio.get_running_loop()
    except RuntimeError:
        return None
