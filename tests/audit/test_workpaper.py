import io
import math
import re
import shutil
import subprocess
from dataclasses import replace
from html import unescape
from html.parser import HTMLParser

import numpy as np
import pytest
from scipy import stats

import auditwidgets as aw
from auditwidgets.audit import appraise_findings, fill_workbook, read_findings
from auditwidgets.audit.workpaper import workpaper_html, write_workpaper
from auditwidgets.audit.workpaper.formulas import plan_steps
from auditwidgets.record.records import FrameRecord, PlanRecord
from tests.audit.reviewing import (
    CLAIMS,
    DESIGNS,
    Review,
    audit_of,
    errors_of,
    filled,
    sample_of,
    upload,
)

MARKUP = "<img src=x onerror=alert(1)>"
CALCULATOR = {"sqrt": math.sqrt, "norm": stats.norm.ppf, "t": stats.t.ppf, "beta": stats.beta.ppf}
KEYS = {",": "", ";": ",", "×": "*", "−": "-", "²": "**2", "³": "**3", "√": "sqrt"}
KEYS |= {"NORM.S.INV": "norm", "T.INV": "t", "BETA.INV": "beta", "MAX": "max", "MIN": "min"}


def assert_the_arithmetic_is_right(steps):
    worked = [step for step in steps if step.numbers]
    assert len(worked) >= 3
    for step in worked:
        typed = re.sub(r"√([\d,]+)", r"√(\1)", step.numbers)
        for symbol, key in KEYS.items():
            typed = typed.replace(symbol, key)
        printed = float(re.sub("[$,]", "", step.result))
        slack = 0.011 if re.search(r"\.\d\d$", step.result) else 0
        assert eval(typed, dict(CALCULATOR)) == pytest.approx(printed, rel=3e-6, abs=slack), step


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize(
    "target", [{"margin": 3000}, {"relative_margin": 0.1}, {"precision": 0.3}, {"size": 40}]
)
def test_the_plans_formulas_work_out_on_a_calculator(design, target):
    plan = aw.plan(CLAIMS, aw.LineItem((0.1, 0.4), 0.2), **DESIGNS[design], **target)
    steps = list(plan_steps(FrameRecord.of(CLAIMS), PlanRecord.of(plan)))
    assert_the_arithmetic_is_right(steps)
    for step in steps:
        if step.label == "Sample size":
            assert math.ceil(float(step.result)) == plan.size


@pytest.mark.parametrize("design", DESIGNS)
def test_each_methods_formulas_work_out_on_a_calculator(design):
    audit = appraise_findings(read_findings(upload(filled(design))), claims=CLAIMS)
    for method in audit.methods:
        assert_the_arithmetic_is_right(method.appraisal.steps)


def run_its_python(html):
    names = {}
    for block in re.findall("<pre>(.*?)</pre>", html, re.S):
        alone = {}
        exec(unescape(block), alone)
        names |= alone
    return names


@pytest.fixture
def claims_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = "".join(
        f"{name},{paid}\n" for name, paid in zip(CLAIMS.ids, CLAIMS.amounts, strict=True)
    )
    (tmp_path / "q1's claims.csv").write_text(f"ICN,Paid\n{rows}Z,0\n", encoding="utf-8")
    return aw.read_claims("q1's claims.csv")


@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("with_claims", [True, False])
def test_its_python_reproduces_its_numbers(design, with_claims, claims_file):
    plan = aw.plan(claims_file, aw.AllOrNothing(0.3), relative_margin=0.15, **DESIGNS[design])
    sample = aw.draw(plan, spares=2)
    Review(fill_workbook(sample, errors_of(sample), rule="cms")).mark_missing(3).book.save("a.xlsx")
    claims = claims_file if with_claims else None
    html = workpaper_html(
        appraise_findings(read_findings("a.xlsx"), claims=claims, missing="error")
    )
    again = run_its_python(html)
    assert again["sample"].rows == sample.rows
    assert workpaper_html(again["audit"]) == html
    for shown in (
        f"${again['audit'].appraisal.lower_bound:,.2f}",
        f"${again['plan'].standard_error:,.2f}",
        f"held in {100 * again['check'].lower_bound_holds:.1f}".removesuffix(".0"),
        aw.fingerprint(again["claims"]),
        "Set aside: zero-paid claims",
        aw.RULES["cms"].source,
        aw.__version__,
    ):
        assert shown in html.replace(" only ", " ")


