import itertools
from fractions import Fraction

import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.core.frame.groups import Group
from auditwidgets.core.models.surface import Surface
from auditwidgets.core.models.variance import frame_variance
from tests.core import enumeration as exact

ESTIMATORS = ["ratio", "expansion"]
FORMS = list(itertools.product(ESTIMATORS, ["roberts", "total"]))


@pytest.mark.parametrize(("estimator", "method"), FORMS)
@pytest.mark.parametrize("seed", range(10))
def test_every_model_against_enumeration(seed, estimator, method):
    rng = np.random.default_rng(seed)
    claims = exact.random_frame(rng, seed % 5 + 1)
    for rate, line_rate in [rng.random(2), (0, 0), (1, 0), (0, 1), (1, 1)]:
        dependent = aw.AmountDependent(rate, 2.5)
        for model, outcomes in [
            (aw.AllOrNothing(rate), exact.whole_claim_outcomes(claims, rate)),
            (aw.LineItem(rate, line_rate), exact.line_item_outcomes(claims, rate, line_rate)),
            (aw.UniformPartial(rate), exact.uniform_outcomes(claims, rate)),
            (
                dependent,
                exact.whole_claim_outcomes(claims, dependent.chances(claims, claims.amounts)),
            ),
        ]:
            wanted = pytest.approx(
                exact.enumerated_variance(claims, outcomes, estimator, method), rel=1e-9, abs=1e-9
            )
            assert aw.expected_variance(claims, model, estimator=estimator, method=method) == wanted
            assert Group(claims).variance(*model.moments(claims), estimator, method) == wanted


def test_roberts_ratio_formula_needs_twice_the_printed_skewness():
    paid = np.array([68, 25.9, 105, 52.5, 310])
    spread = paid.std() / paid.mean()
    skewness = np.mean((paid - paid.mean()) ** 3) / paid.std() ** 3

    def roberts(skew):
        correction = spread**2 + 4 / (1 + spread**2) - skew * spread / (1 + spread**-2) - 5
        return 0.3 * 0.7 * np.mean(paid**2) * (1 + correction / 5)

    variance = aw.expected_variance(aw.Population(paid), aw.AllOrNothing(0.3))
    assert variance == pytest.approx(roberts(2 * skewness), rel=1e-12)
    assert (round(variance, 4), round(roberts(skewness), 4)) == (1903.1623, 2410.7042)


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize(
    "amounts", [[1e9 + 0.01, 1e9 + 0.02, 1e9 + 0.04], [0.01, 0.02, 1e11], [0.1] * 3, [0, 5, 7]]
)
@pytest.mark.parametrize("rate", [0, 0.3, 1])
def test_awkward_amounts_against_exact_fractions(amounts, rate, estimator):
    paid, chance, wanted = [Fraction(x) for x in amounts], Fraction(rate), 0
    for wrong in itertools.product([0, 1], repeat=3):
        errors = [x * w for x, w in zip(paid, wrong, strict=True)]
        shares = [x / sum(paid) if estimator == "ratio" else Fraction(1, 3) for x in paid]
        spread = sum((y - s * sum(errors)) ** 2 for y, s in zip(errors, shares, strict=True)) / 3
        wanted += spread * chance ** sum(wrong) * (1 - chance) ** (3 - sum(wrong))
    found = aw.expected_variance(aw.Population(amounts), aw.AllOrNothing(rate), estimator=estimator)
    assert found == pytest.approx(float(wanted), rel=1e-9, abs=1e-30)


def assert_tops_a_dense_grid(surface, found, claim_range, line_range):
    grid = surface(np.linspace(*claim_range, 201)[:, None], np.linspace(*line_range, 201))
    assert grid.max() - 1e-9 <= found <= grid.max() + 1e-4 * np.abs(surface.control).max()


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("seed", range(25))
def test_worst_case_and_edges_against_a_dense_grid(seed, estimator):
    rng = np.random.default_rng(seed)
    claims = exact.random_frame(rng, rng.integers(2, 40), most_lines=4)
    ranges = [tuple(np.sort(rng.random(2))) if rng.random() < 0.6 else None for _ in range(2)]
    model = aw.LineItem(*ranges)
    surface = frame_variance(claims, estimator, "roberts").surface(model)
    worst = aw.worst_case(claims, model, estimator=estimator)
    assert_tops_a_dense_grid(surface, worst.variance, *model.ranges)
    assert aw.expected_variance(claims, worst.model, estimator=estimator) == worst.variance
    assert aw.expected_variance(claims, model, estimator=estimator) == worst.variance
    assert len(worst.edges) == 4
    for edge in worst.edges:
        held = dict(zip(model.rate_names, model.ranges, strict=True))
        held[edge.rate_name] = (edge.rate, edge.rate)
        assert_tops_a_dense_grid(surface, edge.variance, *held.values())


def test_peaks_inside_the_square_against_a_dense_grid():
    rng, inside = np.random.default_rng(0), 0
    for _ in range(200):
        surface = Surface(np.vstack([rng.random((2, 3)) * [[1], [3]], np.full(3, rng.random())]))
        rates = surface.peak((0, 1), (0, 1))
        assert_tops_a_dense_grid(surface, surface(*rates), (0, 1), (0, 1))
        inside += all(0 < rate < 1 for rate in rates)
    assert inside > 20


@pytest.mark.parametrize("estimator", ESTIMATORS)
@pytest.mark.parametrize("odds_ratio", [0.2, 1, 3])
def test_amount_dependent_worst_case_against_a_dense_grid(odds_ratio, estimator):
    claims = exact.random_frame(np.random.default_rng(3), 200)
    model = aw.AmountDependent(None, odds_ratio)
    grid = [
        aw.expected_variance(claims, model.at(rate), estimator=estimator)
        for rate in np.linspace(0, 1, 501)
    ]
    found = aw.worst_case(claims, model, estimator=estimator).variance
    assert max(grid) * (1 - 1e-12) <= found <= max(grid) * 1.001


def test_a_critical_rate_above_one_is_not_used():
    claims = aw.example("neter")
    worst = aw.worst_case(claims, aw.AllOrNothing(None), estimator="expansion")
    assert worst.model == aw.AllOrNothing(1)
    assert worst.variance == pytest.approx(claims.amounts.var())


def test_clinic_maxima_lie_where_no_line_errs():
    claims = aw.example("clinic")
    for estimator, wanted in [("expansion", 332), ("ratio", 278)]:
        worst = aw.worst_case(claims, aw.LineItem(None, None), estimator=estimator)
        assert worst.variance == pytest.approx(wanted, rel=0.01)
        assert worst.model.line_rate == 0


def test_unknown_estimator_is_named():
    with pytest.raises(aw.AuditError, match=r"estimator='mean'.*'ratio' or 'expansion'"):
        aw.expected_variance(aw.Population([1, 2]), aw.AllOrNothing(0.5), estimator="mean")
