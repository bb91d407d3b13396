"""'Guaranteed' and 'verified' are given only when they are earned."""

import copy
import io
import itertools
import json
import math
import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

import auditwidgets as aw
from auditwidgets.audit import ReviewUnfinished, fill_workbook, workbook_bytes
from auditwidgets.audit.workpaper import workpaper_html
from auditwidgets.files.script import plan_code
from auditwidgets.record import stored
from auditwidgets.tables import Upload

CLAIMS = aw.example("edwards")
PLAN = aw.recommend(CLAIMS, rule="cms")


def errors_of(sample):
    return sample.amounts * (sample.index() % 3 == 0)


def findings_of(sample, errors=None, claims=CLAIMS, blank_rows=None, **options):
    data = fill_workbook(sample, errors_of(sample) if errors is None else errors, **options)
    return aw.read_findings(Upload("review.xlsx", data), claims=claims, blank_rows=blank_rows)


def unmet(audit):
    assert (audit.reliability.kind == "guaranteed") == all(
        c.met for c in audit.reliability.conditions
    )
    return [each.key for each in audit.reliability.conditions if not each.met]


@pytest.fixture(scope="module")
def sample():
    return aw.draw(PLAN, seed=5)


def test_the_default_path_meets_every_condition_and_prints_them(sample):
    audit = aw.appraise_findings(findings_of(sample))
    page = workpaper_html(audit)
    assert unmet(audit) == []
    assert page.count("<td>Met</td>") == len(audit.reliability.conditions) == 11
    assert "Nobody tried other seeds" in page
    assert "not tied out" in page


def test_each_way_to_lose_the_guarantee_is_named(sample):
    underpaid = errors_of(sample) - sample.amounts * (np.arange(sample.size) == 9) * 1.5
    slightly = np.where(np.arange(sample.size) == 9, -0.1 * sample.amounts, errors_of(sample))
    penny = aw.plan(
        CLAIMS,
        PLAN.model,
        size=60,
        design="dollar_unit",
        bound="drawn_penny",
        underpayment_cap=0.25,
    )
    audits = {
        "generator": (findings_of(aw.draw(PLAN, seed=5, generator="ratstats")), {}),
        "one draw": (findings_of(sample, history=range(10, 16)), {}),
        "within cap": (findings_of(sample, underpaid), {}),
        "treatment": (findings_of(sample, slightly), {"underpayments": "zero"}),
        "method": (findings_of(sample), {"rule": "washington"}),
        "allowance": (findings_of(aw.draw(penny, seed=5)), {}),
    }
    for key, (findings, options) in audits.items():
        audit = aw.appraise_findings(findings, **options)
        assert key in unmet(audit)
        assert "does not earn" in workpaper_html(audit)
    assert not penny.is_guaranteed
    assert "allows for underpayments" not in penny.assumptions


def test_a_draw_and_its_workpaper_say_so_before_the_review(sample):
    drawn = aw.draw(PLAN, seed=5, generator="ratstats")
    assert any("not guaranteed" in note for note in drawn.notes)
    assert "not guaranteed here" in workpaper_html(drawn)
    assert "not guaranteed here" in workpaper_html(sample, history=[1])
    assert "not guaranteed here" in workpaper_html(
        aw.appraise_findings(findings_of(sample)), history=[1]
    )
    assert "would cost the guarantee" in PLAN.evidence.warning(generator="ratstats")


def test_findings_that_are_carried_into_a_new_plan_cost_the_guarantee(sample):
    findings = findings_of(sample)

    def carried(into):
        data = workbook_bytes(into, findings=findings)
        return aw.appraise_findings(aw.read_findings(Upload("next.xlsx", data), claims=CLAIMS))

    bolder = carried(
        aw.draw(replace(PLAN, confidence=0.6, rule=replace(PLAN.rule, confidence=None)), seed=5)
    )
    assert (unmet(bolder), bolder.as_planned) == (["planned first"], False)
    assert any("were known when this plan was made" in each for each in bolder.cautions)
    assert unmet(carried(sample)) == []


