import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.core.frame.groups import Group

MODELS = [
    aw.AllOrNothing(0.3),
    aw.LineItem(0.2, 0.4),
    aw.UniformPartial(0.3),
    aw.AmountDependent(0.3, 2),
]
CLAIMS = aw.Population.from_lines(list("aabcccd"), [45, 6, 17, 5, 0, 90, 0], [5, 6, 17, 0, 0, 9, 0])


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_moments_and_clean_chance_against_drawn_errors(model):
    errors = model.draw(CLAIMS, np.tile(np.arange(4), (200_000, 1)), np.random.default_rng(1))
    means, variances = model.moments(CLAIMS)
    assert errors.mean(axis=0) == pytest.approx(means, rel=0.02)
    assert errors.var(axis=0) == pytest.approx(variances, rel=0.02)
    assert (errors == 0).mean() == pytest.approx(model.clean_chance(Group(CLAIMS)), abs=0.003)
    assert model.expected_total(CLAIMS) == pytest.approx(means.sum())
    assert ((errors >= 0) & (errors <= CLAIMS.amounts)).all()


@pytest.mark.parametrize("rate", [1e-6, 0.02, 0.5, 0.999])
@pytest.mark.parametrize("odds_ratio", [0.05, 1, 2, 20])
def test_amount_dependent_chances_meet_their_definition(rate, odds_ratio):
    claims = aw.Population([10, 20, 40, 40, 80])
    chances = aw.AmountDependent(rate, odds_ratio).chances(claims, claims.amounts)
    odds = chances / (1 - chances)
    assert chances.mean() == pytest.approx(rate, rel=1e-9)
    assert odds[1] / odds[0] == pytest.approx(odds_ratio, rel=1e-6)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: aw.AllOrNothing(20), "rate=20 .* write 0.2"),
        (lambda: aw.AllOrNothing(float("nan")), "rate=nan"),
        (lambda: aw.AllOrNothing("0.1"), "rate='0.1'"),
        (lambda: aw.AllOrNothing((0.5, 0.1)), "not a range"),
        (lambda: aw.LineItem(0.1, -0.1), "line_rate=-0.1"),
        (lambda: aw.AmountDependent(0.1, 0), "odds_ratio=0"),
        (lambda: aw.AmountDependent(0.1, 1e6), "too extreme"),
        (lambda: aw.AllOrNothing(None).moments(CLAIMS), "one number for each rate"),
    ],
)
def test_bad_rates_are_named(make, message):
    with pytest.raises(aw.AuditError, match=message):
        make()
