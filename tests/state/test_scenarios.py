import json
from contextlib import suppress
from pathlib import Path

import pytest

import auditwidgets as aw
from auditwidgets.state.settings import Settings

FORMAT_1 = Path(__file__).with_name("scenario-format-1.json")
SETTINGS = Settings(
    example="neter",
    claim_rate=(0.1, 0.4),
    line_rate=None,
    target="margin",
    target_value=600_000,
    strata=(900, 4000),
    bound="model",
    rule="cms",
)


def test_a_format_1_file_opens_for_ever():
    assert Settings.from_json(FORMAT_1.read_bytes()) == SETTINGS


def test_a_format_2_file_opens_for_ever():
    saved = Settings.from_json(FORMAT_1.with_name("scenario-format-2.json").read_bytes())
    assert saved == Settings(example="neter", filtered=("Patient",), columns=("claim_id",)).changed(
        design="dollar_unit", underpayment_cap=0.25, rule="cms", review_cost=80
    )


def test_a_format_1_link_opens_for_ever():
    assert Settings.from_link(FORMAT_1.with_suffix(".txt").read_text().strip()) == SETTINGS


@pytest.mark.parametrize(
    "changes",
    [
        {"design": "dollar_unit", "underpayment_cap": 0.25, "rule": "cms", "review_cost": 80},
        {"strata": (500, 3_000), "allocation": (30, 30, 15), "model": "amount_dependent"},
        {"model": "uniform_partial", "claim_rate": (0.1, 0.5), "precision": 0.3},
    ],
)
def test_the_format_carries_a_plan_whole_and_a_plan_gives_its_settings(changes):
    settings = Settings(example="neter", filtered=("Patient",), columns=()).changed(**changes)
    assert json.loads(settings.to_json())["version"] == 3
    assert Settings.from_link(settings.to_link()) == settings
    plan = aw.plan(aw.example("neter"), settings.error_model, **settings.plan_options)
    assert Settings.of(plan).plans_like(settings)


def test_no_slip_in_a_link_gives_other_settings():
    link = SETTINGS.to_link()
    assert Settings.from_link(link) == SETTINGS
    for position in range(len(link) - 1):
        mistyped = link[:position] + ("A" if link[position] != "A" else "B") + link[position + 1 :]
        for damaged in (link[:position], mistyped):
            with suppress(aw.AuditError):
                assert Settings.from_link(damaged) == SETTINGS  # a few bits are only padding


def altered(settings=None, **changes):
    saved = json.loads(SETTINGS.to_json())
    return json.dumps(saved | {"settings": saved["settings"] | (settings or {})} | changes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not complete JSON"),
        (b"\xff\xfe\x00", "not complete JSON"),
        ("[" * 100_000, "not complete JSON"),
        (" " * 1_000_001, "too large"),
        ("[1]", "other kind of file"),
        (altered(version=4), "newer auditwidgets"),
        (altered(version="1"), "version"),
        (altered({"colour": "red"}), "unknown: colour"),
        (altered({"claim_rate": 20}), "claim_rate=20"),
        (altered({"example": "../../secrets"}), "example="),
        (altered({"reading": {"downgrades": "/etc/fees"}}), "downgrades"),
        (altered({"reading": {"source": "x"}}), "reading="),
        (altered({"reading": {"where": {"patient": ["P1"]}}}), "filter's values"),
        (altered({"columns": "patient"}), "list of columns"),
        (altered(version=1), "unknown: by"),
    ],
    ids=range(15),
)
def test_a_damaged_or_newer_file_names_the_cause(text, message):
    with pytest.raises(aw.AuditError, match=message):
        Settings.from_json(text)


@pytest.mark.parametrize("saved_as", ["utf-8-sig", "utf-16"])
def test_a_file_saved_by_notepad_opens(saved_as):
    assert Settings.from_json(SETTINGS.to_json().encode(saved_as)) == SETTINGS
