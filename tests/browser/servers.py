"""The real commands on a free loopback port, and a Chromium to visit them with."""

import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import psutil

from auditwidgets.app.server.scratch import LOCK_FILE

COMMAND = (sys.executable, "-m", "auditwidgets")
# `.ci/windows` sets this to a script that starts the portable folder's launcher under Wine.
if launcher := os.environ.get("AUDITWIDGETS_LAUNCHER"):
    COMMAND = (launcher,)
PATIENCE = 120  # seconds: generous, since a busy machine must not fail a test
ANNOUNCEMENT = r"(http://\S+?/)(?:voila/render/[^\s?]+)?(?:\?token=(\w+))?\s"
WINDOW = {"width": 1366, "height": 768}
# Stock Voilà asks another host for its icons. With this flag, that fails and nothing leaves.
OFFLINE = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"


@dataclass
class Server:
    address: str  # ends with "/"
    token: str
    process: subprocess.Popen
    log_file: Path
    home: Path  # its home and temporary folder, so that what it writes can be seen

    @property
    def log(self):
        """All that the command has printed so far."""
        return self.log_file.read_text(encoding="utf-8", errors="replace")

    def files_holding(self, text):
        files = (path for path in self.home.rglob("*") if path.is_file())
        return [path for path in files if text.encode() in path.read_bytes()]

    def kernels(self):
        """The running kernel processes of open pages."""
        return self._kernels(spare=False)

    def spares(self):
        """The kernels that no page has taken, which wait in the server's temporary folder."""
        return self._kernels(spare=True)

    def _kernels(self, spare):
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                waits = Path(child.cwd(), LOCK_FILE).exists()
                if "ipykernel_launcher" in child.cmdline() and waits == spare:
                    found.append(child)
        return found


class Dashboard(Server):
    def url(self, notebook_name=""):
        """The landing page, or a notebook's page, with the token. Add more with "&"."""
        route = f"voila/render/{_file_name(notebook_name)}" if notebook_name else ""
        return f"{self.address}{route}?token={self.token}"


class Lab(Server):
    def url(self, notebook_name=""):
        """JupyterLab with that notebook open and no other, with the token."""
        route = f"/tree/{_file_name(notebook_name)}" if notebook_name else ""
        return f"{self.address}lab{route}?token={self.token}&reset"


@contextmanager
def dashboard(*args, command=COMMAND, cwd=None, env=None):
    """Run `auditwidgets ARGS`, such as dashboard() or dashboard("serve", folder)."""
    words = [*command, *map(str, args), "--no-browser", "--port", "0"]
    with _running(words, cwd, env, ANNOUNCEMENT) as found:
        yield Dashboard(*found)


@contextmanager
def lab(folder, *, command=COMMAND, env=None):
    """Run `auditwidgets lab` in `folder`."""
    port = free_port()
    words = [*command, "lab", "--no-browser", "--port", str(port)]
    with _running(words, folder, env, r"(http://127\.0\.0\.1:\d+/)lab\S*\?token=(\w+)\s") as found:
        wait_until(lambda: _answers(port))  # JupyterLab prints its address before it listens
        yield Lab(*found)


@contextmanager
def stock_voila(source):
    """Run plain `voila SOURCE`, and give its address. Visit it with the flag OFFLINE."""
    port = free_port()
    words = [sys.executable, "-m", "voila", str(source), "--no-browser", f"--port={port}"]
    with listening([*words, "--Voila.ip=127.0.0.1"], port):
        yield f"http://127.0.0.1:{port}/"


@contextmanager
def listening(words, port, cwd=None, env=None):
    """Run a command, from when it answers on its port."""
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | (env or {})
    with subprocess.Popen([*map(str, words)], cwd=cwd, env=environment, **quiet) as process:
        try:
            wait_until(lambda: _answers(port))
            yield
        finally:
            process.terminate()


def find_chromium():
    """The browser named by the CHROMIUM variable, or one on the path, or None."""
    names = [os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome", "chrome"]
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def launch_chromium(playwright, *flags):
    return playwright.chromium.launch(
        executable_path=find_chromium(),
        args=["--disable-background-networking", "--disable-component-update", *flags],
    )


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_until(condition, seconds=PATIENCE):
    """The first true value of `condition()`."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.05)
    return value


def wait_for_none(find):
    """Wait until `find()` gives nothing, and fail with what it still gives."""
    deadline = time.monotonic() + PATIENCE
    while found := find():
        assert time.monotonic() < deadline, found
        time.sleep(0.05)


def _answers(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True


def _file_name(notebook_name):
    return quote(notebook_name.removesuffix(".ipynb") + ".ipynb")


@contextmanager
def _running(words, cwd, env, announcement):
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        home, log_file = Path(scratch, "home"), Path(scratch, "log.txt")
        home.mkdir()
        places = dict.fromkeys(["HOME", "USERPROFILE", "APPDATA", "TMPDIR", "TEMP"], str(home))
        environment = os.environ | places | (env or {})
        with log_file.open("wb") as log:
            process = subprocess.Popen(
                words, cwd=cwd or home, env=environment, stdout=log, stderr=subprocess.STDOUT
            )

        def announced():
            printed = log_file.read_text(encoding="utf-8", errors="replace")
            assert process.poll() is None, f"the command stopped:\n{printed}"
            return re.search(announcement, printed)

        try:
            address, token = wait_until(announced).groups()
            yield address, token or environment["AUDITWIDGETS_TOKEN"], process, log_file, home
        finally:
            process.terminate()
            try:
                process.wait(30)
            finally:
                process.kill()
