from playwright.sync_api import expect

from tests.browser import using

HEADER = "ICN,Patient,Service date,CPT,Claim status,Paid\n"
JANUARY = [f"{n},Zq{n % 7},2031-01-{n:02},9921{3 + n % 2},1,{n}0.00\n" for n in range(1, 25)]
# The first claim is reversed in the next month's file.
FEBRUARY = ["1,Zq1,2031-01-01,99214,22,10.00\n", "30,Zq1,2031-02-14,99213,1,500.00\n"]


def press(page, name):
    page.get_by_role("button", name=name).click()


def test_questions_filters_and_the_frame(page, dashboard_server, tmp_path):
    files = [tmp_path / "jan.csv", tmp_path / "feb.csv"]
    for path, rows in zip(files, (JANUARY, FEBRUARY), strict=True):
        path.write_text(HEADER + "".join(rows), encoding="utf-8")
    page.goto(dashboard_server.url(using.WORKBENCH))
    using.settle(page)
    using.upload(page, files)
    summary, doubt = page.locator(".aw-summary:visible"), page.locator(".aw-doubt")
    expect(doubt).to_contain_text("Gives 24 claims, $3,490.00 paid.")
    press(page, "Settle each claim")
    expect(doubt).to_be_hidden()
    expect(summary).to_contain_text("24Total paid$3,490.00")

    using.choose(page, "Limit the frame", "Service date")
    # The dates are typed with no Enter, as they will be.
    page.get_by_role("textbox", name="From", exact=True).fill("2031-01-10")
    page.get_by_role("textbox", name="To", exact=True).fill("2031-01-31")
    press(page, "Keep this range")
    expect(summary).to_contain_text("15Total paid$2,550.00")

    using.choose(page, "Limit the frame", "Patient")
    page.get_by_role("checkbox", name="Zq3").check()
    expect(page.locator(".aw-picker")).to_contain_text("1 value ticked, with $510.00.")
    press(page, "Keep the ticked values")
    expect(summary).to_contain_text("3Total paid$510.00")
    kept = page.evaluate("JSON.stringify([location.href, {...localStorage}, {...sessionStorage}])")
    assert "Zq3" not in kept + dashboard_server.log
    press(page, "Remove the filter on Patient")
    expect(summary).to_contain_text("15Total paid")

    press(page, "Look through the frame")
    ids = page.locator(".aw-listing td:nth-child(2)")
    expect(ids).to_have_count(10)
    press(page, "Next")
    expect(ids).to_have_text(["20", "21", "22", "23", "24"])
    using.type_in(page, "Search the frame", "zq3")
    using.choose(page, "Direction", "Highest first")
    expect(ids).to_have_text(["24", "17", "10"])
    numbered = using.save(page, "Download the numbered frame", tmp_path)
    assert numbered.read_text(encoding="utf-8-sig").splitlines()[1].startswith("1,10,100.00,")
