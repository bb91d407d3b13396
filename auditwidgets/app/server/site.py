"""Which notebooks are served, and in what order."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat

from auditwidgets.claims.examples import bundled
from auditwidgets.core.checks import AuditError

# In the order that a visitor meets them. A notebook that names no kind is a "notebook".
KINDS = ("workbench", "dashboard", "lesson", "notebook", "reference")
# Pages where people do their own work, which a link to a next page would discard.
WORKING_KINDS = ("workbench", "dashboard")
GLOSSARY = "glossary.ipynb"
PAGES_ROUTE = "voila/render/"


@dataclass(frozen=True)
class Page:
    """A notebook, as the landing page describes it."""

    path: Path
    kind: str
    title: str
    summary: str
    has_heading: bool

    @property
    def route(self) -> str:
        """The page's address, under the server's base."""
        return PAGES_ROUTE + quote(self.path.name)


@dataclass(frozen=True)
class Site:
    """The pages that are served, in the landing page's order."""

    pages: tuple[Page, ...]
    # The one notebook that was asked for, which takes the landing page's place.
    only: Page | None = None

    def find(self, name: str) -> Page | None:
        """The page whose notebook has this file name, if there is one."""
        return next((page for page in self.pages if page.path.name == name), None)

    def of_kind(self, *kinds: str) -> list[Page]:
        """The pages of any of these kinds."""
        return [page for page in self.pages if page.kind in kinds]

    def neighbours(self, page: Page) -> tuple[Page | None, Page | None]:
        """The pages to read before and after this one. A workbench or dashboard has neither."""
        to_read = [each for each in self.pages if each.kind not in WORKING_KINDS]
        if page not in to_read:
            return None, None
        padded = (None, *to_read, None)
        place = to_read.index(page)
        return padded[place], padded[place + 2]


def read_site(source: Path) -> Site:
    """One notebook, or those directly in a folder, with the glossary that panels link to."""
    source = source.resolve()
    if not source.exists():
        raise AuditError(f"{source} does not exist. Give a notebook, or a folder of notebooks.")
    paths = sorted(source.glob("[!.]*.ipynb")) if source.is_dir() else [source]
    if not paths:
        raise AuditError(f"{source} holds no notebook. Give a folder with .ipynb files in it.")
    if GLOSSARY not in [path.name for path in paths]:
        paths += bundled("notebooks").glob(GLOSSARY)
    pages = [_describe(path) for path in paths]
    in_order = sorted(pages, key=lambda page: KINDS.index(page.kind))
    return Site(tuple(in_order), only=None if source.is_dir() else pages[0])


def read_notebook(path: Path) -> Any:
    """Read a notebook, or raise `AuditError` with the reason why it cannot be read."""
    try:
        return nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
    except OSError as error:
        raise AuditError(f"{path} cannot be opened: {error.strerror}.") from error
    except Exception as error:  # nbformat fails in many ways on JSON that is not a notebook
        raise AuditError(
            f"{path} is not a readable notebook. Save it again from JupyterLab, or move it away."
        ) from error


def _describe(path: Path) -> Page:
    notebook = read_notebook(path)
    stated = notebook.metadata.get("auditwidgets", {})
    headings = [
        line[2:].strip()
        for cell in notebook.cells
        if cell.cell_type == "markdown"
        for line in cell.source.splitlines()
        if line.startswith("# ")
    ]
    return Page(
        path=path,
        kind=stated["kind"] if stated.get("kind") in KINDS else "notebook",
        title=stated.get("title") or next(iter(headings), path.stem),
        summary=stated.get("summary", ""),
        has_heading=bool(headings),
    )
