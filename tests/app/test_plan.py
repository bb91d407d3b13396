import inspect
import json
import os
import subprocess

import pytest

import auditwidgets as aw
from auditwidgets.app import plan_flags
from auditwidgets.app.command import main
from auditwidgets.files.claims import read_claims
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
    assert {*plan_flags.TARGET_FLAGS, *plan_flags.DESIGN_FLAGS} == {
        *keywords(aw.plan),
        "breakpoints",
    }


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
        ("--amount-is both", "--amount-is='both' is unknown"),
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
