"""Claims, plans, samples and audits as DataFrames, and a sample as the user's own rows."""

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.audit import fill_workbook
from auditwidgets.tables import Upload

LINES = pd.DataFrame(
    {
        "claim_id": np.repeat(np.arange(100, 160), 2),
        "seen": pd.date_range("2031-01-01", periods=120),
        "paid": 20.25 + np.arange(120) ** 2 % 331,
    },
    index=[f"r{n}" for n in range(120)],
)


def sample_of(claims, **options):
    return aw.draw(aw.plan(claims, aw.AllOrNothing(0.3), size=12, **options), seed=4, spares=2)


def test_each_result_has_a_table():
    claims = aw.read_claims(LINES)
    totals = LINES.groupby("claim_id").paid.sum()
    assert claims.to_frame().paid.tolist() == totals.tolist()
    sample = sample_of(claims, strata=2)
    strata = sample.plan.to_frame()
    assert (strata["size"].sum(), strata.claims.sum(), list(strata.index)) == (12, 60, [1, 2])
    table = sample.to_frame()
    assert table.paid.tolist() == totals[table.claim_id.astype(int)].tolist()
    assert sample.to_frame(spares=True).claim_id.tolist() == list(sample.spare_ids)
    errors = sample.amounts * (np.arange(12) % 2)
    audit = aw.appraise_findings(aw.read_findings(Upload("a.xlsx", fill_workbook(sample, errors))))
    assert audit.to_frame().overpayment.tolist() == errors.tolist()


@pytest.mark.parametrize("source", ["table", "file", "lines"])
def test_a_sample_gives_the_users_own_rows(source, tmp_path):
    LINES.to_csv(path := tmp_path / "claims.csv", index=False)
    claims = {
        "table": lambda: aw.read_claims(LINES),
        "file": lambda: aw.read_claims(path),
        "lines": lambda: aw.Population.from_lines(LINES.claim_id, LINES.paid),
    }[source]()
    sample = sample_of(claims)
    for table in (LINES, LINES.sort_values("paid")):
        wanted = table[table.claim_id.isin(sample.ids.astype(int))]
        pd.testing.assert_frame_equal(sample.rows_in(table), wanted)
    assert len(sample.rows_in(LINES, spares=True)) == 4
    with pytest.raises(aw.AuditError, match="Give the table"):
        sample.rows_in(LINES.assign(claim_id=LINES.claim_id + 500))


@pytest.mark.parametrize("make", [aw.read_claims, lambda table: aw.Population(table.paid)])
def test_rows_without_ids_are_found_by_their_place(make):
    table = LINES[["paid"]]
    sample = sample_of(make(table))
    assert sorted(sample.rows_in(table).paid) == sorted(sample.amounts)
    with pytest.raises(aw.AuditError, match="Give the table"):
        sample.rows_in(table[::-1])
