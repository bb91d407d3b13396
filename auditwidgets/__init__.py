"""Plan, check, draw and appraise a healthcare audit sample.

The interactive panels are in `auditwidgets.panels`; importing this package loads none of them.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# The names in public.py load on first use, so that the command can speak before scipy has loaded.
if TYPE_CHECKING:
    from auditwidgets.public import *  # noqa: F403
    from auditwidgets.version import __version__ as __version__
else:

    def __getattr__(name):
        public = import_module("auditwidgets.public")
        globals().update({each: getattr(public, each) for each in [*public.__all__, "__all__"]})
        if name not in globals():
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return globals()[name]

    def __dir__():
        return sorted({*__getattr__("__all__"), *globals()})