def leaves(data, path=()):
    if isinstance(data, dict | list):
        items = (
            data.items()
            if isinstance(data, dict)
            else list(enumerate(data))[:: max(len(data) - 1, 1)]
        )
        if "rows" in path and len(path) == 3:
            items = enumerate(data)
        for key, value in items:
            yield from leaves(value, (*path, key))
    else:
        yield path, data


def with_record(book, data):
    text = json.dumps(data)
    sheet = book[stored.RECORD]
    sheet.delete_rows(3, sheet.max_row)
    sheet.append(["Checksum", stored._checksum(text)])
    for number, start in enumerate(range(0, len(text), 4000), 1):
        sheet.append([f"Part {number}", f"|{text[start : start + 4000]}|"])
    book.save(file := io.BytesIO())
    return Upload("altered.xlsx", file.getvalue())


@pytest.mark.slow
@pytest.mark.parametrize(
    "options", [{"design": "dollar_unit", "underpayment_cap": 0.25, "rule": "cms"}, {"strata": 3}]
)
def test_no_field_of_the_record_can_change_a_verified_demand_unnoticed(options):
    drawn = aw.draw(aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=30, **options), seed=5)
    data = fill_workbook(drawn, errors_of(drawn))
    honest = aw.appraise_findings(aw.read_findings(Upload("a.xlsx", data), claims=CLAIMS))
    record = json.loads(json.dumps(honest.findings.record.to_data()))
    book, moved = openpyxl.load_workbook(io.BytesIO(data)), set()
    for path, value in leaves(record):
        altered = own = copy.deepcopy(record)
        for key in path[:-1]:
            own = own[key]
        is_number = isinstance(value, int | float) and not isinstance(value, bool)
        share = is_number and 0 < value < 1
        own[path[-1]] = (
            value * 0.8
            if share
            else 2 * value + 1
            if is_number
            else not value
            if isinstance(value, bool)
            else f"{value}x"
        )
        try:
            audit = aw.appraise_findings(
                aw.read_findings(with_record(book, altered), claims=CLAIMS)
            )
        except aw.AuditError:
            continue
        if audit.demand != honest.demand:
            moved.add(path[-1])
    assert moved <= {"underpayment_cap", "confidence", "textbook"}
    assert moved
    assert (
        "the confidence level, the cap on underpayments, the rule" in workpaper_html(honest)
        or "strata" in options
    )


def test_a_doubled_total_is_refused_with_or_without_the_claims(sample):
    data = fill_workbook(sample, errors_of(sample))
    record = aw.read_findings(Upload("a.xlsx", data)).record.to_data()
    book = openpyxl.load_workbook(io.BytesIO(data))
    record["frame"]["total"] *= 2
    with pytest.raises(aw.AuditError, match="was changed"):
        aw.read_findings(with_record(book, record))
    record["plan"]["strata"][0]["total"] *= 2
    record["frame"]["reconciliation"][0]["dollars"] *= 2
    with pytest.raises(aw.AuditError, match="altered"):
        aw.read_findings(with_record(book, record), claims=CLAIMS)


def under_way(findings, done):
    rows = tuple(
        row if at in done else replace(row, error=None) for at, row in enumerate(findings.rows)
    )
    return replace(findings, rows=rows)


def test_the_demand_so_far_rises_to_the_final_one(sample):
    findings = findings_of(sample)
    audits = [
        aw.appraise_findings(under_way(findings, range(done))) for done in (0, 30, 50, sample.size)
    ]
    demands, partial = [each.demand for each in audits], audits[2]
    assert demands == sorted(set(demands)) or demands[0] == demands[1] == 0
    assert demands[-1] == aw.appraise_findings(findings).demand > demands[2] > 0
    assert (unmet(partial), math.isnan(partial.estimate)) == ([], True)
    assert partial.sentence.startswith(f"50 of the {sample.size} claims")
    page = workpaper_html(partial)
    assert "Demand so far" in page
    assert not re.search(r"\bnan\b|estimated at", page)
    assert all(page.count(row.claim_id) > 1 for row in partial.unreviewed)


