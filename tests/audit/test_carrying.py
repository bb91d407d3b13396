"""What a workbook carries besides the sample: the claims' columns, the case, and the way back."""

import io
import re
from dataclasses import replace
from functools import cache
from html import unescape
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.audit import fill_workbook, recorded_origin, sample_csv, workbook_bytes
from auditwidgets.audit.workpaper import workpaper_html
from tests.audit.reviewing import (
    CLAIMS,
    DESIGNS,
    Review,
    audit_of,
    blank,
    errors_of,
    filled,
    sample_of,
    upload,
)

# Sixty claims of two lines each, for twenty patients.
LINES = pd.DataFrame(
    {
        "ICN": f"C{at // 2:03}",
        "Member ID": f"M{at // 6:02}",
        "Patient name": f"Secret{at // 6 % 4}",
        "Service date": f"2031-{at // 12 + 1:02}-15",
        "CPT": ("99213", "81002")[at % 2],
        "Form": "UB" if at // 2 % 3 else "1500",
        "Overpayment": "earlier",
        "Paid": 10 + at * 1.25,
    }
    for at in range(120)
)


def claims_of(**options):
    file = upload(LINES.to_csv(index=False), "lines.csv")
    return aw.read_claims(file, **{"claim_id": "ICN", "amount": "Paid"} | options)


@cache
def drawn(claim_id="ICN"):
    plan = aw.plan(claims_of(claim_id=claim_id), aw.AllOrNothing(), size=8, design="dollar_unit")
    return aw.draw(plan, seed=2)


@cache
def book():
    return workbook_bytes(drawn())


def sheet(data, name):
    header, *rows = Review(data).book[name].values
    return pd.DataFrame(rows, columns=header)


def hidden(data):
    return str([list(Review(data).book[name].values) for name in ("Plan", "Record")])


def test_the_lines_have_the_columns_needed_to_pull_each_record():
    names = ["Member ID", "Patient name", "Service date", "CPT"]
    expected = LINES.set_index("ICN").loc[drawn().ids]
    lines = sheet(book(), "Lines")
    assert (
        lines[[*names, "Line amount"]].values.tolist() == expected[[*names, "Paid"]].values.tolist()
    )
    assert "Form" not in lines
    assert set(sheet(book(), "Sample")["CPT"]) == {"99213; 81002"}


def test_chosen_columns_are_never_taken_for_findings():
    sample, chosen = drawn(), np.array(["Form", "Overpayment", "Paid"])
    data = fill_workbook(sample, errors_of(sample), columns=chosen)
    assert list(sheet(data, "Lines"))[2:5] == ["Form", "Overpayment (claims file)", "Paid"]
    assert b"Secret" not in sample_csv(sample, columns=chosen)
    assert [row.error for row in aw.read_findings(upload(data)).rows] == list(errors_of(sample))
    assert aw.reopen(upload(data), sample.plan.claims).columns == tuple(chosen)
    with pytest.raises(aw.AuditError, match="Nothing"):
        workbook_bytes(sample, columns=["Nothing"])


def by_line():
    """The first claim has a finding on each of its lines, and the others are right as a whole."""
    review = Review(book()).put(2, "Audited amount", 0, "Lines").put(3, "Overpayment", 1.5, "Lines")
    for row in range(3, drawn().size + 2):
        review.put(row, "Overpayment", 0)
    return review


def test_findings_may_be_given_by_line():
    error = sheet(book(), "Lines")["Line amount"][0] + 1.5
    for review in (by_line(), by_line().put(2, "Overpayment", error)):
        assert [row.error for row in review.findings().rows[:2]] == [error, 0]


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ((3, "Overpayment", None, "Lines"), "Lines sheet: A line has no finding in row 3"),
        ((2, "Overpayment", 3), r"is \$3.00 as a whole"),
        ((2, "Record missing", "Yes"), "marked as missing but has a finding"),
        ((3, "Line amount", 2, "Lines"), "do not add up to its payment"),
        ((3, "Overpayment", 170, "Lines"), "more than the line was paid in row 3"),
    ],
)
def test_findings_by_line_are_checked(cell, message):
    with pytest.raises(aw.AuditError, match=message):
        by_line().put(*cell).findings()


