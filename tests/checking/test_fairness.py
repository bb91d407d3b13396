"""Sound audits of every kind are called sound, and each planted fault is found."""

import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.audit import revise
from auditwidgets.tables import Upload
from tests.audit import reviewing
from tests.checking import agency
from tests.checking.audits import FAULTS, PLANS, AgencyAudit, blamed, faulty, our_audit

DECIDING = ("frame", "membership", "amounts", "strata", "seeds", "arithmetic", "randomness")


def not_agreeing(served, **changes):
    check = aw.check_audit(**served | changes, simulate=False)
    return {key: check[key].sentence for key in DECIDING if check[key].status != "agrees"}


@pytest.mark.parametrize("seed", range(8))
def test_an_agencys_sound_audit_agrees(seed):
    assert not_agreeing(AgencyAudit(seed).served()) == {}
    assert not_agreeing(AgencyAudit(seed).untidy()) == {}


@pytest.mark.parametrize("kind", PLANS)
@pytest.mark.slow
def test_our_own_workbook_needs_only_its_frame_and_demand(kind):
    served = our_audit(kind, len(kind))
    assert not_agreeing(served) == {}
    assert list(not_agreeing(served, demand=served["demand"] + 333.33)) == ["arithmetic"]


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("seed", [1, 2])
def test_a_planted_fault_is_found_and_nothing_else_is_blamed(fault, seed):
    assert blamed(faulty(fault, seed, untidy=seed == 2)) == [FAULTS[fault]]


def test_a_flaw_of_the_frame_that_was_sampled_is_blamed_on_the_frame_alone():
    negative, repeated = faulty("negative_claims", 0), faulty("repeated_claims", 27)
    assert (negative["findings"].Paid < 0).any()
    assert repeated["findings"]["Claim ID"].duplicated().any()
    assert blamed(negative) == blamed(repeated) == ["frame"]


def test_the_stated_method_rounded_down_comes_before_a_chance_match_to_the_dollar():
    # A 97.5% bound with underpayments zeroed happens to be $28,000 too.
    check = aw.check_audit(**faulty("repeated_claims", 29, untidy=True), simulate=False)
    assert check["arithmetic"].status == "agrees"
    assert check["arithmetic"].figures["figure"] == pytest.approx(28_665, abs=1)


def test_the_recommended_audit_is_sound_and_its_bound_is_the_guaranteed_one():
    served = our_audit("recommended", 3)
    check = aw.check_audit(**served)
    assert check.word == "sound"
    assert check["stress"].status == "agrees"
    is_earned = aw.read_findings(served["findings"]).record.draw.generator == "sha256"
    assert check["guarantee"].status == ("agrees" if is_earned else "noted")
    assert "Gaffke's bound" in check["arithmetic"].sentence
    name = check["appeal"].exhibit.rows[0][0]
    netting = "net" if check["arithmetic"].figures["nets"] else "zero"
    audit = aw.appraise_findings(aw.read_findings(served["findings"]), underpayments=netting)
    after = check.after_appeal([name])["appeal"].figures["figure"]
    assert after == revise(audit, {name: 0}).demand < served["demand"]


def test_a_workbook_with_another_frame_or_none():
    served = our_audit("strata", 1)
    edited = Upload("frame.csv", served["frame"].data + b"X1,2030,55.00\n")
    assert "fingerprint differs" in not_agreeing(served, frame=edited)["frame"]
    assert "arithmetic" not in not_agreeing(served, frame=None)
    assert "do not give this sample" in not_agreeing(served, seed=5)["seeds"]


@pytest.mark.parametrize(
    ("missing", "words"),
    [("error", "estimator"), ("correct", "counted as correct"), ("spare", "spares in place")],
)
def test_the_treatment_of_a_missing_record_is_named(missing, words):
    claims, review = reviewing.CLAIMS, reviewing.Review(reviewing.filled()).mark_missing(3)
    findings = review.put(2, "Audited amount", 3, "Spares").upload()
    demand = aw.appraise_findings(aw.read_findings(findings), missing=missing).demand
    point = aw.check_audit(claims, findings, demand=demand, simulate=False)["arithmetic"]
    assert (point.status, words in point.sentence) == ("agrees", True)


def by_the_dollar():
    claims = aw.read_claims(agency.frame_of(300))
    sample = aw.draw(aw.recommend(claims, size=120), seed=4)
    hits = [len(row.pennies) for row in sample.rows]
    errors = sample.amounts * (sample.index() % 3 == 0)
    table = pd.DataFrame(
        {"Claim ID": sample.ids, "Paid": sample.amounts, "Hits": hits, "Overpayment": errors}
    )
    result = aw.appraise_dollar_units(sample.amounts, errors, hits, frame_total=claims.total)
    return {"frame": claims, "findings": table, "seed": 4, "demand": result.lower_bound}


def test_a_table_drawn_by_the_dollar():
    served = by_the_dollar()
    with pytest.raises(aw.NeedsChoice, match="How was it drawn"):
        aw.check_audit(**served)
    assert aw.check_audit(**served, by_dollars=True).word == "sound"
    unknown = aw.check_audit(
        **served | {"seed": 5, "demand": 77.0}, by_dollars=True, simulate=False
    )
    assert unknown["seeds"].status == unknown["arithmetic"].status == "not checkable"
    too_much = served | {"demand": 2 * served["demand"]}
    assert aw.check_audit(**too_much, by_dollars=True, simulate=False).word == "differs"


def test_a_sample_that_ignored_the_dollars_does_not_look_drawn_by_them():
    frame = agency.frame_of()
    sample = frame.sample(80, random_state=1).assign(Overpayment=0)
    point = aw.check_audit(frame, sample, by_dollars=True, simulate=False)["randomness"]
    assert (point.status, "smaller" in point.sentence) == ("differs", True)


def test_findings_by_line_and_a_frame_that_repeats_each_claims_amount_are_no_fault():
    served = AgencyAudit(2).served()
    sample, frame = served["findings"], served["frame"]
    lines = [sample.assign(Paid=sample.Paid - 1), sample.assign(Paid=1.0, Overpayment=0.0)]
    repeated = pd.concat([frame.assign(Line=1), frame.assign(Line=2)])
    served |= {"findings": pd.concat(lines), "frame": repeated}
    ((_, question),) = aw.check_audit(**served, simulate=False).questions
    assert (question.option, blamed(served)) == ("amount_is", [])
    assert not_agreeing(served, frame_options={"amount_is": "claim"}) == {}
