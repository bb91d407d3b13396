"""Findings that hardly vary pass any simulation of themselves, which earns them nothing."""

import itertools

import numpy as np
import pytest
from scipy.stats import hypergeom, t

import auditwidgets as aw
from auditwidgets.audit import fill_workbook
from auditwidgets.core.advice.coverage import unseen_error
from tests.audit.reviewing import CLAIMS, audit_of, upload


def drawn(seed=7, **options):
    return aw.draw(aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=30, **options), seed=seed)


def checked(sample, errors, demand, rule=None):
    served = upload(fill_workbook(sample, errors, rule=rule))
    return aw.check_audit(CLAIMS, served, demand=round(demand, 2))


def test_the_unseen_error_is_that_of_every_pattern_of_correct_claims():
    # Two of six claims are drawn, three of four, and one that was certain.
    frame = np.array([10.0] * 6 + [70.0] * 4 + [900.0])
    places, weights = [0, 1, 6, 7, 8, 10], np.array([3, 3, 4 / 3, 4 / 3, 4 / 3, 1])
    rate, variance = 1 - 0.1 ** (1 / 5), 0
    for pattern in itertools.product([0, 1], repeat=len(frame)):
        errors = frame * pattern
        chance = np.where(pattern, 1 - rate, rate).prod()
        variance += chance * (weights @ errors[places] - errors.sum()) ** 2
    found = unseen_error(frame[places], weights, np.zeros(6, int), 0.9)
    assert found == pytest.approx(variance**0.5)


def test_a_claim_that_is_hit_twice_counts_as_two_draws():
    twice = unseen_error(np.array([5.0, 8, 900]), np.array([40.0, 9, 1]), np.array([2, 1, 0]), 0.9)
    apart = unseen_error(np.array([5.0, 5, 8]), np.array([20.0, 20, 9]), np.ones(3, int), 0.9)
    assert twice == pytest.approx(apart)


@pytest.mark.parametrize("short_by", [0.5, 5])
def test_a_few_cents_of_variation_do_not_earn_nearly_all_that_was_paid(short_by):
    sample = drawn(estimator="ratio")
    errors = sample.amounts - short_by * (np.arange(30) == 0)
    audit = audit_of(sample, errors, claims=CLAIMS)
    # If the largest claim that was not drawn is correct, most samples miss it and demand too much.
    largest = np.delete(CLAIMS.amounts, sample.index()).max()
    assert audit.demand > CLAIMS.amounts.sum() - largest
    assert hypergeom.pmf(0, 400, 1, 30) > 0.9
    assert (audit.reliability.kind, audit.reliability.holds) == ("unchecked", None)
    check = checked(sample, errors, audit.demand)
    assert (check.word, check["coverage"].status) == ("incomplete", "not checkable")
    assert check["coverage"].sentence in audit.reliability.sentence


def test_one_share_of_every_payment_varies_only_by_its_rounding_to_cents():
    sample = drawn(estimator="ratio", strata=[60, 150])
    errors = (0.6 * sample.amounts).round(2)
    audit = audit_of(sample, errors, claims=CLAIMS)
    assert audit.reliability.kind == "unchecked"
    assert checked(sample, errors, audit.demand).word == "incomplete"


@pytest.mark.parametrize("seed", range(4))
def test_rounding_to_cents_does_not_decide_whether_a_bound_fails(seed):
    sample = drawn(seed, estimator="ratio")
    audit = audit_of(sample, (0.3 * sample.amounts).round(2), claims=CLAIMS)
    assert audit.reliability.kind == "unchecked"


def test_one_cent_does_not_earn_the_whole_frame_in_a_sample_by_dollars():
    sample = drawn(design="dollar_unit", bound="hansen_hurwitz")
    errors = sample.amounts - 0.01 * (sample.amounts == sample.amounts.min())
    audit = audit_of(sample, errors, claims=CLAIMS)
    assert audit.demand > 0.999 * CLAIMS.total
    assert audit.reliability.kind == "unchecked"
    assert checked(sample, errors, audit.demand).word == "incomplete"
    assert "shows no variation" in " ".join(audit_of(sample, sample.amounts).cautions)


def test_an_estimate_above_the_total_paid_does_not_earn_the_total():
    samples = (drawn(seed, estimator="expansion") for seed in range(200))
    sample = max(samples, key=lambda each: each.amounts.mean())
    audit = audit_of(sample, sample.amounts, claims=CLAIMS)
    assert audit.demand == CLAIMS.total
    assert audit.reliability.kind == "unchecked"
    check = checked(sample, sample.amounts, audit.demand)
    assert check.word == "incomplete"
    assert "a cap at the total paid" in check["arithmetic"].sentence
    assert f"less {t.ppf(0.9, 29):.6f} standard errors" in check["arithmetic"].details[0]


def test_the_check_shows_our_margin_for_no_variation_in_its_words_and_its_table():
    sample = drawn(estimator="ratio")
    demand = audit_of(sample, sample.amounts).demand
    point = checked(sample, sample.amounts, demand)["arithmetic"]
    assert "shows no variation" in point.sentence
    assert point.exhibit.rows[1][2] == f"${demand:,.0f}"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "rule"),
    [
        ({"estimator": "ratio"}, None),
        ({"estimator": "ratio", "confidence": 0.8}, None),
        ({"estimator": "ratio", "strata": [60, 150]}, None),
        ({"estimator": "ratio"}, "oig_audit"),
        ({"design": "dollar_unit", "rule": "cms"}, "cms"),
        ({"design": "dollar_unit"}, None),
        ({"design": "dollar_unit", "bound": "hansen_hurwitz"}, None),
    ],
)
def test_our_own_allowance_for_a_sample_with_no_variation_is_enough(options, rule):
    sample = drawn(**options)
    errors = sample.amounts
    audit = audit_of(sample, errors, rule, CLAIMS)
    assert audit.reliability.kind != "unchecked"
    assert checked(sample, errors, audit.demand, rule).word == "sound"
