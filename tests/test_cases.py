"""Small files that were once misread. Each gives its right answer, or asks and can be answered."""

import json
import warnings
from pathlib import Path

import pytest

import auditwidgets as aw

FOLDER = Path(__file__).parent / "cases"
CASES = json.loads((FOLDER / "cases.json").read_text(encoding="utf-8"))


def attempt(case, options):
    """The figure, if there is one, and the questions that came with it or in its place."""
    paths = [FOLDER / name for name in case["files"]]
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            if case["call"] == "read_claims":
                claims = aw.read_claims(paths, **options)
                figure = [claims.size, claims.total]
            else:
                findings = aw.read_findings(paths[0], **options)
                audit = aw.appraise_findings(findings, underpayments="net")
                figure = audit.demand if case["call"] == "demand" else audit.appraisal.estimate
        except aw.AuditError as error:
            return None, [error]
    return figure, [each.message for each in caught if each.category is aw.DoubtfulReading]


def is_right(case, figure):
    return figure is not None and figure == pytest.approx(case["right"], abs=0.006)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case["files"][0])
def test_a_file_is_read_rightly_or_asks(case):
    options = case["options"] | {n: FOLDER / v for n, v in case["options"].items() if n == "sizes"}
    figure, asked = attempt(case, options)
    if not asked or not case["or_ask_naming"]:
        assert (is_right(case, figure), list(map(str, asked))) == (True, [])
        return
    naming = [each for each in asked if any(word in str(each) for word in case["or_ask_naming"])]
    assert naming, asked
    if case["right"] and hasattr(naming[0], "choices"):
        answered = [
            attempt(case, options | {each.option: choice})
            for each in naming
            for choice in each.choices
        ]
        assert any(is_right(case, figure) for figure, _ in answered), (naming, answered)
