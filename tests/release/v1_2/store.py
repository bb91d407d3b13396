"""Write `stored/1.2.0/`: files in workbook format 3, scenario format 3 and profile format 1."""

import json

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.state import reviewing, saving
from tests.panels.driving import filled
from tests.release.results import errors_of
from tests.release.v1_2.results import CLAIMS, READING, STAGES, STORED, observe

CASE = aw.Case(provider="Example Clinic", case_number="31-007", grounds="A probe.")


def write_claims():
    """Every tenth payment is reversed by a row whose columns only a role can explain."""
    rows = ["Doc,XRef,Mark,Member,Disbursed"]
    for n in range(1, 241):
        paid = 20.25 + n * n % 331
        rows.append(f"D{n:04},,A,M{n % 90},{paid:.2f}")
        if n % 10 == 0:
            rows.append(f"R{n:04},D{n:04},X,M{n % 90},{-paid:.2f}")
    CLAIMS.write_text("\n".join(rows) + "\n", encoding="utf-8", newline="\n")


def write_audit():
    scenario = panels.Scenario(CLAIMS, **READING)
    scenario.claims.reading.write_profile(STORED / "profile.json")
    scenario.recommend(rule="cms", model=aw.LineItem((0.1, 0.3), 0.2, source="a probe of 2030"))
    scenario.case = CASE
    for seed in (11, 12):
        scenario.draw(seed=seed)
    settings, sample = scenario.settings, scenario.sample
    (STORED / "scenario.json").write_text(settings.to_json() + "\n", encoding="utf-8")
    (STORED / "scenario.link").write_text(settings.to_link() + "\n", encoding="utf-8")

    blank, errors = saving.sample_workbook(scenario.state).data, errors_of(sample)

    def reviewed(step):
        """With a finding on every row, or on every second one."""
        file = filled(blank, lambda at, paid: None if at % step else round(paid - errors[at], 2))
        return reviewing.with_findings(scenario.state, file)

    under_way = reviewing.with_choices(reviewed(2), {"blank_rows": "not reviewed"})
    done = reviewed(1)
    wrong = next(row.claim_id for row in done.review.audit.rows if row.error > 0)
    appealed = reviewing.with_appeal(done, typed={wrong: 0})
    for stage, state in zip(STAGES, (scenario.state, under_way, done, appealed), strict=True):
        (STORED / f"{stage}.xlsx").write_bytes(saving.sample_workbook(state).data)


if __name__ == "__main__":
    if aw.__version__ != "1.2.0":
        raise SystemExit("Install a checkout of 1.2.0 first: these are its files.")
    STORED.mkdir(exist_ok=True)
    write_claims()
    write_audit()
    (STORED / "release.json").write_text(json.dumps(observe(), indent=1) + "\n", encoding="utf-8")
