"""Where Voilà's scripts and the widget libraries are installed, and what a page tells them."""

from functools import cache
from pathlib import Path
from typing import Any

from jupyterlab_server.config import get_federated_extensions
from voila import __version__ as voila_version
from voila.paths import collect_static_paths
from voila.utils import get_voila_labextensions_path

TEMPLATES = Path(__file__).with_name("templates")
# The version in the path lets a browser keep these files, whose own names never change.
STATIC_ROUTE = f"voila/static/{voila_version}/"
EXTENSIONS_ROUTE = "voila/labextensions/"

_OUR_EXTENSION = {"name": "auditwidgets", "load": "startup.js", "extension": "./extension"}
# Parts of JupyterLab's own interface, and the manager for the previous ipywidgets.
_UNUSED_EXTENSIONS = {
    "@jupyter/collaboration-extension",
    "@voila-dashboards/jupyterlab-preview",
    "@voila-dashboards/widgets-manager7",
    "jupyterlab_pygments",
}


def static_folders() -> list[str]:
    return list(collect_static_paths(["voila", "nbconvert"], "lab", prune=True))


def extension_folders() -> list[str]:
    return [*get_voila_labextensions_path(), str(Path(__file__).with_name("extensions"))]


def page_config(base_url: str, kernel_id: str | None) -> dict[str, Any]:
    """The settings that Voilà's script reads. A page of prose alone loads no widget library."""
    return {
        "appUrl": "voila/",
        "appVersion": voila_version,
        "baseUrl": base_url,
        "federated_extensions": [_OUR_EXTENSION, *(_extensions() if kernel_id else [])],
        "fullLabextensionsUrl": base_url + EXTENSIONS_ROUTE,
        "fullStaticUrl": base_url + STATIC_ROUTE.rstrip("/"),
        "kernelId": kernel_id,
        # Null selects the MathJax that comes with Voilà, and not one from another host.
        "fullMathjaxUrl": None,
        "mathjaxConfig": None,
    }


@cache
def _extensions() -> list[dict[str, Any]]:
    return [
        {"name": name, **found["jupyterlab"]["_build"]}
        for name, found in get_federated_extensions(extension_folders()).items()
        if name not in _UNUSED_EXTENSIONS
    ]
