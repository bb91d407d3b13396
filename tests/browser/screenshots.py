"""Retake the manual's pictures, on a simulated population."""

import re
import tempfile
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook
from playwright.sync_api import expect, sync_playwright

from auditwidgets.claims.examples import bundled
from tests.browser import servers, using

IMAGES = Path(__file__).parents[2] / "docs" / "images"


def tour(page, server):
    def take(name):
        page.wait_for_timeout(1_000)
        using.settle(page)
        page.evaluate("document.activeElement.blur(), scrollTo(0, 0)")
        page.mouse.move(0, 0)
        page.wait_for_timeout(1_000)
        page.screenshot(path=IMAGES / f"{name}.png")

    using.open_workbench(page, server)
    using.choose(page, "Claims to plan for", "Neter: widely spread amounts")
    expect(using.answer(page)).to_contain_text("4,033")
    using.go_on(page, "2. Plan")
    take("plan")
    using.go_to(page, "Strata")
    using.type_in(page, "Number of strata", "4")
    expect(using.answer(page)).to_contain_text("in 4 strata")
    using.go_to(page, "Simulation")
    using.go_to(page, "Stress test")
    take("stress")
    using.press(page, "Use the recommended plan")
    using.go_to(page, "Claims")
    using.upload(page, bundled("data") / "clinic.csv")
    expect(using.answer(page)).to_contain_text("1,000")
    using.choose(page, "Rule to follow", "CMS Program Integrity Manual")
    take("claims")
    using.go_to(page, "Draw")
    page.get_by_role("textbox", name="Seed").fill("2026")
    using.press(page, "Draw the sample")
    take("draw")
    using.press(page, "Go to the findings")
    using.press(page, "Try made-up findings")
    take("findings")


def in_lab(page, folder):
    """The README's first lines of Python, as they look in JupyterLab."""
    readme = (IMAGES.parents[1] / "README.md").read_text(encoding="utf-8")
    code = re.search(r"```python\n(.*?)\n```", readme, re.DOTALL)[1]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    notebook = new_notebook(cells=[new_code_cell(code)], metadata={"kernelspec": kernel})
    nbformat.write(notebook, Path(folder, "planning.ipynb"))
    with servers.lab(folder) as server:
        using.run_in_lab(page, server, "planning")
        page.keyboard.press("Control+b")  # closes the file browser
        page.wait_for_timeout(5_000)
        page.locator(".jp-Cell").first.scroll_into_view_if_needed()
        page.screenshot(path=IMAGES / "lab.png")


if __name__ == "__main__":
    expect.set_options(timeout=servers.PATIENCE * 1000)
    with (
        tempfile.TemporaryDirectory() as folder,
        servers.dashboard() as server,
        sync_playwright() as playwright,
        servers.launch_chromium(playwright) as browser,
    ):
        tour(browser.new_page(viewport=servers.WINDOW), server)
        in_lab(browser.new_page(viewport={"width": 1366, "height": 736}), folder)
