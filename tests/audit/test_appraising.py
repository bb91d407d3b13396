from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import auditwidgets as aw
from auditwidgets.audit import (
    appraise_findings,
    fill_workbook,
    read_findings,
    size_from_probe,
)
from auditwidgets.core.appraisal.error_rates import error_rate
from tests.audit.reviewing import CLAIMS, Review, errors_of, filled, sample_of, upload


def numbered(*columns):
    lines = (" ".join(map(str, [at, *row])) for at, row in enumerate(zip(*columns, strict=True), 1))
    return upload("\n".join(lines), "data.txt")


def assert_printed(audit, printed):
    found = {"point": round(audit.appraisal.estimate)}
    found["se_total"] = round(audit.appraisal.standard_error)
    for level, limits in zip((80, 90, 95), audit.limits, strict=True):
        found[f"lower_{level}"], found[f"upper_{level}"] = round(limits.lower), round(limits.upper)
        found[f"precision_{level}"] = round(limits.precision)
        found[f"precision_pct_{level}"] = round(100 * limits.relative_precision, 2)
    assert found == {name: printed[name] for name in found}


def test_ratstats_files_give_its_printed_unrestricted_appraisals(ratstats):
    case = ratstats["variable_appraisal"]["unrestricted"]
    both = numbered(case["examined"], case["audited"])
    findings = read_findings(both, layout="examined, audited", frame_size=case["N"])
    assert_printed(appraise_findings(findings, underpayments="net"), case["printed"]["difference"])
    for name in ("examined", "audited"):
        findings = read_findings(numbered(case[name]), frame_size=case["N"])
        assert_printed(appraise_findings(findings), case["printed"][name])


def test_ratstats_files_give_its_printed_stratified_appraisal(ratstats):
    case = ratstats["variable_appraisal"]["stratified"]
    sizes = numbered(case["N"], map(len, case["difference"]))
    findings = read_findings(numbered(np.concatenate(case["difference"])), sizes=sizes)
    assert_printed(appraise_findings(findings), case["printed"]["overall"])


@pytest.mark.parametrize("name", ["a82", "a133"])
def test_the_error_rate_matches_ratstats_attribute_appraisals(ratstats, name):
    case = ratstats["attribute_appraisal"][name]
    errors = [25] * case["x"] + [0] * (case["n"] - case["x"])
    rate = appraise_findings(read_findings(numbered(errors), frame_size=case["N"])).error_rate
    assert round(rate.lower * case["N"]) == case["printed"]["lower"][1]
    assert round(rate.upper * case["N"]) == case["printed"]["upper"][1]


def test_stratified_error_rate_limits_cover_by_enumeration():
    sizes, labels = {"a": 7, "b": 6}, list("aaaabbb")
    limits = {}
    for a, b in product(range(5), range(4)):
        errors = [1] * a + [0] * (4 - a) + [1] * b + [0] * (3 - b)
        result = aw.appraise([1] * 7, errors, frame_size=sizes, stratum=labels, confidence=0.8)
        limits[a, b] = error_rate(result)
    for wrong_a, wrong_b in product(range(8), range(7)):
        samples = product(combinations(range(7), 4), combinations(range(6), 3))
        seen = [
            limits[sum(i < wrong_a for i in a), sum(i < wrong_b for i in b)] for a, b in samples
        ]
        truth = (wrong_a + wrong_b) / 13
        assert np.mean([r.lower - 1e-9 <= truth <= r.upper + 1e-9 for r in seen]) >= 0.8
        assert np.mean([r.rate for r in seen]) == pytest.approx(truth)


def test_a_probe_file_gives_the_ratstats_sample_size(ratstats):
    case = ratstats["sample_size"]["probe"]
    findings = read_findings(numbered(case["probe"]), frame_size=case["N"])
    full = size_from_probe(findings, precision=0.01, confidence=0.99)
    assert round(full.exact_sizes[0]) == case["printed"][0][3]
    assert 0 <= full.size - full.exact_sizes[0] < 1


def test_the_workbook_alone_gives_the_planned_ratio_appraisal_as_worked_by_hand():
    paid, errors = sample_of().amounts, errors_of(sample_of())
    audit = appraise_findings(read_findings(upload(filled())))
    ratio = errors.sum() / paid.sum()
    error = 400 * np.std(errors - ratio * paid, ddof=1) * np.sqrt((1 - 30 / 400) / 30)
    bound = ratio * CLAIMS.total - stats.t.ppf(0.9, 29) * error
    assert audit.appraisal.lower_bound == pytest.approx(bound)
    assert f"at least ${bound:,.0f} (the one-sided 90% lower bound)" in audit.sentence
    assert audit.net_error_rate == pytest.approx(ratio)
    assert [method.name for method in audit.methods if method.planned] == ["Ratio estimator"]
    assert not audit.verified
    assert "needs the claims file" in audit.methods[-1].reason


