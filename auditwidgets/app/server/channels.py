"""A page's line to its own kernel. To anyone else, that kernel does not exist."""

from typing import Any

from tornado.ioloop import IOLoop
from tornado.web import HTTPError
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from auditwidgets.app.server.guard import Guarded

# The code with which a browser closes a WebSocket when its page is closed (RFC 6455).
GOING_AWAY = 1001


class _OwnKernel(Guarded):
    async def prepare(self, **options: Any) -> None:
        await super().prepare(**options)
        if not self.kernels.belongs_to(self.path_kwargs["kernel_id"], self.visitor):
            raise HTTPError(404)


class KernelStatus(_OwnKernel):
    def get(self, kernel_id: str) -> None:  # type: ignore[override]
        self.set_header("Cache-Control", "no-store")
        self.write(self.kernels.manager.kernel_model(kernel_id))


class KernelShutdown(_OwnKernel):
    async def post(self, kernel_id: str) -> None:
        await self.kernels.end(kernel_id)
        self.set_status(204)


class KernelChannels(VoilaKernelWebsocketHandler, _OwnKernel):
    async def open(self, kernel_id: str) -> None:
        self.kernels.note_use(kernel_id, connections=+1)
        await super().open(kernel_id)

    def on_message(self, message: str | bytes) -> None:
        self.kernels.note_use(self.kernel_id)
        super().on_message(message)

    def on_close(self) -> None:
        self.kernels.note_use(self.kernel_id, connections=-1)
        super().on_close()
        if self.close_code == GOING_AWAY:
            IOLoop.current().add_callback(self.kernels.end, self.kernel_id)
