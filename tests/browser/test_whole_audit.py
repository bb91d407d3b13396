import numpy as np
import openpyxl
import pandas as pd
import pytest
from playwright.sync_api import expect

import auditwidgets as aw
from auditwidgets.core.summary import money
from auditwidgets.files.examples import bundled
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


def test_from_upload_to_workpaper(page, dashboard_server, audited_frame, tmp_path):
    path, right_amounts = audited_frame
    claims = aw.read_claims(path)
    using.open_workbench(page, dashboard_server)
    using.upload(page, path)
    expect(using.answer(page)).to_contain_text(f"of {claims.size:,} claims")
    using.go_to(page, "Sample size")
    using.type_in(page, "Margin of error", "4")
    plan = aw.plan(claims, aw.LineItem(0.2, 0.2), relative_margin=0.04)
    using.go_to(page, "5. Draw")
    expect(using.answer(page)).to_contain_text(plan.sentence)
    page.get_by_role("textbox", name="Seed").fill("20261220")
    page.get_by_role("button", name="Draw the sample").click()
    workbook = using.save(page, "Download the workbook", tmp_path)

    book = openpyxl.load_workbook(workbook)
    header, *rows = book["Sample"].iter_rows()
    column = {cell.value: position for position, cell in enumerate(header)}
    for row in rows:
        row[column["Audited amount"]].value = right_amounts[row[column["Claim ID"]].value]
    book.save(workbook)
    sample = aw.draw(plan, seed=20261220)
    assert {row[column["Claim ID"]].value for row in rows} == set(sample.ids)
    errors = sample.amounts - [right_amounts[name] for name in sample.ids]
    wanted = aw.appraise(
        sample.amounts, errors, frame_size=claims.size, frame_total=claims.total, estimator="ratio"
    )

    page.reload()
    expect(using.answer(page)).to_contain_text("of 1,000 claims")
    using.go_to(page, "6. Appraise")
    using.upload(page, workbook, "aw-upload-findings")
    result = page.locator(".aw-result")
    expect(result).to_contain_text(f"Estimate{money(wanted.estimate)}")
    expect(result).to_contain_text(f"lower bound{money(wanted.lower_bound)}DrawNot verified")
    using.go_to(page, "1. Claims")
    using.upload(page, path)
    expect(using.answer(page)).to_contain_text(f"of {claims.size:,} claims")
    using.go_to(page, "6. Appraise")
    expect(result).to_contain_text("DrawVerified")

    page.goto(using.save(page, "Download the workpaper", tmp_path).as_uri())
    for recorded in (money(wanted.estimate), "20261220", sample.fingerprint):
        expect(page.locator("body")).to_contain_text(recorded)
