import io
import itertools

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.audit import fill_workbook
from auditwidgets.core.exploring.likelihood import Outcome, Reviewed
from auditwidgets.core.exploring.rates import fit_rates
from auditwidgets.core.messages import CLAIMS
from tests.benchmarks.rates import trial

# For claims of one, two and three lines: how many had no error, a partial one and a whole one.
KNOWN = {1: (7, 0, 3), 2: (6, 2, 2), 3: (5, 4, 1)}


def reviewed(counts=KNOWN):
    """Claims of $10 lines, and a table of findings by claim."""
    rows = [
        (lines, error)
        for lines, tally in counts.items()
        for error, count in zip([0, 10, 10 * lines], tally, strict=True)
        for _ in range(count)
    ]
    lines, errors = np.array(rows).T
    ids = [f"C{number}" for number in range(len(rows))]
    claims = aw.Population.from_lines(np.repeat(ids, lines), [10] * lines.sum())
    return claims, pd.DataFrame({"Claim ID": ids, "Paid": 10 * lines, "Overpayment": errors})


def test_the_known_answer():
    claims, table = reviewed()
    rates = aw.estimate_rates(table, claims=claims)
    found = [rates.claim_rate, *rates.claim_range, rates.line_rate, *rates.line_range]
    assert found == pytest.approx([0.1365, 0.029, 0.2825, 0.1715, 0.085, 0.2935], abs=0.001)
    assert rates.model == aw.LineItem(rates.claim_range, rates.line_range)
    assert "past findings on 30 claims" in rates.model.source


@pytest.mark.parametrize("lines", [1, 2, 4])
@pytest.mark.parametrize("keeps_part", [False, True])
def test_the_chances_match_an_enumeration_of_the_lines(lines, keeps_part):
    claim_rate, line_rate = 0.15, 0.3
    by_outcome = dict.fromkeys(Outcome, 0.0) | {Outcome.WHOLLY_WRONG: claim_rate}
    for wrong in map(sum, itertools.product([0, 1], repeat=lines)):
        chance = (1 - claim_rate) * line_rate**wrong * (1 - line_rate) ** (lines - wrong)
        outcome = Outcome.PARTLY_WRONG if wrong < lines or keeps_part else Outcome.WHOLLY_WRONG
        by_outcome[outcome if wrong else Outcome.CORRECT] += chance
        if wrong and outcome is Outcome.PARTLY_WRONG:
            by_line = Reviewed(outcome, lines, keeps_part, wrong)
            assert by_line.chance(claim_rate, line_rate) == pytest.approx(chance)
    for outcome, chance in by_outcome.items():
        if chance:
            found = Reviewed(outcome, lines, keeps_part).chance(claim_rate, line_rate)
            assert found == pytest.approx(chance)


@pytest.mark.parametrize("seed", range(8))
def test_the_peak_and_the_ranges_match_a_fine_grid(seed):
    rng = np.random.default_rng(seed)
    claims = [
        Reviewed(rng.choice(list(Outcome)), int(rng.integers(2, 6)), bool(rng.random() < 0.3))
        for _ in range(rng.integers(3, 80))
    ]
    rates, grid = fit_rates(claims, 0.9, CLAIMS), np.linspace(0, 1, 501)
    heights = rates.likelihood.log(grid[:, None], grid)
    assert rates.likelihood.log(rates.claim_rate, rates.line_rate) >= heights.max() - 1e-4
    for axis, limits in enumerate([rates.line_range, rates.claim_range]):
        kept = grid[heights.max(axis=axis) >= heights.max() - 2.705543 / 2]
        assert limits == pytest.approx((kept.min(), kept.max()), abs=0.0025)


@pytest.mark.slow
@pytest.mark.parametrize("design", ["claims", "dollar_unit"])
def test_in_simulation_the_estimates_are_unbiased_and_the_ranges_cover(design):
    bias, coverage = trial(aw.LineItem(0.1, 0.2), 150, design, samples=150)
    assert np.abs(bias).max() < 0.01
    assert coverage.min() > 0.83


