import re

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.panels import lessons
from tests.panels.driving import choose, drag, markup, press, type_in, words

RATE = "Claims wholly in error"


def test_the_arithmetic_on_show_is_that_of_the_claims_that_are_lit():
    picture = lessons.DrawASample()
    for _ in range(5):
        press(picture, "Draw a sample")
        lit = re.findall(r'class="aw-drawn[^>]*"Paid \$(\d+), overpaid \$(\d+)"', markup(picture))
        paid, errors = np.array(lit, dtype=float).T
        assert len(paid) == 10
        assert f"× 60 claims = ${60 * errors.mean():,.0f}" in words(picture)
        ratio = picture.claims.total * errors.sum() / paid.sum()
        assert f"paid = ${ratio:,.0f}" in words(picture)


def test_a_hundred_draws_pile_up_and_a_new_setting_starts_again():
    picture = lessons.DrawASample()
    press(picture, "Draw 100 more")
    for pile in picture.piles.values():
        assert pile.bars.y.sum() / 2 == 101
        assert pile.truth.x[0] == picture.errors.sum()
    assert markup(picture).count("aw-wrong") <= 10
    choose(picture, "Errors outside the sample", "Show")
    assert (markup(picture).count("aw-wrong"), len(picture.outcomes)) == (18, 101)
    drag(picture, "Claims to review", 60)
    assert len(picture.outcomes) == 1
    assert words(picture).count("typical miss $0") == 2


@pytest.mark.parametrize("name", [name for name in lessons.__all__ if name != "check"])
def test_every_control_works_at_both_ends(name):
    picture = getattr(lessons, name)()
    for field in picture.side.children:
        for control in field.children:
            if hasattr(control, "max"):
                trait, ends = "value", (control.min, control.max)
            else:
                trait, ends = "index", reversed(range(len(getattr(control, "options", ()))))
            for end in ends:
                setattr(control, trait, end)
                assert picture.notice.widget.value == ""
                assert "nan" not in words(picture).split()


@pytest.mark.parametrize(
    ("typed", "message"), [("61", "from 2 to 60"), ("1", "from 2 to 60"), ("many", "not a number")]
)
def test_bad_typing_is_explained_and_loses_nothing(typed, message):
    picture = lessons.DrawASample()
    press(picture, "Draw 100 more")
    type_in(picture, "Claims to review", typed)
    assert message in words(picture)
    assert (picture.settings["size"], len(picture.outcomes)) == (10, 101)


def test_the_two_parts_of_the_variance_follow_the_rate():
    picture = lessons.VarianceFromRate()
    drag(picture, RATE, 80)
    paid = np.array([52.50, 78.90, 25.90, 105.00, 125.00, 66.00])
    chance, amount = 0.16 * np.mean(paid**2), 0.64 * paid.var()
    assert picture.present.y == pytest.approx([chance, chance + amount])
    assert f"0.80² × {paid.var():,.0f} = {amount:,.0f}" in words(picture)


def test_reviewed_visits_settle_on_the_exact_chances():
    picture = lessons.OneVisit()
    picture.draw(4_000)
    assert picture.seen.y[1::3] == pytest.approx(picture.exact.y, abs=0.02)
    assert "Exact mean $24.32 Exact variance 857" in words(picture)


@pytest.mark.parametrize("answer", ["three", [1, 2], float("nan"), 3.01, {}])
def test_the_check_refuses_without_raising(answer, capsys):
    lessons.check(answer, 3)
    assert capsys.readouterr().out.startswith("Not yet")


def test_the_estimate_on_show_is_that_of_the_pins_that_are_drawn():
    picture = lessons.DollarLine()
    claim = r'title="Paid \$([\d,]+), overpaid \$([\d,]+)">(.*?)</span>'
    for _ in range(8):
        press(picture, "Draw a sample")
        lit = re.findall(claim, markup(picture).replace(",", "").replace(" overpaid", ", overpaid"))
        paid, errors, pins = np.array(
            [(x, y, inside.count("<b ")) for x, y, inside in lit], float
        ).T
        rest = picture.claims.total - paid[pins == 0].sum()
        estimate = errors[pins == 0].sum() + rest * np.average(errors / paid, weights=pins)
        shown = re.search(r"take-all = \$([\d,]+)", words(picture))[1]
        # The claims are labelled in whole dollars.
        assert float(shown.replace(",", "")) == pytest.approx(estimate, rel=0.002)


def test_a_tenth_of_the_staircases_fall_below_gaffkes_limit():
    picture = lessons.RandomCuts()
    for draws in (4, 40):
        drag(picture, "Cents drawn", draws)
        picture.draw(3_999)
        below = re.search(r"So far, (\d+) of 4,000", words(picture))[1]
        assert int(below) == pytest.approx(400, abs=60)
        area = np.trapezoid(picture.stairs.y, picture.stairs.x)
        assert f"an area of {area:.0%}" in words(picture)


def test_the_bounds_marked_too_high_are_those_above_the_truth():
    picture = lessons.FixedPattern()
    for pile, result in zip(picture.piles, picture.simulations, strict=True):
        too_high = sum(audit.lower_bound > audit.true_total for audit in result.audits)
        assert pile.too_high.y.sum() / 2 == too_high > 0
        assert pile.too_high.x[pile.too_high.y > 0].min() >= 1


@pytest.mark.parametrize("rate", [1, 20, 99])
def test_the_fixed_pattern_copes_with_a_classs_few_claims(rate):
    picture = lessons.FixedPattern(np.arange(1, 17) * 10.0)
    drag(picture, RATE, rate)
    picture.job.wait()
    assert "On average, the bound is" in words(picture)
    assert "broke" not in words(picture)
    assert "nan" not in words(picture)
    assert all(np.isfinite(result.recovery) for result in picture.simulations)


@pytest.mark.parametrize("kind", [lessons.FixedPattern, lessons.SimpleAndStratified])
def test_a_picture_of_strata_says_what_claims_it_needs(kind):
    with pytest.raises(aw.AuditError, match="or more different amounts"):
        kind([20.0, 80.0] * 100)


def test_a_picture_takes_an_answer_about_its_claims_and_owns_up_to_its_stand_ins():
    table = pd.DataFrame({"claim_id": list("abcd"), "paid": [10.5, None, 30.25, 50.0]})
    picture = lessons.DrawASample(table, blank_amounts="skip")
    assert "These 60 claims stand in for your 3." in words(picture)
    assert "stand in" not in words(lessons.DrawASample())


def test_a_visit_of_ones_own_shows_its_cents():
    visit = aw.Population.from_lines(["a", "a"], [37.5, 6.25], [13.5, 6.25])
    assert "Line 2, $6.25" in words(lessons.OneVisit(visit))


@pytest.mark.parametrize("claims", [None, "clinic", [10.0, 20.0]])
def test_a_picture_refuses_a_keyword_that_it_would_not_use(claims):
    with pytest.raises(aw.AuditError, match="is of no use"):
        lessons.DrawASample(claims, where={"code": ["99213"]})