def test_a_copy_of_the_lines_sheet_with_other_findings_is_refused():
    review = by_line()
    review.book.copy_worksheet(review.book["Lines"]).title = "Second look"
    with pytest.raises(aw.AuditError, match="different findings by line"):
        review.put(3, "Overpayment", 2, "Second look").findings()


def test_units_go_by_their_own_name():
    sample = drawn("Member ID")
    audit = audit_of(sample, errors_of(sample))
    assert next(iter(sheet(workbook_bytes(sample), "Sample"))) == "Patient ID"
    assert f"of the {sample.size} sampled patients" in audit.error_rate.sentence
    page_one = workpaper_html(audit).split("</section>")[0].split("</style>")[1]
    assert "covers 20 patients" in page_one
    assert "claim" not in (page_one + repr(audit)).replace("claims file", "")


def test_ids_that_read_like_totals_are_still_claims():
    claims = aw.Population([5, 6, 7, 8], ids=["Total", "Max", "N", "Sum"])
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=4), seed=1)
    assert audit_of(sample, [2, 2, 2, 3]).demand == 9


def test_the_workpaper_and_the_record_have_the_filters_but_nothing_personal():
    where = {"Patient name": ["Secret1", "Secret2"], "Service date": ("2031-02-01", None)}
    claims = claims_of(where=where)
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=10, by="Patient name"), seed=1)
    data = fill_workbook(sample, errors_of(sample))
    page = workpaper_html(aw.appraise_findings(aw.read_findings(upload(data)), claims=claims))
    assert "Secret" in str(sheet(data, "Lines").values)
    assert not re.search(r"Secret|M\d\d", page + hidden(data) + workpaper_html(sample))
    assert "Service date is 2031-02-01 or later" in page
    assert recorded_origin(upload(data)).withheld == ["Patient name"]
    assert aw.reopen(upload(data), claims).sample == sample


def test_the_workpaper_records_the_answers_about_the_file_and_what_was_left_open():
    rows = "".join(f"C{at},{10 + at},{'denied' if at == 3 else 'paid'}\n" for at in range(30))
    file = upload(f"ICN,Paid,Claim status\n{rows}", "status.csv")
    with pytest.warns(aw.DoubtfulReading):
        doubted = aw.read_claims(file)
    settled = aw.read_claims(file, adjustments="apply")
    open_page, settled_page = (
        unescape(workpaper_html(audit_of(sample, errors_of(sample))))
        for claims in (doubted, settled)
        for sample in [aw.draw(aw.plan(claims, aw.AllOrNothing(), size=8, design="dollar_unit"))]
    )
    assert "was left open" in open_page.split("</section>")[0]
    assert settled.reading.answers[0] in settled_page
    assert "was left open" not in settled_page


