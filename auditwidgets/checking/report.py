"""The printable report of a check."""

import datetime
from functools import cache
from typing import TYPE_CHECKING

from auditwidgets.version import __version__

if TYPE_CHECKING:
    import jinja2


def render(check: object) -> str:
    """The page for an `AuditCheck`."""
    today = datetime.date.today().isoformat()
    return _template().render(check=check, version=__version__, today=today)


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
