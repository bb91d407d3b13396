"""What the files of release 1.2.0 come to, through public paths alone."""

import dataclasses

import auditwidgets as aw
from auditwidgets import panels
from tests.release import results as first
from tests.release.results import pick, plain

STORED = first.STORED / "1.2.0"
CLAIMS = STORED / "claims.csv"
READING = {
    "roles": {"Doc": "claim", "XRef": "original_claim", "Mark": "reversal if X"},
    "amount": "Disbursed",
    "adjustments": "apply",
    "control_count": 216,
}
STAGES = ("sample", "under-way", "reviewed", "appealed")


def from_workbook(stage):
    path, claims = STORED / f"{stage}.xlsx", aw.read_claims(CLAIMS, **READING)
    again = aw.reopen(path, claims)
    figures = {
        "sample": first.sample_figures(again.sample),
        "history": [str(seed) for seed in again.history],
        "case": pick(again.case, "provider case_number grounds"),
        "source": again.plan.model.source,
    }
    if stage == "sample":
        return figures
    audit = aw.appraise_findings(aw.read_findings(path), claims=claims)
    return figures | {
        **pick(audit, "demand found verified"),
        "unreviewed": len(audit.unreviewed),
        "kind": audit.reliability.kind,
        "before the appeal": audit.earlier and audit.earlier.demand,
    }


def from_scenario(form):
    scenario = panels.Scenario("clinic")
    kind, text = type(scenario.settings), (STORED / f"scenario.{form}").read_text(encoding="utf-8")
    settings = kind.from_json(text) if form == "json" else kind.from_link(text.strip())
    scenario.restore(settings)
    scenario.load(CLAIMS)
    return {
        "settings": plain(dataclasses.asdict(settings)),
        "sample": first.sample_figures(aw.draw(scenario.plan, seed=12)),
    }


def from_profile():
    claims = aw.read_claims(CLAIMS, profile=STORED / "profile.json")
    return pick(claims, "size total") | {"questions": len(claims.reading.questions)}


def observe():
    return {
        "workbooks": {stage: from_workbook(stage) for stage in STAGES},
        "scenarios": {form: from_scenario(form) for form in ("json", "link")},
        "profile": from_profile(),
    }
