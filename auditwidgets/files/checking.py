"""The released path to `auditwidgets.checking`."""

from auditwidgets.checking import *  # noqa: F403
from auditwidgets.checking import __all__ as __all__
