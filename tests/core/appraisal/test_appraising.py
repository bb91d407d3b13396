"""The classical appraisal against the paper's formulas, and what `appraise` refuses."""

import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.stats import binomtest, norm, t

import auditwidgets as aw
from auditwidgets import AuditError
from auditwidgets.core.appraisal import appraise
from auditwidgets.core.bounds import BoundRefused

PAID = np.array([120.0, 80, 45, 300, 60, 75])
ERRORS = np.array([120.0, 0, 10, 150, 0, 75])


def ratio_by_hand(paid, errors, claims, total):
    ratio, size = errors.sum() / paid.sum(), len(paid)
    variance = ((errors - ratio * paid) ** 2).sum() / (size - 1)
    return total * ratio, claims**2 * variance * (1 - size / claims) / size


def test_ratio_estimator_matches_the_papers_form():
    estimate, variance = ratio_by_hand(PAID, ERRORS, 90, 9000)
    result = appraise(PAID, ERRORS, frame_size=90, frame_total=9000, estimator="ratio")
    assert (result.estimate, result.standard_error**2) == pytest.approx((estimate, variance))
    assert result.lower_bound == pytest.approx(estimate - t.ppf(0.9, 5) * np.sqrt(variance))


def test_strata_have_separate_ratios_and_may_be_one_whole_claim():
    result = appraise(
        [*PAID, 5000],
        [*ERRORS, 700],
        stratum=pd.Series([*"ababab", "top"]),
        frame_size=pd.Series({"a": 30, "b": 40, "top": 1}),
        frame_total={"top": 5000, "b": 6000, "a": 2000},
        estimator="ratio",
    )
    estimate, variance = np.add(
        ratio_by_hand(PAID[::2], ERRORS[::2], 30, 2000),
        ratio_by_hand(PAID[1::2], ERRORS[1::2], 40, 6000),
    )
    assert result.upper == pytest.approx(700 + estimate + norm.ppf(0.95) * np.sqrt(variance))
    assert [stratum.label for stratum in result.strata] == ["a", "b", "top"]


def test_expansion_and_its_variance_are_unbiased_over_every_sample():
    errors = np.array([120.0, -5, 10, 150, 0, 75])
    samples = [list(sample) for sample in itertools.combinations(range(6), 3)]
    results = [appraise(PAID[rows], errors[rows], frame_size=6) for rows in samples]
    estimates = np.array([result.estimate for result in results])
    assert estimates.mean() == pytest.approx(errors.sum())
    assert np.mean([r.standard_error**2 for r in results]) == pytest.approx(estimates.var())


def test_no_errors_put_the_exact_upper_rate_into_robertss_formula():
    rate = binomtest(0, 6, alternative="less").proportion_ci(0.9).high
    result = appraise(PAID, [0] * 6, frame_size=90, frame_total=9000, estimator="ratio")
    variance = rate * (1 - rate) * np.mean(PAID**2)
    assert result.standard_error == pytest.approx(90 * np.sqrt(variance * (1 - 6 / 90) / 6))
    assert (result.estimate, result.lower_bound, result.relative_precision) == (0, 0, None)
    assert "no errors" in result.cautions[0]


@pytest.mark.parametrize(
    ("paid", "errors", "estimator"),
    [
        (PAID, PAID, "ratio"),
        (PAID, PAID * 0.1, "ratio"),
        (PAID, [0.1] * 6, "expansion"),
        ([19.99] * 6, [19.99] * 6, "expansion"),
        ([0] * 6, [0] * 6, "expansion"),
    ],
)
def test_no_variation_never_gives_a_margin_of_zero(paid, errors, estimator):
    result = appraise(paid, errors, frame_size=90, frame_total=9000, estimator=estimator)
    assert result.precision > 100
    assert result.unseen_rate == pytest.approx(1 - 0.1 ** (1 / 6))
    assert "Caution" in repr(result)


def test_a_stratum_of_unpaid_claims_does_not_spoil_a_clean_sample():
    result = appraise([0, 0, 5, 9], [0] * 4, stratum=list("aabb"), frame_size={"a": 9, "b": 9})
    assert result.standard_error == result.strata[1].standard_error > 0


