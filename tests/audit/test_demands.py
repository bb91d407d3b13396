"""The figure that an audit reports, and how far it can be relied on."""

from dataclasses import replace
from io import BytesIO

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auditwidgets as aw
from auditwidgets.audit import fill_workbook, workbook_bytes
from auditwidgets.audit.workpaper import workpaper_html
from tests.audit.reviewing import CLAIMS, Review, audit_of, errors_of, filled, sample_of


def test_a_dollar_unit_workbook_gives_clopper_and_pearsons_limit_on_whole_errors():
    claims = aw.Population([5000, 3000, *range(1, 201)])
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(), size=30, design="dollar_unit"), seed=4)
    wrong = np.arange(sample.size) % 5 != 1
    hits = np.array([len(row.pennies) for row in sample.rows])
    assert hits.max() > 1
    audit = audit_of(sample, sample.amounts * wrong, claims=claims)
    share = stats.beta.ppf(0.1, hits @ wrong, 31 - hits @ wrong)
    assert audit.demand == pytest.approx(5000 + 20_100 * share, abs=0.011)
    assert audit.net_error_rate == pytest.approx((5000 + 20_100 * (hits @ wrong) / 30) / 28_100)
    assert (audit.verified, audit.as_planned, audit.reliability.kind) == (True, True, "guaranteed")
    bounds = ["gaffke", "hansen_hurwitz", "drawn_penny", "stringer"]
    assert [method.bound for method in audit.methods] == bounds


@pytest.mark.parametrize(("wrong", "lower"), [(2, "hansen_hurwitz"), (28, "gaffke")])
def test_a_textbook_rule_demands_the_lower_of_gaffkes_bound_and_the_classical(wrong, lower):
    sample = aw.draw(replace(sample_of("dollar").plan, underpayment_cap=0.01), seed=3)
    errors = sample.amounts * (np.arange(sample.size)[::-1] < wrong)
    audit = audit_of(sample, errors, rule="medi_cal")
    alone = {each.bound: each.appraisal.lower_bound for each in audit.methods if not each.planned}
    assert audit.demand == pytest.approx(alone[lower], abs=0.011)
    assert alone[lower] == min(alone["gaffke"], alone["hansen_hurwitz"])
    assert audit_of(sample, errors).demand == alone["gaffke"]


@pytest.mark.parametrize(
    "sample",
    [
        sample_of(),
        sample_of(bound="model"),
        sample_of("stratified", bound="minimum_sum"),
        sample_of("penny"),
        sample_of("dollar"),
    ],
    ids=lambda sample: sample.plan.bound,
)
@pytest.mark.slow
def test_an_underpayment_under_cms_is_netted_whatever_was_planned(sample):
    errors = errors_of(sample)
    without = audit_of(sample, errors, rule="cms", claims=CLAIMS)
    errors[np.flatnonzero(errors == 0)[-1]] = -9
    audit = audit_of(sample, errors, rule="cms", claims=CLAIMS)
    assert 0 < audit.demand < without.demand
    gave_way = sample.plan.bound not in ("classical", "gaffke")
    assert ("cannot net" in " ".join(audit.cautions), audit.as_planned) == (gave_way, not gave_way)
    assert (audit.reliability.kind == "guaranteed") == (sample.plan.bound == "gaffke")
    assert aw.revise(audit, {}).demand == audit.demand
    assert f"${audit.demand:,.2f}" in workpaper_html(audit)


def test_both_textbook_bounds_are_shown_although_one_cannot_net():
    sample = sample_of("dollar")
    audit = audit_of(sample, [*errors_of(sample)[:-1], -2], rule="cms")
    assert all(method.appraisal for method in audit.methods)
    assert audit.methods[-2].name == "Drawn-penny bound, not netted"


@pytest.mark.parametrize(
    "options",
    [{"strata": 5}, {"strata": 3, "bound": "model"}, {}, {"design": "dollar_unit"}],
    ids=str,
)
@pytest.mark.parametrize("size", [12, 70])
def test_whatever_is_drawn_from_a_frame_with_zero_paid_claims_is_appraised(options, size):
    claims = aw.Population(np.append(np.zeros(150), CLAIMS.amounts[:60]))
    plan = aw.plan(claims, aw.AllOrNothing(0.3), size=size, **options)
    for seed in range(8):
        sample = aw.draw(plan, seed=seed)
        table = pd.DataFrame({"ICN": sample.ids, "Overpayment": sample.amounts * (seed % 3 / 2)})
        audit = aw.appraise_findings(aw.read_findings(table.round(2), sample=sample), rule="cms")
        assert 0 <= audit.demand <= claims.total + 0.5


