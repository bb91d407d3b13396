"""The check holds an audit to what it stated, looks before tidying, and accuses once."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import beta

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.audit import fill_workbook, revise
from auditwidgets.checking import example_audit
from auditwidgets.state import reviewing, saving
from auditwidgets.tables import Upload
from tests.audit.reviewing import CLAIMS, Review, filled
from tests.checking import agency
from tests.checking.audits import AgencyAudit, blamed, faulty

pytestmark = pytest.mark.slow

FRAME = agency.with_strata(agency.frame_of())
SAMPLE = agency.drawn(FRAME)
DEMAND = agency.demanded(FRAME, SAMPLE)
COUNTS = FRAME.Stratum.value_counts().sort_index().tolist()


def checked(**served):
    return aw.check_audit(**served, simulate=False)


@pytest.mark.parametrize("rounding", [0, -3])
def test_no_demand_above_the_stated_bound_agrees(rounding):
    served = example_audit() | {"confidence": 0.9}
    for step in range(1, 30):
        demand = round(served["demand"] + 500, rounding) + 1000 * step
        assert checked(**served | {"demand": demand})["arithmetic"].status != "agrees", demand


def test_another_level_is_a_difference_that_is_explained():
    served = {"frame": FRAME, "findings": SAMPLE, "demand": agency.demanded(FRAME, SAMPLE, 0.8)}
    point = checked(**served, confidence=0.9)["arithmetic"]
    assert (point.status, "80%" in point.sentence, "90% confidence stated" in point.sentence) == (
        "differs",
        True,
        True,
    )
    assert checked(**served)["arithmetic"].status == "not checkable"
    assert checked(**served, confidence=0.8)["arithmetic"].status == "agrees"


def ours(plan, errors_of, **options):
    sample = aw.draw(plan, seed=3)
    file = Upload("review.xlsx", fill_workbook(sample, errors_of(sample), **options))
    return file, aw.appraise_findings(aw.read_findings(file, claims=plan.claims))


def test_a_workbooks_record_is_a_statement():
    claims = aw.example("edwards")
    file, audit = ours(
        aw.recommend(claims, rule="cms"),
        lambda s: s.amounts * np.choose(s.index() % 4, [1, -0.2, 0, 0.5]),
    )
    others = [{"confidence": 0.6}, {"underpayments": "zero"}]
    demands = [
        audit.estimate,
        *(aw.appraise_findings(audit.findings, **each).demand for each in others),
    ]
    assert aw.check_audit(claims, file, demand=audit.demand).word == "sound"
    for demand, stated in zip(demands, [{}, {"confidence": 0.6}, {}], strict=True):
        check = aw.check_audit(claims, file, demand=round(demand, 2), **stated)
        assert check["arithmetic"].status == "differs"
        assert "is guaranteed" not in repr(check)
        assert f"${audit.demand:,.0f}" in check["arithmetic"].sentence


@pytest.mark.parametrize(
    ("options", "share"),
    [
        ({"size": 60}, 1),
        ({"size": 60, "estimator": "expansion"}, 0),
        ({"size": 50, "rule": "cia"}, 0.02),
        ({"size": 80}, 0.3),
        ({"size": 80, "design": "dollar_unit"}, 0.3),
    ],
)
def test_our_own_odd_audits_are_sound(options, share):
    table = agency.frame_of(80)
    table.loc[0, "Paid"] = 0
    claims = aw.read_claims(table, keep_zero=True)
    file, audit = ours(
        aw.plan(claims, aw.AllOrNothing(0.3), **options), lambda s: (s.amounts * share).round(2)
    )
    check = aw.check_audit(table, file, demand=round(audit.demand, 2))
    assert check.word == "sound", check


def test_a_frame_that_was_filtered_on_patients_asks_for_the_filter():
    table = agency.frame_of(400).assign(Patient=lambda rows: [f"P{at % 4}" for at in rows.index])
    where = {"Patient": ["P1", "P2"]}
    file, audit = ours(
        aw.recommend(aw.read_claims(table, where=where)), lambda s: s.amounts * (s.index() % 2)
    )
    served = {"frame": table, "findings": file, "demand": audit.demand}
    check = aw.check_audit(**served)
    assert (check.word, check.filters_wanted) == ("incomplete", ("Patient",))
    assert aw.check_audit(**served, frame_options={"where": where}).word == "sound"


@pytest.mark.parametrize("numbered", [True, False])
def test_lines_that_were_loaded_twice_are_found_and_all_listed(numbered):
    lines = pd.concat(
        [FRAME.assign(Line=1, Paid=(FRAME.Paid - 1).round(2)), FRAME.assign(Line=2, Paid=1.0)]
    ).sort_index(kind="stable")
    twice = lines[~lines["Claim ID"].isin(SAMPLE["Claim ID"])][:60]
    frame = pd.concat([lines, twice]).drop(columns=[] if numbered else "Line")
    sample = agency.drawn(FRAME)
    check = checked(frame=frame, findings=sample, demand=DEMAND)
    assert (check.word, check["frame"].status, len(check["frame"].ids)) == (
        "differs",
        "differs",
        30,
    )
    assert ", ".join(twice["Claim ID"].unique()) in check.report_html()


def test_a_question_about_a_file_holds_the_verdict():
    served = AgencyAudit(1).served()
    served["frame"] = served["frame"].rename(columns={"Paid": "Billed"})
    check = checked(**served)
    ((file, question),) = check.questions
    assert (check.word, file) == ("incomplete", "frame")
    assert checked(**served, frame_options=question.answers[-1].options).questions == ()


def test_a_mistyped_seed_names_no_claim_and_no_dependence():
    point = checked(frame=FRAME, findings=SAMPLE, seed=[11, 2223.5, 33333], generator="ratstats")[
        "seeds"
    ]
    assert (point.status, point.ids, point.details) == ("differs", (), ())
    assert "2223.5" in point.sentence


@pytest.mark.parametrize("labels", [["Low", "Medium", "High"], [3, 2, 1]])
@pytest.mark.parametrize("frame", [None, FRAME.drop(columns="Stratum")], ids=["alone", "frame"])
def test_sizes_go_with_their_own_strata(labels, frame):
    sample = SAMPLE.assign(Stratum=SAMPLE.Stratum.map(dict(enumerate(labels, 1))))
    strata = None if frame is None else agency.BREAKS
    check = checked(frame=frame, findings=sample, frame_size=COUNTS, demand=DEMAND, strata=strata)
    assert check["arithmetic"].status == "agrees"
    pairing = {row[0].split(":")[0]: row[1] for row in check["strata"].exhibit.rows}
    assert pairing == {
        str(label): f"{count:,}" for label, count in zip(labels, COUNTS, strict=True)
    }


def test_a_pairing_that_is_a_guess_is_asked_for():
    sample = SAMPLE.assign(Stratum=4 - SAMPLE.Stratum)
    assert "by its name" in checked(findings=sample, frame_size=COUNTS)["arithmetic"].sentence


def test_a_sheet_for_each_stratum(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "findings.xlsx") as book:
        for number, rows in SAMPLE.groupby("Stratum"):
            rows.drop(columns="Stratum").to_excel(book, sheet_name=f"Stratum {number}", index=False)
    served = {"frame": FRAME.drop(columns="Stratum"), "findings": path, "strata": agency.BREAKS}
    assert blamed(served | {"seed": agency.SEEDS, "demand": DEMAND}) == []


def conventional():
    """A fixed interval and Stringer's bound, worked out here with no code of the package."""
    frame, draws, start = agency.frame_of(), 80, 321.45
    points = start + np.arange(draws) * frame.Paid.sum() / draws
    hits = np.bincount(np.searchsorted(frame.Paid.cumsum(), points), minlength=len(frame))
    sample = frame.assign(
        Hits=hits, Overpayment=frame.Paid * np.choose(frame.index % 4, [1, 0, 0, 0.5])
    )[hits > 0].round(2)
    taints = np.sort((sample.Overpayment / sample.Paid).repeat(sample.Hits))[::-1]
    ranks = np.arange(1, draws + 1)
    bound = frame.Paid.sum() * np.diff(beta.ppf(0.1, ranks, draws - ranks + 1), prepend=0) @ taints
    return {"frame": frame, "findings": sample, "start": start, "demand": round(bound, 2)}


