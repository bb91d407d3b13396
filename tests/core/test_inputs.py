"""What Python users pass, and the plain refusals of what cannot be used."""

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw

CLAIMS = aw.Population(range(1, 401))


@pytest.mark.parametrize("kind", [np.array, lambda values: pd.Series(values, index=[7, 3])])
def test_an_array_or_series_serves_as_a_list_or_a_range(kind):
    plan = aw.plan(CLAIMS, aw.AllOrNothing(kind([0.1, 0.3])), size=30, strata=kind([100, 200]))
    assert plan == aw.plan(CLAIMS, aw.AllOrNothing((0.1, 0.3)), size=30, strata=[100, 200])
    plan = aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=30, strata=2)
    assert aw.draw(plan, seed=kind([11, 12])).rows == aw.draw(plan, seed=[11, 12]).rows


@pytest.mark.parametrize(
    "dates",
    [
        pd.Series(pd.date_range("2031-01-01", periods=3)),
        pd.Series(pd.date_range("2031-01-01", periods=3, tz="UTC")),
        np.array([1, 2], dtype="timedelta64[D]"),
    ],
)
def test_dates_are_not_amounts(dates):
    with pytest.raises(aw.AuditError, match="dates or times"):
        aw.Population(dates)


def test_a_confidence_a_hair_below_one_is_refused():
    with pytest.raises(aw.AuditError, match=r"confidence=0\.9999999999999999 is not usable"):
        aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=30, confidence=1 - 1e-16)


@pytest.mark.parametrize("function", [aw.simulate, aw.check_plan, aw.coverage_by_rate])
def test_progress_must_be_a_function(function):
    with pytest.raises(aw.AuditError, match="progress=True is not a function"):
        function(aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=30), progress=True)