@pytest.mark.parametrize("rule", [None, "oig_self_disclosure"])
def test_no_demand_is_above_the_total_paid(rule):
    plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.5), size=100, estimator="expansion")
    sample = aw.draw(plan, seed=40)
    audit = audit_of(sample, sample.amounts, rule=rule)
    assert audit.demand == plan.claims.total
    assert "$7,500,000" in audit.sentence
    assert "$7,703,084" in " ".join(audit.cautions)


def test_the_total_paid_limits_a_demand_whose_strata_have_no_totals():
    table = pd.DataFrame({"Stratum": list("aabb"), "Paid": [9, 10, 90, 91]}).eval("Error = Paid")
    findings = aw.read_findings(table, frame_size={"a": 50, "b": 10}, frame_total=1_000)
    audit = aw.appraise_findings(findings)
    assert (audit.demand, audit.estimate, audit.appraisal.estimate) == (1_000, 1_000, 1_380)
    assert "$1,380" in " ".join(audit.cautions)


def test_a_bound_below_zero_demands_nothing():
    sample = sample_of("dollar")
    audit = audit_of(sample, np.zeros(sample.size), rule="cms")
    assert (audit.demand, audit.appraisal.lower_bound < 0) == (0, True)
    assert "supports no extrapolated demand" in audit.sentence


@pytest.mark.parametrize("with_claims", [True, False])
def test_the_plan_is_checked_again_at_the_error_rate_found(with_claims):
    claims = aw.example("neter")
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.2), size=100), seed=1)
    low, high = (
        audit_of(
            sample,
            sample.amounts * (np.arange(100) % 10 < tenths),
            claims=claims if with_claims else None,
        )
        for tenths in (2, 9)
    )
    assert (low.reliability.kind, high.reliability.kind) == ("conditional", "fails")
    independent = aw.simulate(sample.plan, truth=aw.AllOrNothing(0.9), runs=4_000, seed=9)
    assert high.reliability.holds == pytest.approx(independent.lower_bound_holds, abs=0.04)
    assert high.cautions[0] == high.reliability.sentence
    assert "as rarely as" in low.reliability.sentence
    assert "This plan holds" not in workpaper_html(high)


@pytest.mark.parametrize("change", [{"confidence": 0.8}, {"bound": "drawn_penny"}])
def test_a_method_chosen_after_the_findings_is_neither_planned_nor_guaranteed(change):
    audit = aw.appraise_findings(Review(filled("dollar")).findings(), **change)
    assert (audit.as_planned, audit.reliability.kind) == (False, "conditional")
    page = workpaper_html(audit)
    assert "chosen after the findings were known" in page
    assert "set when the sample was drawn" not in page


@pytest.mark.parametrize("rule", ["cms", "cia"])
def test_a_missing_record_is_an_error_and_any_other_treatment_is_cautioned(rule):
    findings = Review(filled(rule=rule)).mark_missing(3).findings()
    assert aw.appraise_findings(findings).rows[1].error == findings.rows[1].paid
    lenient = aw.appraise_findings(findings, missing="correct")
    assert "Here 1 is counted as paid correctly" in " ".join(lenient.cautions)


@pytest.mark.parametrize("design", ["simple", "stratified", "dollar"])
def test_a_self_disclosure_that_is_not_simple_random_is_cautioned(design):
    audit = aw.appraise_findings(Review(filled(design)).findings(), rule="oig_self_disclosure")
    assert ("simple random sample" in " ".join(audit.cautions)) == (design != "simple")


