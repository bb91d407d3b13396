"""The extracted zip, used through its launcher under Wine. `.ci/windows` runs these."""

import json
import os
import shutil
import subprocess
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil
import pytest
from playwright.sync_api import expect, sync_playwright

import auditwidgets as aw
from auditwidgets.claims.examples import bundled
from tests.browser.servers import COMMAND, PATIENCE, lab, launch_chromium, wait_until

FOLDER = Path(os.environ["AUDITWIDGETS_PORTABLE"])
DRIVE = Path(os.environ["WINEPREFIX"], "drive_c")


def run(*words, **options):
    done = subprocess.run(words, input=b"\n", capture_output=True, timeout=PATIENCE, **options)
    return done.returncode, (done.stdout + done.stderr).decode("utf-8", "replace")


@contextmanager
def started_as_explorer_does(tmp_path, *files):
    """Run the launcher with no flags, and give the address that Windows is asked to open."""
    browser, opened = tmp_path / "browser", tmp_path / "opened.txt"
    browser.write_text(f'#!/bin/sh\necho "$1" > "{opened}"\n')
    browser.chmod(0o755)
    opened.write_text("")
    key = r"HKCU\Software\Wine\WineBrowser"
    assert run("wine", "reg", "add", key, "/v", "Browsers", "/d", browser, "/f")[0] == 0
    with subprocess.Popen([*COMMAND, *files], cwd=tmp_path) as launcher:
        try:
            wait_until(lambda: opened.read_text() or launcher.poll() is not None)
            yield opened.read_text().strip()
        finally:
            launcher.terminate()


def running_pythons():
    """The processes that were started from the extracted folder, in this Wine prefix."""
    found = []
    for process in psutil.process_iter():
        with suppress(psutil.Error):
            if process.name() == "python.exe" and any(
                part.path.startswith(str(FOLDER)) for part in process.memory_maps()
            ):
                found.append(process)
    return found


@pytest.fixture
def page():
    with sync_playwright() as playwright, launch_chromium(playwright) as browser:
        expect.set_options(timeout=PATIENCE * 1000)
        page = browser.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        yield page


@pytest.fixture
def claims():
    """A claims file whose name is outside the code page, as Windows spells its path."""
    shutil.copy(bundled("data") / "neter.csv", DRIVE / "Łódź claims (1).csv")
    return r"C:\Łódź claims (1).csv"


def test_the_folder_has_bytecode_and_licences_and_no_trace_of_its_builder():
    packages = FOLDER / "python/Lib/site-packages"
    for source in [*packages.glob("auditwidgets/**/*.py"), *packages.glob("pandas/core/*.py")]:
        assert list(source.parent.glob(f"__pycache__/{source.stem}.*.pyc")), source
    for name in ("python", "openssl", "auditwidgets", "numpy", "pyarrow", "voila"):
        assert list((FOLDER / "licences" / name).iterdir())
    assert list(packages.glob("*/direct_url.json")) + list(FOLDER.glob("*/conda-meta")) == []


def test_from_inside_the_zip_it_says_to_extract_it_first():
    (alone := DRIVE / "Temp1_auditwidgets.zip").mkdir()
    shutil.copy(FOLDER / "auditwidgets.cmd", alone)
    status, printed = run("wine", "cmd", "/c", "auditwidgets.cmd", cwd=alone)
    assert status == 1
    assert "Extract the zip first" in printed


def test_a_plan_is_the_same_as_on_linux_whatever_other_python_is_installed():
    elsewhere = os.environ | {"PYTHONHOME": r"C:\other", "PYTHONPATH": r"C:\other"}
    status, printed = run(*COMMAND, "plan", "edwards", "--strata", "4", "--json", env=elsewhere)
    assert status == 0, printed
    wanted = aw.plan(aw.example("edwards"), aw.AllOrNothing(None), relative_margin=0.1, strata=4)
    assert json.loads(printed)["sentence"] == wanted.sentence


def test_redirected_output_keeps_every_letter(claims):
    assert "Łódź claims (1).csv" in run(*COMMAND, "plan", claims)[1]


def test_a_folder_is_called_a_folder():
    status, printed = run(*COMMAND, "plan", r"C:\windows")
    assert status == 2, printed
    assert "is a folder" in printed


def test_a_double_click_opens_the_browser_and_a_kill_leaves_nothing_for_long(page, tmp_path):
    def temporary_folders():
        return {lock.parent for lock in DRIVE.glob("users/**/auditwidgets-*/server.lock")}

    with started_as_explorer_does(tmp_path) as address:
        page.goto(address)
        page.get_by_role("link", name="Plan an audit").last.click()
        expect(page.locator(".aw-panel").first).to_be_attached()
        assert len(running_pythons()) >= 2
        (left,) = temporary_folders()
    wait_until(lambda: not running_pythons())
    assert left.exists()
    with started_as_explorer_does(tmp_path):
        wait_until(lambda: temporary_folders() - {left})
        assert not left.exists()


def test_a_dropped_file_opens_in_the_workbench(page, tmp_path, claims):
    with started_as_explorer_does(tmp_path, claims) as address:
        page.goto(address)
        expect(page.get_by_text("4,033 claims").first).to_be_attached()


def test_jupyterlab_runs_the_first_lesson(page, tmp_path):
    with lab(tmp_path) as server:
        page.goto(f"{server.address}?token={server.token}")
        expect(page.get_by_text("| Idle")).to_be_visible()
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu [data-command='runmenu:run-all']").click()
        expect(page.locator(".aw-panel").first).to_be_attached()
