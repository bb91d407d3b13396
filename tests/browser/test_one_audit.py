"""Doing things twice and out of order never mixes two audits, or loses part of one."""

import io
import subprocess
import sys

import openpyxl
import pytest
from playwright.sync_api import expect

import auditwidgets as aw
from auditwidgets.audit import fill_workbook
from auditwidgets.state.settings import Settings
from auditwidgets.tables import Upload
from tests.audit.reviewing import Review
from tests.browser import servers, using
from tests.browser.notebooks import open_page, write_notebook
from tests.panels.driving import every_third_wrong, filled


def as_file(name, data):
    return {"name": name, "mimeType": "application/octet-stream", "buffer": data}


def claims_of(letter, extra=""):
    rows = "".join(f"{letter}{n},{20 + n * n % 331}.25,paid\n" for n in range(400))
    return as_file(f"{letter}.csv", f"claim_id,paid,status\n{rows}{extra}".encode())


def reviewed(letter):
    file = claims_of(letter)
    sample = aw.draw(aw.recommend(aw.read_claims(Upload(file["name"], file["buffer"]))), seed=5)
    errors = sample.amounts * (sample.amounts > (100 if letter == "A" else 250))
    data = fill_workbook(sample, errors, case=aw.Case(provider=f"Provider {letter}"))
    return as_file(f"{letter}.xlsx", data)


def demand_in(workbook):
    findings = aw.read_findings(Upload("a.xlsx", workbook["buffer"]))
    return f"${aw.appraise_findings(findings).demand:,.0f}"


def draw(page, seed, button="Draw the sample"):
    using.go_to(page, "3. Draw")
    page.get_by_role("textbox", name="Seed").fill(seed)
    using.press(page, button)
    expect(page.locator(".aw-seed")).to_have_text(seed)


@pytest.fixture
def workbench(page, dashboard_server):
    using.open_workbench(page, dashboard_server)
    return page


def test_a_second_audit_does_not_take_the_firsts_demand_or_name(workbench, tmp_path):
    page, first, second = workbench, reviewed("A"), reviewed("B")
    using.upload(page, [first, claims_of("A")])
    expect(page.get_by_text(demand_in(first)).first).to_be_visible()
    using.go_to(page, "1. Claims")
    using.upload(page, [second, claims_of("B")])
    expect(page.get_by_text(demand_in(second)).first).to_be_visible()
    workpaper = using.save(page, "Download the workpaper", tmp_path).read_text(encoding="utf-8")
    assert all(words in workpaper for words in ("Provider B", demand_in(second)))
    assert not any(words in workpaper for words in ("Provider A", demand_in(first)))


def test_a_faulty_copy_takes_the_old_demand_away_and_undo_brings_it_back(workbench):
    page, good = workbench, reviewed("A")
    using.upload(page, [good, claims_of("A")])
    demand = page.get_by_text(demand_in(good)).first
    expect(demand).to_be_visible()
    book = openpyxl.load_workbook(io.BytesIO(good["buffer"]))
    header, row = list(book["Sample"].iter_rows())[:2]
    for name, cell in zip(header, row, strict=True):
        if name.value in ("Audited amount", "Overpayment"):
            cell.value = None
    book.save(faulty := io.BytesIO())
    using.upload(page, as_file("copy.xlsx", faulty.getvalue()), "aw-upload-findings")
    expect(page.get_by_text("One question.")).to_be_visible()
    using.settle(page)
    expect(demand).to_be_hidden()
    using.press(page, "Undo")
    expect(demand).to_be_visible()


def test_a_later_draw_is_on_the_record_of_an_earlier_workbook(workbench, tmp_path):
    page = workbench
    using.upload(page, claims_of("A"))
    expect(using.answer(page)).to_contain_text("of 400 claims")
    draw(page, "730001")
    first = filled(
        using.save(page, "Download the workbook", tmp_path).read_bytes(), every_third_wrong
    )
    draw(page, "730002", "Draw again, on the record")
    using.go_to(page, "4. Findings")
    using.upload(page, as_file(first.name, first.data), "aw-upload-findings")
    expect(page.get_by_text("1 later draw").locator("visible=true").first).to_be_visible()
    assert "730002" in using.save(page, "Download the workpaper", tmp_path).read_text("utf-8")


