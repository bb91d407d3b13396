import errno
import math
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.app.command import main
from auditwidgets.teaching import write_homework
from auditwidgets.teaching.homework import MOST_STUDENTS
from auditwidgets.teaching.providers import invent
from auditwidgets.teaching.trades import LANDMARKS, PLACES, TRADES


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def test_the_command_gives_the_same_first_student_as_a_larger_class(homework, tmp_path, capsys):
    assert main(["homework", str(tmp_path / "one"), "--students", "1", "--seed", "2026"]) == 0
    assert "guesses this seed" in capsys.readouterr().out
    small, large = contents(tmp_path / "one"), contents(homework)
    lists = {"teacher/key.csv", "teacher/truth.csv", "teacher/README.txt"}
    assert {name for name in small if small[name] != large[name]} == lists
    assert set(small["teacher/key.csv"].split(b"\n")) < set(large["teacher/key.csv"].split(b"\n"))
    assert [path.name for path in tmp_path.iterdir()] == ["one"]


def test_a_seed_that_was_made_is_recorded_and_gives_the_set_again(homework, tmp_path, capsys):
    assert main(["homework", str(tmp_path / "first"), "--students", "1"]) == 0
    assert "guesses" not in capsys.readouterr().out
    first = contents(tmp_path / "first")
    again = re.search(r"auditwidgets (homework .*)", first["teacher/README.txt"].decode())[1]
    assert main([str(tmp_path / "second") if "NEW" in w else w for w in again.split()]) == 0
    assert contents(tmp_path / "second") == first
    name = "students/student-001/claims.csv"
    assert first[name] != contents(homework)[name]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("new", "required: --students"),
        ("--students 3", "required: FOLDER"),
        ("new --students 0", "from 1 to 500"),
        ("new --students 501", "from 1 to 500"),
        ("new --students 2.5", "invalid int value"),
        ("new --students 2 --seed -1", "--seed -1 is not usable"),
        ("new --students 2 --seed spring", "--seed spring is not usable"),
        ("full --students 2", "already exists"),
        ("empty --students 2", "already exists"),
        (". --students 2", "already exists"),
        ("full/work.txt --students 2", "already exists"),
        ("absent/new --students 2", "cannot be written in"),
        ("full/work.txt/new --students 2", "cannot be written in"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(
    words, message, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    for name in ("full", "empty"):
        Path(name).mkdir()
    Path("full/work.txt").write_bytes(b"mine")
    before = sorted(tmp_path.rglob("*"))
    assert main(["homework", *words.split()]) == 2
    (printed,) = capsys.readouterr().err.splitlines()
    assert message in printed
    assert (sorted(tmp_path.rglob("*")), contents(tmp_path)) == (before, {"full/work.txt": b"mine"})


@pytest.mark.parametrize(
    ("failure", "raised"),
    [
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(errno.ENOSPC, "No space left on device"), aw.AuditError),
    ],
)
def test_a_failure_part_way_leaves_nothing(tmp_path, failure, raised):
    def fail(share):
        assert len(contents(tmp_path)) == 3
        raise failure

    with pytest.raises(raised):
        write_homework(tmp_path / "set", students=3, seed=1, progress=fail)
    assert list(tmp_path.iterdir()) == []


def test_a_folder_that_appears_meanwhile_is_left_alone(tmp_path):
    target = tmp_path / "set"
    with pytest.raises(aw.AuditError, match="already exists"):
        write_homework(target, students=1, seed=1, progress=lambda _: target.mkdir(exist_ok=True))
    assert list(tmp_path.rglob("*")) == [target]


def test_no_two_students_share_a_provider(homework):
    assert math.lcm(len(PLACES), len(LANDMARKS), len(TRADES)) > MOST_STUDENTS
    truth = pd.read_csv(homework / "teacher" / "truth.csv")
    assert truth.provider.is_unique
    assert truth.paid.is_unique


@pytest.mark.parametrize("student", [1, 2, 3, 4])
def test_the_teachers_truth_is_that_of_the_claims_and_follows_the_model(homework, student):
    provider = invent(2026, student)
    truth = pd.read_csv(homework / "teacher" / "truth.csv").iloc[student - 1]
    claims = aw.read_claims(homework / "students" / truth.student / "claims.csv")
    errors = np.array([provider.findings[name].overpaid / 100 for name in claims.ids])
    assert (claims.size, claims.total) == (truth.claims, truth.paid)
    assert errors.sum() == pytest.approx(truth.true_overpayment, abs=0.005)
    assert (truth.bound_held == "yes") == (truth.demand <= truth.true_overpayment)
    assert np.all((errors == claims.amounts) | (errors <= claims.probable_errors))
    clean = (1 - truth.claim_rate) * (1 - truth.line_rate) ** claims.lines.counts
    assert abs(np.sum(errors == 0) - clean.sum()) < 4 * np.sqrt(np.sum(clean * (1 - clean)))