def test_a_conventional_dollar_unit_audit_is_re_created():
    check = aw.check_audit(**conventional())
    assert check.word == "sound"
    assert "Stringer" in check["arithmetic"].sentence
    assert "fixed interval" in check["seeds"].sentence
    assert "is guaranteed" not in repr(check)


def test_small_claims_marked_as_take_all_are_a_fault():
    served = conventional()
    sample = served["findings"].copy()
    sample.loc[sample[sample.Overpayment == 0].nsmallest(20, "Paid").index, "Hits"] = 0
    point = checked(frame=served["frame"], findings=sample, by_dollars=True)["strata"]
    assert (point.status, len(point.ids)) == ("differs", 20)


def test_a_reversal_lowers_a_demand_that_was_not_extrapolated_by_that_claim():
    found, wrong = round(SAMPLE.Overpayment.sum(), 2), SAMPLE[SAMPLE.Overpayment > 0].iloc[0]
    point = checked(frame=FRAME, findings=SAMPLE, demand=found, overturned=[wrong["Claim ID"]])[
        "appeal"
    ]
    assert point.figures["figure"] == pytest.approx(found - wrong.Overpayment)
    assert point.details == (f"{wrong['Claim ID']}: from ${wrong.Overpayment:,.2f} to $0.00.",)


