"""Results worked out from a frame once, so that replanning does not read the claims again."""

from collections.abc import Callable, Hashable
from threading import Lock
from typing import Any, TypeVar, cast

Derived = TypeVar("Derived")

_ENTRIES = 256
_LOCK = Lock()


class Memo:
    """A cache that threads can share. When it is full, the least recently used result goes."""

    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}

    def get(self, key: Hashable, compute: Callable[[], Derived]) -> Derived:
        with _LOCK:
            if key in self._results:
                self._results[key] = self._results.pop(key)
                return cast(Derived, self._results[key])
        value = compute()
        with _LOCK:
            self._results[key] = value
            if len(self._results) > _ENTRIES:
                del self._results[next(iter(self._results))]
        return value
