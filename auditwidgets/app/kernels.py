"""Kernels: always this Python, one for each open page, and known only to that page's visitor."""

import logging
import os
import subprocess
import sys
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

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
    """Starts each page's kernel, remembers whose it is, and ends it when it is done with."""

    def __init__(self, scratch: Path, *, idle_seconds: float, environment: dict[str, str]) -> None:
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
            # Otherwise any account on the machine can listen to what a kernel publishes.
            transport_encryption="auto",
        )
        # An empty profile: the user's own may log every input, or run start-up scripts.
        self._environment = environment | {"IPYTHONDIR": str(scratch)}
        self._idle_seconds = idle_seconds
        self._leases: dict[str, _Lease] = {}

    async def start(self, visitor: str, folder: Path, request: dict[str, str]) -> str:
        kernel_id: str = await self.manager.start_kernel(
            cwd=os.fspath(folder),
            env=self._environment | request,
            # What a kernel prints, its tracebacks above all, may quote a claim.
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self._leases[kernel_id] = _Lease(visitor)
        return kernel_id

    def belongs_to(self, kernel_id: str, visitor: str) -> bool:
        return kernel_id in self._leases and self._leases[kernel_id].visitor == visitor

    def note_use(self, kernel_id: str, *, connections: int = 0) -> None:
        """Record that the page has loaded or sent something, and any change in its connections."""
        if lease := self._leases.get(kernel_id):
            lease.loading = False
            lease.connections += connections
            lease.last_used = time.monotonic()

    async def end(self, kernel_id: str) -> None:
        if self._leases.pop(kernel_id, None):
            try:
                await self.manager.shutdown_kernel(kernel_id, now=True)
            except Exception:  # one kernel's bad end must not stop the server for everyone
                log.exception("A kernel could not be shut down.")

    async def end_stale(self) -> None:
        """End the kernels that died, were left idle, or lost their page."""
        for kernel_id in list(self._leases):
            if kernel_id in self._leases and await self._is_stale(kernel_id):
                await self.end(kernel_id)

    async def end_all(self) -> None:
        self._leases.clear()
        await self.manager.shutdown_all(now=True)

    async def _is_stale(self, kernel_id: str) -> bool:
        lease = self._leases[kernel_id]
        if lease.loading:
            return False
        patience = self._idle_seconds if lease.connections else RECONNECT_SECONDS
        kernel: Any = self.manager.get_kernel(kernel_id)
        return time.monotonic() - lease.last_used > patience or not await kernel.is_alive()
