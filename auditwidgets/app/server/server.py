"""The dashboard server: Voilà's executor and browser scripts, behind our own few routes.

Voilà's application is not used. It reads and runs configuration from the current folder, and its
routes list files and let any visitor reach any kernel.
"""

import asyncio
import errno
import os
import re
import secrets
import signal
import socket
import threading
import webbrowser
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import jinja2
from jupyter_server.auth.authorizer import AllowAllAuthorizer
from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection
from tornado.httpserver import HTTPServer
from tornado.netutil import bind_sockets
from tornado.web import Application, RedirectHandler

from auditwidgets.app.server import frontend
from auditwidgets.app.server.channels import KernelChannels, KernelShutdown, KernelStatus
from auditwidgets.app.server.guard import HEADERS, Assets, Guarded, Identity, is_loopback
from auditwidgets.app.server.kernels import ENCRYPTION, Kernels
from auditwidgets.app.server.logs import start_logging
from auditwidgets.app.server.pages import Landing, Notebook, Room
from auditwidgets.app.server.scratch import scratch_folder
from auditwidgets.app.server.site import PAGES_ROUTE, Site
from auditwidgets.core.checks import AuditError

TOKEN_VARIABLE = "AUDITWIDGETS_TOKEN"
CLAIMS_VARIABLE = "AUDITWIDGETS_CLAIMS"
SHORTEST_TOKEN = 16
USUAL_PORTS = range(8866, 8886)
EVERY_INTERFACE = ("0.0.0.0", "::", "")
# Files travel over the kernel's channel, so no request's body is more than a token.
LARGEST_BODY = 64 * 1024
# A closed terminal sends SIGHUP, and Ctrl+Break on Windows sends SIGBREAK.
STOP_SIGNALS = ("SIGTERM", "SIGHUP", "SIGBREAK")


@dataclass(frozen=True)
class Options:
    """The command's flags, once checked. The browser opens on the route `first_page`."""

    host: str
    port: int | None
    base_url: str
    host_names: tuple[str, ...]
    idle_minutes: float
    max_pages: int
    claims: Path | None
    first_page: str
    open_browser: bool


def serve(site: Site, options: Options) -> None:
    """Serve until interrupted."""
    chosen_token = _token_from_environment()
    token = chosen_token or secrets.token_hex(24)
    sockets = _listen(options)
    address = _address(options, sockets[0].getsockname()[1])
    address += options.first_page
    with_token = f"{address}?token={quote(token)}"
    start_logging()
    # A chosen token outlives this run, so it stays out of whatever keeps the output.
    print(f"auditwidgets is running at\n\n    {address if chosen_token else with_token}\n")
    if chosen_token:
        print(f"Visitors are asked for the token in {TOKEN_VARIABLE}.")
    if not is_loopback(options.host):
        print("Other machines can connect, and nothing is encrypted: put a TLS proxy in front.")
    if ENCRYPTION == "disabled":
        print("This pyzmq cannot encrypt, so other accounts on this machine could read your pages.")
    print("Keep this window open while you work. Press Ctrl+C to stop.", flush=True)
    if options.open_browser:
        threading.Thread(target=webbrowser.open, args=[with_token], daemon=True).start()
    with (
        scratch_folder() as scratch,
        # ZeroMQ cannot use the default loop of Windows.
        asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner,
        suppress(KeyboardInterrupt),
    ):
        runner.run(_run(site, options, token, sockets, scratch))


