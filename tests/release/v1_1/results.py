"""The figures that the installed release gives for what 1.1.0 added."""

import contextlib
import csv
import dataclasses
import hashlib
import io
import json
import warnings

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core import ratstats
from auditwidgets.files.audit import fill_workbook
from auditwidgets.files.checking import MODULES, appraise_module, example_audit
from tests.release import results as first
from tests.release.interface import command
from tests.release.results import LIMITS, MODELS, errors_of, pick, plain

RELEASE = "1.1.0"
STORED = first.STORED / RELEASE
RULES = ("cms", "oig_self_disclosure", "cia", "cia_full", "medi_cal", "washington", "wyoming")
CASE = {"provider": "Example Clinic", "case_number": "2031-007", "grounds": "A probe found errors."}
FIRST_HALF = {"Service_date": ("2031-01-01", "2031-06-30")}
DOLLARS = {"design": "dollar_unit", "size": 40}
# The options of `read_claims`, `plan`, `draw` and `fill_workbook`, in that order.
WORKBOOKS = {
    "dollar_unit": ({}, DOLLARS, {}, {}),
    "capped": ({}, DOLLARS | {"underpayment_cap": 0.25, "rule": "cms"}, {}, {"case": CASE}),
    "categories": (
        {},
        {"by": "Specialty", "strata": 2, "size": 42},
        {"spares": 2},
        {"columns": ["Specialty", "CPT"], "rule": "medi_cal"},
    ),
    "filtered": ({"where": FIRST_HALF | {"CPT": ["99213", "99214"]}}, DOLLARS, {}, {"columns": []}),
    "patients": ({"claim_id": "Member_ID"}, {"size": 30}, {}, {}),
    "redrawn": (
        {},
        DOLLARS,
        {"generator": "ratstats", "order": "file"},
        {"history": [3, 4.5], "case": CASE | {"reason": "The first two were lost."}},
    ),
    "discovery": ({}, {"size": 50, "estimator": "expansion", "rule": "cia"}, {}, {}),
}
GUARANTEED = ("dollar_unit", "capped")
# The options of `read_claims`, or an example's name, and the settings.
SCENARIOS = {
    "capped": ("edwards", DOLLARS | {"underpayment_cap": 0.25, "rule": "cms"}),
    "allocated": ("neter", {"strata": (200, 1000), "allocation": (30, 30, 15)}),
    "costed": ("edwards", {"design": "dollar_unit", "review_cost": 50}),
    "categories": ({}, {"by": "Specialty", "strata": 2, "size": 60, "columns": ("CPT",)}),
    "filtered": ({"where": FIRST_HALF, "claim_id": "Member_ID"}, DOLLARS),
}
SWEEP = {
    "dollar units, margin": ("whole", {"design": "dollar_unit", "margin": 9_000}),
    "dollar units, take-all": ("unknown", {"design": "dollar_unit", "size": 150}),
    "dollar units, precision": ("partial", {"design": "dollar_unit", "precision": 0.25}),
    "dollar units, cap": ("lines", DOLLARS | {"underpayment_cap": 0.5, "confidence": 0.95}),
    "dollar units, classical": ("by amount", DOLLARS | {"bound": "hansen_hurwitz"}),
    "dollar units, drawn penny": ("whole", DOLLARS | {"bound": "drawn_penny"}),
    "categories": ("whole", {"by": "Specialty", "relative_margin": 0.12}),
    "categories, breakpoints": ("lines", {"by": "Specialty", "strata": [100], "size": 60}),
    "categories, months": ("partial", {"by": "month of Service_date", "size": 72}),
    "allocation": ("whole", {"strata": [60, 150], "allocation": [10, 12, 14]}),
}
READINGS = {
    "plain": ("claims.csv", {}),
    "values": ("claims.csv", {"where": {"CPT": [99213]}}),
    "dates": ("claims.csv", {"where": {"Service_date": ("2031-07-01", None)}}),
    "patients": ("claims.csv", {"claim_id": "Member_ID"}),
    "patient months": ("claims.csv", {"claim_id": ["Member_ID", "month of Service_date"]}),
    "settled": ("ledger.csv", {"adjustments": "apply", "codes": {"Status": {"Z": "denied"}}}),
    "ignored": ("ledger.csv", {"adjustments": "ignore"}),
    "two files": ("claims.csv later.csv", {}),
    "cents": ("cents.csv", {"amount_unit": "cents", "fillers": "keep"}),
    "fillers": ("odd.csv", {"fillers": "skip"}),
    "day first": (
        "odd.csv",
        {"where": FIRST_HALF, "date_order": "dmy", "unreadable": "skip", "fillers": "skip"},
    ),
    "remittance": ("remittance.835", {}),
}
PLAN_COMMANDS = (
    "plan clinic --json --recommend",
    "plan neter --json --recommend --rule cms",
    "plan edwards --json --recommend --rule oig_self_disclosure",
    "plan edwards --json --design dollar_unit --underpayment-cap 25% --size 60",
    "plan edwards --json --rate 0.3 --review-cost 50",
    "plan neter --json --breakpoints 200 1000 --allocation 30 30 15",
    "plan claims.csv --json --by Specialty --size 45 --where CPT=99213,99214",
    "plan claims.csv later.csv --json --recommend --claim-id Member_ID",
    "plan ledger.csv --json --adjustments apply --codes Status:Z=denied --size 2",
)
SERVED = "served.csv --frame claims.csv --demand-is lower_bound --confidence 0.9"
CHECK_COMMANDS = (
    "check --example sound --json",
    f"check {SERVED} --demand {{demand}} --breakpoints 60 150 --seed 11 22 33 "
    "--generator ratstats --no-simulation --json",
)
PROSE = {"sentence", "cautions", "notes", "version", "reason", "label", "description", "text"}
DECIDING = ("frame", "membership", "amounts", "strata", "seeds", "arithmetic", "randomness")
POINT_FIGURES = {
    "estimate", "standard_error", "figure", "precision", "relative_precision", "p_value", "bound",
    "matched", "generator",
}  # fmt: skip


