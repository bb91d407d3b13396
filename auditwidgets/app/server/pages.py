"""The landing page, and a notebook's page, which is sent cell by cell as it runs."""

import logging
from contextlib import aclosing
from typing import Any
from urllib.parse import unquote_plus

from tornado.ioloop import IOLoop
from tornado.iostream import StreamClosedError
from tornado.web import HTTPError

from auditwidgets.app.server.cells import has_code, shown_cells
from auditwidgets.app.server.frontend import page_config
from auditwidgets.app.server.guard import Guarded
from auditwidgets.app.server.kernels import NoRoom, hand_over_code
from auditwidgets.app.server.site import Page, read_notebook

log = logging.getLogger(__name__)

CELLS_GO_HERE = "<!-- cells -->"


class _PageHandler(Guarded):
    asks_for_token = True

    def set_default_headers(self) -> None:
        super().set_default_headers()
        # A page may hold claims, which must not reach the browser's cache on disk.
        self.set_header("Cache-Control", "no-store")

    def post(self, *path: str) -> None:
        """The token form posts to the link that was followed, so go on to that link."""
        self.redirect(self.request.uri or self.base_url, status=303)


class Room(Guarded):
    """Tells a visitor who was refused whether a page can open now."""

    def get(self, *path: str) -> None:
        self.set_header("Cache-Control", "no-store")
        self.write({"room": self.kernels.has_room})


class Landing(_PageHandler):
    """The list of pages, or a redirect where one notebook alone is served."""

    def get(self, *path: str) -> None:
        if self.site.only:
            query = f"?{self.request.query}" if self.request.query else ""
            self.redirect(self.base_url + self.site.only.route + query)
        else:
            self.write(self.fill("landing.html"))


class Notebook(_PageHandler):
    """A notebook, run afresh in a kernel of its own."""

    _kernel_id: str | None = None

    async def get(self, name: str) -> None:  # type: ignore[override]
        page = self.site.find(name)
        if page is None:
            raise HTTPError(404)
        notebook = read_notebook(page.path)
        if has_code(notebook):
            try:
                self._kernel_id = await self.kernels.start(self.visitor)
            except NoRoom:
                self.set_status(503)
                self.write(self.fill("busy.html", limit=self.kernels.limit))
                return
        try:
            await self._send(page, notebook)
        except StreamClosedError:
            self.on_connection_close()
        finally:
            if self._kernel_id:
                self.kernels.note_use(self._kernel_id)

    def on_connection_close(self) -> None:
        """The visitor left before the page had loaded."""
        if self._kernel_id:
            IOLoop.current().add_callback(self.kernels.end, self._kernel_id)

    async def _send(self, page: Page, notebook: Any) -> None:
        config = page_config(self.base_url, self._kernel_id)
        top, bottom = self.fill("notebook.html", page=page, config=config).split(CELLS_GO_HERE)
        self.write(top)
        await self.flush()
        kernel = self._kernel_id and self.kernels.manager.get_kernel(self._kernel_id)
        hand_over = hand_over_code(page.path.parent, self._request_variables())
        async with aclosing(shown_cells(notebook, page.path, kernel, hand_over)) as cells:
            async for cell in cells:
                self.write(self.fill("cell.html", **cell))
                await self.flush()
                if "failed" in cell:
                    log.error("%s stopped %s.", page.path.name, cell["failed"])
        self.write(bottom)

    def _request_variables(self) -> dict[str, str]:
        """The variables in which Voilà tells a kernel its page's address, without the token."""
        fields = self.request.query.split("&")
        query = "&".join(f for f in fields if unquote_plus(f.partition("=")[0]) != "token")
        address = f"{self.request.protocol}://{self.request.host}{self.request.path}"
        return {
            "QUERY_STRING": query,
            "SCRIPT_NAME": self.request.path,
            "VOILA_BASE_URL": self.base_url,
            "VOILA_REQUEST_URL": f"{address}?{query}" if query else address,
        }
