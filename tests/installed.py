"""Install the package into a new environment, and use its three commands as a newcomer would.

    python -m tests.installed                      # from a wheel built here and now
    python -m tests.installed git+file:///a/clone  # from anything else that pip takes

This fetches every dependency, so it is a step of CI and not one of the tests.
"""

import json
import subprocess
import sys
import sysconfig
import tempfile
import venv
import zipfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import auditwidgets as aw
from tests.browser.servers import PATIENCE, dashboard, lab, launch_chromium

CHECKOUT = Path(__file__).parents[1]
NOTEBOOKS = sorted(path.name for path in (CHECKOUT / "notebooks").glob("*.ipynb"))


def build_wheel(folder):
    """By way of the source archive, so that a file missing from either shows."""
    build = [sys.executable, "-m", "build", "--outdir", folder, CHECKOUT]
    subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
    (wheel,) = folder.glob("*.whl")
    with zipfile.ZipFile(wheel) as archive:
        names = archive.namelist()
    packed = sorted(Path(name).name for name in names if name.endswith(".ipynb"))
    assert packed == NOTEBOOKS, packed
    assert any(name.endswith("/LICENSE") for name in names)
    assert "auditwidgets/py.typed" in names
    return wheel


def install(source, folder):
    venv.create(folder, with_pip=True)
    scripts = Path(sysconfig.get_path("scripts", "venv", {"base": str(folder)}))
    subprocess.run([scripts / "python", "-m", "pip", "install", "--quiet", source], check=True)
    return [str(scripts / "auditwidgets")]


def check_plan(command, folder):
    for name in ("clinic", "edwards", "neter"):
        printed = subprocess.check_output([*command, "plan", name, "--json"], cwd=folder)
        expected = aw.plan(aw.example(name), aw.AllOrNothing(None), relative_margin=0.1)
        assert json.loads(printed)["size"] == expected.size


def check_dashboard(command, page):
    with dashboard(command=command) as server:
        page.goto(server.url())
        page.locator("main").get_by_role("link", name="Plan an audit").click()
        page.locator(".aw-answer", has_text="Review").first.wait_for()


def check_lab(command, page, folder):
    with lab(folder, command=command) as server:
        assert sorted(path.name for path in folder.glob("*.ipynb")) == NOTEBOOKS
        page.goto(server.url("plan-an-audit"))
        page.get_by_text("| Idle").wait_for()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        page.locator(".aw-answer", has_text="Review").first.wait_for()


def main(source=None):
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch, "work")
        work.mkdir()
        source = source or build_wheel(Path(scratch, "dist"))
        command = install(source, Path(scratch, "venv"))
        check_plan(command, work)
        with sync_playwright() as playwright, launch_chromium(playwright) as browser:
            context = browser.new_context()
            context.set_default_timeout(PATIENCE * 1000)
            check_dashboard(command, context.new_page())
            check_lab(command, context.new_page(), work)
    print(f"The three commands work when installed from {source}.")


if __name__ == "__main__":
    main(*sys.argv[1:])