def test_there_is_no_draw_from_the_old_frame_while_a_new_file_is_in_question(workbench):
    page = workbench
    using.upload(page, claims_of("A"))
    expect(using.answer(page)).to_contain_text("of 400 claims")
    using.upload(page, as_file("two.csv", b"claim_id,first,second\nA,10.50,12.25\nB,7.75,9.10\n"))
    expect(page.get_by_text("Until you answer")).to_be_visible()
    using.go_to(page, "3. Draw")
    expect(page.get_by_role("button", name="Draw the sample")).to_be_disabled()


def test_a_link_keeps_its_breakpoints_and_answers_and_names_no_sheet(workbench):
    page, book = workbench, openpyxl.Workbook()
    book.active.title = "Dr SECRET"
    for line in claims_of("A", "A7,900.00,denied\n")["buffer"].decode().splitlines():
        book.active.append(line.split(","))
    book.save(data := io.BytesIO())
    using.upload(page, file := as_file("claims.xlsx", data.getvalue()))
    using.press(page, "Settle each claim to what was finally paid")
    using.go_on(page, "2. Plan")
    using.go_to(page, "Strata")
    using.type_in(page, "Breakpoints", "100 300")
    expect(using.answer(page)).to_contain_text("in 3 strata")
    sentence = page.locator(".aw-sentence:visible").first.text_content()
    using.go_to(page, "Save and share")
    link = page.get_by_role("textbox", name="Link to these settings").input_value()
    stored = page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    assert "SECRET" not in stored + Settings.from_link(link.split("=")[1]).to_json()

    other = page.context.new_page()
    other.goto(link)
    using.settle(other)
    using.upload(other, file)
    expect(other.locator(".aw-sentence:visible").first).to_have_text(sentence)


def test_a_search_of_the_printed_workpaper_finds_every_long_id(page, tmp_path):
    ids = [str(310_000_000_000_000 + 7_919 * n) for n in range(500)]
    claims = aw.Population([20.25 + n * n % 3_331 for n in range(500)], ids=ids)
    sample = aw.draw(aw.recommend(claims, rule="cms"), seed=5)
    review = Review(fill_workbook(sample, (sample.amounts / 3).round(2)))
    findings = review.put(2, "Audited amount", None).put(2, "Record missing", "Yes").findings()
    assert findings.missing_count == 1
    aw.write_workpaper(aw.appraise_findings(findings), tmp_path / "workpaper.html")
    page.goto((tmp_path / "workpaper.html").as_uri())
    page.pdf(path=tmp_path / "workpaper.pdf")
    text = subprocess.check_output(["pdftotext", tmp_path / "workpaper.pdf", "-"], text=True)
    assert [each for each in sample.ids if each not in text] == []


LARGE = """
from auditwidgets import panels

class Large(panels.Panel):
    def build(self):
        return [self.download("Download", "large.bin", lambda _: bytes(range(256)) * 100_000)]

Large()
"""


def test_a_large_download_arrives_through_a_proxy_like_jupyterhubs(page, tmp_path):
    notebook = write_notebook(tmp_path / "large.ipynb", "# Large", LARGE)
    inner, outer = servers.free_port(), servers.free_port()
    base = f"/proxy/absolute/{inner}/"
    serving = [
        *servers.COMMAND,
        "serve",
        notebook,
        "--no-browser",
        "--port",
        inner,
        "--base-url",
        base,
    ]
    proxy = [
        *(
            sys.executable,
            "-m",
            "jupyter_server",
            "--allow-root",
            "--no-browser",
            f"--port={outer}",
        ),
        *("--ip=127.0.0.1", "--IdentityProvider.token=hub"),
    ]
    with (
        servers.listening(serving, inner, tmp_path, {"AUDITWIDGETS_TOKEN": "a_token_of_our_own"}),
        servers.listening(proxy, outer, tmp_path),
    ):
        page.goto(f"http://127.0.0.1:{outer}/?token=hub")
        open_page(page, f"http://127.0.0.1:{outer}{base}?token=a_token_of_our_own")
        assert using.save(page, "Download", tmp_path).read_bytes() == bytes(range(256)) * 100_000
