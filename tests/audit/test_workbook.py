import csv
import io
import shutil
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

import pytest

import auditwidgets as aw
from auditwidgets.audit import (
    appraise_findings,
    fill_workbook,
    read_findings,
    sample_csv,
    workbook_bytes,
    write_workbook,
)
from auditwidgets.audit.workpaper import workpaper_html
from auditwidgets.tables import Upload
from tests.audit.reviewing import (
    CLAIMS,
    DESIGNS,
    Review,
    blank,
    errors_of,
    filled,
    sample_of,
    upload,
)

ODD_IDS = [
    *("=1+1", "+1", "-2", "@SUM(A1)", "{=A1}", "007", "7", "1E5", "12345678901234567890", "1-Jan"),
    *("<r><t>&</r>", "a_x000D_b", "two  spaces", " padded ", "日本", "http://a.b", "TRUE"),
]


def odd_sample():
    claims = aw.Population(range(10, 10 + len(ODD_IDS)), ids=ODD_IDS)
    return aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=len(ODD_IDS)), seed=2**70 + 1)


def errors_read(findings):
    return [row.error for row in findings.rows]


def test_the_workbook_lists_the_sample_its_lines_and_its_spares():
    claims = aw.example("clinic")
    sample = aw.draw(aw.plan(claims, aw.LineItem(0.2, 0.2), size=25), seed=11, spares=4)
    book = Review(workbook_bytes(sample, rule="cms", history=[5, (6, 7.5)])).book
    header, *rows = book["Sample"].values
    assert header[:5] == (
        "Claim ID",
        "Amount paid",
        "Audited amount",
        "Overpayment",
        "Record missing",
    )
    assert [row[:5] for row in rows] == [
        (r.claim_id, r.paid, None, None, None) for r in sample.rows
    ]
    assert [row[0] for row in book["Spares"].values][1:] == sample.spare_ids.tolist()
    _, *lines = book["Lines"].values
    for row in sample.rows + sample.spare_rows:
        assert sum(line[3] for line in lines if line[0] == row.claim_id) == pytest.approx(row.paid)
    assert all(line[2] for line in lines)
    facts = dict(book["Plan"].values)
    assert (facts["Seed"], facts["Fingerprint"]) == ("11", aw.fingerprint(claims))
    assert (facts["Earlier draws"], facts["Format version"]) == ("5 | 6; 7.5", 3)


def test_each_line_keeps_its_code_when_a_claims_rows_are_scattered():
    rows = [("Z", "z1", 0), ("B", "b1", 1), ("A", "a1", 2), ("B", "b2", 3), ("A", "a2", 4)]
    text = "icn,cpt,line_paid\n" + "".join(f"{icn},{cpt},{paid}\n" for icn, cpt, paid in rows)
    claims = aw.read_claims(Upload("q.csv", text.encode()))
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=2), seed=1)
    _, *lines = Review(workbook_bytes(sample)).book["Lines"].values
    assert sorted((line[0], line[2], line[3]) for line in lines) == sorted(rows[1:])


@pytest.mark.parametrize("design", DESIGNS)
def test_findings_come_back_whatever_the_reviewer_does_to_the_layout(design):
    sample, review = sample_of(design), Review(blank(design))
    for row, (paid, error) in enumerate(zip(sample.amounts, errors_of(sample), strict=True), 2):
        if row % 3 != 0:
            review.put(row, "Audited amount", f"$ {paid - error:,.2f}" if row % 2 else paid - error)
        if row % 3 != 1:
            review.put(row, "Overpayment", error)
    sheet = review.book["Sample"]
    _, *rows = sheet.values
    for number, row in enumerate(sorted(rows, key=lambda row: row[1]), 2):
        for column, value in enumerate(row, 1):
            sheet.cell(number, column).value = value
    sheet.append([None, float(sample.amounts.sum())])
    sheet.insert_cols(1)
    sheet["A1"], sheet["A2"] = "Reviewer", "J. B."
    sheet.insert_rows(1, 2)
    sheet["A1"] = "Review of the first quarter"
    review.book.create_sheet("Mine", 0).append(["Paid", "Audited"])
    findings = review.findings(claims=CLAIMS)
    assert errors_read(findings) == pytest.approx(errors_of(sample))
    assert findings.is_workbook


def test_odd_ids_stay_text_and_come_back():
    sample = odd_sample()
    review = Review(fill_workbook(sample, errors_of(sample)))
    assert not [c for sheet in review.book for row in sheet for c in row if c.data_type == "f"]
    assert {cell.data_type for cell in review.book["Sample"]["A"]} == {"s"}
    findings = read_findings(upload(fill_workbook(sample, errors_of(sample))))
    assert [row.claim_id for row in findings.rows] == sample.ids.tolist()
    assert appraise_findings(findings, claims=sample.plan.claims).verified


