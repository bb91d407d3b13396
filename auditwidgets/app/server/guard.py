"""What every request passes: a known host name, the token, and the rules for the browser."""

import ipaddress
from pathlib import Path
from typing import Any

import jinja2
from jupyter_server.auth.identity import IdentityProvider
from jupyter_server.base.handlers import FileFindHandler, JupyterHandler
from tornado.web import HTTPError, RequestHandler

from auditwidgets.app.server.kernels import Kernels
from auditwidgets.app.server.site import Site

# Widgets need inline and generated code. What matters is that no source is another host.
CONTENT_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' blob: data:; "
    "form-action 'self'; base-uri 'self'; frame-ancestors 'self'"
)
HEADERS = {"Content-Security-Policy": CONTENT_POLICY, "Referrer-Policy": "same-origin"}


class Identity(IdentityProvider):
    """Knows a visitor by the token, and from then on by a cookie."""

    def get_cookie_name(self, handler: RequestHandler) -> str:
        # A Jupyter server that is our proxy has a cookie of the usual name, which would hide ours.
        return f"auditwidgets-{super().get_cookie_name(handler)}"


class Guarded(JupyterHandler):
    """The base of every handler. Used as it is, it answers that nothing is here."""

    asks_for_token = False

    @property
    def site(self) -> Site:
        site: Site = self.settings["site"]
        return site

    @property
    def kernels(self) -> Kernels:
        kernels: Kernels = self.settings["kernels"]
        return kernels

    @property
    def visitor(self) -> str:
        """A random name, kept in a signed cookie from the time that a browser gives the token."""
        return str(self.current_user.username)

    def check_host(self) -> bool:
        """Refuse unknown names, by which another site could pass as this one (DNS rebinding)."""
        name = self.request.host_name.strip("[]")
        return is_loopback(name) or name in self.settings["host_names"]

    def check_xsrf_cookie(self) -> None:
        """Every POST needs a secret, the token or a kernel's id, so its origin is check enough."""
        if not self.check_origin():
            raise HTTPError(403)

    async def prepare(self, **options: Any) -> None:
        await super().prepare(**options)
        if self.current_user is None:
            raise HTTPError(403)

    def get(self, *path: str) -> Any:
        raise HTTPError(404)

    def write_error(self, status_code: int, **details: Any) -> None:
        self.set_header("Cache-Control", "no-store")
        if not self.check_host():
            self.set_header("Content-Type", "text/plain; charset=UTF-8")
            self.write("This server does not answer to that name. See --allow-host.")
        elif status_code == 403 and self.asks_for_token and self.current_user is None:
            self.write(self.fill("token.html", refused=bool(self.get_argument("token", ""))))
        else:
            self.write(self.fill("error.html", status=status_code))

    def fill(self, template: str, **values: Any) -> str:
        """A template as HTML. Only a visitor who gave the token is shown what the site holds."""
        site = self.site if self.current_user else None
        templates: jinja2.Environment = self.settings["templates"]
        return templates.get_template(template).render(site=site, home=self.base_url, **values)


class Assets(Guarded, FileFindHandler):
    """The scripts, styles and fonts of Voilà and of the widget libraries."""

    get = FileFindHandler.get  # type: ignore[assignment]

    def get_content_type(self) -> str:
        # The registry of Windows often calls these plain text, which a browser will not run.
        kinds = {".js": "text/javascript", ".css": "text/css"}
        return kinds.get(Path(self.absolute_path or "").suffix) or super().get_content_type()


def is_loopback(host: str) -> bool:
    """
    >>> [is_loopback(host) for host in ("localhost", "127.0.0.1", "::1", "0.0.0.0", "audit")]
    [True, True, True, False, False]
    """
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
