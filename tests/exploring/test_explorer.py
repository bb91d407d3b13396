import io

import numpy as np
import pytest

import auditwidgets as aw

PLAN = aw.recommend(aw.Population(range(1, 200)))


def test_it_replaces_an_explorer_and_nothing_else(tmp_path):
    path = tmp_path / "plan.html"
    aw.write_explorer(PLAN, path, review_cost=77)
    aw.write_explorer(PLAN, path, review_cost=88)
    assert 'value="88"' in path.read_text(encoding="utf-8")
    aw.write_workpaper(PLAN, tmp_path / "paper.html")
    with pytest.raises(aw.AuditError, match="exists and is not an explorer"):
        aw.write_explorer(PLAN, tmp_path / "paper.html")


@pytest.mark.slow
def test_the_largest_table_of_coefficients_stays_under_a_megabyte():
    rng, file = np.random.default_rng(1), io.BytesIO()
    ids = np.repeat(np.arange(60_000), 2)
    claims = aw.Population.from_lines(ids, rng.lognormal(4, 0.5, len(ids)).round(2))
    aw.write_explorer(aw.recommend(claims, relative_margin=0.015), file)
    assert 300_000 < len(file.getvalue()) < 1_000_000


def test_the_source_of_the_rates_stays_text():
    file, model = io.BytesIO(), aw.AllOrNothing(0.2, source="</script><b>2030</b>")
    aw.write_explorer(aw.recommend(PLAN.claims, model=model), file)
    assert b"&lt;b&gt;2030" in file.getvalue()
    assert b"<b>2030" not in file.getvalue()