def test_blank_rows_are_refused_unless_they_are_not_reviewed_yet(sample):
    part = under_way(findings_of(sample), range(40))
    file = Upload("part.xlsx", workbook_bytes(sample, findings=part))
    with pytest.raises(aw.NeedsChoice) as asked:
        aw.read_findings(file)
    assert asked.value.choices == ["not reviewed"]
    read = aw.read_findings(file, blank_rows="not reviewed")
    assert (len(read.unreviewed), read.missing_count) == (sample.size - 40, 0)


def test_other_designs_show_progress_and_no_demand():
    drawn = aw.draw(aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=30), seed=1)
    with pytest.raises(ReviewUnfinished, match="20 of the 30 claims"):
        aw.appraise_findings(under_way(findings_of(drawn), range(20)))


@pytest.mark.parametrize("cap", [0, 0.25])
@pytest.mark.slow
def test_stopping_on_the_findings_keeps_the_guarantee_over_every_sample(cap):
    """The auditor stops wherever the figure is highest, which is the boldest rule that there is."""
    paid, draws, level = np.array([1.0, 2.0, 3.0]), 4, 0.8
    chances = paid / paid.sum()
    samples = list(itertools.combinations_with_replacement(range(3), draws))
    for taints in itertools.product([-cap, 0.5, 1], repeat=3):
        errors, too_high = paid * taints, 0.0
        for drawn in samples:
            hits = np.bincount(drawn, minlength=3)
            seen = np.flatnonzero(hits)
            figures = [
                aw.appraise_dollar_units(
                    paid[seen],
                    np.where(np.arange(len(seen)) < done, errors[seen], -cap * paid[seen]),
                    hits[seen],
                    frame_total=paid.sum(),
                    underpayment_cap=cap,
                    confidence=level,
                ).lower_bound
                for done in range(len(seen) + 1)
            ]
            ways = math.factorial(draws) / np.prod([math.factorial(each) for each in hits])
            too_high += ways * np.prod(chances**hits) * (max(figures) > errors.sum() + 1e-9)
        assert too_high <= 1 - level


@pytest.mark.parametrize("options", [{}, {"strata": 2}, {"design": "dollar_unit"}])
def test_the_code_for_an_assured_plan_gives_its_sizes_with_no_simulation(options):
    plan = aw.plan(
        aw.example("clinic"), aw.AllOrNothing(0.3), relative_margin=0.1, assurance=0.9, **options
    )
    exec(code := plan_code(plan), names := {})
    assert "assurance" not in code
    assert (names["plan"].strata, names["plan"].draws) == (plan.strata, plan.draws)


def test_a_frame_that_is_not_worth_auditing_is_told_so():
    plan = aw.recommend(aw.example("clinic"), model=aw.AllOrNothing(0.01), review_cost=5000)
    assert (plan.is_worthwhile, "not worth auditing" in plan.sentence) == (False, True)


@pytest.mark.parametrize(
    ("rule", "size", "strata"), [("cia_quarterly", 30, 1), ("oig_audit", None, 4)]
)
def test_the_second_hand_presets_repay_the_two_sided_limit(rule, size, strata):
    plan = aw.recommend(CLAIMS, rule=rule)
    audit = aw.appraise_findings(findings_of(aw.draw(plan, seed=2)))
    assert (plan.size, len(plan.strata)) == (size or plan.size, strata)
    assert "second-hand" in aw.RULES[rule].date
    assert audit.demand == audit.appraisal.lower < audit.appraisal.lower_bound
    page = workpaper_html(audit)
    assert f"<b>${audit.demand:,.2f}</b>" in page
    assert f"<b>${audit.appraisal.lower_bound:,.2f}</b>" not in page


def test_a_demand_below_what_was_found_says_so():
    table = Upload("f.csv", b"Paid,Overpayment\n900,900\n80,0\n120,0\n60,0\n70,0\n")
    audit = aw.appraise_findings(aw.read_findings(table, frame_size=50))
    assert audit.demand < audit.found
    assert sum("$900.00 found in the sample" in each for each in audit.cautions) == 1
