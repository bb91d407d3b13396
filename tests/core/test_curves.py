import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets.core.advice.curves import sizes_by_rate, sizes_by_share

MODELS = [
    aw.AllOrNothing(0.3),
    aw.LineItem(0.3, 0.2),
    aw.LineItem((0.1, 0.4), (0.2, 0.9)),
    aw.UniformPartial(0.3),
    aw.AmountDependent(0.3, 2),
]


@pytest.mark.parametrize("model", MODELS, ids=repr)
@pytest.mark.parametrize("estimator", ["ratio", "expansion"])
@pytest.mark.parametrize("target", ["relative_margin", "precision"])
def test_curves_against_a_plan_at_each_point(model, estimator, target):
    claims = aw.example("clinic")
    plan = aw.plan(claims, model, **{target: 0.08})

    def size(model, share):
        return aw.plan(claims, model, estimator=estimator, **{target: share}).size

    curve = sizes_by_rate(plan, estimator)
    wanted = [size(model.at(rate, *model.ranges[1:]), 0.08) for rate in curve.rates[::5]]
    assert curve.sizes[::5].tolist() == wanted
    assert 0 <= curve.worst_size - curve.sizes.max() <= 1
    shares = np.array([0.01, 0.08, 0.3])
    assert sizes_by_share(plan, estimator, shares).tolist() == [size(model, s) for s in shares]
