import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.claims.examples import EXAMPLES, bundled
from data import make_examples


def test_the_script_makes_the_committed_files(tmp_path):
    make_examples.main(tmp_path)
    for name in EXAMPLES:
        file = f"{name}.csv"
        assert (tmp_path / file).read_bytes() == (bundled("data") / file).read_bytes()


@pytest.mark.parametrize(
    ("name", "size", "total", "critical_rate"),
    [("edwards", 9_000, 1.1e6, 0.67), ("neter", 4_033, 7.5e6, 2.72)],
)
def test_all_or_nothing_populations_against_the_paper(name, size, total, critical_rate):
    claims = aw.example(name)
    assert (claims.size, claims.total) == (size, pytest.approx(total, rel=0.01))
    rates = [0, 0.5, 1]
    variances = [
        aw.expected_variance(claims, aw.AllOrNothing(rate), estimator="expansion") for rate in rates
    ]
    bend, slope, _ = np.polyfit(rates, variances, 2)
    assert round(-slope / (2 * bend), 2) == critical_rate


def test_edwards_has_its_spike():
    counts, edges = np.histogram(aw.example("edwards").amounts, np.arange(0, 2_000, 50))
    assert edges[counts.argmax()] == 100
    assert counts.max() > 2 * np.sort(counts)[-2]


def test_clinic_against_the_paper():
    claims = aw.example("clinic")
    probable = claims.lines.probable_errors
    assert (claims.size, len(probable)) == (1_000, 1_416)
    assert np.round(np.bincount(claims.lines.counts)[1:] / 10).tolist() == [63, 33, 4]
    moments = [claims.amounts.mean(), claims.amounts.std(), probable.mean(), probable.std()]
    assert moments == pytest.approx([30.54, 13.43, 8.54, 6.45], rel=0.01)
    assert (probable < claims.lines.amounts).any()


def test_an_unknown_example_lists_the_known_ones():
    with pytest.raises(aw.AuditError, match="'edwards' or 'neter' or 'clinic'"):
        aw.example("acme")
