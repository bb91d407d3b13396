"""What a visitor costs a team server: ten open the workbench at once, and one uploads a large file.

Memory is the unique set size: what the machine gets back when that visitor leaves.
"""

import statistics
import time

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from tests.benchmarks.measure import Scorecard
from tests.browser.servers import WINDOW, dashboard, launch_chromium

VISITORS = 10
LARGE_FILE_CLAIMS = 1_000_000
TEN_MINUTES = 600_000


def megabytes(process):
    return process.memory_full_info().uss / 1e6


def large_file():
    amounts = np.random.default_rng(1).lognormal(4.5, 1, LARGE_FILE_CLAIMS) + 1
    rows = "".join(f"C{number:09},{paid:.2f}\n" for number, paid in enumerate(amounts))
    content = f"claim_id,paid\n{rows}".encode()
    return {"name": "large.csv", "mimeType": "text/csv", "buffer": content}


def await_answer(page, words):
    page.locator(".aw-answer", has_text=words).first.wait_for(state="attached", timeout=TEN_MINUTES)


def main():
    card = Scorecard()
    with (
        dashboard() as server,
        sync_playwright() as playwright,
        launch_chromium(playwright) as browser,
    ):
        pages = [browser.new_page(viewport=WINDOW) for _ in range(VISITORS)]
        start = time.perf_counter()
        for page in pages:
            page.goto(server.url("plan-an-audit"), wait_until="commit", timeout=TEN_MINUTES)
        for page in pages:
            await_answer(page, "Review")
        waited = time.perf_counter() - start
        kernels = server.kernels()
        card.record("Visitors with a kernel and an answer", len(kernels), at_least=VISITORS)
        card.record("Until the last has it, with their browsers on this machine", waited, "s")
        card.record("The server's memory", megabytes(psutil.Process(server.process.pid)), "MB")
        card.record("A visitor's memory, median", statistics.median(map(megabytes, kernels)), "MB")

        pages[0].locator(".aw-upload input[type=file]").first.set_input_files(large_file())
        await_answer(pages[0], f"of {LARGE_FILE_CLAIMS:,} claims")
        largest = max(map(megabytes, kernels))
        card.record(f"A visitor's memory with {LARGE_FILE_CLAIMS:,} claims", largest, "MB")
    card.finish()


if __name__ == "__main__":
    main()
