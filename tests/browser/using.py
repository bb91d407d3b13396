"""Use the panels in a browser, as a person would."""

import re

from playwright.sync_api import expect

WORKBENCH = "plan-an-audit"


def settle(page):
    """Wait until a panel is drawn and no work is under way."""
    expect(page.locator("#site-loading")).to_have_count(0)
    expect(page.locator(".aw-panel .aw-main").first).to_be_visible()
    expect(page.locator(".aw-stale:visible, .aw-progress:visible")).to_have_count(0)


def open_workbench(page, server):
    page.goto(server.url(WORKBENCH))
    settle(page)
    expect(answer(page)).to_contain_text("Review")
    expect(page).to_have_url(re.compile("#claims$"))


def run_in_lab(page, server, notebook=WORKBENCH):
    page.goto(server.url(notebook))
    expect(page.get_by_text("| Idle")).to_be_visible()
    page.get_by_role("menuitem", name="Run", exact=True).click()
    page.locator('.lm-Menu [data-command="runmenu:run-all"]').click()
    expect(page.locator(".aw-panel").first).to_be_attached()


def answer(page):
    return page.locator(".aw-answer:visible").first


def go_to(page, name):
    """Open a step or a tab, and wait for the kernel to turn the page.

    Steps share the names of controls, and Playwright keeps to the one it found first, even when
    that is on the page being left.
    """
    tab = page.get_by_role("radio", name=re.compile(rf"^(\d\. )?{re.escape(name)}$"))
    if tab.is_checked():
        return
    bar = page.locator(".aw-bar, .aw-views, .aw-tabs").filter(has=tab)
    on_show = bar.locator(":scope + .aw-pages > .aw-panel:not(.aw-hidden)")
    leaving = on_show.element_handle()
    tab.click()
    leaving.wait_for_element_state("hidden")
    expect(on_show).to_be_visible()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def expect_step(page, name):
    """Wait until this is the step on show, and is at rest."""
    expect(page.get_by_role("radio", name=name)).to_be_checked()
    settle(page)


def go_on(page, next_step):
    """The bar moves before the page turns, so wait until the button that was pressed has gone."""
    pressed = page.get_by_role("button", name="Continue", exact=True).element_handle()
    pressed.click()
    pressed.wait_for_element_state("hidden")
    expect_step(page, next_step)


def reload(page):
    """Reload, and say yes if the browser asks. Gives whether it asked."""
    asked = []

    def accept(dialog):
        asked.append(dialog.type)
        dialog.accept()

    page.on("dialog", accept)
    page.reload()
    page.remove_listener("dialog", accept)
    settle(page)
    return asked == ["beforeunload"]


def set_mode(page, label, mode):
    page.get_by_role("radiogroup", name=label).get_by_role("radio", name=mode, exact=True).click()


def choose(page, label, option):
    page.get_by_role("combobox", name=label).select_option(label=option)


def type_in(page, label, text):
    box = page.get_by_role("textbox", name=label)
    box.fill(text)
    box.press("Enter")


def hold_and_move(page, handle, pixels):
    """Drag sideways, and leave the mouse button down."""
    handle.scroll_into_view_if_needed()
    handle.hover()
    box = handle.bounding_box()
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"] / 2 + pixels, box["y"] + box["height"] / 2, steps=6)


def slide(page, label, pixels):
    """Drag a slider without letting go, and give the value that it then has."""
    page.mouse.up()
    handle = page.get_by_role("slider", name=label)
    before = handle.get_attribute("aria-valuenow")
    hold_and_move(page, handle, pixels)
    expect(handle).not_to_have_attribute("aria-valuenow", before)
    return float(handle.get_attribute("aria-valuenow"))


def upload(page, path, zone="aw-upload"):
    page.locator(f".{zone} input[type=file]").set_input_files(path)


def save(page, button, folder):
    with page.expect_download() as pending:
        page.get_by_role("button", name=button).first.click()
    path = folder / pending.value.suggested_filename
    pending.value.save_as(path)
    return path
