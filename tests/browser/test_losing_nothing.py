"""Back, leaving, a reload and a killed kernel."""

import pytest
from playwright.sync_api import expect

from tests.browser import servers, using

ROWS = "".join(f"SECRET{n},{20 + n * n % 331}.25\n" for n in range(400))
FILE = {"name": "SECRET.csv", "mimeType": "text/csv", "buffer": f"claim_id,paid\n{ROWS}".encode()}
STORED = "JSON.stringify([localStorage, sessionStorage, location.href, document.cookie])"


def give_the_file(page):
    using.upload(page, FILE)
    expect(using.answer(page)).to_contain_text("of 400 claims")


def draw(page, seed, button="Draw the sample"):
    """Gives the first rows of the sample."""
    using.go_to(page, "3. Draw")
    page.get_by_role("textbox", name="Seed").fill(seed)
    using.press(page, button)
    expect(page.locator(".aw-seed")).to_have_text(seed)
    page.wait_for_function("(seed) => JSON.stringify(localStorage).includes(seed)", arg=seed)
    return first_rows(page).text_content()


def first_rows(page):
    return page.get_by_role("group", name="The first 5 of")


@pytest.fixture
def loaded(page, dashboard_server):
    using.open_workbench(page, dashboard_server)
    give_the_file(page)
    return page


def test_back_goes_back_a_step_and_leaving_asks_first(loaded):
    page = loaded
    using.go_on(page, "2. Plan")
    using.go_on(page, "3. Draw")
    rows = draw(page, "730001")
    for step in ("2. Plan", "1. Claims"):
        page.go_back()
        using.expect_step(page, step)
    for step in ("2. Plan", "3. Draw"):
        page.go_forward()
        using.expect_step(page, step)
    expect(page.locator("a[rel=next]")).to_have_count(0)
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        page.locator(".site-name").click(no_wait_after=True)
    assert asked.value.type == "beforeunload"
    expect(first_rows(page)).to_have_text(rows)
    using.go_to(page, "2. Plan")


def test_going_back_twice_before_the_kernel_answers_keeps_the_way_forward(page):
    with servers.dashboard() as server:
        using.open_workbench(page, server)
        using.go_on(page, "2. Plan")
        using.go_on(page, "3. Draw")
        page.wait_for_url("**#draw")
        (kernel,) = server.kernels()
        kernel.suspend()
        page.go_back()
        page.go_back()
        kernel.resume()
        using.expect_step(page, "1. Claims")
        for step in ("2. Plan", "3. Draw"):
            page.evaluate("history.forward()")
            using.expect_step(page, step)


def test_a_reload_keeps_the_settings_and_every_draw_until_they_are_cleared(loaded):
    page = loaded
    using.choose(page, "Rule to follow", "CMS Program Integrity Manual")
    using.go_on(page, "2. Plan")
    using.type_in(page, "Margin of error", "15")
    expect(using.answer(page)).to_contain_text("15% of the amount paid")
    draw(page, "730001")
    using.press(page, "Case details")
    using.type_in(page, "Provider", "SECRET Clinic")
    rows = draw(page, "730002", "Draw again, on the record")
    assert "SECRET" not in page.evaluate(STORED)

    assert using.reload(page)
    expect(page.locator(".aw-waiting")).to_contain_text("kept your settings and 2 draws")
    give_the_file(page)
    expect(using.answer(page)).to_contain_text("15% of the amount paid")
    using.go_to(page, "3. Draw")
    expect(first_rows(page)).to_have_text(rows)
    draw(page, "730003", "Draw again, on the record")
    expect(page.locator(".aw-drawn")).to_contain_text("Seeds: 730001, 730002.")

    using.go_to(page, "Save and share")
    using.press(page, "Clear what this browser keeps")
    page.wait_for_function(
        "!JSON.stringify([localStorage, sessionStorage]).includes('auditwidgets')"
    )


def test_an_example_comes_back_at_its_step_without_asking(page, dashboard_server):
    using.open_workbench(page, dashboard_server)
    rows = draw(page, "730001")
    assert not using.reload(page)
    using.expect_step(page, "3. Draw")
    expect(first_rows(page)).to_have_text(rows)


def test_after_a_killed_kernel_the_file_brings_back_the_sample(page):
    with servers.dashboard() as server:
        using.open_workbench(page, server)
        give_the_file(page)
        rows = draw(page, "730001")
        (kernel,) = server.kernels()
        kernel.kill()
        expect(page.locator("#site-stopped")).to_contain_text("settings and draws will come back")
        using.press(page, "Reload")
        expect(page.locator(".aw-waiting")).to_contain_text("Give your claims file again")
        give_the_file(page)
        using.go_to(page, "3. Draw")
        expect(first_rows(page)).to_have_text(rows)
        assert server.files_holding("SECRET") == []
