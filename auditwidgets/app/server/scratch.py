"""The server's temporary folder, which holds its kernels' connection files and no claims."""

import shutil
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

PREFIX = "auditwidgets-"
LOCK_FILE = "server.lock"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Make a private folder for this run, and remove those that killed servers left.

    A server holds a lock on a file in its folder. The system releases it however the server ends.
    """
    for lock in Path(tempfile.gettempdir()).glob(f"{PREFIX}*/{LOCK_FILE}"):
        if _is_abandoned(lock):
            shutil.rmtree(lock.parent, ignore_errors=True)
    with (
        tempfile.TemporaryDirectory(prefix=PREFIX, ignore_cleanup_errors=True) as folder,
        Path(folder, LOCK_FILE).open("wb", buffering=0) as held,
    ):
        # The file stays empty until it is locked, and for good on a disk that has no locks.
        with suppress(OSError):
            _lock(held)
            held.write(b"locked")
        yield Path(folder)


def _is_abandoned(lock: Path) -> bool:
    with suppress(OSError), lock.open("r+b") as file:
        if lock.stat().st_size:
            _lock(file)
            return True
    return False


def _lock(file: BinaryIO) -> None:
    """Raise OSError if another process holds the lock."""
    if sys.platform == "win32":
        import msvcrt

        msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
    else:
        import fcntl

        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