def test_half_of_a_sample_at_a_fixed_interval_is_not_the_sample():
    frame = FRAME.drop(columns="Stratum")
    interval = round(frame.Paid.sum() / 60, 2)
    hits = np.searchsorted(frame.Paid.cumsum().round(2), (10 + interval * np.arange(60)).round(2))
    sample = frame.iloc[hits].assign(Overpayment=0.0)
    whole, half = (
        checked(frame=frame, findings=rows, start=10, interval=interval)
        for rows in (sample, sample[:30])
    )
    assert (whole["seeds"].status, half["seeds"].status) == ("agrees", "differs")
    assert "The sample lacks" in half["seeds"].sentence
    assert "does not earn the guarantee" in whole["guarantee"].sentence


def test_a_redraw_on_record_qualifies_the_verdict():
    claims = aw.example("clinic")
    file, audit = ours(aw.recommend(claims), lambda s: s.amounts * (s.index() % 2), history=[1, 2])
    check = aw.check_audit(claims, file, demand=audit.demand)
    assert "is sound" not in check.sentence
    assert "2 earlier draws" in check.sentence


def test_a_workbook_with_an_appeal_supports_the_demand_before_it_and_the_one_after():
    claims = aw.example("clinic")
    file, first = ours(aw.recommend(claims), lambda s: s.amounts * (s.index() % 3 == 0))
    reversed_ = next(row.claim_id for row in first.rows if row.error)
    state = reviewing.with_findings(panels.Scenario(claims).state, file)
    state = reviewing.with_appeal(state, typed={reversed_: 0})
    served, after = {"findings": saving.review_workbook(state), "frame": claims}, state.review.audit
    before = checked(**served, demand=first.demand)
    assert before["arithmetic"].status == "agrees"
    assert "has since revised" in before.reservations[0]
    assert before["appeal"].figures["figure"] == pytest.approx(after.demand, abs=0.01)
    assert checked(**served, demand=after.demand)["arithmetic"].status == "agrees"
    assert checked(**served, demand=first.demand + 500)["arithmetic"].status == "differs"
    between = checked(**served, demand=round(after.demand + 123.45, 2))
    assert "$123 more" in between["arithmetic"].sentence


