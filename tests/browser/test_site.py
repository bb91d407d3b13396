"""The pages around the notebooks, the token form, the team flags, and JupyterLab."""

import re
import sys
from urllib.parse import urlsplit

import nbformat
import psutil
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from auditwidgets.app.server.site import read_site
from auditwidgets.claims.examples import bundled
from tests.browser.notebooks import ECHO, check_echo, open_page, printed, write_notebook
from tests.browser.servers import (
    OFFLINE,
    PATIENCE,
    dashboard,
    find_chromium,
    lab,
    stock_voila,
    wait_until,
)

PROSE = r"""# A title with <angles> & signs

From \\$5,000 to \\$9,000, at the [error rate](glossary.ipynb#Error-rate) $\pi$.

$$n = \frac{z^2 N^3 \sigma^2}{E^2 (N - 1) + z^2 N^2 \sigma^2}$$

<details><summary>Answer</summary>

It **rises**.

</details>

| Estimator | Claims to review | Margin of error | Standard error | Confidence |
|---|--:|--:|--:|--:|
| Ratio | 350 | 52,098 | 31,673 | 90% |
"""
PLAN = "import auditwidgets as aw\naw.plan(aw.example('clinic'), aw.AllOrNothing(0.3), size=30)"

# A thread changes each of many labels once, during the seconds in which the page is loading.
BUSY = """
import threading, time
import ipywidgets as widgets

labels = [widgets.Label("stale") for _ in range(150)]

def work():
    for label in labels:
        time.sleep(0.02)
        label.value = "fresh"
    labels[-1].value = "finished"

threading.Thread(target=work).start()
widgets.VBox(labels)
"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("notebooks")
    write_notebook(folder / "echo.ipynb", "# Echo", ECHO)
    write_notebook(folder / "my notes é.ipynb", PROSE, PLAN, title="Notes <b>& more")
    busy = nbformat.read(write_notebook(folder / "busy.ipynb", "# Busy", BUSY), 4)
    busy.cells += [
        nbformat.v4.new_markdown_cell("Only in Lab", metadata={"tags": ["lab-only"]}),
        nbformat.v4.new_code_cell("1 / 0", metadata={"tags": ["lab-only"]}),
        nbformat.v4.new_markdown_cell("The end"),
    ]
    nbformat.write(busy, folder / "busy.ipynb")
    return folder


@pytest.fixture(scope="module")
def server(folder):
    with dashboard("serve", folder) as running:
        yield running


def check_accessible_at_both_widths(page):
    for width in (1366, 420):
        page.set_viewport_size({"width": width, "height": 768})
        found = Axe().run(page).response["violations"]
        assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.get_by_role("banner").bounding_box()["height"] <= 48


def test_the_landing_page_offers_the_workbench_the_lessons_and_the_glossary(page, dashboard_server):
    page.goto(dashboard_server.url())
    links = page.get_by_role("main").get_by_role("link")
    names = [link.get_attribute("href").rpartition("/")[2] for link in links.all()]
    lessons = sorted(path.name for path in bundled("notebooks").glob("[0-9]*.ipynb"))
    assert names == [
        "plan-an-audit.ipynb",
        "check-an-audit.ipynb",
        *lessons,
        "explore.ipynb",
        "glossary.ipynb",
    ]
    expect(links.first).to_have_text("Plan an audit")
    check_accessible_at_both_widths(page)


def test_lessons_lead_to_each_other_and_no_next_link_leaves_the_workbench():
    site = read_site(bundled("notebooks"))
    first, second, third, *_, last = site.of_kind("lesson", "reference")
    assert site.neighbours(site.find("plan-an-audit.ipynb")) == (None, None)
    assert site.neighbours(first) == (None, second)
    assert site.neighbours(second) == (first, third)
    assert site.neighbours(last)[1] is None


def test_a_page_has_its_title_prose_outputs_and_links(page, server):
    open_page(page, server.url("my notes é"))
    expect(page).to_have_title("Notes <b>& more · auditwidgets")
    expect(page.get_by_text("Review 30 of 1,000 claims")).to_be_visible()
    expect(page.locator("mjx-container")).to_have_count(2)
    expect(page.get_by_text("From $5,000 to $9,000")).to_be_visible()
    expect(page.get_by_text("It rises.")).to_be_hidden()
    page.get_by_text("Answer").click()
    expect(page.get_by_text("It rises.")).to_be_visible()
    expect(page.locator("footer a")).to_have_text(["Previous Echo", "Next Glossary"])
    check_accessible_at_both_widths(page)

    with page.context.expect_page() as opened:
        page.get_by_role("link", name="error rate").click()
    glossary = opened.value
    expect(glossary.get_by_role("heading", name="Error rate", exact=True)).to_be_in_viewport()
    assert len(server.kernels()) == 1  # the page is still live, and the glossary needs none
    check_accessible_at_both_widths(glossary)
    glossary.get_by_role("link", name="auditwidgets").first.click()
    expect(glossary.locator("main h3")).to_have_text(
        ["Busy", "Echo", "Notes <b>& more", "Glossary"]
    )


def test_a_shared_link_asks_for_the_token_and_then_goes_on(page, server):
    link = f"{server.address}voila/render/echo.ipynb?scenario=eJy-_9&x=%26#Echo"
    page.goto(link)
    page.get_by_label("Token").fill("a guess")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("not right")
    check_accessible_at_both_widths(page)
    page.get_by_label("Token").fill(server.token)
    page.get_by_role("button", name="Continue").click()
    check_echo(page, "let in")
    assert page.url == link
    assert printed(page, "query") == "scenario=eJy-_9&x=%26"


def test_a_page_says_that_it_is_loading_and_that_its_kernel_has_died(page, server):
    page.goto(server.url("echo"), wait_until="commit")
    expect(page.get_by_role("status")).to_contain_text("Loading")
    page.locator("#site-loading").wait_for(state="detached")
    assert page.get_by_label("Say").is_visible()
    psutil.Process(int(printed(page, "pid"))).kill()
    expect(page.get_by_role("alert")).to_contain_text("This page has stopped", use_inner_text=True)
    assert page.get_by_label("Say").evaluate("input => input.closest('[inert]') !== null")
    page.get_by_role("button", name="Reload").click()
    check_echo(page, "back again")


def test_changes_made_while_the_page_is_loading_are_not_lost(page, server):
    open_page(page, server.url("busy"))
    expect(page.get_by_text("finished")).to_be_visible()
    expect(page.get_by_text("stale")).to_have_count(0, timeout=20_000)


# Holds back the widget manager's wait for a model until it has built them all and given up on it.
OVERSLEEP = """
const wait = setTimeout, now = Date.now;
let manager, late = 0;
Date.now = () => now() + late;
window.setTimeout = (action, delay, ...rest) => {
    if (delay !== 100) return wait(action, delay, ...rest);
    window.jupyterapp?.widgetManagerPromise.promise.then((found) => (manager = found));
    const look = () => (manager?.restoredStatus ? ((late += 3000), action()) : wait(look, 20));
    return wait(look, 20);
};
"""


def test_a_browser_that_is_slow_to_build_the_widgets_still_shows_them(page, dashboard_server):
    page.add_init_script(OVERSLEEP)
    page.goto(dashboard_server.url("plan-an-audit"))
    expect(page.locator("#site-loading")).to_have_count(0)
    assert "Error displaying widget" not in page.locator("main").inner_text()
    expect(page.locator(".aw-answer").first).to_contain_text("Review")


def test_a_cell_for_jupyterlab_alone_is_neither_run_nor_shown(page, server):
    open_page(page, server.url("busy"))
    expect(page.get_by_text("The end")).to_be_visible()
    assert "Only in Lab" not in page.content()


def test_a_file_given_without_a_flag_opens_in_the_workbench(page):
    with dashboard(bundled("data") / "neter.csv") as server:
        assert server.log.startswith("Starting auditwidgets...")
        open_page(page, re.search(r"http://\S+", server.log)[0])
        expect(page.get_by_text("4,033 claims").first).to_be_attached()


def test_plain_voila_runs_the_workbench_and_a_lesson(browser):
    with (
        stock_voila(bundled("notebooks")) as address,
        browser.browser_type.launch(executable_path=find_chromium(), args=[OFFLINE]) as offline,
    ):
        page = offline.new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(address)
        expect(page.get_by_text("plan-an-audit.ipynb")).to_be_visible()
        page.goto(f"{address}voila/render/plan-an-audit.ipynb")
        rows = "".join(f"C{number},{20 + number}.25\n" for number in range(321))
        file = {"name": "a.csv", "mimeType": "text/csv", "buffer": f"id,paid\n{rows}".encode()}
        page.locator(".aw-upload input[type=file]").first.set_input_files(file)
        expect(page.get_by_text("321 claims").first).to_be_attached()
        page.goto(f"{address}voila/render/1-all-or-nothing.ipynb")
        expect(page.locator(".bqplot .curve .line").first).to_be_attached()
        expect(page.locator(".celltag_lab-only:visible")).to_have_count(0)


def test_a_team_server_takes_a_token_a_path_a_name_a_file_and_an_idle_limit(page, folder):
    token, claims = "one token for the whole team", bundled("data") / "clinic.csv"
    flags = ["--base-url", "team/audit", "--allow-host", "audit.test", "--idle-minutes", 0.2]
    with dashboard(
        *["serve", folder / "echo.ipynb", "--claims", claims.name, *flags],
        cwd=claims.parent,
        env={"AUDITWIDGETS_TOKEN": token},
    ) as server:
        assert server.address.endswith("/team/audit/")
        proxied = {"Host": "audit.test", "X-Forwarded-Proto": "https"}
        reply = page.request.get(server.url("glossary"), headers=proxied)
        assert {"HttpOnly", "SameSite=Lax", "Secure"} <= set(
            reply.headers["set-cookie"].split("; ")
        )
        open_page(page, server.url())
        check_echo(page, "under a path")
        assert (printed(page, "claims"), printed(page, "token")) == (str(claims.resolve()), "None")
        assert token not in server.log
        alert = page.get_by_role("alert")
        expect(alert).to_contain_text("left idle", use_inner_text=True)
        wait_until(lambda: not server.kernels())


def test_stopping_the_server_ends_its_kernels_and_the_page_says_so(page, folder):
    with dashboard("serve", folder) as server:
        open_page(page, server.url("echo"))
        (kernel,), (spare,) = server.kernels(), wait_until(server.spares)
        server.process.terminate()
        server.process.wait(30)
        wait_until(lambda: not kernel.is_running() and not spare.is_running())
        assert list(server.home.glob("auditwidgets-*")) == []
        assert "Traceback" not in server.log
    expect(page.get_by_role("alert")).to_contain_text("not answering", use_inner_text=True)


def test_lab_opens_on_the_first_lesson_runs_this_python_and_asks_no_other_host(page, tmp_path):
    hosts = set()
    page.on("request", lambda request: hosts.add(urlsplit(request.url).hostname))
    with lab(tmp_path) as server:
        assert (tmp_path / "plan-an-audit.ipynb").exists()
        page.goto(f"{server.address}?token={server.token}")
        expect(page.locator(".lm-TabBar-tab.jp-mod-current")).to_contain_text("1-all-or-nothing")
        assert "lab/tree/1-all-or-nothing.ipynb?token=" in server.log
        expect(page.get_by_text("| Idle")).to_be_visible()
        assert [kernel.cmdline()[0] for kernel in server.kernels()] == [sys.executable]
        # JupyterLab's server fetches these, so the page's own requests would not show them.
        for route, nothing in [("news", []), ("update", None)]:
            reply = page.request.get(f"{server.address}lab/api/{route}").json()
            assert list(reply.values()) == [nothing]
        assert "Extension Manager is 'readonly'" in server.log
        assert page.get_by_text("Jupyter news").count() == 0
    assert hosts <= {"127.0.0.1", None}
