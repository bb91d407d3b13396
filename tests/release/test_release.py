import json
from dataclasses import dataclass

import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.models import ErrorModel
from auditwidgets.files import script
from auditwidgets.files.audit import sample_csv, workbook_bytes
from auditwidgets.panels.parts.widgets import tag, text
from tests.release import interface, results

RELEASE = json.loads((results.STORED / "release.json").read_text(encoding="utf-8"))
CONTROLS = [
    "example", "model", "claim_rate", "line_rate", "odds_ratio", "target", "confidence",
    "estimator", "strata", "min_per_stratum", "min_size", "rule", "bound", "assurance", "method",
    "true_odds_ratio", "expert",
]  # fmt: skip


def differences(now, then, where=""):
    """Where `now` departs from `then`. It may have more keys, and floats may differ by rounding."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from differences(now.get(key, "(absent)"), value, f"{where}/{key}")
    elif isinstance(then, list) and isinstance(now, list) and len(now) == len(then):
        for at, value in enumerate(then):
            yield from differences(now[at], value, f"{where}/{at}")
    elif now != (pytest.approx(then, rel=1e-7, abs=1e-7) if isinstance(then, float) else then):
        yield f"{where} was {then!r}, and is {now!r}"


def assert_kept(now, then):
    assert list(differences(now, then)) == []


def test_the_comparison_allows_additions_and_nothing_else():
    then = {"a": [1.0, {"b": "x"}]}
    assert_kept({"a": [1 + 1e-12, {"b": "x", "new": 1}]}, then)
    for now in ({}, {"a": [1.0]}, {"a": [1.00001, {"b": "x"}]}, {"a": [1.0, {"b": "y"}]}):
        assert list(differences(now, then))


def test_every_name_is_still_exported():
    assert set(RELEASE["parameters"]) <= set(interface.offered())
    assert {"cms", "oig_self_disclosure", "cia"} <= set(aw.RULES)
    assert issubclass(aw.AuditError, ValueError)
    assert issubclass(aw.NeedsChoice, aw.AuditError)
    assert issubclass(aw.BoundRefused, aw.AuditError)


@pytest.mark.parametrize("path", RELEASE["parameters"])
def test_every_call_still_fits(path):
    now, then = interface.parameters(path), RELEASE["parameters"][path]
    if then is None:
        assert interface.find(path) is not None
        return
    by_name = {name: (at, kind, default) for at, (name, kind, default) in enumerate(now)}
    for at, (name, kind, default) in enumerate(then):
        if kind.startswith("VAR_"):
            assert kind in [each[1] for each in now]
            continue
        place, kind_now, default_now = by_name.pop(name)
        assert kind == "KEYWORD_ONLY" or (place, kind_now) == (at, kind), name
        assert default in ("required", default_now), name
    for name, (_, kind, default) in by_name.items():
        assert default != "required" or kind.startswith("VAR_"), f"{name} is new and required"


def test_results_keep_their_attributes(tmp_path):
    specimens = results.specimens(tmp_path)
    lost = [
        f"{kind}.{name}"
        for kind, names in RELEASE["attributes"].items()
        for name in names
        if not hasattr(specimens[kind], name)
    ]
    assert lost == []
    assert results.read_example(tmp_path).set_aside_csv().count(b"0002") == 2


def test_a_question_names_its_option_and_choices(tmp_path):
    (tmp_path / "repeats.csv").write_text("icn,paid\nA,10\nA,10\nB,7\nB,7\n", encoding="utf-8")
    with pytest.raises(aw.NeedsChoice) as asked:
        aw.read_claims(tmp_path / "repeats.csv")
    assert (asked.value.option, list(asked.value.choices)) == ("amount_is", ["line", "claim"])
    assert asked.value.question


@pytest.mark.parametrize("name", RELEASE["flags"])
def test_commands_keep_their_flags(name):
    assert set(RELEASE["flags"][name]) <= set(interface.flags(name))


@pytest.mark.parametrize("words", RELEASE["commands"])
def test_the_command_prints_the_same_json(words):
    assert_kept(results.from_command(words), RELEASE["commands"][words])


def test_bad_input_to_the_command_has_status_2():
    assert interface.command("plan", "clinic", "--rate", "7")[0] == 2


def test_functions_give_the_same_figures(tmp_path):
    assert_kept(results.from_functions(tmp_path), RELEASE["functions"])


@pytest.mark.parametrize("name", RELEASE["workbooks"])
def test_stored_workbooks_give_the_same_audit(name, tmp_path):
    assert_kept(results.from_workbook(name, tmp_path), RELEASE["workbooks"][name])


@pytest.mark.parametrize("form", ["json", "link"])
@pytest.mark.parametrize("name", RELEASE["scenarios"])
def test_stored_scenarios_give_the_same_plan_and_sample(name, form):
    assert_kept(results.from_scenario(name, form), RELEASE["scenarios"][name])


@pytest.mark.parametrize("name", RELEASE["sweep"])
def test_the_whole_path_gives_the_same_figures(name, tmp_path):
    assert_kept(results.swept(name, tmp_path), RELEASE["sweep"][name])


@pytest.mark.parametrize(
    ("options", "low", "high"),
    [({}, 0.6, 0.82), ({"bound": "model"}, 0.9, 1), ({"design": "penny"}, 0.88, 1)],
)
def test_simulations_agree_within_monte_carlo_error(options, low, high):
    plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), relative_margin=0.1, **options)
    assert low <= aw.simulate(plan, runs=2_000).lower_bound_holds <= high


def test_a_sample_can_be_saved_and_scripted(tmp_path):
    sample = results.workbook_sample("simple")
    aw.write_workbook(sample, tmp_path / "sample.xlsx", rule="cms", history=[3])
    with pytest.raises(aw.AuditError):
        aw.write_workbook(sample, tmp_path / "sample.xlsx")
    assert workbook_bytes(sample).startswith(b"PK")
    assert all(name.encode() in sample_csv(sample) for name in sample.ids)

    plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=20, strata=2)
    audit = aw.appraise_findings(aw.read_findings(results.STORED / "simple.xlsx"))
    assert "aw.plan(" in script.plan_code(plan)
    assert "seed=5" in script.draw_code(aw.draw(plan, seed=5))
    assert "appraise_findings(" in script.appraisal_code(audit)


def test_a_model_written_as_the_manual_showed():
    @dataclass(frozen=True)
    class HalfWrong(ErrorModel):
        rate: float | tuple[float, float] | None

        def describe(self):
            return "errors of half a claim"

        def moments(self, claims):
            (rate,), half = self.rates, claims.amounts / 2
            return rate * half, rate * (1 - rate) * half**2

        def draw(self, claims, index, rng):
            return claims.amounts[index] / 2 * (rng.random(index.shape) < self.rates[0])

        def clean_chance(self, group):
            return 1 - self.rates[0] * group.paid_share

    plan = aw.plan(aw.example("clinic"), HalfWrong(0.3), relative_margin=0.02, strata=3)
    assert 0.85 < aw.simulate(plan, runs=2_000).coverage < 0.95


def test_a_panel_written_as_the_manual_showed():
    class Hours(panels.Panel):
        usual_controls = ("claim_rate", "target")

        def build(self):
            self.words = text()
            return [self.words]

        def refresh(self, plan):
            self.words.write(tag("p", f"That is {plan.size / 3:.0f} hours."))

    scenario = panels.Scenario("clinic")
    hours = Hours(scenario, controls=CONTROLS, answer=False)
    assert "16 hours" in hours.words.value
    scenario.update(size=90)
    assert "30 hours" in hours.words.value


def test_a_scenario_keeps_its_members():
    scenario = panels.Scenario(results.frame(), model="all_or_nothing", size=20)
    assert scenario.sample is None
    scenario.draw(seed=1)
    scenario.draw(seed=2)
    assert [float(seed) for seed in scenario.earlier_seeds] == [1]
    assert (scenario.claims.size, scenario.sample.size) == (400, 20)
    assert "aw.plan(" in scenario.python()
