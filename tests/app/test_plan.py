import inspect
import json
import os
import shlex
import subprocess

import pytest

import auditwidgets as aw
from auditwidgets.app.command import main
from auditwidgets.app.commands import plan_flags
from auditwidgets.claims import read_claims
from tests.browser.servers import COMMAND


@pytest.fixture
def planned(capsys):
    def run(*words):
        assert main(["plan", *map(str, words), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    return run


@pytest.fixture
def visits(tmp_path):
    path = tmp_path / "visits.csv"
    path.write_text(
        "claim_id,patient,code,paid,billed\n"
        "1,A,99214,45.00,90\n1,A,81002,5.00,10\n2,A,99213,30.00,60\n3,B,99214,45.00,80\n"
        "4,C,99213,0.00,60\n5,D,99213,20.00,50\n",
        encoding="utf-8",
    )
    return path


def test_every_keyword_of_read_claims_and_plan_has_a_flag():
    def keywords(function):
        parameters = inspect.signature(function).parameters.values()
        return {each.name for each in parameters if each.kind == each.KEYWORD_ONLY} - {"progress"}

    assert set(plan_flags.READING_FLAGS) == keywords(read_claims)
    not_design = {*plan_flags.TARGET_FLAGS, *plan_flags.RULE_FLAGS}
    assert not_design | set(plan_flags.DESIGN_FLAGS) == {*keywords(aw.plan), "breakpoints"}
    assert not_design - {"allocation"} == keywords(aw.recommend) - {"model"}


@pytest.mark.parametrize(
    ("flags", "size"),
    [
        ("--rate 0.1 --line-rate 0.2 --estimator expansion", 353),
        ("--claim-rate 10% --line-rate 20%", 264),
        ("--model line-item --estimator expansion", 849),
        ("--model line_item --rate unknown", 350),
    ],
)
def test_sizes_match_the_figures_for_the_new_hampshire_provider(planned, shared_file, flags, size):
    result = planned(shared_file("data/nh_chis_one_provider.csv"), *flags.split())
    assert result["size"] == size
    assert (result["claims"]["size"], result["claims"]["total"]) == (2007, 520_981.04)
    assert result["reconciliation"]["set_aside"][0]["claims"] == 419


@pytest.mark.parametrize(
    ("flags", "model", "options"),
    [
        ("", aw.AllOrNothing(None), {"relative_margin": 0.1}),
        ("--rate 10%-30% --margin $2,500", aw.AllOrNothing((0.1, 0.3)), {"margin": 2500}),
        ("--rate 0.3 --precision 25%", aw.AllOrNothing(0.3), {"precision": 0.25}),
        ("--line-rate 0:0.5 --size 40", aw.LineItem(None, (0, 0.5)), {"size": 40}),
        ("--rate .2 --odds-ratio 2 --size 50", aw.AmountDependent(0.2, 2), {"size": 50}),
        (
            "--model uniform-partial --rate 0.4 --relative-margin 5% --confidence 95% "
            "--estimator expansion --method total",
            aw.UniformPartial(0.4),
            {
                "relative_margin": 0.05,
                "confidence": 0.95,
                "estimator": "expansion",
                "method": "total",
            },
        ),
        (
            "--strata 3 --min-per-stratum 25 --min-size 90 --margin 4000 --bound model",
            aw.AllOrNothing(None),
            {"strata": 3, "min_per_stratum": 25, "min_size": 90, "margin": 4000, "bound": "model"},
        ),
        ("--size 60 --breakpoints 20 40", aw.AllOrNothing(None), {"size": 60, "strata": [20, 40]}),
        (
            "--design dollar-unit --underpayment-cap 25% --size 60",
            aw.AllOrNothing(None),
            {"size": 60, "design": "dollar_unit", "underpayment_cap": 0.25},
        ),
        (
            "--design dollar_unit --rate 0.2 --review-cost $20",
            aw.AllOrNothing(0.2),
            {"review_cost": 20, "design": "dollar_unit"},
        ),
        (
            "--breakpoints 20 40 --allocation 30 20 10",
            aw.AllOrNothing(None),
            {"strata": [20, 40], "allocation": [30, 20, 10]},
        ),
        ("--design penny --size 60", aw.AllOrNothing(None), {"size": 60, "design": "penny"}),
        (
            "--rate 0.3 --margin 5000 --assurance 0.9",
            aw.AllOrNothing(0.3),
            {"margin": 5000, "assurance": 0.9},
        ),
    ],
)
def test_flags_give_the_plan_that_the_library_gives(planned, flags, model, options):
    expected = aw.plan(aw.example("clinic"), model, **options)
    result = planned("clinic", *flags.split())
    assert (result["sentence"], result["bound"]) == (expected.sentence, expected.bound)
    assert result["standard_error"] == pytest.approx(expected.standard_error)
    assert [each["size"] for each in result["strata"]] == [each.size for each in expected.strata]
    assert result["cautions"] == list(expected.cautions)


@pytest.mark.parametrize(
    ("flags", "size", "total"),
    [
        ([], 4, 145),
        (["--keep-zero"], 5, 145),
        (["--amount", "billed"], 5, 350),
        (["--claim-id", "patient"], 3, 145),
        (["--claim-id", ""], 5, 145),
    ],
)
def test_reading_flags_give_the_frame_counted_by_hand(planned, visits, flags, size, total):
    assert planned(visits, *flags)["claims"] == {"file": "visits.csv", "size": size, "total": total}


@pytest.mark.parametrize(
    ("flags", "options"),
    [
        ("", {}),
        ("--rule cms", {"rule": "cms"}),
        ("--rule oig-self-disclosure", {"rule": "oig_self_disclosure"}),
        ("--rule wyoming", {"rule": "wyoming"}),
        ("--rate 0.2 --size 40", {"model": aw.LineItem(0.2, None), "size": 40}),
        ("--review-cost 50 --confidence 95%", {"review_cost": 50, "confidence": 0.95}),
    ],
)
def test_recommend_gives_the_library_s_recommendation(planned, flags, options):
    expected = aw.recommend(aw.example("clinic"), **options)
    result = planned("clinic", "--recommend", *flags.split())
    for name in ("sentence", "reason", "design", "draws", "underpayment_cap", "is_guaranteed"):
        assert result[name] == getattr(expected, name)
    assert result["rule"] == options.get("rule")


def test_a_rule_sets_what_was_not_given_and_cautions_about_the_rest(planned):
    result = planned("clinic", "--rule", "oig_self_disclosure", "--relative-margin", "30%")
    assert (result["size"], result["estimator"]) == (100, "expansion")
    result = planned("clinic", "--rule", "oig_self_disclosure", "--size", "40")
    assert result["size"] == 40
    assert any("at least 100 items" in caution for caution in result["cautions"])
    assert planned("clinic", "--rule", "wyoming")["confidence"] == 0.95


def test_by_makes_a_stratum_of_each_category(planned, tmp_path):
    rows = "".join(f"{n},{'AAB'[n % 3]},{10 + n}.00\n" for n in range(90))
    (path := tmp_path / "forms.csv").write_text(f"claim_id,form,paid\n{rows}", encoding="utf-8")
    strata = planned(path, "--by", "form", "--allocation", "7", "5")["strata"]
    assert [(s["label"], s["claims"], s["size"]) for s in strata] == [("A", 60, 7), ("B", 30, 5)]


@pytest.mark.parametrize(
    ("flags", "kind"),
    [
        ("clinic --recommend --rate 0.3 --line-rate 0", "guaranteed"),
        ("clinic --rate 0.3 --size 60", "conditional"),
        ("neter --rate 0.9 --size 40", "fails"),
    ],
)
def test_check_gives_each_kind_of_verdict(planned, flags, kind):
    verdict = planned(*flags.split(), "--check")["verdict"]
    assert verdict["kind"] == kind
    assert (verdict["stress"] is not None) == (kind == "conditional")


@pytest.mark.parametrize(
    ("kept", "replaced"),
    [
        ("neter --rate 0.9", "--breakpoints 200 1000 --allocation 20 10 10"),
        ("clinic --rate 0.02 --line-rate 0 --rule cms", "--recommend"),
    ],
)
def test_typing_a_remedy_s_flags_gives_that_remedy(planned, capsys, monkeypatch, kept, replaced):
    verdicts = []

    def check(plan):
        verdicts.append(aw.check_plan(plan, runs=1000))
        return verdicts[0]

    monkeypatch.setattr("auditwidgets.app.commands.plan.check_plan", check)
    assert main(["plan", *kept.split(), *replaced.split(), "--check"]) == 0
    lines = capsys.readouterr().out.splitlines()
    typed = [line.partition("with: ")[2] for line in lines if "To get it" in line]
    assert typed
    for flags, remedy in zip(typed, verdicts[0].remedies, strict=True):
        result = planned(*kept.split(), *shlex.split(flags))
        assert (result["sentence"], result["bound"]) == (remedy.plan.sentence, remedy.plan.bound)


@pytest.mark.parametrize(("flags", "is_told"), [([], True), (["--recommend"], False)])
def test_a_plan_with_no_guarantee_says_so(capsys, flags, is_told):
    assert main(["plan", "clinic", *flags]) == 0
    assert ("is not guaranteed. Add --check" in capsys.readouterr().out) == is_told


def test_several_files_make_one_frame_and_doubts_are_reported(tmp_path, capsys):
    january, february = tmp_path / "jan.csv", tmp_path / "feb.csv"
    january.write_text("icn,status,paid\nA,paid,10.00\nB,paid,20.00\n", encoding="utf-8")
    february.write_text("icn,status,paid\nC,paid,40.00\nD,denied,7.00\n", encoding="utf-8")
    assert main(["plan", str(january), "--json", str(february)]) == 0
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert (result["claims"]["total"], result["warnings"][0]["option"]) == (77, "adjustments")
    assert "--adjustments apply" in printed.err
    assert main(["plan", str(january), str(february), "--json", "--adjustments", "apply"]) == 0
    printed = capsys.readouterr()
    result = json.loads(printed.out)
    assert (result["claims"]["total"], result["warnings"], printed.err) == (70, [], "")


def test_a_file_with_two_readings_lists_what_to_type(tmp_path, capsys):
    (path := tmp_path / "two.csv").write_text("a,b c\n1.50,2.50\n3.50,4.25\n", encoding="utf-8")
    assert main(["plan", str(path)]) == 2
    assert '--amount "b c"' in capsys.readouterr().err


def test_a_closed_pipe_gives_no_traceback():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([*COMMAND, "plan", "clinic", "--json"], **pipes) as process:
        process.stdout.close()
        assert process.stderr.read() == b""


def test_a_file_named_like_an_example_is_read_in_its_place(planned, visits, monkeypatch):
    monkeypatch.chdir(visits.rename(visits.with_name("clinic")).parent)
    assert planned("clinic")["claims"]["size"] == 4


def test_text_gives_the_reconciliation_the_notes_and_the_plan(visits, capsys):
    assert main(["plan", str(visits)]) == 0
    printed = capsys.readouterr().out
    claims = read_claims(visits)
    assert "Read 6 rows, $145.00" in printed
    assert claims.reading.notes[0] in printed
    assert aw.plan(claims, aw.AllOrNothing(None), relative_margin=0.1).sentence in printed


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--confidence 90", "--confidence=90 is not a share"),
        ("--rate lots", "'lots' is not a share"),
        ("--rate nan", "--rate=nan is not a number"),
        ("--rate 10-30%", "'10-30%' is not a range"),
        ("--rate 0.3-0.1", "is not a range"),
        ("--margin 1,00", "'1,00' is not an amount"),
        ("--margin 900 --size 30", "--margin and --size do not go together"),
        ("--strata 2 --breakpoints 30", "--strata and --breakpoints do not go together"),
        ("--breakpoints 100,500", "has a comma"),
        ("--strata 11", "--strata=11 is not possible"),
        ("--model all-or-nothing --line-rate 0.1", "--line-rate belongs to the line-item model"),
        ("--line-rate 0.1 --odds-ratio 2", "--odds-ratio belongs to the amount-dependent model"),
        ("--model amount-dependent", "needs --odds-ratio"),
        ("--precision 0.1", "lowest rate above zero"),
        ("--amount cost", "no column 'cost'"),
        ("--amount-is both", "--amount-is=both is unknown"),
        ("--recommend --strata 4 --bound model", "does not go with --bound or --strata"),
        ("--recommend --allocation 30", "does not go with --allocation"),
        ("--allocation 30 30", "--allocation has 2 sizes"),
        ("--underpayment-cap 25%", "--design=dollar_unit"),
        ("--by county", "no column 'county'"),
        ("--rule texas", "invalid choice: 'texas'"),
        ("--conf 0.9", "unrecognized arguments"),
    ],
)
def test_bad_flags_get_one_message(refusal, flags, words):
    assert words in refusal("plan", "clinic", *flags.split())


def test_a_missing_or_empty_file_gets_one_message(refusal, tmp_path):
    assert "absent.csv" in refusal("plan", tmp_path / "absent.csv")
    (tmp_path / "blank.csv").touch()
    assert "empty" in refusal("plan", tmp_path / "blank.csv")


@pytest.mark.parametrize(("encoding", "sign"), [("cp1252", "±"), ("cp866", "+/-")])
def test_a_windows_code_page_prints_what_it_can_and_spells_the_rest(visits, encoding, sign):
    path = visits.rename(visits.with_name("π ≤ 請.csv"))
    environment = os.environ | {"PYTHONIOENCODING": encoding}
    printed = subprocess.check_output([*COMMAND, "plan", path], env=environment, encoding=encoding)
    assert printed.startswith("pi <= ?.csv")
    assert f"within {sign}$" in printed


def test_a_price_with_no_explorer_is_refused(capsys):
    assert main(["plan", "clinic", "--price", "40"]) != 0
    assert "Add --explorer" in capsys.readouterr().err