def test_its_python_reproduces_a_plan_alone():
    plan = aw.plan(aw.example("clinic"), aw.LineItem(0.2, 0.2), relative_margin=0.1)
    html = workpaper_html(plan, rule="oig_self_disclosure", history=[31, 32])
    assert run_its_python(html)["plan"] == plan
    assert plan.sentence in html
    assert "asks for at least 100 items" in html
    assert "with seed 31 and with seed 32" in html


def test_its_python_reproduces_an_appraisal_of_ratstats_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data.txt").write_text("1 5\n2 0\n3 70\n4 80\n", encoding="utf-8")
    (tmp_path / "sizes.txt").write_text("1 90 2\n2 40 2\n", encoding="utf-8")
    html = workpaper_html(
        appraise_findings(read_findings("data.txt", sizes=tmp_path / "sizes.txt"))
    )
    assert run_its_python(html)["audit"].appraisal.estimate == 90 * 2.5 + 40 * 75
    assert "$3,225.00" in html


def test_its_python_reproduces_an_appraisal_of_a_table_with_its_sample(claims_file):
    sample = aw.draw(aw.plan(claims_file, aw.AllOrNothing(0.3), size=8), seed=3)
    with open("found.csv", "w", encoding="utf-8") as file:
        file.write("ICN,Overpayment\n" + "".join(f"{name},2\n" for name in sample.ids))
    html = workpaper_html(appraise_findings(read_findings("found.csv", sample=sample)))
    assert workpaper_html(run_its_python(html)["audit"]) == html
    assert "The simulation check" in html


class Elements(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.names = set()
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        self.names |= {tag, *(name for name, _ in attributes)}


def test_users_text_stays_text_and_nothing_is_fetched():
    rows = "".join(f"{MARKUP}{number},{number}\n" for number in range(1, 30))
    file = upload(f"id,{MARKUP}\n{rows}", f"{MARKUP}.csv")
    claims = aw.read_claims(file, amount=MARKUP, claim_id="id")
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=9), seed=1, spares=2)
    audit = appraise_findings(
        read_findings(upload(fill_workbook(sample, errors_of(sample)), MARKUP))
    )
    for html in map(workpaper_html, (sample, audit)):
        names = Elements(html).names
        assert "svg" in names
        assert not names & {"img", "script", "link", "iframe", "src", "href", "onerror"}
        assert not re.search(r"url\(|@import|https?:", html)
        assert sample.ids[0] in unescape(html)


@pytest.mark.parametrize(
    ("amounts", "size", "share"),
    [
        ([5.0], 1, 1),
        ([5.0] * 9, 4, 0),
        ([0, 0.01, 3, 1e9, 7, 7], 5, 1),
        ([1.005, 2.333, 9], 3, 0.5),
    ],
)
@pytest.mark.parametrize("bound", ["classical", "model", "minimum_sum"])
def test_extreme_audits_print_without_nonsense(amounts, size, share, bound):
    claims = aw.Population(amounts)
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.5), size=size, bound=bound), seed=1)
    findings = read_findings(upload(fill_workbook(sample, share * sample.amounts)))
    audit = appraise_findings(findings, claims=claims)
    assert not re.search(r"\b(nan|inf|None)\b(?! recorded)", workpaper_html(audit))
    assert audit.net_error_rate == pytest.approx(share, abs=1e-3)


def page_one(html):
    return unescape(re.sub("<.*?>", " ", html.split("<main>")[1].split("</section>")[0]))


@pytest.mark.parametrize("design", DESIGNS)
def test_page_one_states_facts_and_gives_no_advice(design):
    sample = sample_of(design, size=20)
    findings = read_findings(upload(fill_workbook(sample, sample.amounts, history=[4])))
    audit = appraise_findings(findings, rule="oig_self_disclosure", confidence=0.8)
    for html in (workpaper_html(audit), workpaper_html(sample, rule="cms")):
        assert "Caution" in page_one(html)
        advice = r"\w=|not set|recommended plan|\. (Check|Give|Use|Say|Record|Review|Set) "
        assert not re.search(advice, page_one(html))
    assert f"${audit.demand:,.2f}" in page_one(workpaper_html(audit))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"design": "dollar_unit"}, "is guaranteed.*which is a preprint"),
        ({"bound": "model", "strata": 4}, "holds if errors are as assumed, but .* as rarely as"),
        ({}, "This plan fails"),
    ],
)
def test_page_one_says_what_kind_of_promise_the_plan_makes(options, words):
    plan = aw.plan(
        aw.example("edwards"), aw.AllOrNothing(0.5 if options else 0.95), size=70, **options
    )
    assert re.search(words, page_one(workpaper_html(plan)), re.S)