def read(names="claims.csv", **options):
    paths = [STORED / name for name in names.split()]
    return aw.read_claims(paths if len(paths) > 1 else paths[0], **options)


def digest(value):
    return hashlib.sha256(json.dumps(plain(value)).encode()).hexdigest()[:16]


def keys(table):
    """The keys alone, in a form that allows more of them."""
    return dict.fromkeys(table, True)


def plan_figures(plan):
    added = pick(plan, "take_all draws underpayment_cap by min_size")
    return first.plan_figures(plan) | added | {"rule": plan.rule and plan.rule.key}


def audit_figures(audit):
    return first.audit_figures(audit) | pick(audit, "demand estimate found")


def findings_for(sample):
    """Under a cap, one claim is underpaid by less than it."""
    errors = errors_of(sample)
    if sample.plan.underpayment_cap:
        errors[-1] = -round(sample.rows[-1].paid / 10, 2)
    return errors


def audit_of(sample, **options):
    filled = io.BytesIO(fill_workbook(sample, findings_for(sample)))
    return aw.appraise_findings(aw.read_findings(filled), claims=sample.plan.claims, **options)


def recommended(rule):
    rule = None if rule == "none" else rule
    plans = {
        "default": aw.recommend(first.frame(), rule=rule),
        "margin": aw.recommend(aw.example("neter"), rule=rule, model=MODELS["whole"], margin=6e5),
        "size": aw.recommend(aw.example("edwards"), rule=rule, size=120),
    }
    sample = aw.draw(plans["default"], seed=2024)
    return {name: plan_figures(plan) for name, plan in plans.items()} | {
        "sample": first.sample_figures(sample),
        "audit": audit_figures(audit_of(sample)),
    }


def swept(name):
    model, options = SWEEP[name]
    plan = aw.plan(read(mixed_categories="largest"), MODELS[model], **options)
    sample = aw.draw(plan, seed=1000.5)
    by_ratstats = aw.draw(plan, seed=1000.5, generator="ratstats", order="file")
    return {
        "plan": plan_figures(plan),
        "sample": first.sample_figures(sample),
        "by RAT-STATS": first.sample_figures(by_ratstats),
        "audit": audit_figures(audit_of(sample, underpayments="net")),
    }


def workbook_sample(name):
    reading, planning, drawing, _ = WORKBOOKS[name]
    return aw.draw(aw.plan(read(**reading), MODELS["lines"], **planning), seed=48863.78, **drawing)


def stored_audit(name):
    findings = aw.read_findings(STORED / f"{name}.xlsx")
    return aw.appraise_findings(findings, claims=read(**WORKBOOKS[name][0]))


def from_workbook(name, folder):
    path, audit = STORED / f"{name}.xlsx", stored_audit(name)
    again = aw.reopen(path, read(**WORKBOOKS[name][0]))
    wrong = [row.claim_id for row in audit.rows if row.error > 0]
    after = aw.revise(audit, {wrong[0]: 0, wrong[1]: 1.25})
    return {
        "drawn today": first.sample_figures(workbook_sample(name)),
        "alone": audit_figures(aw.appraise_findings(aw.read_findings(path))),
        "with claims": audit_figures(audit),
        "rows": digest([[row.claim_id, row.paid, row.error] for row in audit.rows]),
        "workpaper": first.workpaper_figures(audit, again.sample, folder),
        "reopened": {
            "plan": plan_figures(again.plan),
            "sample": first.sample_figures(again.sample) | pick(again.sample, "fingerprint"),
            "rule": again.rule and again.rule.key,
            "history": [str(seed) for seed in again.history],
            "case": pick(again.case, "provider case_number grounds reason"),
            "findings": again.findings.size,
            **pick(again, "columns"),
        },
        "revised": {
            **pick(after, "demand estimate found"),
            "earlier": after.earlier.demand,
            "changes": [pick(each, "claim_id paid before after") for each in after.changes],
        },
    }


