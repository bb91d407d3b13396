"""The figures that the installed release gives, from the plan to the workpaper."""

import dataclasses
import hashlib
import itertools
import json
import re
from functools import cache
from pathlib import Path

import numpy as np

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.strata import compare_designs, design_at, sizes_by_strata
from auditwidgets.files.audit import fill_workbook
from tests.release.interface import command

STORED = Path(__file__).parent / "stored"
MODELS = {
    "whole": aw.AllOrNothing(0.3),
    "unknown": aw.AllOrNothing(None),
    "lines": aw.LineItem((0.1, 0.5), 0.2),
    "partial": aw.UniformPartial(0.4),
    "by amount": aw.AmountDependent(0.3, 1.5),
}
DESIGNS = {
    f"{bound}, strata {strata}": {"bound": bound, "strata": strata}
    for bound in ("classical", "model", "minimum_sum")
    for strata in (1, 3, [60, 150])
} | {"penny": {"design": "penny"}}
RULES = (None, "cms", "oig_self_disclosure", "cia")
TARGETS = ({"size": 40}, {"relative_margin": 0.12}, {"margin": 9_000}, {"size": 110})
WORKBOOKS = {
    "simple": ({}, {}, None),
    "stratified": ({"strata": 3, "bound": "model"}, {}, "cms"),
    "ratstats": (
        {"strata": [60, 150], "estimator": "expansion"},
        {"generator": "ratstats", "order": "file"},
        "oig_self_disclosure",
    ),
    "minimum_sum": ({"bound": "minimum_sum", "estimator": "expansion"}, {}, "cia"),
    "penny": ({"design": "penny"}, {}, None),
}
SCENARIOS = {
    "defaults": {},
    "stratified": {"example": "neter", "model": "all_or_nothing", "claim_rate": None, "strata": 4,
                   "bound": "model", "rule": "cms"},
    "breakpoints": {"example": "edwards", "model": "uniform_partial", "claim_rate": (0.1, 0.5),
                    "strata": (100, 200), "estimator": "expansion", "size": 90, "confidence": 0.95},
    "penny": {"model": "amount_dependent", "odds_ratio": 2.0, "design": "penny", "margin": 20_000},
}  # fmt: skip
COMMANDS = (
    "plan clinic --json",
    "plan neter --json --rate 0.3 --strata 3 --bound model --size 60",
    "plan edwards --json --design penny --margin 90000 --confidence 0.95",
    "plan clinic --json --rate 0.2 --line-rate 0.1 --precision 0.25 --estimator expansion",
)
PLAN = "size margin standard_error breakpoints confidence estimator method design bound"
LIMITS = "estimate lower upper lower_bound"


def chance(*key):
    """A number from 0 to 1 that no version of numpy or Python changes."""
    return int(hashlib.sha256(repr(key).encode()).hexdigest()[:8], 16) / 2**32


@cache
def frame():
    """400 claims of one to three lines, with a long tail, out of order."""
    ids, cents = [], []
    for claim in range(400):
        for line in range(1 + claim % 3):
            ids.append(f"C{claim * 37 % 401}")
            cents.append(900 + int(2_000 / (1.02 - chance(claim, line))))
    return aw.Population.from_lines(
        ids, np.array(cents) / 100, probable_errors=np.array(cents) // 3 / 100
    )


def errors_of(sample, *, underpaid=False):
    """Whole errors, partial errors and none; and one underpayment if asked."""
    errors = []
    for row in sample.rows:
        luck = chance(row.claim_id)
        errors.append(row.paid if luck < 0.3 else int(row.paid * 40) / 100 if luck < 0.45 else 0.0)
    return [-5.0, *errors[1:]] if underpaid else errors


def plain(value):
    return json.loads(json.dumps(value, default=lambda array: array.tolist()))


def pick(result, names):
    return plain({name: getattr(result, name) for name in names.split()})


def plan_figures(plan):
    strata = [[each.lower, each.upper, each.claims, each.size, each.total] for each in plan.strata]
    return pick(plan, PLAN) | {"strata": plain(strata)}


def sample_figures(sample):
    rows = [
        [row.claim_id, row.paid, row.stratum, row.order, row.position, row.pennies]
        for row in (*sample.rows, *sample.spare_rows)
    ]
    digest = hashlib.sha256(json.dumps(plain(rows)).encode()).hexdigest()[:16]
    return pick(sample, "size seeds") | {"first": plain(sample.ids[:3]), "rows": digest}


def limits(appraisal):
    figures = pick(appraisal, LIMITS).items()
    return {name: value for name, value in figures if value <= frame().total}


