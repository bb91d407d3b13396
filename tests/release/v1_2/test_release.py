import json

import pytest

from tests.release.test_release import assert_kept
from tests.release.v1_2 import results

RELEASE = json.loads((results.STORED / "release.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("stage", results.STAGES)
def test_a_workbook_of_each_stage_gives_the_same_audit(stage):
    assert_kept(results.from_workbook(stage), RELEASE["workbooks"][stage])


@pytest.mark.parametrize("form", ["json", "link"])
def test_a_scenario_gives_the_sample_of_its_workbook(form):
    assert_kept(results.from_scenario(form), RELEASE["scenarios"][form])
    assert RELEASE["scenarios"][form]["sample"] == RELEASE["workbooks"]["sample"]["sample"]


def test_a_profile_gives_the_same_frame_with_no_question():
    assert_kept(results.from_profile(), RELEASE["profile"])