def own_scenario(reading, **settings):
    scenario = panels.Scenario("clinic")
    scenario.load(STORED / "claims.csv", **reading)
    scenario.update(**settings)
    return scenario


def from_scenario(name, form):
    source, _ = SCENARIOS[name]
    if isinstance(source, str):
        return first.from_scenario(f"{RELEASE}/{name}", form)
    scenario = own_scenario(source)
    text = (STORED / f"{name}.{form}").read_text(encoding="utf-8").strip()
    kind = type(scenario.settings)
    settings = kind.from_json(text) if form == "json" else kind.from_link(text)
    scenario.restore(settings)
    return {
        "settings": plain(dataclasses.asdict(settings)),
        "restored": pick(scenario.settings, "by columns filtered"),
        "plan": plan_figures(scenario.plan),
        "sample": first.sample_figures(aw.draw(scenario.plan, seed=7)),
    }


def from_reading(name):
    names, options = READINGS[name]
    claims = read(names, **options)
    rows = list(csv.reader(io.StringIO(claims.frame_csv().decode("utf-8-sig"))))
    return {
        **pick(claims, "size total unit"),
        "first": plain([claims.ids[:3], claims.amounts[:3]]),
        "fingerprint": aw.fingerprint(claims),
        "in file order": aw.fingerprint(claims, order="file"),
        "read": pick(claims.reconciliation.read, "rows dollars"),
        "read again": aw.fingerprint(read(names, **claims.reading.options)),
        "questions": len(claims.reading.questions),
        "rows in frame_csv": len(rows),
    }


def without_prose(value):
    """JSON, with only the presence of each piece of prose."""
    if isinstance(value, list):
        return [without_prose(each) for each in value]
    if isinstance(value, dict):
        return {key: key in PROSE or without_prose(each) for key, each in value.items()}
    return value


def printed(words):
    with contextlib.chdir(STORED):
        status, text = command(*words.split())
    assert status == 0, text
    return json.loads(text)


def from_plan_command(words):
    shown = without_prose(printed(words))
    # What is guessed of a file may change, so long as it gives the same frame.
    return shown | {"reading": keys(shown["reading"])}


def from_verdict_command():
    verdict = printed("plan neter --json --rate 0.3 --size 100 --check")["verdict"]
    return {
        "keys": keys(verdict),
        "stress": keys(verdict["stress"]),
        "remedy": keys(verdict["remedies"][0]),
    }


def point_figures(key, status, figures):
    """A simulated figure, or a word for a convention, need only be present."""
    kept = {name: value if name in POINT_FIGURES else True for name, value in figures.items()}
    return plain({"figures": kept} | ({"status": status} if key in DECIDING else {}))


def check_figures(check):
    points = {each.key: point_figures(each.key, each.status, each.figures) for each in check.points}
    return {"word": check.word, "points": points}


def served_sample():
    """The sample in `served.csv`."""
    plan = aw.plan(read(), MODELS["whole"], strata=[60, 150], size=75, estimator="expansion")
    return aw.draw(plan, seed=[11, 22, 33], generator="ratstats", order="file")


def from_check_command(words):
    shown = printed(words.format(demand=f"{audit_of(served_sample()).demand:.2f}"))
    points = {
        each["key"]: point_figures(each["key"], each["status"], each["figures"])
        | {
            "keys": keys(each),
            "exhibit": keys(each["exhibit"] or ()) if each["key"] == "appeal" else {},
        }
        for each in shown["points"]
    }
    return {"keys": keys(shown), "word": shown["word"], "points": points}


def from_checks():
    """Tidy audits, each with its method stated or on record."""
    checks = {
        name: aw.check_audit(
            STORED / "claims.csv",
            STORED / f"{name}.xlsx",
            demand=round(stored_audit(name).demand, 2),
            simulate=False,
        )
        for name in ("dollar_unit", "capped", "categories")
    }
    example = aw.check_audit(**example_audit(), confidence=0.9, simulate=False)
    checks["example"] = example.after_appeal([example["appeal"].exhibit.rows[0][0]])
    faulty = aw.check_audit(**example_audit(faults=True), simulate=False)
    return {name: check_figures(check) for name, check in checks.items()} | {
        "faults": [faulty.word, faulty["frame"].status, faulty["amounts"].status]
    }


