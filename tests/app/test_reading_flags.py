import json
import shlex

import pytest

from auditwidgets.app.command import main
from tests.claims.reading import CASES

VISITS = """ICN,Patient,Date of service,CPT,Status,Paid
1,A,2031-01-05,99213,P,30
2,A,2031-01-20,99214,P,45
3,B,2031-02-03,99213,Z,31
4,A,2031-07-01,"9,1",P,9
"""


@pytest.fixture
def visits(tmp_path):
    (path := tmp_path / "visits.csv").write_text(VISITS, encoding="utf-8")
    return path


@pytest.fixture
def run(capsys):
    def run(path, typed=""):
        assert main(["plan", str(path), *shlex.split(typed), "--json"]) == 0
        printed = capsys.readouterr()
        claims = json.loads(printed.out)["claims"]
        return claims["size"], claims["total"], printed.err

    return run


@pytest.mark.parametrize(
    ("typed", "size", "total"),
    [
        ("--codes Status:Z=denied", 3, 84),
        ("--adjustments ignore --where CPT=99213,99214", 3, 106),
        ("""--adjustments ignore --where 'CPT="9,1",99214'""", 2, 54),
        ("--adjustments ignore --where 'Date of service=..2031-06-30' --where Paid=31..", 2, 76),
        ("--adjustments ignore --claim-id Patient --claim-id 'month of Date of service'", 3, 115),
    ],
)
def test_flags(run, visits, typed, size, total):
    assert run(visits, typed) == (size, total, "")


@pytest.mark.parametrize("name", ["coded_reversal.csv", "id_not_a_claim.csv", "visits.csv"])
def test_each_answer_to_a_warning_can_be_typed_as_it_is_printed(run, visits, name):
    path = visits if name == visits.name else CASES / name
    _, *answers = run(path)[2].splitlines()
    assert len(answers) > 1
    for answer in answers:
        assert run(path, answer.split("  (")[0])[2] == ""


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("--where CPT", "COLUMN=A,B"),
        ("--where CPT=1 --where CPT=2", "twice"),
        ("--codes Status:Z=gone", "COLUMN:CODE=MEANING"),
        ("--adjustments yes", "'apply'"),
    ],
)
def test_a_bad_flag(refusal, visits, typed, message):
    assert message in refusal("plan", visits, *typed.split())