def test_a_demand_rounded_down_to_one_figure_agrees_but_not_rounded_up():
    served = AgencyAudit(38).served() | {"confidence": 0.9}
    assert 8_000 < served["demand"] < 9_000
    assert checked(**served | {"demand": 8_000})["arithmetic"].status == "agrees"
    assert checked(**served | {"demand": 9_000})["arithmetic"].status != "agrees"


def test_a_match_that_may_be_chance_is_not_stated_as_a_fact():
    served = AgencyAudit(1).served()
    point = checked(**served | {"demand": 66_000, "confidence": 0.9})["arithmetic"]
    assert served["demand"] < 66_000
    assert (point.status, "$66,000.00 matches" in point.sentence) == ("not checkable", True)


def test_a_frame_that_is_not_the_workbooks_is_one_fault_and_names_no_innocent_claim():
    table = agency.frame_of()
    file, audit = ours(aw.recommend(aw.read_claims(table)), lambda s: s.amounts * (s.index() % 2))
    first = table["Claim ID"] == audit.rows[0].claim_id
    for other in (table[~first], table.assign(Paid=table.Paid + first)):
        check = checked(frame=other, findings=file, demand=audit.demand)
        assert [point.key for point in check.points if point.status == "differs"] == ["frame"]
        assert {name for point in check.points for name in point.ids} == {audit.rows[0].claim_id}


def test_picked_claims_with_seeds_are_one_fault_and_both_signs_are_shown():
    served = faulty("large_claims_picked", 1) | {"seed": 11}
    assert blamed(served) == ["seeds"]
    assert "larger than a random sample's" in checked(**served)["randomness"].sentence


def test_a_second_fault_in_other_claims_is_still_named():
    audit = AgencyAudit(1)
    audit.repeated_claims()
    audit.altered_payment()
    assert blamed(audit.served()) == ["frame", "amounts"]


def test_take_all_claims_that_were_left_out_are_named_and_not_the_rest():
    claims = aw.read_claims(agency.frame_of(300))
    sample = aw.draw(aw.recommend(claims, size=120), seed=4)
    hits = [len(row.pennies) for row in sample.rows]
    table = pd.DataFrame({"Claim ID": sample.ids, "Paid": sample.amounts, "Hits": hits})
    largest = table.nlargest(3, "Paid")
    rest = table.drop(largest.index).assign(Overpayment=0.0)
    point = checked(frame=claims, findings=rest, by_dollars=True)["strata"]
    assert (point.status, set(point.ids)) == ("differs", set(largest["Claim ID"]))


def test_an_appeal_names_a_claim_in_the_same_ways_for_the_check_and_for_our_own_audit():
    findings = SAMPLE.drop(columns="Stratum")
    name = findings["Claim ID"][findings.Overpayment > 0].iloc[0]
    audit = aw.appraise_findings(aw.read_findings(findings, frame_size=1500))
    check = checked(findings=findings, frame_size=1500, demand=round(audit.demand, 2))
    for typed in (name, f"{name}.0", f"00{name}"):
        after = check.after_appeal([typed])["appeal"].figures["figure"]
        assert after == pytest.approx(revise(audit, {typed: 0}).demand, abs=0.01)
        assert after < audit.demand - 1
    with pytest.raises(aw.AuditError, match="revised twice"):
        revise(audit, {name: 0, f"{name}.0": 1})


SERVED = {"frame": FRAME, "findings": SAMPLE, "demand": DEMAND, "seed": agency.SEEDS}
SERVED |= {"generator": "ratstats", "confidence": 0.9}