def test_findings_by_line_need_no_claims():
    lines = pd.DataFrame(
        {
            "Claim ID": np.repeat(list("ABCDEF"), 3),
            "Line": [1, 2, 3] * 6,
            "Paid": [10, 20, 30] * 6,
            "Overpayment": [10, 20, 0, 0, 0, 30] + [0] * 12,
        }
    )
    rates = aw.estimate_rates(lines)
    assert (rates.claim_rate, rates.line_rate) == (0, pytest.approx(3 / 18, abs=1e-4))


def test_rates_that_cannot_be_told_apart_are_fitted_as_all_or_nothing():
    claims, table = reviewed({1: (70, 0, 30)})
    rates = aw.estimate_rates(table, claims=claims)
    assert (rates.claim_rate, rates.model) == (0.3, aw.AllOrNothing(rates.claim_range))
    assert "cannot be told apart" in rates.cautions[0]


def test_without_the_claims_it_says_that_pi_is_overstated():
    rates = aw.estimate_rates(reviewed()[1])
    assert rates.claim_rate == 0.4
    assert "overstates π" in rates.cautions[0]


@pytest.mark.parametrize(("tally", "rate"), [((9, 0, 0), 0), ((0, 0, 9), 1)])
def test_findings_that_are_all_alike_still_give_a_range_to_plan_over(tally, rate):
    claims, table = reviewed({2: tally})
    rates = aw.estimate_rates(table, claims=claims)
    assert (rates.claim_rate, rates.line_rate) == (rate, 0)
    assert rates.claim_range[0] <= rate <= rates.claim_range[1]
    assert aw.plan(claims, rates.model, relative_margin=0.1).size > 2


def test_it_says_what_became_of_underpayments_and_missing_records():
    claims, table = reviewed()
    changed = table.astype({"Overpayment": float}).assign(**{"Record missing": "No"})
    changed.loc[[0, 9], "Overpayment"], changed.loc[9, "Record missing"] = [-4, np.nan], "Yes"
    rates, plain = (aw.estimate_rates(each, claims=claims) for each in (changed, table))
    assert rates.model == plain.model
    assert rates.notes == (
        "Counted as wholly in error: 1 missing record.",
        "Counted as no error: 1 underpayment.",
    )


def test_another_years_claims_are_refused():
    with pytest.raises(aw.AuditError, match="Give the claims that this sample was drawn from"):
        aw.estimate_rates(reviewed()[1], claims=aw.example("clinic"))


def test_a_dollar_unit_workbook_counts_each_claim_once_and_the_workpaper_names_the_source(tmp_path):
    claims, path = aw.example("clinic"), tmp_path / "sample.xlsx"
    sample = aw.draw(aw.recommend(claims, size=200), seed=3)
    assert any(len(row.pennies) > 1 for row in sample.rows)
    errors = aw.LineItem(0.1, 0.2).draw(claims, sample.index(), np.random.default_rng(1)).round(2)
    table = pd.DataFrame({"Claim ID": sample.ids, "Paid": sample.amounts, "Overpayment": errors})
    aw.write_workbook(sample, path, findings=aw.read_findings(table, sample=sample))
    rates = aw.estimate_rates(path, claims=claims)
    assert rates.size == sample.size
    assert rates.model == aw.estimate_rates(table, claims=claims).model
    aw.write_workpaper(aw.recommend(claims, model=rates.model), tmp_path / "paper.html")
    assert "maximum likelihood" in (tmp_path / "paper.html").read_text(encoding="utf-8")


def test_an_audits_own_table_gives_its_rates_with_no_question():
    claims, model = aw.example("neter"), aw.AllOrNothing(0.3)
    sample = aw.draw(aw.plan(claims, model, size=300, design="dollar_unit"), seed=1)
    filled = fill_workbook(sample, model.draw(claims, sample.index(), np.random.default_rng(1)))
    audit = aw.appraise_findings(aw.read_findings(io.BytesIO(filled), claims=claims))
    assert sample.plan.take_all
    rates = aw.estimate_rates(audit.to_frame(), claims=claims.to_frame()[["claim_id", "paid"]])
    assert (rates.size, rates.claim_rate) == (sample.size, aw.estimate_rates(audit).claim_rate)


def test_a_question_about_the_table_is_answered_in_the_same_call():
    table = pd.DataFrame({"ICN": list("AABBCC"), "Paid": [30, 20] * 3})
    table["Overpayment"] = [30, 20, 30, 0, 0, 0]
    assert aw.estimate_rates(table, rows_are="lines").size == 3