def test_with_the_claims_a_stratified_draw_is_verified_and_every_method_is_offered():
    sample, shuffled = (
        sample_of("stratified"),
        aw.Population(CLAIMS.amounts[::-1], ids=CLAIMS.ids[::-1]),
    )
    audit = appraise_findings(read_findings(upload(filled("stratified"))), claims=shuffled)
    labels = np.digitize(CLAIMS.amounts, [60, 150])
    expected = aw.appraise(
        sample.amounts,
        errors_of(sample),
        stratum=np.digitize(sample.amounts, [60, 150]),
        frame_size=dict(enumerate(np.bincount(labels))),
        frame_amounts={label: CLAIMS.amounts[labels == label] for label in range(3)},
        bound="minimum_sum",
    )
    assert audit.verified
    assert audit.methods[-1].appraisal.lower_bound == pytest.approx(expected.lower_bound)
    assert audit.methods[1].appraisal.estimate == pytest.approx(expected.estimate)


def test_a_penny_audit_counts_the_pennies_past_the_audited_amount():
    sample = sample_of("penny", size=120)
    errors = np.round(sample.amounts * 0.4, 2)
    audit = appraise_findings(read_findings(upload(fill_workbook(sample, errors))))
    allowed = np.rint((sample.amounts - errors) * 100)
    wrong = sum(
        p > cents for row, cents in zip(sample.rows, allowed, strict=True) for p in row.pennies
    )
    assert sample.size < 120
    assert (audit.error_rate.errors, audit.error_rate.size) == (wrong, 120)
    bound = CLAIMS.total * stats.beta.ppf(0.1, wrong, 121 - wrong)
    assert audit.appraisal.lower_bound == pytest.approx(bound, abs=0.011)


def test_other_claims_are_refused():
    amounts = CLAIMS.amounts.copy()
    amounts[[0, 1]] = amounts[[1, 0]]
    findings, other = read_findings(upload(filled())), aw.Population(amounts, ids=CLAIMS.ids)
    assert (findings.is_from(CLAIMS), findings.is_from(other)) == (True, False)
    with pytest.raises(aw.AuditError, match="total agree, so an id or an amount has changed"):
        appraise_findings(findings, claims=other)


def troubled(rule=None):
    """Row 3's record is missing, and row 5's claim was underpaid by $7."""
    review = Review(filled(rule=rule)).mark_missing(3)
    return review.put(5, "Audited amount", sample_of().amounts[3] + 7)


def test_missing_records_and_underpayments_must_be_chosen():
    findings = troubled().findings()
    with pytest.raises(aw.NeedsChoice, match="1 missing record") as asked:
        appraise_findings(findings)
    assert (asked.value.option, asked.value.choices) == ("missing", ["error", "correct", "spare"])
    with pytest.raises(aw.NeedsChoice, match="1 underpayment"):
        appraise_findings(findings, missing="error")
    assert appraise_findings(findings, rule="cia").missing == "error"


@pytest.mark.parametrize(
    ("options", "added"),
    [
        ({"missing": "correct", "underpayments": "zero"}, 0),
        ({"missing": "correct", "rule": "cms"}, -7),
        ({"missing": "error", "underpayments": "net"}, sample_of().amounts[1] - 7),
        ({"rule": "oig_self_disclosure"}, sample_of().amounts[1]),
        ({"missing": "spare", "underpayments": "zero"}, 2.5),
    ],
)
def test_each_treatment_moves_the_estimate_as_it_should(options, added):
    review = troubled().mark_missing(2, "Spares").put(3, "Overpayment", 2.5, "Spares")
    audit = appraise_findings(review.findings(), estimator="expansion", **options)
    assert audit.appraisal.estimate == pytest.approx(
        (errors_of(sample_of()).sum() + added) * 400 / 30
    )
    assert any("left out" in note for note in audit.notes) == (options.get("missing") != "spare")


def test_a_spare_comes_from_the_missing_records_stratum():
    sample = sample_of("stratified")
    review = Review(filled("stratified")).mark_missing(sample.size + 1)
    for row in range(2, 11):
        review.put(row, "Overpayment", 0, "Spares")
    audit = appraise_findings(review.findings(), missing="spare")
    assert audit.rows[-1].claim_id == sample.spare_ids[6]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"missing": "spare"}, f"next spare, claim '{sample_of().spare_ids[0]}', has no finding"),
        ({"missing": "spare", "rule": "cia"}, "not allowed by the rule"),
        ({"missing": "error", "underpayments": "net", "bound": "model"}, "cannot net"),
        ({"missing": "drop"}, "missing='drop' is unknown"),
    ],
)
def test_treatments_that_cannot_be_done_are_refused(options, message):
    with pytest.raises(aw.AuditError, match=message):
        appraise_findings(troubled().put(3, "Overpayment", 0, "Spares").findings(), **options)


