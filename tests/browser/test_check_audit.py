"""Check an audit from the landing page to the report: once sound, and once with planted faults."""

import pandas as pd
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.browser import using
from tests.checking import agency

FRAME = agency.with_strata(agency.frame_of())


def point(page, key):
    return page.locator(f".aw-point-{key}")


def serve(page, folder, frame, sample, demand):
    frame.drop(columns="Stratum").to_csv(folder / "frame.csv", index=False)
    sample.to_excel(folder / "sample.xlsx", index=False)
    expect(page.locator(".aw-verdict-line")).to_contain_text("This audit is sound")
    expect(page.locator(".aw-verdict-line")).to_contain_text("this audit is made up")
    using.upload(page, folder / "sample.xlsx", "aw-upload-findings")
    expect(point(page, "frame")).to_contain_text("This needs the frame")
    using.upload(page, folder / "frame.csv", "aw-upload-frame")
    expect(point(page, "seeds")).to_contain_text("breakpoints")
    using.type_in(page, "Breakpoints", "80 200")
    using.type_in(page, "Seeds", "11, 2222.5, 33333")
    using.type_in(page, "Figure demanded", f"${demand:,.2f}")
    expect(point(page, "arithmetic")).to_contain_text(f"${demand:,.2f}")


def test_a_sound_audit(page, dashboard_server, tmp_path):
    sample = agency.drawn(FRAME)
    page.goto(dashboard_server.url())
    page.get_by_role("link", name="Check an audit").first.click()
    serve(page, tmp_path, FRAME, sample, agency.demanded(FRAME, sample))
    expect(page.locator(".aw-verdict-line")).to_contain_text("This audit is sound")
    expect(page.locator(".aw-verdict-line")).not_to_contain_text("made up")
    expect(point(page, "seeds")).to_contain_text("exactly this sample")

    at = sample.Overpayment.idxmax()
    using.type_in(page, "Claims reversed on appeal", sample["Claim ID"][at])
    sample.loc[at, "Overpayment"] = 0
    after = f"to ${agency.demanded(FRAME, sample):,.0f}"
    expect(point(page, "appeal")).to_contain_text(after)
    found = Axe().run(page).response["violations"]
    assert [each["id"] for each in found if each["impact"] in ("serious", "critical")] == []

    page.goto(using.save(page, "Download the report", tmp_path).as_uri())
    for words in ("This audit is sound", "frame.csv", "2222.5", after):
        expect(page.locator("body")).to_contain_text(words)


def test_equal_rows_are_asked_about_and_a_demand_may_follow_an_appeal(
    page, dashboard_server, tmp_path
):
    frame = pd.concat([FRAME, FRAME[:8].assign(**{"Claim ID": "0" + FRAME["Claim ID"]})])
    sample = agency.drawn(frame)
    frame.to_csv(tmp_path / "frame.csv", index=False)
    sample.to_csv(tmp_path / "sample.csv", index=False)
    page.goto(dashboard_server.url("check-an-audit"))
    verdict = page.locator(".aw-verdict-line")
    expect(verdict).to_contain_text("this audit is made up")
    using.upload(page, tmp_path / "sample.csv", "aw-upload-findings")
    expect(point(page, "frame")).to_contain_text("This needs the frame")
    using.upload(page, tmp_path / "frame.csv", "aw-upload-frame")
    expect(page.get_by_text("were they loaded twice?")).to_be_visible()
    using.choose(page, "Your answer", "They are separate services")
    expect(point(page, "seeds")).to_contain_text("This needs the seeds")
    using.type_in(page, "Seeds", "11, 2222.5, 33333")
    at = sample.Overpayment.idxmax()
    sample.loc[at, "Overpayment"] = 0
    using.type_in(page, "Figure demanded", f"{agency.demanded(frame, sample):.2f}")
    expect(verdict).to_contain_text("differs on 1 point: the arithmetic")
    using.type_in(page, "Claims reversed on appeal", sample["Claim ID"][at])
    expect(verdict).to_contain_text("both re-created, but there is a reservation")
    expect(verdict).to_contain_text("You answered that 8 repeated rows")


def test_an_audit_with_planted_faults(page, dashboard_server, tmp_path):
    frame = pd.concat([FRAME, FRAME[:8]])
    sample = agency.drawn(frame)
    sample.loc[0, "Claim ID"] = "<b>X9</b>"
    sample.loc[74, "Paid"] += 100
    page.goto(dashboard_server.url("check-an-audit"))
    serve(page, tmp_path, frame, sample, agency.demanded(frame, sample, level=0.5))
    using.choose(page, "The audit calls it", "A lower bound")
    expect(point(page, "arithmetic")).to_contain_text("nothing was taken off")
    expect(page.locator(".aw-verdict-line")).to_contain_text("differs on 4 points")
    faults = {
        "frame": "8 repeated rows",
        "membership": "<b>X9</b>",
        "amounts": sample["Claim ID"][74],
    }
    for key, words in faults.items():
        expect(point(page, key).locator(".aw-status")).to_have_text("Differs")
        expect(point(page, key)).to_contain_text(words)

    page.goto(using.save(page, "Download the report", tmp_path).as_uri())
    for words in faults.values():
        expect(page.locator("body")).to_contain_text(words)
