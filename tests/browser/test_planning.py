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
    go_to(page, "Sample size")
    rates, options = [0.2, 0.2], {"relative_margin": 0.1}
    for position, label in enumerate(["Claims wholly in error", "Lines in error"]):
        rates[position] = slide(page, label, 45) / 100
        expect_plan(page, CLINIC, aw.LineItem(*rates), **options)
    for keyword, label in [("relative_margin", "Margin of error"), ("confidence", "Confidence")]:
        options[keyword] = slide(page, label, -30) / 100
        expect_plan(page, CLINIC, aw.LineItem(*rates), **options)
    page.mouse.up()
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
    using.open_workbench(page, dashboard_server)
    page.get_by_role("radio", name="1. Claims").press("ArrowRight")
    type_in(page, "Lines in error", "12.3")
    page.get_by_role("slider", name="Claims wholly in error").press("ArrowRight")
    expect_plan(page, CLINIC, aw.LineItem(0.21, 0.123), relative_margin=0.1)
    page.get_by_role("radio", name="Known", exact=True).first.press("ArrowRight")
    high = slide(page, "Claims wholly in error (π), highest", 40) / 100
    expect_plan(page, CLINIC, aw.LineItem((0.11, high), 0.123), relative_margin=0.1)


def test_the_new_hampshire_file_gives_the_published_sizes(page, dashboard_server, shared_file):
    path = shared_file("data/nh_chis_one_provider.csv")
    using.open_workbench(page, dashboard_server)
    using.upload(page, path)
    expect(page.locator(".aw-summary")).to_contain_text("Claims2,007Total paid$520,981.04")
    expect(page.get_by_role("row", name="zero-paid claims")).to_contain_text("419")
    go_to(page, "Sample size")

    def expect_sizes(**sizes):
        for estimator, size in sizes.items():
            using.set_mode(page, "Estimator", estimator)
            expect(answer(page)).to_contain_text(f"Review {size} of 2,007")

    type_in(page, "Claims wholly in error", "10")
    expect_sizes(Expansion=353, Ratio=264)
    for label in ("Claims wholly in error", "Lines in error"):
        using.set_mode(page, label, "Unknown")
    expect_sizes(Expansion=849, Ratio=350)
    go_to(page, "3. Strata")
    choose(page, "How errors arise", "All or nothing")
    type_in(page, "Number of strata", "4")
    expect(answer(page)).to_contain_text("Review 65 of 2,007")


@pytest.fixture
def neter_workbench(page, dashboard_server):
    using.open_workbench(page, dashboard_server)
    choose(page, "Claims to plan for", "Neter: widely spread amounts")
    expect(answer(page)).to_contain_text("4,033")
    return page


def test_dragging_a_breakpoint_shows_its_cost(neter_workbench):
    page, model = neter_workbench, aw.LineItem(0.2, 0.2)
    go_to(page, "3. Strata")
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
    go_to(page, "4. Check")
    choose(page, "How errors arise", "All or nothing")
    type_in(page, "Claims wholly in error", "90")
    verdict = page.locator(".aw-verdict:visible")
    expect(verdict).to_contain_text("This plan fails")
    page.get_by_role("button", name="Use the model bound").click()
    expect(verdict).to_contain_text("This plan holds")
    odds = round(slide(page, "What if large claims", 60) * 4) / 4
    plan = aw.plan(NETER, aw.AllOrNothing(0.9), relative_margin=0.1, bound="model")
    expect(verdict).to_have_text(aw.check_plan(plan, truth=aw.AmountDependent(0.9, odds)).sentence)


def test_a_link_restores_the_settings_for_someone_else(
    neter_workbench, new_visitor, dashboard_server
):
    page = neter_workbench
    go_to(page, "Sample size")
    type_in(page, "Margin of error", "7")
    go_to(page, "Save and share")
    expect(answer(page)).to_contain_text("(7% of the amount paid)")
    link = page.get_by_role("textbox", name="Link to these settings").input_value()
    assert dashboard_server.token not in link
    colleague = new_visitor()
    colleague.goto(dashboard_server.url())
    colleague.goto(link)
    expect_plan(colleague, NETER, aw.LineItem(0.2, 0.2), relative_margin=0.07)
