"""A dashboard of the user's own, past findings, pinned plans, and charts on paper."""

import re
import struct
import subprocess

import pytest
from playwright.sync_api import expect

from tests.browser import servers, using
from tests.browser.notebooks import open_page, write_notebook
from tests.panels.test_exploring import past_workbook

OWN = """
import ipywidgets as widgets
import pandas as pd
from auditwidgets import panels

paid = [20.25 + n * n % 331 for n in range(2000)]
table = pd.DataFrame({"claim_id": range(1, 2001), "paid": paid})
scenario = panels.Scenario(table, model="all_or_nothing", size=50)
left = panels.SizeByRate(scenario, controls=["claim_rate", "target"])
right = panels.SizeByMargin(scenario, controls=["confidence"], answer=False)
widgets.VBox([widgets.HBox([left, right]), panels.Share(scenario, answer=False)])
"""
WITHIN_PANELS = """() => [...document.querySelectorAll(".aw-figure .plotarea_background")].every(
    (plot) => plot.getBoundingClientRect().right
        <= plot.closest(".aw-panel").getBoundingClientRect().right)"""


@pytest.fixture(scope="module")
def own_server(tmp_path_factory):
    notebook = write_notebook(tmp_path_factory.mktemp("own") / "own.ipynb", "# Mine", OWN)
    with servers.dashboard("serve", notebook) as server:
        yield server


@pytest.fixture
def own(page, own_server):
    open_page(page, own_server.url("own"))
    using.settle(page)
    expect(page.locator(".aw-figure .plotarea_background")).to_have_count(2)
    return page


def test_panels_side_by_side_give_their_charts_the_whole_width(own):
    for figure in own.locator(".aw-figure").all():
        assert figure.bounding_box()["width"] > 400
    own.wait_for_function(WITHIN_PANELS)


def test_a_link_to_a_dashboard_of_ones_own_opens_the_plan_that_was_shared(own):
    link = own.get_by_role("textbox", name="Link to these settings")
    before = link.input_value()
    using.type_in(own, "Reviews", "303")
    expect(using.answer(own)).to_contain_text("Review 303 of")
    expect(link).not_to_have_value(before)
    open_page(own, link.input_value())
    expect(using.answer(own)).to_contain_text("Review 303 of")


def test_a_chart_is_saved_at_one_size_whatever_its_place(own, tmp_path):
    for width in (1366, 700):
        own.set_viewport_size({"width": width, "height": 768})
        picture = using.save(own, "Save image", tmp_path).read_bytes()
        assert struct.unpack(">II", picture[16:24]) == (1504, 904)


def test_a_printed_chart_is_whole_and_on_the_page_of_its_legend(page, dashboard_server, tmp_path):
    open_page(page, dashboard_server.url("2-partial-errors"))
    using.settle(page)
    for figure in page.locator(".aw-figure").all():
        figure.scroll_into_view_if_needed()
        expect(figure.locator(".axislabel").first).to_be_visible()
    page.pdf(path=tmp_path / "lesson.pdf")
    text = subprocess.check_output(
        ["pdftotext", "-layout", tmp_path / "lesson.pdf", "-"], text=True
    )
    (sheet,) = (each for each in text.split("\f") if "Reviews needed at each error rate" in each)
    assert "Expansion: at most" in sheet
    assert re.search(r"0% +20% +40% +60% +80% +100%", sheet)


def test_past_findings_set_the_rates_and_a_pin_goes_back(page, dashboard_server, tmp_path):
    (findings := tmp_path / "last year.xlsx").write_bytes(past_workbook().data)
    using.open_workbench(page, dashboard_server)
    using.go_on(page, "2. Plan")
    using.go_to(page, "Compare")
    using.press(page, "Pin this plan")
    using.press(page, "From past findings")
    using.upload(page, findings, "aw-upload-past")
    expect(page.get_by_role("img", name="Likely rates are darker")).to_be_visible()
    using.press(page, "Plan over these ranges")
    expect(using.answer(page)).to_contain_text("10.2% to 16.6% of claims wholly in error")
    expect(page.locator(".aw-compared tbody tr")).to_have_count(2)
    using.press(page, "Go back to Plan 1")
    expect(using.answer(page)).to_contain_text("The error rates are unknown")
    assert using.save(page, "Save image", tmp_path).suffix == ".png"


def test_the_notebook_runs_in_the_dashboard_and_in_jupyterlab(page, dashboard_server, lab_server):
    open_page(page, dashboard_server.url("explore"))
    using.settle(page)
    expect(page.get_by_text("The explorer has")).to_be_visible()
    expect(page.get_by_role("button", name="Go back to Recommended")).to_be_visible()
    using.run_in_lab(page, lab_server, "explore")
    expect(page.get_by_text("| Idle")).to_be_visible()
    expect(page.locator('[data-mime-type="application/vnd.jupyter.error"]')).to_have_count(0)