@pytest.mark.parametrize(
    "options",
    [
        {"by": "Form", "size": 16},
        {"by": "Form", "strata": 2, "size": 20, "bound": "minimum_sum"},
        {"by": "month of Service date", "allocation": [2] * 10},
        {"strata": [100, 200], "allocation": [5, 4, 9]},
    ],
    ids=str,
)
def test_strata_by_category_and_given_sizes_come_through(options, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    LINES.to_csv("lines.csv", index=False)
    claims = claims_of()
    sample = aw.draw(
        aw.plan(claims, aw.AllOrNothing(0.3), estimator="expansion", **options), seed=6
    )
    Path("a.xlsx").write_bytes(fill_workbook(sample, errors_of(sample)))
    audit = aw.appraise_findings(aw.read_findings("a.xlsx"), claims=claims)
    strata = [sample.plan.strata[row.stratum - 1] for row in sample.rows]
    weights = [stratum.claims / stratum.size for stratum in strata]
    assert audit.appraisal.estimate == pytest.approx(errors_of(sample) @ weights)
    page, again = workpaper_html(audit), {}
    assert all(f"<td>{stratum.label}</td>" in page for stratum in strata if stratum.label)
    exec(unescape(re.findall("<pre>(.*?)</pre>", page, re.S)[-1]), again)
    assert again["sample"].rows == aw.reopen("a.xlsx", claims).sample.rows == sample.rows
    assert again["audit"].demand == audit.demand


def test_a_changed_category_is_named_when_the_draw_is_verified():
    sample = aw.draw(aw.plan(claims_of(), aw.AllOrNothing(0.3), size=8, by="Form"), seed=1)
    changed = LINES.assign(Form=np.where(LINES.ICN == "C000", "UB", LINES.Form))
    with pytest.raises(aw.AuditError, match="'Form' has changed"):
        aw.reopen(upload(workbook_bytes(sample)), aw.read_claims(changed, claim_id="ICN"))


def test_the_case_goes_from_the_workbook_to_the_workpaper():
    case = aw.Case(provider="=Ward <b>7</b>", case_number="007", objective="Two\nlines")
    sample = sample_of("dollar")
    review = Review(fill_workbook(sample, errors_of(sample), rule="cms", case=case))
    details = {label: note for label, _, note in review.book["Case"].values}
    assert [label for label in details if "Required" in details[label]] == [
        "Grounds for extrapolating"
    ]
    audit = aw.appraise_findings(review.set_fact("Case", "Reviewers", "A nurse").findings())
    assert audit.case == replace(case, reviewers="A nurse")
    assert "does not give:\ngrounds for extrapolating" in workpaper_html(audit)
    page = workpaper_html(audit, case={"grounds": "Education failed"})
    assert all(text in page for text in ("=Ward &lt;b&gt;7", "A nurse", "Education failed"))
    assert not re.search("does not give|Auditor|not set", page)


@pytest.mark.parametrize("case", [{"providr": "A"}, {"provider": 1.5}, {"reason": "x" * 5001}, "A"])
def test_bad_case_details_are_refused(case):
    with pytest.raises(aw.AuditError):
        workbook_bytes(sample_of(), case=case)


@pytest.mark.parametrize("design", DESIGNS)
def test_a_workbook_reopens_where_it_stood(design):
    untouched, done = (aw.reopen(upload(data(design)), CLAIMS) for data in (blank, filled))
    assert untouched.sample == done.sample == sample_of(design)
    assert (untouched.findings, untouched.problem) == (None, "")
    assert aw.appraise_findings(done.findings).verified
    begun = aw.reopen(Review(blank(design)).put(2, "Overpayment", 0).upload(), CLAIMS)
    assert (begun.findings, "no finding in rows 3, 4" in begun.problem) == (None, True)


def test_a_format_1_workbook_reopens_under_todays_preset():
    reopened = aw.reopen(Path(__file__).with_name("format_1.xlsx"), aw.example("clinic"))
    assert (reopened.rule, reopened.history, reopened.columns) == (aw.RULES["cms"], ("7",), None)
    assert list(reopened.sample.ids) == [row.claim_id for row in reopened.findings.rows]


@pytest.mark.parametrize(
    ("file", "claims", "message"),
    [
        (upload(filled()), None, "Give those claims"),
        (upload(filled()), aw.Population([1, 2]), "fingerprint differs"),
        (upload("ICN,Paid\nA,1\n"), CLAIMS, "not a review workbook"),
    ],
)
def test_what_cannot_be_reopened_is_refused(file, claims, message):
    with pytest.raises(aw.AuditError, match=message):
        aw.reopen(file, claims)


def test_a_file_object_serves_for_a_path():
    aw.write_workbook(drawn(), file := io.BytesIO())
    assert aw.reopen(io.BytesIO(file.getvalue()), drawn().plan.claims).sample == drawn()
    for bad in (io.StringIO(), 7, None):
        with pytest.raises(aw.AuditError, match="open for writing bytes"):
            aw.write_workbook(drawn(), bad)
