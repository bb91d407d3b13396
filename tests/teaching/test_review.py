import base64
import json

import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.teaching import review
from auditwidgets.teaching.providers import invent

MODEL = aw.AllOrNothing(0.2)


@pytest.fixture
def claims(take_home):
    return aw.read_claims(take_home() / "claims.csv")


def drawn(claims, size=60, **options):
    return aw.draw(aw.plan(claims, MODEL, size=size, **options), seed=5)


@pytest.mark.parametrize("options", [{}, {"strata": 3}, {"design": "dollar_unit"}], ids=str)
def test_any_design_gets_the_findings_of_its_own_claims_and_can_be_appraised(claims, options):
    sample = drawn(claims, **options)
    findings, truth = review(sample), invent(2026, 1).findings
    assert findings.claim_id.tolist() == sample.ids.tolist()
    assert findings.overpayment.tolist() == [truth[name].overpaid / 100 for name in sample.ids]
    assert ((findings.overpayment == 0) == (findings.reason == "Paid correctly")).all()
    audit = aw.appraise_findings(aw.read_findings(findings, sample=sample))
    assert sum(row.error for row in audit.rows) == pytest.approx(findings.overpayment.sum())


def test_the_claims_may_have_been_sorted_or_read_without_their_lines(claims):
    totals = pd.read_csv("claims.csv").groupby("claim_id").line_paid.sum().round(2).sort_values()
    plain = aw.Population(totals, ids=totals.index)
    assert review(drawn(plain)).equals(review(drawn(claims)))


def test_only_a_sample_of_the_students_own_frame_is_reviewed(claims, homework):
    with pytest.raises(aw.AuditError, match=r"the sample that aw\.draw gave you"):
        review(claims.ids[:5].tolist())
    with pytest.raises(aw.AuditError, match="time for 600 at most"):
        review(drawn(claims, size=claims.size))
    chosen = aw.Population(claims.amounts[:60], ids=claims.ids[:60])
    with pytest.raises(aw.AuditError, match="not drawn from your provider's claims"):
        review(drawn(chosen))
    with pytest.raises(aw.AuditError, match="not drawn from your provider's claims"):
        review(drawn(claims), homework / "students" / "student-002")


@pytest.mark.parametrize(
    "spoil",
    [
        lambda data: b"",
        lambda data: b"[]",
        lambda data: b"\xff\xfe\xfa",
        lambda data: data[:5_000],
        lambda data: data[:5_000] + data[5_004:],
        lambda data: data.replace(b'"format": 1', b'"format": 2'),
    ],
)
def test_damaged_records_are_refused(claims, tmp_path, spoil):
    path = tmp_path / "mine" / "records.sealed"
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(aw.AuditError, match="Ask your teacher for a fresh copy"):
        review(drawn(claims))


def test_records_with_windows_line_ends_still_open_and_missing_ones_are_named(claims, tmp_path):
    path, before = tmp_path / "mine" / "records.sealed", review(drawn(claims))
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert review(drawn(claims)).equals(before)
    path.unlink()
    with pytest.raises(aw.AuditError, match=r"records\.sealed cannot be opened"):
        review(drawn(claims))


def test_opening_the_folder_shows_no_finding_and_not_the_teachers_seed(take_home):
    folder = take_home()
    files = {path.name: path.read_bytes() for path in folder.iterdir()}
    decoded = base64.b64decode(json.loads(files["records.sealed"])["records"])
    reasons = {finding.reason for finding in invent(2026, 1).findings.values()}
    for content in (*files.values(), decoded):
        assert [reason for reason in reasons if reason.encode() in content] == []
    assert b"C0000" not in decoded
    assert b"2026" not in files["tasks.ipynb"]
