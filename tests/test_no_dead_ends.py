"""Whatever can be drawn can be appraised and written up, on seeded plans and findings."""

import io

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.audit import fill_workbook

METHODS = [
    {"design": "dollar_unit"},
    {"design": "dollar_unit", "underpayment_cap": 0.25},
    {"design": "dollar_unit", "bound": "drawn_penny"},
    {"design": "penny"},
    {"strata": 5},
    {"strata": 3, "bound": "model"},
    {"bound": "minimum_sum"},
    {"by": "kind", "estimator": "expansion"},
]
TAINTS = [[0], [1], [0, 1], [-2, -0.1, 0, 0.4, 1], [0.25]]
RULES = [None, *aw.RULES]


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.slow
def test_a_drawn_sample_ends_in_a_demand_within_the_total_paid(seed):
    rng = np.random.default_rng(seed)
    paid = np.round(rng.lognormal(4, 1.5, 120), 2) * (rng.random(120) < 0.7)
    table = pd.DataFrame({"claim": range(120), "paid": paid, "kind": rng.choice(["a", "b"], 120)})
    claims = aw.read_claims(table, amount="paid", claim_id="claim", keep_zero=True)
    options = METHODS[seed % len(METHODS)] | {"rule": RULES[rng.integers(len(RULES))]}
    sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=20, **options), seed=seed + 1)
    errors = np.round(sample.amounts * rng.choice(TAINTS[seed % len(TAINTS)], sample.size), 2)
    findings = aw.read_findings(io.BytesIO(fill_workbook(sample, errors)), claims=claims)
    audit = aw.appraise_findings(findings, underpayments="net")
    assert 0 <= audit.demand <= claims.total
    aw.write_workpaper(audit, page := io.BytesIO())
    assert sample.fingerprint in page.getvalue().decode()