def test_the_csv_has_no_formula_and_comes_back_with_its_sample():
    sample = odd_sample()
    header, *rows = csv.reader(io.StringIO(sample_csv(sample).decode("utf-8-sig")))
    assert not [row for row in rows if row[0].startswith(("=", "+", "@"))]
    text = io.StringIO()
    csv.writer(text).writerows([header, *([*row[:3], 1, *row[4:]] for row in rows)])
    assert errors_read(read_findings(upload(text.getvalue()), sample=sample)) == [1] * len(rows)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
@pytest.mark.parametrize("ending", ["xlsx", "ods"])
def test_a_trip_through_libreoffice_with_formulas(ending, tmp_path):
    sample = odd_sample()
    review = Review(workbook_bytes(sample))
    for row in range(2, sample.size + 2):
        review.put(row, "Audited amount", f"=B{row}*0.75").put(
            row, "Overpayment", f"=B{row}-C{row}"
        )
    review.book["Sample"].append(["Grand total", f"=SUM(B2:B{sample.size + 1})"])
    with pytest.raises(aw.AuditError, match="formulas, save the file from a spreadsheet"):
        review.findings()
    review.book.save(tmp_path / "book.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", ending, "--outdir", "saved"]
    subprocess.run([*command, "book.xlsx"], cwd=tmp_path, check=True, capture_output=True)
    findings = read_findings(tmp_path / "saved" / f"book.{ending}", claims=sample.plan.claims)
    assert errors_read(findings) == pytest.approx(sample.amounts / 4)
    assert findings.record.draw.seed == str(2**70 + 1)


def test_a_format_1_workbook_opens_in_every_release():
    """Never make this file again: it stands for the workbooks that are out with reviewers."""
    findings = read_findings(Path(__file__).with_name("format_1.xlsx"))
    audit = appraise_findings(findings, claims=aw.example("clinic"), missing="spare")
    assert audit.verified
    assert (audit.rule.key, findings.record.draw.history) == ("cms", ["7"])
    assert (findings.size, findings.missing_count, findings.underpayment_count) == (40, 1, 1)
    assert round(audit.appraisal.lower_bound, 2) == 4748.99
    assert findings.record.draw.fingerprint in workpaper_html(audit)


def test_a_format_2_workbook_opens_in_every_release():
    """Never make this file again, for the same reason."""
    again = aw.reopen(Path(__file__).with_name("format_2.xlsx"), aw.example("clinic"))
    audit = appraise_findings(again.findings, claims=aw.example("clinic"))
    assert (again.plan.design, again.plan.underpayment_cap) == ("dollar_unit", 0.25)
    assert (again.case.provider, again.history) == ("Example Clinic", ("7",))
    assert (audit.verified, audit.findings.size, audit.demand) == (True, 29, 5442.84)


@pytest.mark.parametrize(
    ("sheet", "label", "value", "message"),
    [
        ("Plan", "Format version", 4, "format 4, from a newer auditwidgets"),
        ("Record", "Format version", 4, "format 4, from a newer auditwidgets"),
        ("Plan", "Format version", "one", "format version reads 'one'"),
        ("Plan", "Seed", "48863.79", "'Seed' was changed to '48863.79'"),
        ("Plan", "Claims in the frame", 4000, "Put back 400,"),
        ("Record", "Part 1", "|{}|", "Record sheet was changed"),
    ],
)
def test_a_changed_plan_or_record_is_refused(sheet, label, value, message):
    with pytest.raises(aw.AuditError, match=message):
        Review(filled()).set_fact(sheet, label, value).findings()


def test_a_deleted_record_is_refused():
    review = Review(filled())
    del review.book["Record"]
    with pytest.raises(aw.AuditError, match="Record sheet was changed or deleted"):
        review.findings()


def test_a_hand_picked_sample_fails_verification():
    sample = sample_of()
    picked = replace(sample, rows=(*sample.rows[:-1], sample.spare_rows[0]), spare_rows=())
    findings = read_findings(upload(fill_workbook(picked, errors_of(picked))))
    with pytest.raises(aw.AuditError, match="does not draw the recorded sample"):
        appraise_findings(findings, claims=CLAIMS)


def test_saving_never_overwrites_findings_unasked_and_uses_no_temporary_file(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "absent"))
    path = tmp_path / "sample.xlsx"
    path.write_bytes(filled())
    with pytest.raises(aw.AuditError, match="overwrite=True"):
        write_workbook(sample_of(), path)
    assert path.read_bytes() == filled()
    write_workbook(sample_of(), path, overwrite=True)
    assert Review(path.read_bytes()).cell(2, "Audited amount").value is None