async def _run(
    site: Site, options: Options, token: str, sockets: list[socket.socket], scratch: Path
) -> None:
    hidden = (TOKEN_VARIABLE, CLAIMS_VARIABLE)
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    if options.claims:
        environment[CLAIMS_VARIABLE] = str(options.claims)
    kernels = Kernels(
        scratch,
        limit=options.max_pages,
        idle_seconds=60 * options.idle_minutes,
        environment=environment,
    )
    application = _application(site, options, token, kernels)
    HTTPServer(application, xheaders=True, max_body_size=LARGEST_BODY).add_sockets(sockets)
    stopping = threading.Event()
    for number in filter(None, (getattr(signal, name, None) for name in STOP_SIGNALS)):
        # Under `nohup`, a hang-up is meant to be ignored.
        if signal.getsignal(number) != signal.SIG_IGN:
            signal.signal(number, lambda *_: stopping.set())
    try:
        while not stopping.is_set():
            await kernels.end_stale()
            await kernels.keep_spare()
            await asyncio.sleep(0.5)
    finally:
        await kernels.end_all()


def _application(site: Site, options: Options, token: str, kernels: Kernels) -> Application:
    base, kernel = re.escape(options.base_url), r"(?P<kernel_id>[\w-]+)"
    static, extensions = re.escape(frontend.STATIC_ROUTE), frontend.EXTENSIONS_ROUTE
    identity = Identity(token=token, cookie_options={"samesite": "Lax"})
    return Application(
        [
            (base, Landing),
            (base.removesuffix("/"), RedirectHandler, {"url": options.base_url}),
            (f"{base}{PAGES_ROUTE}(.+)", Notebook),
            (f"{base}api/room", Room),
            (f"{base}api/kernels/{kernel}", KernelStatus),
            (f"{base}api/kernels/{kernel}/channels", KernelChannels),
            (f"{base}voila/api/shutdown/{kernel}", KernelShutdown),
            (f"{base}{static}(.+)", Assets, {"path": frontend.static_folders()}),
            (f"{base}{extensions}(.+)", Assets, {"path": frontend.extension_folders()}),
        ],
        default_handler_class=Guarded,
        site=site,
        kernels=kernels,
        host_names={name.lower() for name in (options.host, *options.host_names)},
        base_url=options.base_url,
        headers=HEADERS,
        static_immutable_cache=[options.base_url + frontend.STATIC_ROUTE],
        cookie_secret=secrets.token_bytes(32),
        identity_provider=identity,
        authorizer=AllowAllAuthorizer(identity_provider=identity),
        # Guarded refuses such requests itself, where Jupyter would send them to its login page.
        allow_unauthenticated_access=True,
        kernel_manager=kernels.manager,
        kernel_websocket_connection_class=ZMQChannelsWebsocketConnection,
        config=kernels.manager.config,
        templates=jinja2.Environment(
            loader=jinja2.FileSystemLoader(frontend.TEMPLATES), autoescape=True, trim_blocks=True
        ),
        log_function=lambda handler: None,
    )


def _token_from_environment() -> str | None:
    token = os.environ.get(TOKEN_VARIABLE)
    if token is not None and len(token) < SHORTEST_TOKEN:
        raise AuditError(
            f"{TOKEN_VARIABLE} is shorter than {SHORTEST_TOKEN} characters, so it could be "
            "guessed. Set a longer one, or unset it to have one made."
        )
    return token


def _listen(options: Options) -> list[socket.socket]:
    if options.host in EVERY_INTERFACE and not options.host_names:
        raise AuditError(
            f"--host {options.host} does not say what name visitors will use. "
            "Add it, as in --allow-host audit.example.org."
        )
    ports = USUAL_PORTS if options.port is None else [options.port]
    for port in ports:
        try:
            return bind_sockets(port, options.host)
        except OSError as error:
            # Windows reports a port that it has reserved as forbidden.
            if error.errno not in (errno.EADDRINUSE, errno.EACCES):
                raise AuditError(
                    f"--host {options.host} cannot be used: {error.strerror}. "
                    "Give one of this machine's own addresses."
                ) from error
    raise AuditError(f"Port {ports[0]} is in use or forbidden. Choose another with --port.")


def _address(options: Options, port: int) -> str:
    host = options.host_names[0] if options.host in EVERY_INTERFACE else options.host
    return f"http://{f'[{host}]' if ':' in host else host}:{port}{options.base_url}"
