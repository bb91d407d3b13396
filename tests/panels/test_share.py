import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.tables import Upload
from tests.panels.driving import download, press, words

CLAIMS = b"claim_id,paid\nSECRET1,123.45\nSECRET2,0\nSECRET3,678.91\nSECRET4,50\n"


@pytest.fixture
def share():
    options = {"claim_rate": (0.1, 0.4), "strata": [900, 4000], "margin": 600_000, "bound": "model"}
    return panels.Share(panels.Scenario("neter", **options))


def test_the_link_and_the_file_each_restore_the_plan(share, monkeypatch):
    other = panels.Share(panels.Scenario("clinic"))
    other.load(Upload("scenario.json", download(share, "Download the settings")))
    assert other.scenario.plan == share.scenario.plan
    monkeypatch.setenv("QUERY_STRING", share.link.query)
    assert panels.Scenario().plan == share.scenario.plan


def test_a_damaged_link_or_file_says_so_and_leaves_a_plan(share, monkeypatch):
    monkeypatch.setenv("QUERY_STRING", share.link.query[:-9])
    assert "cannot be opened: the link was" in words(panels.Share(panels.Scenario()))
    plan = share.scenario.plan
    share.load(Upload("scenario.json", b'{"format": "auditwidgets scen'))
    assert "cannot be opened" in words(share)
    assert share.scenario.plan is plan


def test_settings_for_a_file_hold_no_claims_and_wait_for_it(share):
    share.scenario.load(Upload("mine.csv", CLAIMS), keep_zero=True)
    share.scenario.update(strata=1, size=3)
    saved = download(share, "Download the settings")
    assert not any(private in saved for private in (b"SECRET", b"123.45", b"678.91", b"mine"))

    other = panels.Share(panels.Scenario("clinic"))
    other.load(Upload("scenario.json", saved))
    assert "made for a claims file" in words(other)
    other.scenario.load(Upload("mine.csv", CLAIMS))
    assert other.scenario.settings == share.scenario.settings
    assert other.scenario.plan.sentence == share.scenario.plan.sentence


def test_the_python_on_show_reproduces_the_plan_and_the_sample(share):
    share.scenario.update(true_odds_ratio=2)
    share.scenario.draw(seed=7, spares=1)
    press(share, "Show the Python")
    assert " ".join(share.scenario.python().split()) in words(share)
    exec(share.scenario.python(), made := {})
    assert (made["plan"], made["sample"]) == (share.scenario.plan, share.scenario.sample)
    assert made["verdict"].sentence in words(panels.Verdict(share.scenario))


def test_the_dashboard_s_claims_file_opens_first(tmp_path, monkeypatch):
    (tmp_path / "mine.csv").write_bytes(CLAIMS)
    monkeypatch.setenv("AUDITWIDGETS_CLAIMS", str(tmp_path / "mine.csv"))
    assert panels.Scenario().claims.total == 852.36
    assert panels.Scenario("neter").claims is aw.example("neter")
