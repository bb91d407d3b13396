"""Kernels: always this Python, one for each open page, and known only to that page's visitor."""

import asyncio
import logging
import math
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import zmq
from ipykernel.kernelspec import RESOURCES, get_kernel_dict
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from traitlets.config import Config

log = logging.getLogger(__name__)

# What a browser may send: widget traffic, and nothing that runs or inspects code.
WIDGET_MESSAGES = [
    "comm_open",
    "comm_close",
    "comm_msg",
    "comm_info_request",
    "kernel_info_request",
]

# How long a kernel waits for a page that lost its connection without saying goodbye.
RECONNECT_SECONDS = 120.0
# How long after a page connects the next spare starts, so that the two do not compete for the CPU.
SPARE_DELAY_SECONDS = 2.0
# What a spare does while it waits. It reads no claims, and defines no name.
WARM_UP = "__import__('auditwidgets.panels')"

# Unencrypted, a kernel's ports let any account on the machine listen to what it publishes. Jupyter
# raises an error where ZeroMQ was built without encryption, even when asked for "auto".
ENCRYPTION = "auto" if zmq.has("curve") else "disabled"


class NoRoom(Exception):
    """As many pages are open as the server allows."""


class ThisPython(KernelSpecManager):
    """Offers the running interpreter, whatever kernels are installed or a notebook names."""

    def find_kernel_specs(self) -> dict[str, str]:
        return {"python3": str(RESOURCES)}

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        # -P keeps a stray module in the notebook's folder from replacing the kernel's own.
        launch = [sys.executable, "-P", "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        spec = get_kernel_dict() | {"argv": [*launch, "--HistoryManager.enabled=False"]}
        return KernelSpec(resource_dir=str(RESOURCES), **spec)


@dataclass
class _Lease:
    visitor: str
    loading: bool = True
    connections: int = 0
    last_used: float = field(default_factory=time.monotonic)


class Kernels:
    """Gives each page a kernel, remembers whose it is, and ends it when it is done with.

    One spare kernel waits with the libraries imported. It belongs to nobody until a page takes it,
    and it ends with that page, so no kernel ever serves two.
    """

    def __init__(
        self, scratch: Path, *, limit: int, idle_seconds: float, environment: dict[str, str]
    ) -> None:
        config = Config()
        # A restarted kernel would be empty behind a page that looks alive.
        config.KernelManager.autorestart = False
        # The limiter drops messages, which would leave a stale number beside a moved slider.
        config.ZMQChannelsWebsocketConnection.limit_rate = False
        self.manager = AsyncMappingKernelManager(
            config=config,
            kernel_spec_manager=ThisPython(),
            connection_dir=str(scratch),
            allowed_message_types=WIDGET_MESSAGES,
            allow_tracebacks=False,
            transport_encryption=ENCRYPTION,
        )
        # An empty profile: the user's own may log every input, or run start-up scripts.
        self._environment = environment | {"IPYTHONDIR": str(scratch)}
        self.limit = limit
        self._scratch = scratch
        self._idle_seconds = idle_seconds
        self._leases: dict[str, _Lease] = {}
        self._spare: str | None = None
        self._spare_due = 0.0
        # Pages that arrive together must not take the same spare, or the same last place.
        self._starting = asyncio.Lock()

    @property
    def has_room(self) -> bool:
        """Whether another page may open."""
        return len(self._leases) < self.limit

    async def start(self, visitor: str) -> str:
        """Give the id of an unused kernel that is now this visitor's, or raise `NoRoom`."""
        async with self._starting:
            if not self.has_room:
                raise NoRoom
            kernel_id = await self._take_spare() or await self._launch()
            self._leases[kernel_id] = _Lease(visitor)
            self._postpone_spare()
            return kernel_id

    async def keep_spare(self) -> None:
        """Start a spare, if there is none and no page has just opened."""
        async with self._starting:
            if self._spare is None and time.monotonic() >= self._spare_due:
                # After a failure, the next try waits for the next page.
                self._spare_due = math.inf
                try:
                    self._spare = await self._launch(f"--IPKernelApp.exec_lines={WARM_UP}")
                except Exception:  # a page can still start a kernel of its own
                    log.exception("A spare kernel could not be started.")

    def belongs_to(self, kernel_id: str, visitor: str) -> bool:
        """Whether the kernel runs a page of this visitor's. The spare belongs to nobody."""
        return kernel_id in self._leases and self._leases[kernel_id].visitor == visitor

    def note_use(self, kernel_id: str, *, connections: int = 0) -> None:
        """Record that the page has loaded or sent something, and any change in its connections."""
        if lease := self._leases.get(kernel_id):
            if lease.loading or connections > 0:
                self._postpone_spare()
            lease.loading = False
            lease.connections += connections
            lease.last_used = time.monotonic()

    async def end(self, kernel_id: str) -> None:
        """End a page's kernel, if it has not ended already."""
        if self._leases.pop(kernel_id, None):
            await self._shut_down(kernel_id)

    async def end_stale(self) -> None:
        """End the kernels that died, were left idle, or lost their page."""
        for kernel_id in list(self._leases):
            if kernel_id in self._leases and await self._is_stale(kernel_id):
                await self.end(kernel_id)

    async def end_all(self) -> None:
        """End every kernel, the spare included."""
        self._leases.clear()
        await self.manager.shutdown_all(now=True)

    def _postpone_spare(self) -> None:
        if self._spare is None:
            self._spare_due = time.monotonic() + SPARE_DELAY_SECONDS

    async def _launch(self, *flags: str) -> str:
        kernel_id: str = await self.manager.start_kernel(
            extra_arguments=list(flags),
            cwd=os.fspath(self._scratch),
            env=dict(self._environment),
            # What a kernel prints, its tracebacks above all, may quote a claim.
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        return kernel_id

    async def _take_spare(self) -> str | None:
        spare, self._spare = self._spare, None
        if spare and not await self._is_alive(spare):
            await self._shut_down(spare)
            return None
        return spare

    async def _shut_down(self, kernel_id: str) -> None:
        try:
            await self.manager.shutdown_kernel(kernel_id, now=True)
        except Exception:  # one kernel's bad end must not stop the server for everyone
            log.exception("A kernel could not be shut down.")

    async def _is_alive(self, kernel_id: str) -> bool:
        kernel: Any = self.manager.get_kernel(kernel_id)
        return bool(await kernel.is_alive())

    async def _is_stale(self, kernel_id: str) -> bool:
        lease = self._leases[kernel_id]
        if lease.loading:
            return False
        patience = self._idle_seconds if lease.connections else RECONNECT_SECONDS
        return time.monotonic() - lease.last_used > patience or not await self._is_alive(kernel_id)


def hand_over_code(folder: Path, variables: dict[str, str]) -> str:
    """The code that tells a kernel, which may have started long before, about its page."""
    return (
        f"__import__('os').chdir({str(folder)!a}); __import__('os').environ.update({variables!a})"
    )
