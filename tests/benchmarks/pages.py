"""First chart and slider to paint in Chromium, against a bare bqplot line in stock Voilà.

Give "loads" or "sliders" to measure one alone.
"""

import statistics
import sys
import tempfile
import time
from itertools import chain
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

from auditwidgets.claims.examples import bundled
from tests.benchmarks.measure import Scorecard
from tests.browser import servers, using

BARE = """
import bqplot as bq, ipywidgets as ipw, numpy as np
x, scales = np.linspace(0, 1, 101), {"x": bq.LinearScale(), "y": bq.LinearScale(min=0, max=1)}
line = bq.Lines(x=x, y=x, scales=scales)
slider = ipw.FloatSlider(1, min=0.1, max=5, step=0.1)
slider.observe(lambda change: setattr(line, "y", x ** change.new), "value")
axes = [bq.Axis(scale=scales["x"]), bq.Axis(scale=scales["y"], side="left")]
ipw.VBox([slider, bq.Figure(marks=[line], axes=axes)])
"""
CHART_DRAWN = """!document.querySelector("#site-loading")
    && [...document.querySelectorAll(".curve .line")].some((path) => path.getBBox().width)"""
# From a key press on the slider until the last change that it causes in these parts is painted.
PRESS_TO_PAINT = """(handle, [key, watched]) => new Promise((resolve, reject) => {
    let painted, rest = setTimeout(() => reject(new Error("Nothing changed.")), 10_000);
    const observer = new MutationObserver(() => {
        requestAnimationFrame(() => setTimeout(() => (painted = performance.now())));
        clearTimeout(rest);
        rest = setTimeout(() => (observer.disconnect(), resolve(painted - start)), 250);
    });
    for (const part of document.querySelectorAll(watched)) {
        observer.observe(part, { subtree: true, childList: true, attributes: true });
    }
    const start = performance.now();
    handle.dispatchEvent(new KeyboardEvent("keydown", { key }));
})"""
LOADS, PRESSES = 5, 24
# The first two are moved while the rates are still unknown, as the workbench opens.
SLIDERS = ("Margin of error", "Confidence", "Claims wholly in error", "Lines in error")


def await_rest(server):
    """Wait until the last page's kernel has ended, and the next spare has done its imports."""
    servers.wait_until(lambda: not server.kernels())
    (spare,) = servers.wait_until(server.spares)
    servers.wait_until(lambda: spare.cpu_percent(interval=0.5) < 5)


def first_chart(browser, url, ours):
    """Seconds for a new visitor, with nothing cached, at a server that is at rest."""
    await_rest(ours)
    with browser.new_context(viewport=servers.WINDOW) as context:
        page, start = context.new_page(), time.perf_counter()
        page.goto(url, wait_until="commit")
        page.wait_for_function(CHART_DRAWN, timeout=120_000)
        seconds = time.perf_counter() - start
        page.goto("about:blank")
    time.sleep(1.5)  # let the kernel end, so that it does not slow the next load
    return seconds


def press_to_paint(*sliders):
    """Median milliseconds for each (handle, parts watched). They take turns, to share any load."""
    rounds = []
    for _ in range(PRESSES // 8):
        times = []
        for handle, watched in sliders:
            handle.page.wait_for_timeout(1_500)  # for the other page's work to end
            keys = 4 * ["ArrowRight"] + 4 * ["ArrowLeft"]
            times.append([handle.evaluate(PRESS_TO_PAINT, [key, watched]) for key in keys])
        rounds.append(times)
    return [statistics.median(chain(*each)) for each in zip(*rounds, strict=True)]


def measure_loads(card, browser, bare, ours):
    pages = {"bare, in stock Voilà": bare, "workbench": ours.url(using.WORKBENCH)}
    pages |= {
        path.stem: ours.url(path.stem) for path in sorted(bundled("notebooks").glob("[0-9]*"))
    }
    rounds = [[first_chart(browser, url, ours) for url in pages.values()] for _ in range(LOADS)]
    baseline, *medians = map(statistics.median, zip(*rounds, strict=True))
    card.record("first chart: bare, in stock Voilà", baseline, "s")
    for name, seconds in zip(list(pages)[1:], medians, strict=True):
        target = 0.7 if name == "workbench" else 1.5
        card.record(
            f"first chart: {name}, {seconds:.2f} s", seconds / baseline, "×", at_most=target
        )


def measure_sliders(card, browser, bare, ours):
    bare_page, page = (browser.new_page(viewport=servers.WINDOW) for _ in range(2))
    bare_page.goto(bare)
    bare_page.wait_for_function(CHART_DRAWN)

    def compare(name, label, at_most):
        baseline, taken = press_to_paint(
            (bare_page.get_by_role("slider"), ".bqplot"),
            (page.get_by_role("slider", name=label), ".aw-answer, .aw-figure"),
        )
        line = f"slider to paint: {name}, {taken:.0f} ms against {baseline:.0f} ms"
        card.record(line, taken / baseline, "×", at_most=at_most)

    using.open_workbench(page, ours)
    using.go_to(page, "Plan")
    for label in SLIDERS:
        compare(label, label, 2)
    using.go_to(page, "Sample size")
    compare("with the size's charts", "Claims wholly in error", 2)
    using.go_to(page, "Claims")
    using.choose(page, "Claims to plan for", "Edwards: home health claims")
    using.go_to(page, "Plan")
    using.go_to(page, "Strata")
    using.type_in(page, "Number of strata", "4")
    compare("4 strata on Edwards", "Claims wholly in error", None)
    for each in (bare_page, page):
        each.goto("about:blank")


def main():
    card = Scorecard()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(BARE)])
        notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
        nbformat.write(notebook, path := Path(folder, "bare.ipynb"))
        with (
            servers.stock_voila(path) as bare,
            servers.dashboard() as ours,
            servers.launch_chromium(playwright, servers.OFFLINE) as browser,
        ):
            parts = {"sliders": measure_sliders, "loads": measure_loads}
            for name in sys.argv[1:] or parts:
                parts[name](card, browser, bare, ours)
    card.finish()


if __name__ == "__main__":
    main()