@pytest.mark.parametrize("options", [{}, {"adjustments": "ignore"}])
@pytest.mark.parametrize("how", ["refunded under new ids", "voided"])
def test_payments_that_were_taken_back_are_a_fault_however_the_file_shows_it(how, options):
    frame = FRAME.drop(columns="Stratum").assign(Patient=FRAME.index, Service_date="2031-01-05")
    undone = frame[:20]
    if how == "voided":
        frame["Status"] = np.where(frame.index < 20, "Void", "Paid")
    else:
        refunds = undone.assign(**{"Claim ID": "R" + undone["Claim ID"], "Paid": -undone.Paid})
        frame = pd.concat([frame, refunds])
    served = SERVED | {"frame": frame, "strata": agency.BREAKS, "frame_options": options}
    assert blamed(served) == ["frame"]
    assert set(checked(**served)["frame"].ids) == set(undone["Claim ID"])


def test_a_start_past_the_first_interval_is_a_fault():
    frame = FRAME.drop(columns="Stratum")
    points = np.arange(90_000, frame.Paid.sum(), 2_000)
    sample = frame.iloc[np.searchsorted(frame.Paid.cumsum().round(2), points)].assign(Overpayment=0)
    point = checked(frame=frame, findings=sample, start=90_000, interval=2_000)["seeds"]
    assert (point.status, "had no chance" in point.sentence) == ("differs", True)


@pytest.mark.parametrize(
    ("changes", "keys"),
    [
        ({"demand": DEMAND + 20}, ["membership"]),
        ({"demand": 3 * DEMAND}, ["membership", "arithmetic"]),
        ({"seed": [1, 2, 3]}, ["membership", "seeds"]),
    ],
)
def test_a_mistyped_id_excuses_only_what_it_could_have_caused(changes, keys):
    sample = SAMPLE.assign(**{"Claim ID": ["X9", *SAMPLE["Claim ID"][1:]]})
    served = {"frame": FRAME.drop(columns="Stratum"), "strata": agency.BREAKS, "findings": sample}
    assert blamed(SERVED | served | changes) == keys


def test_a_bound_by_the_dollar_at_a_lower_level_than_was_stated_differs():
    point = checked(**conventional(), confidence=0.95)["arithmetic"]
    assert (point.status, "less than the 95%" in point.sentence) == ("differs", True)


def test_a_workbook_with_blank_rows_supports_only_its_demand_so_far():
    claims = aw.example("clinic")
    sample = aw.draw(aw.recommend(claims), seed=3)
    review = Review(fill_workbook(sample, sample.amounts))
    findings = review.put(2, "Audited amount", None).put(2, "Overpayment", None).upload()
    so_far = aw.appraise_findings(aw.read_findings(findings, blank_rows="not reviewed")).demand
    for demand, status in ((so_far, "agrees"), (so_far + 500, "differs")):
        assert (
            checked(frame=claims, findings=findings, demand=demand)["arithmetic"].status == status
        )
    served = {"frame": claims, "findings": findings, "demand": so_far, "confidence": 0.99}
    assert blamed(served) == ["arithmetic"]


def test_a_demand_that_follows_the_reversals_given_agrees():
    name = SAMPLE["Claim ID"][SAMPLE.Overpayment > 0].iloc[0]
    after = SAMPLE.assign(Overpayment=SAMPLE.Overpayment.where(SAMPLE["Claim ID"] != name, 0))
    served = SERVED | {"demand": agency.demanded(FRAME, after)}
    assert (blamed(served), blamed(served | {"overturned": [name]})) == (["arithmetic"], [])


