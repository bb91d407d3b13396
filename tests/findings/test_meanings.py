"""Tables of findings that are well formed, but easy to misunderstand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from tests.audit.reviewing import Review, filled, sample_of, upload

CASES = Path(__file__).with_name("cases")
# Four claims from a stratum of 480, and four from one of 20.
STRATIFIED = [(40, 0), (30, 0), (50, 5), (45, 0), (900, 90), (800, 0), (950, 120), (700, 60)]


def audit_of(source, rule=None, frame_size=500, **options):
    """A source that is text has a slash between its rows."""
    if isinstance(source, str):
        source = upload(source.replace("/", "\n") + "\n", "findings.csv")
    findings = aw.read_findings(source, frame_size=frame_size, **options)
    return aw.appraise_findings(findings, rule=rule)


def estimate(source, **options):
    return round(audit_of(source, **options).appraisal.estimate, 2)


def asked(source, **options):
    with pytest.raises(aw.NeedsChoice) as question:
        audit_of(source, **options)
    return question.value.option


def stratified(**columns):
    table = pd.DataFrame(STRATIFIED, columns=["Paid", "Overpayment"])
    return table.assign(**{name: np.repeat(pair, 4) for name, pair in columns.items()})


@pytest.mark.parametrize(
    ("name", "options", "right"),
    [
        ("unseen_strata.csv", {"frame_total": 36_000}, 1_950),
        ("findings_lines.csv", {}, 25_000),
        ("flag_as_audited.csv", {}, 47_000),
        ("underpayment_column.csv", {"rule": "cms"}, 40_500),
        ("universe_with_findings.csv", {"frame_size": 8, "blank_rows": "not sampled"}, 300),
        ("universe_with_findings.csv", {"frame_size": None, "blank_rows": "not sampled"}, 300),
        ("ratstats_two_column_sizes.xlsx", {}, 7_250),
    ],
)
def test_each_case_gives_its_right_answer(name, options, right):
    assert estimate(CASES / name, **options) == right


@pytest.mark.parametrize(
    "columns",
    [
        {"Sampling Wt": (120, 5)},
        {"w": (120, 5)},
        {"Selection probability": (0.008333, 0.2)},
        {"Strata": ("A", "B"), "N_h": (480, 20)},
    ],
)
def test_a_column_that_gives_the_strata_away_is_used(columns):
    assert estimate(stratified(**columns)) == 480 * 5 / 4 + 20 * 270 / 4


@pytest.mark.parametrize(
    ("table", "options"),
    [
        (stratified(Tier=("low", "high")), {}),
        (stratified(**{"Review stratum": ("A", "B")}), {}),
        (stratified(Hits=(1, 2)), {}),
        (stratified().assign(Weight=lambda table: 4_500 / table.Paid), {}),
        (stratified(), {"frame_total": 36_000}),
        (stratified(), {"frame_total": 36_000_000}),
    ],
)
def test_a_sample_that_is_plainly_not_simple_draws_a_question(table, options):
    assert asked(table, **options) == "drawn_as"
    audit = audit_of(table, drawn_as="simple random", **options)
    assert audit.appraisal.estimate == pytest.approx(500 * 275 / 8)
    assert "simple random" in " ".join(audit.cautions)


@pytest.mark.parametrize("knows_claims", [True, False])
def test_fair_samples_of_a_skewed_frame_draw_no_question(knows_claims):
    claims, rng = aw.example("neter"), np.random.default_rng(3)
    frame = {"claims": claims} if knows_claims else {"frame_total": claims.total}
    for _ in range(40):
        table = pd.DataFrame({"Paid": rng.choice(claims.amounts, 30, replace=False), "Error": 0})
        assert aw.read_findings(table, frame_size=claims.size, **frame).is_simple_random


def test_repeated_rows_may_be_draws_by_dollars():
    text = "ICN,Paid,Overpayment/A,900,90/A,900,90/B,50,0/C,70,7"
    assert asked(text) == "rows_are"
    audit = audit_of(text, rows_are="draws by dollars", frame_total=36_000)
    assert audit.appraisal.estimate == pytest.approx(36_000 * 0.3 / 4)
    assert audit.reliability.kind == "conditional"
    assert estimate(text, rows_are="copies") == round(500 * 97 / 3, 2)


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"ICN,Paid,Overpayment/A,100,100/B,60,0/C,80,20/D,40,0/{foot}"
            for foot in (
                "Average,70,30",
                ",70,30",
                "Mean,70,30/Std Dev,25.8,47.6/Count,4,4",
                "Total,280,120/Error rate,,42.86%",
                "Mean overpayment,,30/90% lower bound,,1234",
                "Number of claims,4,/Claims in error,2,",
            )
        ),
        "Claim No,Line No,Paid,Overpayment/A,1,60,60/A,2,40,40/B,1,60,0/C,1,80,20/D,1,40,0",
        "Sample No,Line,Paid,Overpayment/1,1,60,60/,2,40,40/2,1,60,0/3,1,80,20/4,1,40,0",
        "Audit ID,Seq,Paid,Overpayment/A,1,60,60/A,2,40,40/B,1,60,0/C,1,80,20/D,1,40,0",
        "ICN,Line,Paid,Error/A,1,60,60/A,2,40,40/A Total,,100,100/B,1,60,0/C,1,80,20/D,1,40,0",
        "ICN,Paid,Supported,Refund/A,100,N,100/B,60,Y,0/C,80,N,20/D,40,Y,0",
        "ICN,Paid,Error,Audited amount/A,100,1,0/B,60,0,60/C,80,1,60/D,40,0,40",
        "ICN,Paid,Overpayment/-,-,-/A,100,100/B,60,0/C,80,20/D,40,0",
        "ICN,Paid,Overpayment/,($),($)/A,100,100/B,60,0/C,80,20/D,40,0",
        "Item,Line,Paid,Error/1.0,1.0,60,60/1.0,2.0,40,40/2.0,1.0,60,0/3.0,1.0,80,20/4.0,1.0,40,0",
        "100.00/0/20.00/0",
    ],
)
def test_four_claims_are_found_among_lines_statistics_and_flags(text):
    assert estimate(text) == 500 * 120 / 4


@pytest.mark.parametrize(
    ("heading", "ids"),
    [("Claim No", "A A B C D"), ("Record", "1 1 2 3 4"), ("Item", "1a 1b 2 3 4")],
)
def test_rows_that_may_be_lines_draw_a_question(heading, ids):
    amounts = {"Paid": [60, 40, 60, 80, 40], "Overpayment": [60, 40, 0, 20, 0]}
    table = pd.DataFrame({heading: ids.split(), **amounts})
    assert asked(table) == "rows_are"
    assert estimate(table, rows_are="lines") == 500 * 120 / 4
    assert estimate(table, rows_are="separate units") == 500 * 120 / 5


@pytest.mark.parametrize(("yes", "no"), [(1, 0), ("TRUE", "FALSE"), ("Y", "N"), (-1, 0)])
def test_a_flag_alone_draws_a_question(yes, no):
    text = f"ICN,Paid,Correct/A,100,{no}/B,60,{yes}/C,80,{yes}/D,40,{yes}"
    assert asked(text) == "flag"
    assert estimate(text, flag="paid correctly") == 500 * 100 / 4
    assert estimate(text, flag="wholly in error") == 500 * 180 / 4


def test_shares_in_place_of_dollars_are_cautioned():
    assert "shares of the payment" in audit_of("Paid,Error/100,1/60,0/80,0.25").cautions[0]


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"ICN,Paid,Overpayment,{name}/A,100,100,/B,60,{cells}/C,80,20,0/D,40,0,0"
            for name in ("Underpaid", "Under payment amt", "Amount due to provider", "UP")
            for cells in (",10", "0,(10.00)", "-10,10")
        ),
        "ICN,Paid,Audited,Underpayment/A,100,0,0/B,60,70,10/C,80,60,0/D,40,40,0",
        "Paid,Difference,Type/100,100,Overpayment/60,10,Underpayment/80,20,Overpayment/40,0,",
    ],
)
def test_underpayments_are_netted_wherever_they_are_written(text):
    assert estimate(text, rule="cms") == 500 * 110 / 4


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"ICN,Paid,Overpayment/A,100,100/B,60,{no}/C,80,20/D,40,{no}/E,10,{no}/F,20,0"
            for no in ("", "NA", "not sampled", "-")
        ),
        "Paid,Overpayment,Reviewed/100,100,Y/60,0,N/80,20,Y/40,0,N/10,0,N/20,0,Y",
        "Sample No,Paid,Overpayment/1,100,100/,60,/2,80,20/,40,/,10,/3,20,0",
    ],
)
def test_a_whole_frame_with_findings_on_its_sample_draws_a_question(text):
    assert asked(text, frame_size=6) == "blank_rows"
    assert estimate(text, frame_size=6, blank_rows="not sampled") == 6 * 120 / 3


def test_ratstats_files_need_no_line_numbers_and_no_counter():
    data, sizes = "100 0/60 60/80 60/40 40", upload("100 2\n50 2\n")
    assert asked(data) == "layout"
    assert estimate(data, layout="examined, audited", frame_size=None, sizes=sizes) == 5_500


def test_a_revised_copy_of_the_sample_sheet_draws_a_question():
    review = Review(filled())
    review.book.copy_worksheet(review.book["Sample"]).title = "Second look"
    assert "not 'Second look'" in " ".join(review.findings().notes)
    review.put(2, "Audited amount", sample_of().amounts[0], "Second look")
    with pytest.raises(aw.NeedsChoice) as question:
        review.findings()
    assert question.value.choices == ["Sample", "Second look"]
    first, second = (review.findings(sheet=name).rows[0] for name in question.value.choices)
    assert (first.error, second.error) == (first.paid, 0)
