import pytest
from playwright.sync_api import expect

from auditwidgets.claims.examples import bundled
from tests.browser import using
from tests.browser.servers import WINDOW

LESSONS = sorted(path.stem for path in bundled("notebooks").glob("[0-9]*.ipynb"))
# For each name in bold in a question: the height that shows both the question and the control of
# that name in the panel next to it, or null if there is no such control.
REACH = """() => [...document.querySelectorAll('.aw-exercises > * > p strong')].map((name) => {
    const cell = name.closest('.site-prose');
    const words = (each) => each.textContent.replace(/\\s+/g, ' ');
    const panel = [cell.previousElementSibling, cell.nextElementSibling]
        .find((each) => each?.matches('.site-output'));
    const question = name.closest('p').getBoundingClientRect();
    const heights = [...panel.querySelectorAll('label, button, summary, caption')]
        .filter((each) => each.checkVisibility() && words(each).trim().startsWith(words(name)))
        .map((each) => (each.closest('.aw-field') ?? each).getBoundingClientRect())
        .map((box) => Math.max(box.bottom, question.bottom) - Math.min(box.top, question.top));
    return [words(name), heights.length ? Math.min(...heights) : null];
})"""


@pytest.mark.parametrize("lesson", LESSONS)
def test_each_exercise_is_on_screen_with_the_controls_that_it_names(page, dashboard_server, lesson):
    page.goto(dashboard_server.url(lesson))
    using.settle(page)
    named = page.evaluate(REACH)
    assert len(named) >= 4
    assert [(name, tall) for name, tall in named if not tall or tall > WINDOW["height"]] == []
    expect(page.get_by_text("Try it yourself")).to_have_count(0)


def test_a_lesson_runs_in_jupyterlab_and_its_picture_draws(page, lab_server):
    using.run_in_lab(page, lab_server, LESSONS[0])
    expect(page.get_by_text("Not tried yet")).to_be_attached()
    page.get_by_role("button", name="Draw 100 more").first.click()
    expect(page.get_by_text("Sample 101. Each bar")).to_be_visible()