def test_the_order_of_equal_payments_is_asked_for_and_a_swap_among_them_is_not_excused():
    frame = agency.with_strata(FRAME.assign(Paid=FRAME.Paid.round(-1) + 5))
    sample = agency.drawn(frame.sort_values(["Paid", "Claim ID"], ascending=False))
    served = SERVED | {"frame": frame, "demand": None}
    point = checked(**served | {"findings": sample})["seeds"]
    assert (point.status, "ties in amount" in point.sentence) == ("not checkable", True)
    sample = agency.drawn(frame)
    twins = frame[(frame.Paid == sample.Paid[0]) & ~frame["Claim ID"].isin(sample["Claim ID"])]
    sample.loc[0, "Claim ID"] = twins["Claim ID"].iloc[0]
    assert blamed(served | {"findings": sample}) == ["seeds"]


def test_a_seed_that_was_not_given_is_asked_for():
    point = checked(**SERVED | {"seed": agency.SEEDS[:2]})["seeds"]
    assert (point.status, point.sentence) == ("not checkable", "This needs the seed for '3'.")


def with_voids():
    table = agency.frame_of(600)
    return table.assign(Status=np.where(table.index % 20 == 0, "Void", "Paid"))


@pytest.mark.parametrize("answer", [None, "ignore", "apply"])
@pytest.mark.filterwarnings("ignore::auditwidgets.DoubtfulReading")
def test_a_workbooks_frame_is_held_against_what_was_finally_paid(answer):
    claims = aw.read_claims(with_voids(), adjustments=answer)
    file, audit = ours(aw.recommend(claims), lambda s: s.amounts * (s.index() % 2))
    served = {"frame": with_voids(), "findings": file, "demand": audit.demand}
    assert blamed(served) == ([] if answer == "apply" else ["frame"])


def test_with_nothing_to_tell_them_apart_the_settled_frame_is_taken():
    settled = agency.with_strata(with_voids().query("Status == 'Paid'"))
    sample = agency.drawn(settled)
    served = {"frame": with_voids(), "findings": sample, "strata": agency.BREAKS}
    assert blamed(served) == []
    bound = checked(**served)["arithmetic"].figures["figure"]
    assert bound == pytest.approx(agency.demanded(settled, sample), abs=0.01)


def test_a_replaced_claim_may_be_listed_under_its_original_id():
    old = FRAME[:200].assign(Paid=lambda rows: rows.Paid + 10)
    new = FRAME[:200].assign(**{"Original Claim ID": old["Claim ID"]})
    new["Claim ID"] = "N" + new["Claim ID"]
    frame = pd.concat([old, new, FRAME[200:]]).drop(columns="Stratum")
    check = checked(**SERVED | {"frame": frame, "strata": agency.BREAKS})
    assert [point.status for point in check.points[:7]] == ["agrees"] * 7


def test_what_is_stated_beside_a_workbook_is_checked_too():
    claims = aw.example("clinic")
    file, audit = ours(aw.recommend(claims), lambda s: s.amounts * (s.index() % 2))
    point = checked(frame=claims, findings=file, demand=audit.demand, confidence=0.99)["arithmetic"]
    assert (point.status, "less than the 99%" in point.sentence) == ("differs", True)


def test_a_wrong_demand_is_compared_with_the_stated_estimator():
    demand = agency.demanded(FRAME, SAMPLE, ratio=True) + 77.77
    point = checked(**SERVED | {"demand": demand, "estimator": "ratio"})["arithmetic"]
    assert "is $78 more" in point.sentence


def test_a_size_that_is_two_claims_out_excuses_little():
    sample = SAMPLE.assign(Paid=[1 + SAMPLE.Paid[0], *SAMPLE.Paid[1:]])
    served = SERVED | {"findings": sample, "frame_size": 1502, "demand": round(3 * DEMAND, 2)}
    assert blamed(served) == ["frame", "amounts", "arithmetic"]


def test_lines_that_were_loaded_twice_are_found_in_a_frame_that_was_settled():
    table = with_voids()
    lines = pd.concat([table.assign(Paid=(table.Paid - 1).round(2)), table.assign(Paid=1.0)])
    lines = pd.concat([lines, lines[lines.index.isin(range(1, 16))]])
    paid = (
        lines.query("Status == 'Paid'").groupby("Claim ID", sort=False, as_index=False).Paid.sum()
    )
    used = agency.with_strata(paid.round(2))
    sample = agency.drawn(used)
    served = {"frame": lines, "findings": sample, "demand": agency.demanded(used, sample)}
    assert blamed(SERVED | served | {"strata": agency.BREAKS}) == ["frame"]


