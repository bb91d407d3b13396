"""A notebook's cells as a visitor sees them: the prose and the outputs, and never the code."""

import logging
from collections.abc import AsyncGenerator
from pathlib import Path
from typing import Any

from jupyter_server.services.contents.filemanager import FileContentsManager
from nbclient.exceptions import CellExecutionError
from nbconvert.filters.markdown_mistune import MarkdownWithMath
from voila.execute import VoilaExecutor
from voila.exporter import VoilaMarkdownRenderer

# Many visitors at once can make a small machine slow to start a kernel, or to hear from one.
PATIENCE_SECONDS = 300
# The tag of a cell that a dashboard neither runs nor shows.
LAB_ONLY = "lab-only"
# The executor reports a death whenever a visitor leaves a page that is still loading.
_UNHEARD = logging.Logger("executor", logging.CRITICAL)


def has_code(notebook: Any) -> bool:
    """Whether the notebook's page needs a kernel."""
    return any(cell.cell_type == "code" for _, cell in _dashboard_cells(notebook))


async def shown_cells(
    notebook: Any, path: Path, kernel: Any, hand_over: str
) -> AsyncGenerator[dict[str, Any], None]:
    """Each cell as {"prose": html} or {"outputs": [...]}, or a last {"failed": where and how}.

    The kernel runs the code `hand_over` before the first cell.
    """
    executor = VoilaExecutor(
        notebook,
        km=kernel,
        coalesce_streams=True,
        startup_timeout=PATIENCE_SECONDS,
        # By default, outputs that take over 4 seconds to arrive are dropped, leaving a blank page.
        iopub_timeout=PATIENCE_SECONDS,
        raise_on_iopub_timeout=True,
    )
    executor.log = _UNHEARD
    pictures = FileContentsManager(root_dir=str(path.parent))
    try:
        for index, cell in _dashboard_cells(notebook):
            if cell.cell_type == "markdown":
                yield {"prose": _as_html(cell, pictures)}
            elif cell.cell_type == "code":
                cell.outputs = []
                if executor.kc is None:
                    client = await executor.async_start_new_kernel_client()
                    client.execute(hand_over, silent=True)
                await executor.execute_cell(cell, None, index, store_history=False)
                yield {"outputs": cell.outputs}
    except (CellExecutionError, TimeoutError, RuntimeError) as error:  # the last if the kernel dies
        # The error's own words may quote a claim, so only its kind is given.
        kind = getattr(error, "ename", type(error).__name__)
        yield {"failed": f"at cell {index + 1} with {kind}"}
    finally:
        if executor.kc is not None:
            executor.kc.stop_channels()


def _dashboard_cells(notebook: Any) -> list[tuple[int, Any]]:
    return [
        (index, cell)
        for index, cell in enumerate(notebook.cells)
        if cell.source.strip() and LAB_ONLY not in cell.metadata.get("tags", ())
    ]


def _as_html(cell: Any, pictures: FileContentsManager) -> str:
    renderer = VoilaMarkdownRenderer(
        pictures, escape=False, attachments=cell.get("attachments", {})
    )
    html: str = MarkdownWithMath(renderer=renderer).render(cell.source)
    return html
