import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from auditwidgets.claims.examples import bundled
from auditwidgets.panels.workbench.steps import PlanStep
from tests.browser import using
from tests.browser.servers import wait_for_none

LESSONS = sorted(path.stem for path in bundled("notebooks").glob("[0-9]*.ipynb"))
UNNAMED = ".aw-panel :is(.noUi-handle, select, input[type=text]):not([aria-label])"
CLIPPED = """() => [...document.querySelectorAll('.aw-panel :is(p, label, button, summary, dd)')]
    .filter((each) => each.checkVisibility() && (each.scrollWidth > each.clientWidth + 1
        || each.getBoundingClientRect().right > innerWidth))
    .map((each) => each.textContent)"""


def faults_of(page):
    return [
        (fault["id"], [node["html"][:200] for node in fault["nodes"]])
        for fault in Axe().run(page).response["violations"]
        if fault["impact"] in ("serious", "critical")
    ]


def assert_well_made(page):
    using.settle(page)
    expect(page.locator(UNNAMED)).to_have_count(0)
    expect(page.locator(".aw-notice .aw-error")).to_have_count(0)
    # A control that has only just been drawn gets its name in the next frame.
    wait_for_none(lambda: faults_of(page))
    for width in (420, 1366):
        page.set_viewport_size({"width": width, "height": 768})
        page.wait_for_function("document.documentElement.scrollWidth <= innerWidth")
        wait_for_none(lambda: page.evaluate(CLIPPED))


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_lesson_is_accessible_and_fits(page, dashboard_server, lesson):
    page.goto(dashboard_server.url(lesson))
    expect(page.locator(".aw-figure").last.locator(".axis").first).to_be_attached()
    assert_well_made(page)
    page.get_by_text("Answer", exact=True).first.press("Enter")
    expect(page.locator("details[open]")).to_have_count(1)


def test_each_step_is_accessible_and_fits(page, dashboard_server):
    def check():
        using.settle(page)
        page.evaluate("scrollTo(0, 0)")
        expect(page.locator(".aw-actions .aw-primary:visible")).to_be_in_viewport(ratio=1)
        folds = page.locator(".aw-fold-toggle[aria-expanded=false]:visible")
        while folds.count():
            fold = folds.first.element_handle()
            fold.click()
            page.wait_for_function("(fold) => fold.ariaExpanded === 'true'", arg=fold)
        assert_well_made(page)

    using.open_workbench(page, dashboard_server)
    using.upload(page, bundled("data") / "neter.csv")
    expect(using.answer(page)).to_contain_text("4,033")
    check()
    using.go_on(page, "2. Plan")
    for view in PlanStep.pages:
        using.go_to(page, view)
        using.settle(page)
        page.evaluate("scrollTo(0, 0)")
        bar = page.locator(".aw-actions:visible").bounding_box()
        for part in page.locator(":is(.aw-figure, .aw-cards, .aw-side > *):visible").all():
            box = part.bounding_box()
            assert box["y"] + box["height"] <= bar["y"] + 1, f"{view} needs scrolling"
        check()
    using.go_on(page, "3. Draw")
    using.press(page, "Draw the sample")
    expect(page.locator(".aw-seed")).to_be_visible()
    check()
    using.press(page, "Go to the findings")
    using.press(page, "Try made-up findings")
    expect(page.locator(".aw-result")).to_be_visible()
    check()
    using.go_to(page, "Save and share")
    assert_well_made(page)


def test_a_chart_saves_as_an_image(page, dashboard_server, tmp_path):
    using.open_workbench(page, dashboard_server)
    expect(page.locator(".aw-figure .curve").first).to_be_attached()
    image = using.save(page, "Save image", tmp_path)
    assert image.name == "claims-by-the-amount-paid.png"
    bar_pixels = page.evaluate(
        """async (bytes) => {
            const picture = await createImageBitmap(new Blob([new Uint8Array(bytes)]));
            const pen = new OffscreenCanvas(picture.width, picture.height).getContext("2d");
            pen.drawImage(picture, 0, 0);
            const { data } = pen.getImageData(0, 0, picture.width, picture.height);
            return new Uint32Array(data.buffer).filter((pixel) => pixel === 0xffbaa48a).length;
        }""",
        list(image.read_bytes()),
    )
    assert bar_pixels > 5_000