@pytest.mark.parametrize(("seed", "untidy"), [(4, False), (42, True)])
def test_an_overstated_frame_excuses_a_ratio_whether_or_not_it_was_named(seed, untidy):
    assert blamed(faulty("overstated_frame", seed, untidy=untidy)) == ["frame"]


@pytest.mark.parametrize("is_read", [False, True])
def test_lines_that_were_loaded_twice_are_found_behind_a_workbook(is_read):
    table = agency.frame_of(600)
    lines = pd.concat([table.assign(Paid=(table.Paid - 1).round(2)), table.assign(Paid=1.0)])
    lines = pd.concat([lines, lines[lines.index < 30]])
    claims = aw.read_claims(lines)
    file, audit = ours(aw.recommend(claims), lambda s: s.amounts * (s.index() % 2))
    served = {"frame": claims if is_read else lines, "findings": file, "demand": audit.demand}
    assert blamed(served) == ["frame"]
    assert set(checked(**served)["frame"].ids) == set(table["Claim ID"][:30])


def test_a_demand_after_an_appeal_that_revised_a_spare_agrees(monkeypatch):
    file, audit = with_a_spare()
    appealed = replace(audit.findings, appeal={audit.findings.spares[0].claim_id: 0.0})
    monkeypatch.setattr(
        "auditwidgets.checking.served.sample.read_with_faults", lambda *_, **__: appealed
    )
    demand = aw.appraise_findings(appealed, missing="spare").demand
    assert checked(frame=CLAIMS, findings=file, demand=demand)["arithmetic"].status == "agrees"


def test_findings_with_no_record_are_not_guaranteed():
    findings = aw.read_findings(SAMPLE.drop(columns="Stratum"), frame_size=1500)
    assert findings.evidence.sentence == "The bound is not guaranteed."


def with_a_spare():
    """A workbook with a record missing, and its audit with a spare in that claim's place."""
    file = Review(filled()).mark_missing(3).put(2, "Audited amount", 3, "Spares").upload()
    return file, aw.appraise_findings(aw.read_findings(file), missing="spare")


def test_a_demand_from_before_an_appeal_that_revised_a_spare_agrees(monkeypatch):
    file, audit = with_a_spare()
    appeal = {audit.findings.spares[0].claim_id: 0.0}
    monkeypatch.setattr(
        "auditwidgets.checking.served.sample.read_with_faults",
        lambda *_, **__: replace(audit.findings, appeal=appeal),
    )
    check = checked(frame=CLAIMS, findings=file, demand=audit.demand)
    assert check["arithmetic"].status == "agrees"
    assert check["appeal"].figures["figure"] == pytest.approx(revise(audit, appeal).demand)


@pytest.mark.parametrize("missing", ["error", "correct", "spare"])
def test_each_reversal_gives_what_our_own_appraisal_gives(missing):
    file, audit = with_a_spare()
    audit = aw.appraise_findings(audit.findings, missing=missing)
    check = checked(frame=CLAIMS, findings=file, demand=audit.demand)
    (lost,) = (row for row in audit.findings.rows if row.missing)
    for appeal in ({lost.claim_id: 1.0}, {audit.findings.spares[0].claim_id: 0.0}):
        after = check.after_appeal(appeal)["appeal"].figures["figure"]
        assert after == pytest.approx(revise(audit, appeal).demand, abs=0.01)
    counted = {row.claim_id: row.error for row in audit.rows}
    for name, error, figure in check["appeal"].exhibit.rows:
        assert error == f"${counted[name]:,.2f}"
        assert figure == f"${revise(audit, {name: 0}).demand:,.0f}"


