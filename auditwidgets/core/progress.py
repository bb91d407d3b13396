"""Reporting how much of a long task is done."""

from collections.abc import Callable

from auditwidgets.core.checks import AuditError

Progress = Callable[[float], None] | None


def part_of(progress: Progress, start: float, share: float) -> Progress:
    """Progress through a piece of the work that begins at `start` and is `share` of it."""
    if progress is None:
        return None
    return lambda done: progress(min(start + share * done, 1.0))


def report(progress: Progress, done: float) -> None:
    if progress is not None:
        progress(done)


def check_progress(progress: object) -> None:
    if progress is not None and not callable(progress):
        raise AuditError(
            f"progress={progress!r} cannot be called. "
            "Give a function that takes the share of the work done, or leave it out."
        )
