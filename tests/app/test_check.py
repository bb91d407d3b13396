import json
import os
import shlex
import subprocess

import pytest

from auditwidgets.app.command import main
from auditwidgets.app.commands.reading_flags import with_flags
from auditwidgets.checking import example_audit
from auditwidgets.claims.asking.questions import Answer, Question


@pytest.fixture
def served(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = example_audit()
    for name in ("frame", "findings"):
        (tmp_path / f"{name}.csv").write_bytes(example[name].data)
    return (
        f"check findings.csv --frame frame.csv --demand ${example['demand']:,} --no-simulation "
        "--breakpoints 100 250 --seed 48863.78 12345 7051.2"
    ).split()


def test_json_and_a_report(served, capsys, tmp_path):
    denied = example_audit()["findings"].data.decode().splitlines()[1].split(",")[0]
    assert (
        main([*served, "--json", "--report", "check.html", "--overturned", f"{denied}=1.50"]) == 0
    )
    points = {point["key"]: point for point in json.loads(capsys.readouterr().out)["points"]}
    assert points["seeds"]["status"] == points["arithmetic"]["status"] == "agrees"
    assert denied in points["appeal"]["sentence"]
    assert "exactly this sample" in (tmp_path / "check.html").read_text(encoding="utf-8")


def test_the_example_with_faults(capsys):
    assert main(["check", "--example", "faults", "--no-simulation"]) == 0
    assert "5. The draw: differs" in capsys.readouterr().out


def test_a_question_names_its_flag(served, capsys):
    assert main([*served, "--findings-option", "error=Owed"]) == 2
    assert "--findings-option error=Overpayment" in capsys.readouterr().err


def test_a_question_that_holds_the_verdict_is_answered_with_the_flags_shown(
    served, capsys, tmp_path
):
    name, paid = example_audit()["findings"].data.decode().splitlines()[1].split(",")[::2]
    with (tmp_path / "frame.csv").open("a", encoding="utf-8") as frame:
        frame.write(f"0{name},{paid}\n")
    words = ["check", "findings.csv", "--frame", "frame.csv", "--no-simulation"]
    main([*words, "--json"])
    assert json.loads(capsys.readouterr().out)["questions"][0]["file"] == "frame"
    main(words)
    flags = capsys.readouterr().out.rpartition("They were loaded twice: ")[2]
    main([*words, *shlex.split(flags)])
    assert "The frame: differs" in capsys.readouterr().out


@pytest.mark.skipif(os.name == "nt", reason="it needs a POSIX shell")
def test_a_columns_name_stays_text_when_its_answer_is_pasted_into_a_shell(capsys, tmp_path):
    column = "$Later `echo x` 'word'"
    rows = [f"A{n},{100 + n},{50 * (n % 2)},{'overturned' if n == 1 else ''}" for n in range(12)]
    path = tmp_path / "findings.csv"
    path.write_text("\n".join([f"Claim ID,Paid,Overpayment,{column}", *rows]), encoding="utf-8")
    main(["check", str(path)])
    pasted = capsys.readouterr().out.rpartition("--findings-option ")[2]
    option = subprocess.check_output(["sh", "-c", f"printf %s {pasted}"], text=True)
    assert json.loads(option.removeprefix("roles=")) == {column: "carried"}


@pytest.mark.skipif(os.name == "nt", reason="it needs a POSIX shell")
@pytest.mark.parametrize("column", ["Paid", "Net paid", "$Paid `echo x`", 'The "net"', "Paid\\"])
def test_the_plan_commands_answers_can_be_pasted_too(column):
    question = Question("Which?", "amount", (Answer(column, {"amount": column}),))
    pasted = with_flags(question).rpartition("--amount ")[2]
    assert subprocess.check_output(["sh", "-c", f"printf %s {pasted}"], text=True) == column


def test_a_module(capsys, tmp_path):
    (tmp_path / "strata.txt").write_text("24077 1277\n19182 873\n")
    main(["check", str(tmp_path / "strata.txt"), "--module", "multistage", "--demand", "41277"])
    assert "The arithmetic: agrees" in capsys.readouterr().out