@pytest.mark.parametrize("answer", [None, "ignore"])
@pytest.mark.filterwarnings("ignore::auditwidgets.DoubtfulReading")
def test_claims_that_were_already_read_are_held_against_what_was_finally_paid(answer):
    used = agency.with_strata(with_voids())
    served = SERVED | {"findings": agency.drawn(used), "strata": agency.BREAKS, "demand": None}
    claims = aw.read_claims(with_voids(), adjustments=answer)
    as_read, as_served = (checked(**served | {"frame": each}) for each in (claims, with_voids()))
    assert as_read.word == "differs"
    assert as_read["frame"].ids == as_served["frame"].ids


def test_a_frame_that_cannot_be_settled_is_not_called_sound():
    frame = FRAME.assign(**{"Original Claim ID": ""})
    frame.loc[[0, 1], "Original Claim ID"] = frame["Claim ID"][[1, 0]].tolist()
    check = checked(**SERVED | {"frame": frame, "frame_options": {"adjustments": "ignore"}})
    assert (check["frame"].status, "circle" in check["frame"].sentence) == ("not checkable", True)
    assert "Frame: The file has adjustments." in check.report_html()


def test_a_column_of_strata_that_is_stated_beside_a_workbook_is_checked():
    claims = aw.read_claims(agency.frame_of().assign(Site=np.arange(1500) % 2))
    plan = aw.plan(claims, aw.AllOrNothing(0.3), size=100, by="Year", estimator="expansion")
    file, audit = ours(plan, lambda s: s.amounts * (s.index() % 2))
    served = {"frame": claims, "findings": file, "demand": audit.demand}
    assert (blamed(served | {"by": "year"}), blamed(served | {"by": "Site"})) == ([], ["strata"])


def test_a_frame_that_is_overstated_excuses_no_more_than_its_extra_claims_could_add():
    largest_mean = SAMPLE.groupby("Stratum").Overpayment.mean().max()
    for share, keys in ((0.9, ["frame"]), (1.5, ["frame", "arithmetic"])):
        demand = round(DEMAND + share * 120 * largest_mean, 2)
        stated = {"frame_size": 1620, "estimator": "expansion", "demand": demand}
        assert blamed(SERVED | stated) == keys


def test_a_demand_above_the_usual_methods_is_sound_only_with_a_reservation():
    netted = SAMPLE.assign(Overpayment=SAMPLE.Overpayment - 5 * (SAMPLE.Overpayment == 0))
    check = aw.check_audit(**SERVED | {"findings": netted})
    assert check.word == "sound"
    assert "counts underpayments as zero" in check.sentence
    assert f"${agency.demanded(FRAME, netted):,.0f}" in check.sentence
    assert checked(**SERVED).reservations == ()


def test_a_sample_with_no_variation_does_not_earn_the_whole_frame():
    frame = FRAME.assign(Stratum=1)
    sample = agency.drawn(frame, [3], [11], rate=1)
    demand = round(frame.Paid.sum(), 2)
    check = aw.check_audit(frame, sample, seed=11, demand=demand, estimator="ratio")
    assert (check.word, check["arithmetic"].status) == ("incomplete", "agrees")
    ours = aw.appraise(
        sample.Paid, sample.Paid, frame_size=1500, frame_total=demand, estimator="ratio"
    )
    assert f"${ours.lower_bound:,.0f}" in check["coverage"].sentence


@pytest.mark.parametrize("stated", [{"confidence": 0.9}, {}])
def test_a_bound_is_simulated_at_its_own_level(stated):
    demand = agency.demanded(FRAME, SAMPLE, level=0.8)
    check = aw.check_audit(**SERVED | {"demand": demand, "confidence": None} | stated)
    assert check["coverage"].status == "agrees"
    assert check.word == ("differs" if stated else "incomplete")