@pytest.mark.parametrize("bound", ["classical", "model", "minimum_sum"])
@pytest.mark.parametrize("errors", [ERRORS, 0 * PAID, PAID])
def test_a_census_is_exact(bound, errors):
    result = appraise(PAID, errors, frame_size=6, frame_amounts=PAID, bound=bound)
    assert [result.lower, result.lower_bound, result.upper] == pytest.approx([errors.sum()] * 3)
    assert (result.precision, result.cautions) == (0, ())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"paid": ERRORS, "errors": PAID}, "swapped"),
        ({"frame_total": 1000}, "more than the \\$1,000 that was paid"),
        ({"errors": PAID - [0, 0, 1, 0, 0, 0], "estimator": "ratio"}, "may be too high"),
        ({"frame_total": 90_000, "errors": PAID, "bound": "model"}, "above the estimate"),
        (
            {"stratum": list("abaaba"), "frame_size": {"a": 9, "b": 9}, "frame_total": None},
            "no variation in stratum b",
        ),
    ],
)
def test_doubtful_findings_carry_a_caution(changes, words):
    sample = {"paid": PAID, "errors": ERRORS, "frame_size": 90, "frame_total": 9000}
    assert not appraise(**sample).cautions
    assert pd.Series(appraise(**sample | changes).cautions).str.contains(words).any()


@pytest.mark.parametrize("bound", ["model", "minimum_sum"])
@pytest.mark.parametrize(("error", "words"), [(-1, "underpayment"), (121, "more than was paid")])
def test_bounds_refuse_errors_outside_the_payment(bound, error, words):
    with pytest.raises(BoundRefused, match=words):
        appraise([120, 80], [error, 0], frame_size=6, frame_amounts=PAID, bound=bound)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"errors": ERRORS[:5]}, "errors has 5 values"),
        ({"errors": [np.nan, *ERRORS[1:]]}, r"errors\[0\]"),
        ({"paid": -PAID}, "negative"),
        ({"paid": [5], "errors": [5]}, "only one reviewed claim"),
        ({"paid": [0, 0], "errors": [0, 0]}, "all zero"),
        ({"frame_size": 5}, "fewer than the 6"),
        ({"frame_size": {"a": 90}}, "stratum is not"),
        ({"frame_total": 100}, "reviewed claims were paid"),
        ({"estimator": "ratio"}, "frame_total"),
        ({"bound": "model"}, "frame_total"),
        ({"bound": "penny"}, "appraise_pennies"),
        ({"confidence": 90}, "write 0.9"),
        ({"stratum": list("aaabbb")}, "mapping"),
        ({"stratum": list("aaabbb"), "frame_size": {"a": 9}}, "nothing for stratum 'b'"),
        ({"stratum": list("aaaaaa"), "frame_size": {"a": 9, "b": 9}}, "no reviewed claims"),
        ({"stratum": list("aaaaab"), "frame_size": {"a": 9, "b": 9}}, "Stratum 'b' has only one"),
    ],
)
def test_bad_input_is_refused_by_name(changes, words):
    with pytest.raises(AuditError, match=words):
        appraise(**{"paid": PAID, "errors": ERRORS, "frame_size": 90} | changes)


def test_no_demand_exceeds_the_total_paid():
    claims = aw.example("neter")
    plan = aw.plan(claims, aw.AllOrNothing(1), size=100, estimator="expansion")
    paid = aw.draw(plan, seed=40).amounts
    result = aw.appraise(paid, paid, frame_size=claims.size, frame_total=claims.total)
    assert (result.lower_bound, round(result.formula_bound)) == (claims.total, 7_703_084)
    assert any("$7,703,084" in caution for caution in result.cautions)


@pytest.mark.parametrize("bound", ["classical", "model"])
def test_a_stratum_whose_reviewed_claims_were_all_paid_zero_adds_nothing(bound):
    paid, errors, options = [50, 80, 120], [50, 0, 30], {"estimator": "ratio", "bound": bound}
    alone = aw.appraise(paid, errors, frame_size=30, frame_total=2500, **options)
    both = aw.appraise(
        [0, 0, *paid],
        [0, 0, *errors],
        stratum=[1, 1, 2, 2, 2],
        frame_size={1: 40, 2: 30},
        frame_total={1: 75, 2: 2500},
        **options,
    )
    assert both.estimate == alone.estimate
    assert 0 < both.lower_bound < both.estimate
    assert any("paid zero" in caution for caution in both.cautions)
