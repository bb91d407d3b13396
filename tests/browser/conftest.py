import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.servers import PATIENCE, WINDOW, dashboard, find_chromium, lab, launch_chromium

expect.set_options(timeout=PATIENCE * 1000)


# Playwright keeps an event loop running, which would break notebooks and servers tested later.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        reason = "no Chromium: install it, or set CHROMIUM to the path of Chrome or Edge"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright, launch_chromium(playwright) as chromium:
        yield chromium


@pytest.fixture
def new_visitor(browser):
    """Makes a page in a browser profile of its own, which shares no cookie with another."""
    contexts = []

    def make():
        contexts.append(browser.new_context(viewport=WINDOW))
        contexts[-1].set_default_timeout(PATIENCE * 1000)
        return contexts[-1].new_page()

    yield make
    for context in contexts:
        context.close()


@pytest.fixture
def page(new_visitor):
    return new_visitor()


@pytest.fixture(scope="session")
def dashboard_server():
    with dashboard() as server:
        yield server


@pytest.fixture(scope="session")
def lab_server(tmp_path_factory):
    with lab(tmp_path_factory.mktemp("lab")) as server:
        yield server
