"""The released path to `auditwidgets.audit`."""

from auditwidgets.audit import *  # noqa: F403
from auditwidgets.audit import __all__ as __all__
