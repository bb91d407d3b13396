import itertools

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.exploring import sweeping

CLAIMS = aw.example("clinic")
SIMPLE = aw.plan(CLAIMS, aw.LineItem(0.1, 0.2), relative_margin=0.1)
BEST = aw.recommend(CLAIMS, rule="cms", model=aw.LineItem(0.1, 0.2))


@pytest.mark.parametrize("design", ["claims", "dollar_unit"])
def test_each_row_is_the_plan_that_would_be_made_by_hand(design):
    base = aw.plan(CLAIMS, aw.LineItem(0.1, 0.2), relative_margin=0.1, design=design)
    axes = {"claim_rate": [0.05, (0.1, 0.3), None], "margin": np.array([2_000, 4_000])}
    table = aw.sweep(base, **axes, confidence=pd.Series([0.8, 0.95]))
    plans = [
        aw.plan(CLAIMS, aw.LineItem(rate, 0.2), margin=margin, confidence=level, design=design)
        for rate, margin, level in itertools.product(*axes.values(), [0.8, 0.95])
    ]
    assert list(table.columns[:4]) == ["claim_rate", "margin", "confidence", "size"]
    assert table["size"].tolist() == [plan.size for plan in plans]
    assert table["standard_error"].tolist() == [plan.standard_error for plan in plans]
    assert set(table["guaranteed"]) == {design == "dollar_unit"}


def test_a_combination_that_cannot_be_planned_keeps_its_row():
    table = aw.sweep(SIMPLE, claim_rate=[0.2, 30], size=[50, 5_000])
    assert table["size"].tolist() == [50, 5_000] * 2
    assert table["margin"].isna().tolist() == [False, True, True, True]
    assert table["reason"][0] == ""
    assert "from 2 to 1,000" in table["reason"][1]
    assert "For 30%, write 0.3" in table["reason"][2]


def test_another_design_or_target_leaves_behind_what_it_cannot_use():
    table = aw.sweep(BEST, design=["claims", "dollar_unit"], size=[10, 80])
    assert table["reason"].tolist() == [""] * 4
    assert table["guaranteed"].tolist() == [False, False, True, True]


def test_a_mapping_names_the_values():
    frames = {"Clinic": CLAIMS, "Neter": aw.example("neter")}
    table = aw.sweep(SIMPLE, claims=frames, strata=2)
    by_hand = [
        aw.plan(each, SIMPLE.model, relative_margin=0.1, strata=2) for each in frames.values()
    ]
    assert table["claims"].tolist() == list(frames)
    assert table["size"].tolist() == [plan.size for plan in by_hand]


def test_all_or_nothing_errors_gain_a_line_rate_when_it_is_swept():
    plan = aw.plan(CLAIMS, aw.AllOrNothing(0.1), relative_margin=0.1)
    assert aw.sweep(plan, line_rate=[0, 0.2])["size"].tolist() == [plan.size, SIMPLE.size]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"confidance": [0.9]}, "cannot be swept.*confidence"),
        ({"margin": []}, "no values"),
        ({"margin": range(1, 1_001), "size": range(2, 200)}, "198,000 combinations"),
    ],
)
def test_a_sweep_that_cannot_be_meant_is_refused(settings, words):
    with pytest.raises(aw.AuditError, match=words):
        aw.sweep(SIMPLE, **settings)


def test_progress_rises_and_can_cancel():
    shares = []
    aw.sweep(SIMPLE, size=range(10, 14), progress=shares.append)
    assert shares == [0, 0.25, 0.5, 0.75, 1]

    def cancel(share):
        raise aw.AuditError("Cancelled.")

    with pytest.raises(aw.AuditError, match="Cancelled"):
        aw.sweep(SIMPLE, size=[50, 60], progress=cancel)


def test_a_slow_sweep_in_a_notebook_shows_its_progress(monkeypatch, capsys):
    monkeypatch.setattr(sweeping, "_QUIET_SECONDS", -1)
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    aw.sweep(SIMPLE, size=[10, 20])
    assert "50% done. Interrupt to cancel." in capsys.readouterr().out


def test_compare_has_a_row_for_each_name():
    table = aw.compare({"Simple": SIMPLE, "Recommended": BEST}, review_cost=150)
    assert list(table.index) == ["Simple", "Recommended"]
    assert table["cost"].tolist() == [150 * SIMPLE.size, 150 * BEST.size]
    assert table["guaranteed"].tolist() == [False, True]
    with pytest.raises(aw.AuditError, match="a name for each plan"):
        aw.compare([SIMPLE])


@pytest.mark.parametrize(
    "options", [{}, {"strata": 3}, {"design": "dollar_unit"}, {"design": "penny"}]
)
def test_recovery_is_near_what_simulated_audits_recover(options):
    plan = aw.plan(aw.example("edwards"), aw.AllOrNothing(0.3), size=120, **options)
    simulated = aw.simulate(plan, runs=2_000).recovery
    assert aw.compare({"": plan})["recovery"].iloc[0] == pytest.approx(simulated, abs=0.02)


def test_a_cautious_bound_recovers_less():
    table = aw.sweep(SIMPLE, bound=["classical", "minimum_sum"])
    assert table["recovery"][1] < table["recovery"][0] - 0.1


@pytest.mark.parametrize("name", ["neter", "clinic", "edwards"])
@pytest.mark.parametrize(("rate", "size"), [(0.05, 40), (0.05, 300), (0.3, 100), (0.9, 300)])
def test_the_recovery_of_a_simple_sample_is_near_a_long_simulations(name, rate, size):
    plan = aw.plan(aw.example(name), aw.AllOrNothing(rate), size=size)
    long = aw.simulate(plan, runs=4_000, seed=9).recovery
    assert aw.compare({"It": plan}).recovery["It"] == pytest.approx(long, abs=0.035)


def test_a_row_keeps_its_plans_cautions_and_names_its_claims():
    table = aw.sweep(SIMPLE, rule=["oig_self_disclosure"], size=[40])
    assert "at least 100 items" in table["cautions"][0]
    assert aw.compare({"It": SIMPLE})["claims"]["It"].startswith("1,000 claims")


def test_claims_may_be_swept_as_tables_or_examples():
    table = CLAIMS.to_frame()[["claim_id", "paid"]][:500]
    swept = aw.sweep(SIMPLE, claims={"mine": table, "theirs": "clinic"})
    assert swept["size"].tolist() == [
        aw.plan(aw.read_claims(table), SIMPLE.model, relative_margin=0.1).size,
        SIMPLE.size,
    ]
    assert len(aw.sweep(SIMPLE, claims=table)) == 1