@pytest.mark.parametrize("design", ["simple", "stratified"])
@pytest.mark.slow
def test_a_discovery_sample_goes_on_to_its_full_sample_and_two_sided_limit(design):
    sample = sample_of(design, size=50, estimator="expansion")
    discovery = audit_of(sample, errors_of(sample), rule="cia", claims=CLAIMS)
    assert discovery.demand == pytest.approx(errors_of(sample).sum())
    full = aw.full_sample(discovery)
    assert set(sample.rows) < set(full.rows)
    assert full.size >= discovery.full_sample.size
    review = Review(workbook_bytes(full, findings=discovery.findings))
    for number, row in enumerate(full.rows, 2):
        assert (review.cell(number, "Overpayment").value is None) == (row not in sample.rows)
        if row not in sample.rows:
            review.put(number, "Overpayment", row.paid * (number % 4 == 0))
    audit = aw.appraise_findings(review.findings(), claims=CLAIMS)
    result = audit.appraisal
    critical = stats.t.ppf(0.95, full.size - 1) if design == "simple" else stats.norm.ppf(0.95)
    assert audit.demand == pytest.approx(result.estimate - critical * result.standard_error)
    assert ("two-sided 90%" in audit.sentence, audit.as_planned) == (True, True)
    assert "discovery sample of 50 claims" in workpaper_html(audit)
    assert aw.reopen(review.upload(), CLAIMS).sample.rows == full.rows


def test_a_discovery_sample_that_is_large_enough_is_the_full_sample():
    table = pd.DataFrame({"Paid": 100, "Overpayment": [100, 60] * 25})
    audit = aw.appraise_findings(aw.read_findings(table, frame_size=9_000), rule="cia")
    assert audit.demand == audit.appraisal.lower
    assert "large enough" in audit.sentence


def test_a_full_sample_is_refused_where_it_cannot_be_drawn():
    sample = sample_of(size=50)
    with pytest.raises(aw.AuditError, match="calls for no full sample"):
        aw.full_sample(audit_of(sample, np.zeros(50), rule="cia", claims=CLAIMS))
    with pytest.raises(aw.AuditError, match="Appraise with claims="):
        aw.full_sample(audit_of(sample, errors_of(sample), rule="cia"))


def test_revised_findings_give_what_a_fresh_appraisal_would_beside_the_first():
    sample = sample_of("dollar")
    errors = errors_of(sample)
    first = audit_of(sample, errors, rule="cms", claims=CLAIMS)
    errors[4] = 0
    second = aw.revise(first, aw.read_findings(BytesIO(fill_workbook(sample, errors, rule="cms"))))
    errors[8] = 2.5
    third = aw.revise(second, pd.Series({sample.ids[8]: 2.5}))
    assert (
        third.demand == audit_of(sample, errors, rule="cms").demand < second.demand < first.demand
    )
    assert (third.earlier is first, third.verified, third.as_planned) == (True, True, True)
    assert [(each.claim_id, each.before, each.after) for each in third.changes] == [
        (sample.ids[4], sample.amounts[4], 0),
        (sample.ids[8], sample.amounts[8], 2.5),
    ]


def test_a_record_that_is_produced_on_appeal_is_no_longer_missing():
    first = aw.appraise_findings(Review(filled(rule="cms")).mark_missing(3).findings())
    after = aw.revise(first, {sample_of().ids[1]: 0})
    assert after.findings.missing_count == 0
    assert after.demand == aw.appraise_findings(Review(filled(rule="cms")).findings()).demand


def test_a_reversal_that_raises_the_demand_is_cautioned():
    table = pd.DataFrame({"Overpayment": [100, *[10, 12] * 5]})
    after = aw.revise(aw.appraise_findings(aw.read_findings(table, frame_size=5_000)), {1: 10})
    assert after.demand > after.earlier.demand
    assert "yet the demand rose" in after.cautions[-1]


@pytest.mark.parametrize(
    ("revised", "message"),
    [
        ({"nobody": 0}, "no claim 'nobody'"),
        ({sample_of().ids[0]: 1e6}, "more than the"),
        ({sample_of().ids[0]: float("nan")}, "revised"),
        ([0, 1], "revised is a list"),
        (Review(filled("stratified")).findings(), "not on the same sample"),
    ],
)
def test_a_revision_that_does_not_fit_is_refused(revised, message):
    with pytest.raises(aw.AuditError, match=message):
        aw.revise(aw.appraise_findings(Review(filled()).findings()), revised)
