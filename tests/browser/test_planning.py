import pytest
from playwright.sync_api import expect

import auditwidgets as aw
from tests.browser import using
from tests.browser.servers import wait_until
from tests.browser.using import answer, choose, go_to, slide, type_in

CLINIC, NETER = aw.example("clinic"), aw.example("neter")


def expect_plan(page, claims, model, **options):
    plan = aw.plan(claims, model, **options)
    expect(answer(page)).to_contain_text(plan.sentence + plan.assumptions)


def drag_each_slider(page):
    """The answer is checked with the button still down: sliders update while dragged."""
    go_to(page, "Plan")
    rates, options = [None, None], {"relative_margin": 0.1, "design": "dollar_unit"}
    for position, label in enumerate(["Claims wholly in error", "Lines in error"]):
        rates[position] = slide(page, label, -45) / 100
        expect_plan(page, CLINIC, aw.LineItem(*rates), **options)
    for keyword, label in [("relative_margin", "Margin of error"), ("confidence", "Confidence")]:
        options[keyword] = slide(page, label, -30) / 100
        expect_plan(page, CLINIC, aw.LineItem(*rates), **options)
    page.mouse.up()
    go_to(page, "Sample size")
    choose(page, "How errors arise", "All or nothing, tied to the amount")
    odds = slide(page, "Odds of error", 70)
    expect_plan(page, CLINIC, aw.AmountDependent(rates[0], round(odds * 4) / 4), **options)
    page.mouse.up()


def test_sliders_against_the_core_in_voila(page, dashboard_server):
    using.open_workbench(page, dashboard_server)
    drag_each_slider(page)


def test_sliders_against_the_core_in_jupyterlab(page, lab_server):
    using.run_in_lab(page, lab_server)
    drag_each_slider(page)


def test_typing_ranges_and_the_keyboard(page, dashboard_server):
    options = {"relative_margin": 0.1, "design": "dollar_unit"}
    using.open_workbench(page, dashboard_server)
    page.get_by_role("radio", name="1. Claims").press("ArrowRight")
    type_in(page, "Lines in error", "12.3")
    page.get_by_role("slider", name="Claims wholly in error").press("ArrowLeft")
    expect_plan(page, CLINIC, aw.LineItem(0.49, 0.123), **options)
    page.get_by_role("radio", name="Known", exact=True).first.press("ArrowRight")
    high = slide(page, "Claims wholly in error (π), highest", 40) / 100
    expect_plan(page, CLINIC, aw.LineItem((0.39, high), 0.123), **options)


def test_the_new_hampshire_file_gives_the_published_sizes(page, dashboard_server, shared_file):
    path = shared_file("data/nh_chis_one_provider.csv")
    using.open_workbench(page, dashboard_server)
    using.upload(page, path)
    expect(page.get_by_role("button", name="Continue")).to_be_disabled()
    page.get_by_role("button", name="Take the rows as they are").click()
    expect(page.locator(".aw-summary")).to_contain_text("Claims2,007Total paid$520,981.04")
    using.go_on(page, "2. Plan")
    expect(answer(page)).to_contain_text("Review about 59 of 2,007")
    card = page.locator(".aw-card", has_text="Simple random sample")
    expect(card).to_contain_text("Reviews350")
    card.get_by_role("button").click()
    go_to(page, "Sample size")

    def expect_sizes(**sizes):
        for estimator, size in sizes.items():
            using.set_mode(page, "Estimator", estimator)
            expect(answer(page)).to_contain_text(f"Review {size} of 2,007")

    expect_sizes(Expansion=849, Ratio=350)
    type_in(page, "Claims wholly in error", "10")
    type_in(page, "Lines in error", "20")
    expect_sizes(Expansion=353, Ratio=264)
    using.set_mode(page, "Claims wholly in error", "Unknown")
    go_to(page, "Strata")
    choose(page, "How errors arise", "All or nothing")
    type_in(page, "Number of strata", "4")
    expect(answer(page)).to_contain_text("Review 65 of 2,007")


@pytest.fixture
def neter_workbench(page, dashboard_server):
    using.open_workbench(page, dashboard_server)
    choose(page, "Claims to plan for", "Neter: widely spread amounts")
    expect(answer(page)).to_contain_text("4,033")
    go_to(page, "Plan")
    return page


def test_dragging_a_breakpoint_shows_its_cost(neter_workbench):
    page, model = neter_workbench, aw.LineItem(None, None)
    go_to(page, "Strata")
    strata = int(slide(page, "Number of strata", 55))
    best = aw.plan(NETER, model, relative_margin=0.1, strata=strata)
    expect(answer(page)).to_contain_text(best.sentence)
    page.mouse.up()
    handles = page.locator(".aw-figure:visible .dot")
    expect(handles).to_have_count(strata - 1)
    using.hold_and_move(page, handles.last, -90)
    expect(page.locator(".aw-cost")).to_contain_text("more review")
    page.mouse.up()

    def consistent():
        typed = page.get_by_role("textbox", name="Breakpoints").input_value()
        cuts = [float(cut.replace(",", "")) for cut in typed.split()]
        own = aw.plan(NETER, model, relative_margin=0.1, strata=cuts)
        return f"cost {own.size - best.size} more" in page.locator(".aw-cost").inner_text()

    wait_until(consistent)
    page.get_by_role("button", name="Back to the best").click()
    expect(answer(page)).to_contain_text(best.sentence)


def test_a_remedy_is_one_click_and_the_what_if_slider_is_simulated(neter_workbench):
    page = neter_workbench
    go_to(page, "Simulation")
    choose(page, "Lower bound", "Classical")
    choose(page, "How errors arise", "All or nothing")
    type_in(page, "Claims wholly in error", "90")
    verdict = page.locator(".aw-verdict:visible")
    expect(verdict).to_contain_text("This plan fails")
    page.get_by_role("button", name="Use the recommended plan").first.click()
    expect(verdict).to_contain_text("This plan holds")
    odds = round(slide(page, "What if large claims", 60) * 4) / 4
    plan = aw.plan(NETER, aw.AllOrNothing(0.9), relative_margin=0.1, design="dollar_unit")
    expect(verdict).to_have_text(aw.check_plan(plan, truth=aw.AmountDependent(0.9, odds)).sentence)


def test_the_stress_test_can_be_cancelled_and_started_again(neter_workbench):
    page = neter_workbench
    type_in(page, "Margin of error", "1.5")
    go_to(page, "Simulation")
    go_to(page, "Stress test")
    page.locator(".aw-progress", has_text="Trying patterns").get_by_role("button").click()
    using.press(page, "Cancelled. Start again")
    expect(page.locator(".aw-progress", has_text="Trying patterns")).to_be_visible()
    type_in(page, "Margin of error", "20")
    plan = aw.recommend(NETER, relative_margin=0.2)
    expect(page.locator(".aw-stress")).to_contain_text(aw.stress_test(plan).sentence)


def test_a_link_restores_the_settings_for_someone_else(
    neter_workbench, new_visitor, dashboard_server
):
    page = neter_workbench
    type_in(page, "Margin of error", "7")
    go_to(page, "Save and share")
    expect(answer(page)).to_contain_text("(7% of the amount paid)")
    link = page.get_by_role("textbox", name="Link to these settings").input_value()
    assert dashboard_server.token not in link
    colleague = new_visitor()
    colleague.goto(dashboard_server.url())
    colleague.goto(link)
    expect_plan(
        colleague, NETER, aw.LineItem(None, None), relative_margin=0.07, design="dollar_unit"
    )