def audit_figures(audit):
    return {
        **limits(audit.appraisal),
        **pick(audit.appraisal, "standard_error precision estimator bound claims_in_error"),
        **pick(audit, "net_error_rate verified"),
        "error_rate": pick(audit.error_rate, "rate lower upper"),
        "limits": [limits(each) for each in audit.limits],
        "methods": {
            f"{each.estimator} {each.bound}": limits(each.appraisal)
            for each in audit.methods
            if each.appraisal
        },
    }


def workpaper_figures(audit, sample, folder):
    """Which of the audit's figures the workpaper prints."""
    aw.write_workpaper(audit, folder / "workpaper.html")
    page = (folder / "workpaper.html").read_text(encoding="utf-8")
    words = set(re.findall(r"[\w:]+(?:[.,]\d+)*", page))
    figures = pick(audit.appraisal, "estimate lower_bound standard_error")
    return {
        name: True
        for name, found in {
            **{name: {f"{x:,.0f}", f"{x:,.2f}"} & words for name, x in figures.items()},
            "total": f"{frame().total:,.2f}" in words,
            "fingerprint": sample.fingerprint.removeprefix("sha256:") in page,
            "ids": set(sample.ids) <= words,
        }.items()
        if found
    }


def sweep():
    """Every model with every design. The rules, targets and other options take turns."""
    pairs = itertools.product(MODELS, DESIGNS)
    return {f"{model}; {design}": (model, design, at) for at, (model, design) in enumerate(pairs)}


def swept_sample(model, design, turn):
    def one_of(what, choices):
        return choices[int(chance(what, turn) * len(choices))]

    options = DESIGNS[design] | one_of("target", TARGETS)
    if design != "penny":
        options["estimator"] = one_of("estimator", ("ratio", "expansion"))
        options["method"] = one_of("method", ("roberts", "total"))
    plan = aw.plan(frame(), MODELS[model], confidence=one_of("level", (0.9, 0.9, 0.95)), **options)
    generator, order = one_of("draw", (("sha256", "sorted"), ("ratstats", "file")))
    return aw.draw(plan, seed=1000.5 + turn, spares=2, generator=generator, order=order)


def swept(name, folder):
    model, design, turn = sweep()[name]
    sample, rule = swept_sample(model, design, turn), RULES[turn % len(RULES)]
    errors = errors_of(sample, underpaid=design.startswith("classical") and rule is not None)
    (folder / "reviewed.xlsx").write_bytes(fill_workbook(sample, errors, rule=rule))
    audit = aw.appraise_findings(aw.read_findings(folder / "reviewed.xlsx"), claims=frame())
    return {
        "plan": plan_figures(sample.plan),
        "sample": sample_figures(sample),
        "audit": audit_figures(audit),
        "workpaper": workpaper_figures(audit, sample, folder),
    }


def workbook_sample(name):
    planning, drawing, _ = WORKBOOKS[name]
    plan = aw.plan(frame(), MODELS["lines"], size=36, **planning)
    return aw.draw(plan, seed=48863.78, spares=2, **drawing)


def from_workbook(name, folder):
    findings = aw.read_findings(STORED / f"{name}.xlsx")
    audit, sample = aw.appraise_findings(findings, claims=frame()), workbook_sample(name)
    return {
        "ids": plain(sample.ids),
        "fingerprint": sample.fingerprint,
        "sample": sample_figures(sample),
        "alone": audit_figures(aw.appraise_findings(findings)) if name != "minimum_sum" else {},
        "with claims": audit_figures(audit),
        "rule": audit.rule and audit.rule.key,
        "workpaper": workpaper_figures(audit, sample, folder),
    }


def from_scenario(name, form):
    scenario = panels.Scenario("clinic")
    text = (STORED / f"{name}.{form}").read_text(encoding="utf-8").strip()
    settings = type(scenario.settings)
    scenario.restore(settings.from_json(text) if form == "json" else settings.from_link(text))
    scenario.draw(seed=7)
    return {
        "settings": plain(dataclasses.asdict(scenario.settings)),
        "plan": plan_figures(scenario.plan),
        "sample": sample_figures(scenario.sample),
    }


def from_command(words):
    """The JSON, with the type of each piece of prose in place of its words."""
    status, text = command(*words.split())
    assert status == 0
    printed = json.loads(text)
    for name in ("sentence", "cautions", "notes", "version"):
        printed[name] = type(printed[name]).__name__
    return printed


