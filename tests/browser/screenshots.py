"""Retake the manual's pictures, on a simulated population."""

from pathlib import Path

from playwright.sync_api import expect, sync_playwright

from auditwidgets.files.examples import bundled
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
    using.upload(page, bundled("data") / "neter.csv")
    take("claims")
    using.go_to(page, "2. Sample size")
    take("size")
    using.go_to(page, "4. Check")
    using.choose(page, "How errors arise", "All or nothing")
    page.wait_for_timeout(500)
    using.type_in(page, "Claims wholly in error", "90")
    take("check")
    page.get_by_role("button", name="Use the model bound").click()
    using.type_in(page, "Claims wholly in error", "30")
    using.go_to(page, "3. Strata")
    using.type_in(page, "Number of strata", "4")
    take("strata")
    using.go_to(page, "6. Appraise")
    page.get_by_role("button", name="Try made-up findings").click()
    take("appraise")


if __name__ == "__main__":
    expect.set_options(timeout=servers.PATIENCE * 1000)
    with (
        servers.dashboard() as server,
        sync_playwright() as playwright,
        servers.launch_chromium(playwright) as browser,
    ):
        tour(browser.new_page(viewport=servers.WINDOW), server)