def projections():
    clinics = aw.Stage(120, [aw.Stage(60, [4, 0, 6]), aw.Stage(50, [4, 7])])
    errors = aw.Stage(40, [aw.Stage(3, [1, 0, 0]), aw.Stage(5, [1, 0, 0, 0, 0])])
    strata = [aw.Stage(300, [10, 14, 3]), aw.Stage(700, [1, 2, 3])]
    amounts = {
        "two stages": aw.appraise_stages(clinics),
        "three stages": aw.appraise_stages(aw.Stage(9, [clinics, errors]), confidence=0.95),
        "table": aw.appraise_stages(aw.read_stages(STORED / "stages.csv")),
        "module": appraise_module("staged_table", STORED / "stages.csv"),
        "post-stratified": ratstats.appraise_post_stratified(strata),
        "combined": ratstats.combine_strata([1000, 500], [40, 30]),
    }
    rates = {
        "stage rate": ratstats.appraise_stage_rate(errors, items=200),
        "cluster rate": ratstats.appraise_cluster_rate([errors], items=[200]),
        "combined rate": ratstats.combine_rates([0.1, 0.2], [0.02, 0.03], items=[3000, 1000]),
    }
    return amounts, rates


def shared_sample():
    return ratstats.share_sample([100_000, 500_000], [10_000, 5000], [5000, 4000], size=500)


def from_functions():
    """The functions that nothing else here reaches."""
    amounts, rates = projections()
    amounts |= {name: each.rate for name, each in rates.items()}
    paid, errors, hits = [900, 80, 120, 60, 90, 40], [100, 0, 30, -6, 0, 40], [0, 1, 2, 1, 1, 3]
    by_dollars = aw.appraise_dollar_units(
        paid, errors, hits, frame_total=9_000, underpayment_cap=0.25
    )
    discovery = stored_audit("discovery")
    full = aw.full_sample(discovery)
    rows = read().rows_of([0, 1], ["ICN", "CPT"])
    mixed = {
        way: aw.plan(read(mixed_categories=way), MODELS["whole"], by="CPT", size=60)
        for way in ("largest", "combined")
    }
    return plain({
        "stages": {name: pick(each, f"{LIMITS} standard_error") for name, each in amounts.items()},
        "modules": keys(MODULES),
        "share_sample": pick(shared_sample(), "sizes precision"),
        "attribute_size": aw.attribute_size(10_000, rate=0.2, width=0.06, confidence=0.95),
        "appraise_dollar_units": pick(by_dollars, "estimate lower_bound standard_error"),
        "full_sample": [plan_figures(full.plan), first.sample_figures(full)],
        "review_cost": plan_figures(aw.recommend(aw.example("edwards"), review_cost=50)),
        "mixed_categories": {way: plan_figures(plan) for way, plan in mixed.items()},
        "rows_of": pick(rows, "cells paid"),
        "record_columns": keys(read().record_columns),
        "lacking": len(aw.Case(provider="Example Clinic").lacking(aw.RULES["cms"])),
    })  # fmt: skip


def doubtful_reading():
    """The claims of a file with a denied row, and the warning about it."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        claims = aw.read_claims(io.BytesIO(b"icn,status,paid\nA,paid,10\nB,denied,7\n"))
    return claims, next(w.message for w in caught if isinstance(w.message, aw.DoubtfulReading))


def specimens(folder):
    """One of each kind of result, with those of 1.0.0, which have gained attributes."""
    audit, (doubted, warning) = stored_audit("capped"), doubtful_reading()
    check = aw.check_audit(**example_audit(), simulate=False)
    amounts, rates = projections()
    wrong = next(row.claim_id for row in audit.rows if row.error > 0)
    return first.specimens(folder) | {
        "question": doubted.reading.questions[0],
        "answer": doubted.reading.questions[0].answers[0],
        "warning": warning,
        "unit rows": read().rows_of([0]),
        "case": aw.Case(**CASE),
        "reliability": audit.reliability,
        "dollar terms": audit.appraisal.dollar_terms,
        "change": aw.revise(audit, {wrong: 0}).changes[0],
        "reopened": aw.reopen(STORED / "capped.xlsx", read()),
        "stress test": aw.stress_test(first.workbook_sample("simple").plan, runs=200),
        "check": check,
        "point": check["appeal"],
        "exhibit": check["appeal"].exhibit,
        "stage": aw.Stage(60, [4, 0, 6]),
        "projection": amounts["two stages"],
        "rate projection": rates["stage rate"],
        "shared sample": shared_sample(),
    }
