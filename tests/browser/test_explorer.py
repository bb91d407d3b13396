"""The one-file explorer, opened from disk as it would be from an email."""

import re
import subprocess
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

import auditwidgets as aw
from auditwidgets.core.advice.candidates import replanned

CLINIC, NETER = aw.example("clinic"), aw.example("neter")
# Moves the four sliders as a hand would, and gives the reviews in the plan's sentence.
MOVE = """(stops) => stops.map((values) => {
  document.querySelectorAll("input[type=range]").forEach((slider, i) => {
    if (slider.disabled) return;
    slider.value = values[i] ?? 50;
    slider.dispatchEvent(new Event("input"));
    if (values[i] === null) document.getElementById(`${slider.id}-unknown`).click();
  });
  return document.querySelector("#sentence strong").textContent;
})"""


def lines_of_all_sizes():
    rng = np.random.default_rng(5)
    ids = np.repeat(np.arange(900), rng.geometric(0.4, 900))
    return aw.Population.from_lines(ids, rng.lognormal(4, 1.5, len(ids)).round(2))


@pytest.fixture
def opened(page, tmp_path):
    problems = []
    page.on("pageerror", problems.append)
    page.on("request", lambda r: r.url.startswith(("file:", "data:")) or problems.append(r.url))

    def open_explorer(plan, **options):
        aw.write_explorer(plan, tmp_path / "plan.html", **options)
        page.goto((tmp_path / "plan.html").as_uri())
        return page

    yield open_explorer
    assert problems == []


def random_stops(count):
    rng = np.random.default_rng(count)

    def rate():
        return None if rng.random() < 0.3 else int(rng.integers(101))

    corners = [[None, None, 3, 99], [0, 0, 3, 99], [100, 100, 30, 50], [0, None, 30, 50]]
    return corners + [
        [rate(), rate(), int(rng.integers(6, 61)) / 2, int(rng.integers(50, 100))]
        for _ in range(count)
    ]


def by_the_library(plan, stop):
    claim_rate, line_rate, margin, level = (None if x is None else x / 100 for x in stop)
    model = aw.LineItem(claim_rate, line_rate)
    if isinstance(plan.model, aw.UniformPartial):
        model = aw.UniformPartial(claim_rate)
    changes = {"model": model, "relative_margin": margin, "confidence": level}
    return replanned(plan, {plan.target.kind: None} | changes, None).size


@pytest.mark.parametrize(
    "make",
    [
        lambda: aw.plan(CLINIC, aw.LineItem(0.1, 0.2), relative_margin=0.1),
        lambda: aw.plan(NETER, aw.AllOrNothing(0.3), size=80, estimator="expansion", min_size=20),
        lambda: aw.plan(NETER, aw.UniformPartial(0.3), margin=5e5, method="total"),
        lambda: aw.recommend(CLINIC, rule="cms"),
        lambda: aw.recommend(lines_of_all_sizes(), model=aw.LineItem((0.1, 0.3), 0.2)),
        lambda: aw.recommend(aw.Population([0, 5, 5, 80, 900, 20, 31.5])),
    ],
)
def test_the_sizes_are_the_librarys_at_the_sliders_stops(opened, make):
    plan, stops = make(), random_stops(150)
    page = opened(plan)
    expect(page.locator("#sentence")).to_have_text(plan.sentence)
    assert page.evaluate(MOVE, stops) == [f"{by_the_library(plan, stop):,}" for stop in stops]


def test_strata_keep_their_breakpoints_and_say_so(opened):
    plan = aw.plan(lines_of_all_sizes(), aw.LineItem(0.1, 0.2), relative_margin=0.1, strata=4)
    page, stops = opened(plan), random_stops(40)
    fixed = replace(plan, stratify=plan.breakpoints)
    excess = [
        int(shown) - by_the_library(fixed, stop)
        for shown, stop in zip(page.evaluate(MOVE, stops), stops, strict=True)
    ]
    assert set(excess) <= {0, 1}
    expect(page.get_by_text("Strata keep the breakpoints")).to_be_visible()


def test_a_reader_can_move_a_slider_price_the_reviews_and_go_back(opened):
    plan = aw.recommend(NETER)
    page = opened(plan, review_cost=150)
    names = [re.compile(name) for name in (r"\(π\)", "Lines in error", "Margin", "Confidence")]
    for slider, name in zip(page.get_by_role("slider").all(), names, strict=True):
        expect(slider).to_have_accessible_name(name)
    page.get_by_role("slider", name="Confidence").press("End")
    wanted = aw.recommend(NETER, confidence=0.99)
    expect(page.locator("#sentence")).to_have_text(wanted.sentence)
    page.get_by_label("One review costs").fill("40")
    simple = aw.plan(NETER, plan.model, relative_margin=0.1, confidence=0.99)
    row = page.get_by_role("row", name="Simple random sample").get_by_role("cell")
    expect(row).to_have_text([f"{simple.size:,}", f"${40 * simple.size:,}", "Not guaranteed"])
    assert Axe().run(page).violations_count == 0
    page.get_by_role("button", name="Go back to it").click()
    expect(page.locator("#sentence")).to_have_text(plan.sentence)


@pytest.mark.parametrize(
    "plan",
    [
        aw.plan(CLINIC, aw.AmountDependent(0.2, 1.5), relative_margin=0.1),
        aw.plan(CLINIC, aw.AllOrNothing(0.2), relative_margin=0.1, design="penny"),
    ],
)
def test_what_cannot_be_live_is_fixed_and_says_so(opened, plan):
    page = opened(plan)
    expect(page.locator("#sentence")).to_have_text(plan.sentence)
    expect(page.locator("input[type=range]:disabled")).to_have_count(4)
    expect(page.get_by_text("The sliders are fixed")).to_be_visible()
    expect(page.locator("#chart polyline").first).to_be_visible()


def test_it_fits_a_phone_and_prints_on_one_page(opened, tmp_path):
    page = opened(aw.plan(NETER, aw.LineItem(0.1, 0.2), precision=0.3, strata=3, assurance=0.8))
    page.pdf(path=tmp_path / "memo.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "memo.pdf", "-"], text=True)
    assert text.count("\f") == 1
    assert "Simple random sample" in text
    page.set_viewport_size({"width": 320, "height": 640})
    page.wait_for_function("chart.viewBox.baseVal.width < 320")
    assert page.evaluate("document.documentElement.scrollWidth") <= 320
    assert Axe().run(page).violations_count == 0


def test_it_holds_no_id_and_no_category(opened, tmp_path):
    rng = np.random.default_rng(2)
    table = pd.DataFrame(
        {"ICN": [f"ZQ{n}X" for n in range(300)], "Paid": rng.integers(5, 900, 300)}
    )
    table["Doctor"] = ["Dr Rare", *["Dr Common"] * 299]
    opened(aw.plan(aw.read_claims(table), aw.AllOrNothing(0.3), relative_margin=0.1, by="Doctor"))
    assert not re.search(r"ZQ\d|Dr ", (tmp_path / "plan.html").read_text(encoding="utf-8"))