def test_a_dollar_unit_plan_says_by_how_little_its_margin_is_missed():
    plan = aw.recommend(aw.example("neter"))
    typical = stats.t.ppf(0.95, plan.draws - 1) * plan.standard_error
    assert f"about ±${typical:,.0f}, against the ±$750,000 planned" in workpaper_html(plan)


def test_gaffkes_limit_can_be_checked_without_the_package(capsys):
    sample = sample_of("dollar")
    audit = audit_of(sample, [*errors_of(sample)[:-1], -3], rule="cms")
    html = workpaper_html(audit)
    program = unescape(re.search("<pre>(.*?)</pre>", html, re.S)[1])
    assert "import" not in program
    exec(program, {})
    assert capsys.readouterr().out == "0.1\n"
    assert_the_arithmetic_is_right(audit.appraisal.steps)
    for words in ("arXiv:2607.08415", "no peer review", "zero cannot be drawn", "cap is 25%"):
        assert words in html


def test_its_python_keeps_a_modified_rule_and_the_revisions(claims_file):
    rule = replace(aw.RULES["cms"], confidence=0.95, missing="correct")
    sample = aw.draw(aw.recommend(claims_file, rule=rule), seed=1)
    Review(fill_workbook(sample, errors_of(sample))).mark_missing(3).book.save("a.xlsx")
    first = appraise_findings(read_findings("a.xlsx"), claims=claims_file)
    html = workpaper_html(audit := aw.revise(first, {sample.ids[0]: 0}))
    again = run_its_python(html)
    assert again["audit"].rule == again["plan"].rule == rule
    assert workpaper_html(again["audit"]) == html
    assert f"was ${first.demand:,.2f}\nand is now ${audit.demand:,.2f}" in page_one(html)


def test_only_a_workpaper_is_ever_replaced(tmp_path):
    audit, path = appraise_findings(read_findings(upload(filled()))), tmp_path / "file.html"
    for other in (filled(), b"Paid,Audited\n5,0\n", b"<!DOCTYPE html><title>Notes</title>"):
        path.write_bytes(other)
        with pytest.raises(aw.AuditError, match="is not a workpaper"):
            write_workpaper(audit, path)
        assert path.read_bytes() == other
    path.unlink()
    write_workpaper(audit, path, case={"provider": "First"})
    write_workpaper(audit, path)
    write_workpaper(audit, file := io.BytesIO())
    assert path.read_bytes() == file.getvalue()


def test_another_rule_than_the_audits_is_refused():
    with pytest.raises(aw.AuditError, match="Give it to appraise_findings"):
        workpaper_html(appraise_findings(read_findings(upload(filled()))), rule="cms")


@pytest.mark.browser
@pytest.mark.skipif(
    not (shutil.which("chromium") and shutil.which("pdftotext")),
    reason="printing needs Chromium and pdftotext",
)
def test_it_prints_from_chromium_with_nothing_cut_off(tmp_path):
    from playwright.sync_api import sync_playwright

    audit = appraise_findings(read_findings(upload(filled("stratified"))), claims=CLAIMS)
    write_workpaper(audit, tmp_path / "paper.html")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
        )
        page = browser.new_page(viewport={"width": 665, "height": 900})  # A4, less its margins
        page.goto((tmp_path / "paper.html").as_uri())
        page.emulate_media(media="print")
        assert page.evaluate("document.documentElement.scrollWidth") == 665
        page.pdf(path=tmp_path / "paper.pdf", format="A4")
    command = ["pdftotext", "paper.pdf", "-"]
    text = subprocess.check_output(command, cwd=tmp_path, encoding="utf-8")
    assert np.isin(sample_of("stratified").ids, text.split()).all()
    assert f"Page 1 of {text.count(chr(12))}" in text
    assert "Prepared by" in text.split(chr(12))[0]
    assert "Results" not in text.split(chr(12))[0]
