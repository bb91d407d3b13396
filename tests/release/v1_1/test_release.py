import json
import runpy
from unittest import mock

import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import DESIGNS
from tests.release import test_release as first
from tests.release.interface import find, flags
from tests.release.results import frame
from tests.release.test_release import assert_kept
from tests.release.v1_1 import interface, results
from tests.release.v1_1.results import STORED

RELEASE = json.loads((STORED / "release.json").read_text(encoding="utf-8"))
CONTROLS = ["design", "underpayment_cap", "by", "allocation", "more"]


def test_every_name_is_still_exported():
    assert set(RELEASE["parameters"]) <= set(interface.offered())
    assert set(results.RULES) <= set(aw.RULES)
    assert issubclass(aw.DoubtfulReading, UserWarning)
    assert issubclass(find("auditwidgets.files.checking:FileQuestion"), aw.NeedsChoice)


@pytest.mark.parametrize("path", RELEASE["parameters"])
def test_every_call_still_fits(path, monkeypatch):
    if RELEASE["parameters"][path] is None:
        assert find(path) is not None
        return
    monkeypatch.setattr(first, "RELEASE", RELEASE)
    first.test_every_call_still_fits(path)


def test_results_keep_their_attributes(tmp_path):
    specimens = results.specimens(tmp_path)
    lost = [
        f"{kind}.{name}"
        for kind, names in RELEASE["attributes"].items()
        for name in names
        if not hasattr(specimens[kind], name)
    ]
    assert lost == []


def test_a_doubt_names_its_option_and_choices():
    claims, warning = results.doubtful_reading()
    for doubt in (warning, claims.reading.questions[0]):
        assert doubt.option == "adjustments"
        assert {"apply", "ignore"} <= set(doubt.choices)


@pytest.mark.parametrize("name", RELEASE["flags"])
def test_commands_keep_their_flags(name):
    assert set(RELEASE["flags"][name]) <= set(flags(name))


@pytest.mark.parametrize("words", RELEASE["plan commands"])
def test_plan_prints_the_same_json(words):
    assert_kept(results.from_plan_command(words), RELEASE["plan commands"][words])


def test_a_verdict_keeps_its_json_keys():
    assert_kept(results.from_verdict_command(), RELEASE["verdict"])


@pytest.mark.parametrize("words", RELEASE["check commands"])
def test_check_prints_the_same_json(words):
    assert_kept(results.from_check_command(words), RELEASE["check commands"][words])


def test_tidy_audits_are_checked_the_same():
    assert_kept(results.from_checks(), RELEASE["checks"])


def test_functions_give_the_same_figures():
    assert_kept(results.from_functions(), RELEASE["functions"])


@pytest.mark.parametrize("name", RELEASE["readings"])
def test_files_give_the_same_frame(name):
    assert_kept(results.from_reading(name), RELEASE["readings"][name])


def test_the_frame_can_be_listed_by_row_and_with_its_strata():
    claims = results.read()
    plan = aw.plan(claims, aw.AllOrNothing(0.3), by="Specialty", size=30)
    assert len(claims.frame_csv(plan=plan).splitlines()) == claims.size + 1
    assert len(claims.frame_csv(by_row=True).splitlines()) == claims.reconciliation.read.rows + 1


@pytest.mark.parametrize("rule", RELEASE["recommended"])
def test_each_rule_recommends_the_same_plan(rule):
    assert_kept(results.recommended(rule), RELEASE["recommended"][rule])


@pytest.mark.parametrize("name", RELEASE["sweep"])
def test_the_whole_path_gives_the_same_figures(name):
    assert_kept(results.swept(name), RELEASE["sweep"][name])


@pytest.mark.parametrize("name", RELEASE["workbooks"])
def test_stored_workbooks_give_the_same_audit(name, tmp_path):
    assert_kept(results.from_workbook(name, tmp_path), RELEASE["workbooks"][name])


@pytest.mark.parametrize("name", results.GUARANTEED)
def test_a_first_draw_appraised_as_planned_is_guaranteed(name):
    audit = results.stored_audit(name)
    assert (audit.verified, audit.as_planned, audit.reliability.kind) == (True, True, "guaranteed")


def test_a_stored_workbook_reopens_before_its_review():
    again = aw.reopen(STORED / "blank.xlsx", results.read())
    assert again.findings is None
    assert again.sample.rows == results.workbook_sample("capped").rows


@pytest.mark.parametrize("form", ["json", "link"])
@pytest.mark.parametrize("name", RELEASE["scenarios"])
def test_stored_scenarios_give_the_same_plan_and_sample(name, form):
    assert_kept(results.from_scenario(name, form), RELEASE["scenarios"][name])


def test_the_stress_test_breaks_a_classical_bound_and_not_gaffkes():
    classical = aw.plan(aw.example("neter"), aw.AllOrNothing(0.3), size=30)
    assert aw.stress_test(classical, runs=500).fails
    assert not aw.stress_test(aw.recommend(frame()), runs=500).fails


@pytest.mark.parametrize("page", ["architecture", "audit", "checking", "files", "ratstats"])
def test_the_manuals_python_runs_as_written(page, tmp_path, monkeypatch):
    """Each page has its own assertions. That on architecture adds a bound and a design."""
    monkeypatch.chdir(tmp_path)
    with mock.patch.dict(BOUNDS), mock.patch.dict(DESIGNS):
        assert "aw" in runpy.run_path(str(STORED / f"manual-{page}.txt"))


def test_a_panel_takes_the_new_controls():
    scenario = results.own_scenario({}, size=40)
    panels.Amounts(scenario, controls=CONTROLS, answer=False)
    scenario.update(by="Specialty")
    assert len(scenario.plan.strata) == 3


def test_a_scenario_keeps_its_members():
    scenario = panels.Scenario("clinic")
    scenario.use_claims(frame())
    scenario.recommend(rule="cms")
    assert (scenario.plan.design, scenario.settings.underpayment_cap) == ("dollar_unit", 0.25)
    assert scenario.plan.is_guaranteed
    assert isinstance(scenario.case, aw.Case)
    scenario.case = aw.Case(**results.CASE)
    assert scenario.case.provider == "Example Clinic"
