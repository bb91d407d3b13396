"""`auditwidgets lab`: the notebooks in the current folder, open in JupyterLab."""

from pathlib import Path
from typing import Any

from auditwidgets.claims.examples import bundled
from auditwidgets.core.checks import AuditError


def copy_notebooks(folder: Path) -> list[str]:
    """Copy the notebooks that `folder` lacks, and give their names."""
    copied = []
    for notebook in sorted(bundled("notebooks").glob("*.ipynb")):
        try:
            with (folder / notebook.name).open("xb") as copy:
                copy.write(notebook.read_bytes())
        except FileExistsError:
            continue
        except OSError as error:
            raise AuditError(
                f"The notebooks cannot be copied into {folder}: {error.strerror}. "
                "Run this in a folder of your own."
            ) from error
        copied.append(notebook.name)
    return copied


def open_lab(folder: Path, *, port: int | None, open_browser: bool) -> None:
    """Run JupyterLab, open on the first lesson, until interrupted."""
    from jupyterlab.labapp import LabApp

    from auditwidgets.app.server.kernels import ENCRYPTION
    from auditwidgets.app.server.site import read_site

    first_lesson = read_site(bundled("notebooks")).of_kind("lesson")[0].path.name
    settings = {
        "ServerApp.root_dir": folder,
        "LabApp.default_url": f"/lab/tree/{first_lesson}",
        "ServerApp.allow_root": True,
        "ServerApp.open_browser": open_browser,
        "LabApp.open_browser": open_browser,
        "ServerApp.kernel_spec_manager_class": "auditwidgets.app.server.kernels.ThisPython",
        "MappingKernelManager.transport_encryption": ENCRYPTION,
        "ZMQChannelsWebsocketConnection.limit_rate": False,
        # Each of these three would otherwise ask another host for something.
        "LabApp.news_url": None,
        "LabApp.check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
        "LabApp.extension_manager": "readonly",
    }
    if port is not None:
        settings |= {"ServerApp.port": port, "ServerApp.port_retries": 0}
    server = LabApp.initialize_server([f"--{name}={value}" for name, value in settings.items()])
    server.web_app.settings["page_config_hook"] = _without_announcements
    server.start()


def _without_announcements(handler: object, page_config: dict[str, Any]) -> dict[str, Any]:
    """Drop the offer of Jupyter's news, which has been turned off."""
    disabled = [*page_config["disabledExtensions"], "@jupyterlab/apputils-extension:announcements"]
    return page_config | {"disabledExtensions": disabled}
