import pytest
from playwright.sync_api import expect

from auditwidgets.tables import MAX_BYTES
from tests.browser import using

ROWS = 1_000_000


@pytest.fixture(scope="module")
def large_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("large") / "large.csv"
    with path.open("w", encoding="utf-8") as file:
        file.write("claim_id,paid,remark\n")
        file.writelines(f"C{row:07},{row % 100 + 1}.00,{'x' * 190}\n" for row in range(ROWS))
    assert path.stat().st_size > 200e6
    yield path
    path.unlink()


def expect_large_frame(page):
    expect(page.locator(".aw-summary")).to_contain_text("1,000,000Total paid$50,500,000.00")


def test_200_megabytes_in_voila(page, dashboard_server, large_file):
    using.open_workbench(page, dashboard_server)
    using.upload(page, large_file)
    expect(page.get_by_role("progressbar", name="Upload progress")).to_be_visible()
    expect_large_frame(page)


def test_200_megabytes_in_jupyterlab(page, lab_server, large_file):
    using.run_in_lab(page, lab_server)
    using.upload(page, large_file)
    expect_large_frame(page)


def drop(page, name, content):
    transfer = page.evaluate_handle(
        """([name, content]) => {
            const transfer = new DataTransfer();
            transfer.items.add(new File([content], name));
            return transfer;
        }""",
        [name, content],
    )
    page.locator(".aw-upload .aw-drop").dispatch_event("drop", {"dataTransfer": transfer})


def test_a_failed_drop_keeps_the_claims_and_markup_stays_text(page, dashboard_server, tmp_path):
    using.open_workbench(page, dashboard_server)
    drop(page, "empty.csv", "")
    expect(page.get_by_role("alert").filter(has_text="empty")).to_be_visible()
    expect(using.answer(page)).to_contain_text("of 1,000 claims")

    markup = "<img src=x onerror=document.title='ran'>"
    drop(page, f"{markup}.csv", f"claim_id,paid,{markup}\n{markup},5,\nb,7,$1 to $2\nc,0,\n")
    expect(using.answer(page)).to_contain_text("of 2 claims")
    for table in ("What each column holds", "The first rows of"):
        for text in (markup, "$1 to $2"):
            cell = page.get_by_role("group", name=table).get_by_role("cell", name=text, exact=True)
            expect(cell).to_be_visible()
    expect(page.locator(".aw-panel img")).to_have_count(0)
    set_aside = using.save(page, "Download the set-aside rows", tmp_path)
    assert "c,0" in set_aside.read_text(encoding="utf-8")


def test_a_file_past_the_limit_is_refused_before_it_is_sent(page, dashboard_server, tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 10**7)
    using.open_workbench(page, dashboard_server)
    using.upload(page, tmp_path / "huge.csv")
    expect(page.get_by_role("alert").filter(has_text="the limit is")).to_be_visible()
