import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import auditwidgets as aw
from auditwidgets.claims.examples import bundled
from auditwidgets.core.summary import money
from tests.browser import using


@pytest.fixture(params=["ledger", "example"])
def audited_frame(request, shared_file):
    """A claims file, and the right amount for each of its ids."""
    if request.param == "ledger":
        path = shared_file("data/jfa_BuildIt.csv")
        return path, dict(pd.read_csv(path, dtype={"ID": str})[["ID", "auditValue"]].to_numpy())
    claims = aw.example("edwards")
    right = claims.amounts * (np.random.default_rng(1).random(claims.size) > 0.3)
    return bundled("data") / "edwards.csv", dict(zip(claims.ids, right, strict=True))


def review(workbook, right_amounts):
    """Fill in the workbook, and give the ids that it lists."""
    book = openpyxl.load_workbook(workbook)
    header, *rows = book["Sample"].iter_rows()
    column = {cell.value: position for position, cell in enumerate(header)}
    for row in rows:
        row[column["Audited amount"]].value = right_amounts[row[column["Claim ID"]].value]
    book.save(workbook)
    return {row[column["Claim ID"]].value for row in rows}


def test_five_clicks_give_the_recommended_workbook_which_reopens_as_far_as_the_workpaper(
    page, new_visitor, dashboard_server, audited_frame, tmp_path
):
    path, right_amounts = audited_frame
    plan = aw.recommend(aw.read_claims(path))
    using.open_workbench(page, dashboard_server)
    with page.expect_file_chooser() as chooser:
        page.locator(".aw-upload .aw-drop").click()
    chooser.value.set_files(path)
    expect(using.answer(page)).to_contain_text(plan.sentence)
    using.go_on(page, "2. Plan")
    expect(page.locator(".aw-verdict:visible")).to_contain_text("Guaranteed.")
    using.go_on(page, "3. Draw")
    expect(page.locator(".aw-verdict:visible")).to_contain_text("Guaranteed.")
    using.press(page, "Draw the sample")
    workbook = using.save(page, "Download the workbook", tmp_path)

    seed = page.locator(".aw-seed").inner_text()
    sample = aw.draw(plan, seed=seed)
    assert review(workbook, right_amounts) == set(sample.ids)
    wanted = aw.appraise_findings(aw.read_findings(workbook)).appraisal

    later = new_visitor()
    using.open_workbench(later, dashboard_server)
    using.go_to(later, "4. Findings")
    using.upload(later, workbook, "aw-upload-findings")
    result = later.locator(".aw-result")
    expect(result).to_contain_text(f"Estimate{money(wanted.estimate)}")
    expect(result).to_contain_text(f"lower bound{money(wanted.lower_bound)}DrawNot verified")
    using.go_to(later, "1. Claims")
    using.upload(later, path)
    using.expect_step(later, "4. Findings")
    expect(result).to_contain_text("DrawVerified")
    using.press(later, "Case details")
    using.type_in(later, "Provider", "Example <b>Clinic</b>")
    expect(later.get_by_role("button", name="Case details: Example")).to_be_visible()

    workpaper = new_visitor()
    workpaper.goto(using.save(later, "Download the workpaper", tmp_path).as_uri())
    for recorded in (money(wanted.estimate), seed, sample.fingerprint, "Example <b>Clinic</b>"):
        expect(workpaper.locator("body")).to_contain_text(recorded)