def test_the_workbooks_rule_sets_the_figure_and_departures_are_cautioned():
    audit = appraise_findings(troubled("oig_self_disclosure").findings(), underpayments="net")
    assert audit.appraisal.estimator == "expansion"
    assert f"${audit.appraisal.estimate:,.0f} (the point estimate)" in audit.sentence
    for words in ("departs from the plan", "at least 100 items", "to be counted as zero"):
        assert words in " ".join(audit.cautions)


@pytest.mark.parametrize(("underpaid", "called_for"), [(50, True), (50.01, False)])
def test_a_discovery_sample_at_five_percent_net_calls_for_a_full_sample(underpaid, called_for):
    errors = np.array([100, 100, 100, -underpaid] + [0] * 46)
    findings = read_findings(pd.DataFrame({"Paid": 100, "Error": errors}), frame_size=9000)
    audit = appraise_findings(findings, rule="cia")
    assert ("calls for a full sample" in audit.sentence) == called_for
    spread, margin = errors.clip(0).std(ddof=1), 0.25 * 9000 * 6 / stats.norm.ppf(0.95)
    size = np.ceil((spread * 9000) ** 2 / (margin**2 + 9000 * spread**2))
    assert (audit.full_sample and audit.full_sample.size) == (size if called_for else None)


def test_overpayments_typed_as_audited_amounts_are_cautioned():
    sample = sample_of()
    errors = np.where(np.arange(30) % 4, sample.amounts, 0)
    audit = appraise_findings(read_findings(upload(fill_workbook(sample, errors))))
    assert any("each other's place" in caution for caution in audit.cautions)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"frame_size": {"A": 9, "B": 9}}, "only one reviewed claim.* in row 4"),
        ({}, "how many claims each stratum has"),
    ],
)
def test_strata_that_cannot_be_appraised_are_refused(options, message):
    findings = read_findings(upload("Stratum,Paid,Error\nA,5,5\nA,6,0\nB,7,0\n"), **options)
    with pytest.raises(aw.AuditError, match=message):
        appraise_findings(findings)


def test_a_fully_audited_ledger_gives_its_published_total(shared_file):
    path = shared_file("data/jfa_BuildIt.csv")
    audit = appraise_findings(read_findings(path, claims=aw.read_claims(path)))
    assert audit.sentence == "Every claim was reviewed: the overpayment is $15,519.78."
    assert audit.error_rate.errors == 71


def test_a_sample_that_favours_large_claims_is_not_taken_as_simple_without_a_question():
    fair, by_pennies = (
        read_findings(pd.DataFrame({"ICN": sample_of(design, size=120).ids, "Overpayment": 2}))
        for design in ("simple", "penny")
    )
    assert "unlikely" not in " ".join(appraise_findings(fair, claims=CLAIMS).cautions)
    with pytest.raises(aw.NeedsChoice, match="How was it drawn"):
        appraise_findings(by_pennies, claims=CLAIMS)
    audit = appraise_findings(by_pennies, claims=CLAIMS, drawn_as="simple random")
    assert "unlikely in a simple random" in " ".join(audit.cautions)


@pytest.mark.parametrize("seed", range(6))
def test_any_audit_comes_through_its_workbook_unchanged(seed):
    rng = np.random.default_rng(seed)
    amounts = np.round(rng.lognormal(rng.uniform(1, 9), 1, 90), 2) + 0.25
    claims = aw.Population(amounts.round(2), ids=rng.choice(10**17, 90, replace=False))
    options = {"strata": 1 + seed % 3, "estimator": ("ratio", "expansion")[seed % 2]}
    plan = aw.plan(claims, aw.AllOrNothing(0.5), size=int(rng.integers(8, 60)), **options)
    sample = aw.draw(plan, seed=rng.random(), generator=("sha256", "ratstats")[seed // 3])
    errors = np.round(sample.amounts * rng.uniform(-0.2, 1, sample.size), 2)
    findings = read_findings(upload(fill_workbook(sample, errors)))
    audit = appraise_findings(findings, claims=claims, underpayments="net")
    expected = aw.appraise(
        sample.amounts,
        errors,
        stratum=[row.stratum - 1 for row in sample.rows],
        frame_size=dict(enumerate(stratum.claims for stratum in plan.strata)),
        frame_total=dict(enumerate(stratum.total for stratum in plan.strata)),
        estimator=plan.estimator,
    )
    assert audit.appraisal.lower_bound == pytest.approx(expected.lower_bound, rel=1e-12)