def from_functions(folder):
    """The functions that the sweep does not reach."""
    claims, paid, errors = frame(), [100, 80, 120, 60, 90, 40], [100, 0, 30, 0, 0, 40]
    best = aw.plan(claims, MODELS["unknown"], relative_margin=0.1, strata=3)
    worst = aw.worst_case(claims, aw.LineItem(None, None))
    probe = aw.size_from_probe(aw.read_findings(STORED / "simple.xlsx"))
    (folder / "found.csv").write_text("Paid,Audited\n100,0\n80,80\n120,90\n60,60\n", "utf-8")
    table = aw.read_findings(folder / "found.csv", frame_size=50)
    by_stratum = {"stratum": list("aaabbb"), "frame_size": {"a": 70, "b": 90}}
    return plain({
        "examples": {
            name: [aw.example(name).size, aw.example(name).total, aw.fingerprint(aw.example(name))]
            for name in ("clinic", "edwards", "neter")
        },
        "expected_variance": [
            aw.expected_variance(claims, MODELS[model], estimator=estimator, method=method)
            for model in ("whole", "partial", "by amount")
            for estimator in ("ratio", "expansion")
            for method in ("roberts", "total")
        ],
        "worst_case": [worst.variance, worst.model.claim_rate, worst.model.line_rate],
        "ratio_advantage": aw.ratio_advantage(aw.Population(paid), 0.3),
        "appraise": pick(aw.appraise(paid, errors, frame_size=1_000), LIMITS),
        "appraise by stratum": pick(aw.appraise(paid, errors, **by_stratum), LIMITS),
        "appraise_pennies": pick(
            aw.appraise_pennies(paid, errors, [5, 9, 11_000, 7, 1, 2], frame_total=9_000), LIMITS
        ),
        "appraise a table": pick(aw.appraise_findings(table).appraisal, LIMITS),
        "attribute_interval": aw.attribute_interval(82, 400, frame_size=10_000),
        "ratstats_numbers": aw.ratstats_numbers(48863.78, 1, 1000, 6),
        "size_from_probe": pick(probe, "size sizes exact_sizes"),
        "compare_designs": [rival.plan and rival.plan.size for rival in compare_designs(best)],
        "sizes_by_strata": [plan and plan.size for plan in sizes_by_strata(best, up_to=4)],
        "design_at": design_at(best, aw.AllOrNothing(0.1)),
        "read_claims": [read_figures(folder), read_figures(folder, claim_id="Patient"),
                        read_figures(folder, keep_zero=True, downgrades={"99214": 30})],
    })  # fmt: skip


def read_example(folder, **options):
    (folder / "claims.csv").write_text(
        "Paid claims\n\nClaim No.,Patient,CPT,Amount Paid\n0001,P1,99214,$45.00\n"
        "0001,P1,81002,$17.00\n0002,P1,99213,$30.00\n0002,P1,99213,($30.00)\n"
        '0003,P2,99214,"$1,045.00"\nTotal,,,"$1,107.00"\n',
        encoding="utf-8",
    )
    return aw.read_claims(folder / "claims.csv", **options)


def read_figures(folder, **options):
    claims = read_example(folder, **options)
    again = read_example(folder, **claims.reading.options)
    return {
        **pick(claims, "size total ids amounts probable_errors"),
        "lines": claims.lines.probable_errors,
        "entries": [[each.rows, each.dollars] for each in claims.reconciliation.entries],
        "read again": again.amounts,
    }


def specimens(folder):
    """One of each kind of result."""
    sample = workbook_sample("stratified")
    findings = aw.read_findings(STORED / "stratified.xlsx")
    audit, claims = aw.appraise_findings(findings), read_example(folder)
    failing = aw.plan(aw.example("neter"), aw.AllOrNothing(0.9), size=30)
    verdict = aw.check_plan(failing, runs=500)
    return {
        "plan": sample.plan,
        "target": sample.plan.target,
        "stratum": sample.plan.strata[0],
        "sample": sample,
        "row": sample.rows[0],
        "simulation": aw.simulate(sample.plan, runs=200),
        "verdict": verdict,
        "remedy": verdict.remedies[0],
        "coverage_by_rate": aw.coverage_by_rate(failing, rates=[0.5], runs=200)[0],
        "worst_case": aw.worst_case(frame(), MODELS["lines"]),
        "rival": compare_designs(sample.plan)[0],
        "findings": findings,
        "finding": audit.rows[0],
        "audit": audit,
        "method": audit.methods[0],
        "appraisal": audit.appraisal,
        "stratum appraisal": audit.appraisal.strata[0],
        "model terms": audit.appraisal.model_terms,
        "error rate": audit.error_rate,
        "probe": aw.size_from_probe(findings),
        "rule": aw.RULES["cms"],
        "reading": claims.reading,
        "reconciliation": claims.reconciliation,
        "reconciliation entry": claims.reconciliation.entries[0],
    }
