"""The printable report of a check."""

import datetime
import os
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from auditwidgets.core.checks import AuditError
from auditwidgets.tables.saving import Destination, check_destination, save
from auditwidgets.version import __version__

if TYPE_CHECKING:
    import jinja2

_MARK = b"<title>Check of an audit</title>"


def render(check: object) -> str:
    """The page for an `AuditCheck`."""
    today = datetime.date.today().isoformat()
    return _template().render(check=check, version=__version__, today=today)


def write(path: Destination, page: str) -> None:
    """Write the page, unless that would replace something other than an earlier report."""
    check_destination(path)
    if isinstance(path, str | os.PathLike) and (file := Path(path).expanduser()).is_file():
        with suppress(OSError), file.open("rb") as old:
            if (start := old.read(1000)) and _MARK not in start:
                raise AuditError(f"{file.name} exists, and is no report. Choose another name.")
    save(path, page.encode("utf-8", "replace"), overwrite=True)


@cache
def _template() -> "jinja2.Template":
    import jinja2

    packages = ("auditwidgets.checking", "auditwidgets.audit.workpaper")
    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package) for package in packages]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    return environment.get_template("check.html")
