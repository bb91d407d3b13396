import numpy as np
import pytest
from scipy.stats import norm

from auditwidgets import AuditError
from auditwidgets.core.appraisal.probe import probe_size


def table(case, frame_sizes, means, deviations):
    return [
        [
            probe_size(frame_sizes, means, deviations, precision=p / 100, confidence=c / 100)
            for c in case["columns_confidence"]
        ]
        for p in case["rows_precision_pct"]
    ]


def test_matches_the_ratstats_probe_table(ratstats):
    case = ratstats["sample_size"]["probe"]
    found = table(case, [case["N"]], [np.mean(case["probe"])], [np.std(case["probe"], ddof=1)])
    assert [[round(cell.exact_sizes[0]) for cell in row] for row in found] == case["printed"]


def test_matches_the_ratstats_stratified_table(ratstats):
    case = ratstats["sample_size"]["stratified_n_unknown"]
    found = table(case, case["N"], case["mean"], case["sd"])
    for at, name in enumerate(["stratum_1", "stratum_2"]):
        assert [[cell.sizes[at] for cell in row] for row in found] == case["printed"][name]


def test_the_precision_is_met_when_a_stratum_is_taken_whole():
    claims, spread = np.array([5000, 20]), np.array([10.0, 9000.0])
    found = probe_size([5000, 20], [5, 900], spread, precision=0.1, confidence=0.9)
    assert found.sizes[1] == 20
    variance = (claims**2 * spread**2 * (1 / np.array(found.exact_sizes) - 1 / claims)).sum()
    assert norm.ppf(0.95) * variance**0.5 == pytest.approx(0.1 * 43_000)


def test_a_probe_without_overpayments_is_refused():
    with pytest.raises(AuditError, match="no overpayment"):
        probe_size([100], [0], [0], precision=0.25, confidence=0.9)
