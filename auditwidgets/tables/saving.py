"""Writing a finished file to a path or a binary file object."""

import io
import os
from typing import IO

from auditwidgets.core.checks import AuditError

Destination = str | os.PathLike[str] | IO[bytes]


def check_destination(path: object) -> None:
    is_binary = hasattr(path, "write") and not isinstance(path, io.TextIOBase)
    if not (is_binary or isinstance(path, str | os.PathLike)):
        raise AuditError(
            f"path is a {type(path).__name__}. Give a file's name, or a file that is open for "
            "writing bytes."
        )


def save(path: Destination, data: bytes, *, overwrite: bool) -> None:
    is_named = isinstance(path, str | os.PathLike)
    name = f"path={os.fspath(path)!r}" if isinstance(path, str | os.PathLike) else "The file"
    try:
        if isinstance(path, str | os.PathLike):
            with open(os.path.expanduser(path), "wb" if overwrite else "xb") as file:
                file.write(data)
        else:
            path.write(data)
    except FileExistsError as error:
        raise AuditError(
            f"{name} exists, and may hold findings. Choose another name, or give overwrite=True."
        ) from error
    except (OSError, ValueError, TypeError) as error:
        cure = (
            "Check the folder, and that no other program has the file open."
            if is_named
            else "Open it for writing bytes."
        )
        cause = getattr(error, "strerror", None) or error
        raise AuditError(f"{name} cannot be written: {cause}. {cure}") from error
