"""Every number in a lesson's prose is checked here, against the core."""

import ast
import json
import re
from pathlib import Path

import numpy as np
import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.simulation import coverage_by_rate
from auditwidgets.files.examples import bundled

NOTEBOOKS = bundled("notebooks")
EDWARDS, NETER, CLINIC = map(aw.example, ("edwards", "neter", "clinic"))
NUMBER = r"\d[\d,.]*\d|\d"


def prose(name):
    cells = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    text = " ".join("".join(cell["source"]) for cell in cells if cell["cell_type"] == "markdown")
    return " ".join(re.sub(r"\]\(.*?\)|\$\$.*?\$\$|\\\\", "", text).split())


def plan(claims, *rates, margin=0.1, **options):
    model = aw.LineItem(*rates) if len(rates) == 2 else aw.AllOrNothing(*rates)
    return aw.plan(claims, model, relative_margin=margin, **options)


def all_or_nothing():
    yield f"${EDWARDS.total / 1e6:.1f} million on {EDWARDS.size:,} claims"
    yield f"within ${plan(EDWARDS, 0.3).margin:,.0f}"
    yield f"Neter has {NETER.size:,} claims"
    yield "a margin of 10% of the amount paid"
    yield f"{plan(NETER, 0.5).size} reviews to Edwards's {plan(EDWARDS, 0.5).size}"
    yield "from 30% to 90%"
    yield f"Fewer: {plan(EDWARDS, 0.9).size} in place of {plan(EDWARDS, 0.3).size}"
    ratio, expansion = plan(EDWARDS, None), plan(EDWARDS, None, estimator="expansion")
    yield f"always π = {ratio.worst.rate:.0%}"
    yield f"{ratio.size} reviews by ratio, or {expansion.size} by expansion"
    yield f"peaks at π = {expansion.worst.rate:.0%}"
    neter = plan(NETER, None, estimator="expansion")
    yield f"π = {neter.worst.rate:.0%}, so that is its worst case, at {neter.size} reviews"
    rare = plan(EDWARDS, 0.02).size
    yield f"a known 2%.** The formula asks for only {rare} reviews"
    yield f"{0.98**rare:.0%} of such samples"
    yield f"It takes {np.ceil(np.log(0.1) / np.log(0.98)):.0f} reviews"
    yield "from 10% to 5%"
    yield f"from {plan(EDWARDS, 0.3).size} reviews to {plan(EDWARDS, 0.3, margin=0.05).size}"
    yield "down to 1%"
    yield f"falls to {aw.ratio_advantage(EDWARDS, 0.01):.0%} here"
    assert aw.ratio_advantage(NETER, 0.002, method="simulate", runs=2_000) < 0.45


def partial_errors():
    def size(*rates, **options):
        return plan(CLINIC, *rates, margin=0.05, **options)

    lines = set(zip(CLINIC.lines.amounts, CLINIC.lines.probable_errors, strict=True))
    assert {(37.5, 37.5 - 24), (6, 6)} <= lines
    yield from ("$37.50 office visit", "$6.00 blood count", "worth $24.00", "$13.50 of it")
    yield f"billed {CLINIC.size:,} visits"
    yield f"has {len(CLINIC.lines.amounts):,} lines"
    yield "from 0% to 50%"
    yield f"from {size(0.3, 0).size} reviews to {size(0.3, 0.5).size}"
    yield from ("π to 0% and π_L to 20%", f"Small: {size(0, 0.2).size} reviews", "margin of 5%")
    ratio, expansion = size(None, None), size(None, None, estimator="expansion")
    assert ratio.worst.line_rate == expansion.worst.line_rate == 0
    yield from (f"and π = {ratio.worst.claim_rate:.0%}", f"needs {ratio.size} reviews")
    yield f"at π = {expansion.worst.claim_rate:.0%}, and needs {expansion.size}"
    yield f"it is at {CLINIC.amounts.var():.0f}"


def strata():
    plans = {count: plan(NETER, 0.3, strata=count) for count in (1, 2, 4, 10)}
    sizes = {count: each.size for count, each in plans.items()}
    yield f"${NETER.total / 1e6:.1f} million on {NETER.size:,} claims"
    assert np.median(NETER.amounts) < 1_000 < 100_000 < NETER.amounts.max()
    yield "under $1,000, but the largest is over $100,000. If 30% are"
    assert sizes[4] < 80 < sizes[1]
    yield f"needs {sizes[1]} reviews for a margin of 10% of the amount paid"
    yield "time for 80"
    yield f"{sizes[4]} reviews in place of {sizes[1]}"
    top = plans[4].strata[-1]
    assert round(sizes[4] / top.size) == 6
    yield f"about {top.claims / NETER.size:.0%} of the claims and gets a sixth"
    rounded = plan(NETER, 0.3, strata=[500, 1000, 2000]).size
    yield "500 1000 2000"
    yield f"need {rounded} reviews, which is {rounded - sizes[4]} more"
    yield f"saved {sizes[1] - sizes[2]} reviews"
    yield f"Only {sizes[4] - sizes[10]} between them"
    yield "π(1 − π)"


def will_it_hold():
    risky = plan(NETER, 0.9)
    yield from ("expect 90% of its claims", f"says that {risky.size} reviews")
    assert aw.simulate(risky).lower_bound_holds < 0.78
    yield "fewer than 80% of audits"
    assert aw.simulate(risky, bound="model").lower_bound_holds > 0.91
    yield f"the same {risky.size} claims, and the bound now holds in more than 90%"
    assert aw.simulate(plan(NETER, 0.5)).margin_met < 0.8
    yield from ("set π to 50%", '"In 90% of audits"', "from 100 to 300")
    assert aw.simulate(aw.plan(NETER, aw.AllOrNothing(0.9), size=300)).lower_bound_holds < 0.84
    yield "At π = 90% it still holds in fewer than 85%"
    hundred = aw.plan(NETER, aw.AllOrNothing(0.2), size=100)
    for method in coverage_by_rate(hundred, truth=aw.AmountDependent(0.2, 2)):
        assert method.bound not in ("minimum_sum", "penny") or min(method.lower_bound_holds) > 0.88
    yield "odds to ×2"


def draw_and_appraise():
    yield f"{plan(NETER, 0.3, strata=3).size} claims in three strata"
    yield "the seed 2026"
    wide, narrow = (
        aw.appraise([9, 8, 7], [9, 0, 2], frame_size=50, confidence=level) for level in (0.9, 0.8)
    )
    assert wide.lower_bound == pytest.approx(narrow.lower)
    yield from ("one-sided 90%", "The 80% line. A two-sided 80% interval leaves 10%")


LESSONS = {
    "1-all-or-nothing": all_or_nothing,
    "2-partial-errors": partial_errors,
    "3-strata": strata,
    "4-will-it-hold": will_it_hold,
    "5-draw-and-appraise": draw_and_appraise,
}


@pytest.mark.parametrize("name", sorted(path.stem for path in NOTEBOOKS.glob("[0-9]*.ipynb")))
def test_numbers_in_the_prose_against_the_core(name):
    text = unchecked = prose(name)
    for phrase in sorted(LESSONS[name](), key=len, reverse=True):
        assert phrase in text
        unchecked = unchecked.replace(phrase, "")
    assert re.findall(NUMBER, unchecked) == []


@pytest.mark.parametrize("path", sorted(NOTEBOOKS.glob("*.ipynb")), ids=lambda path: path.stem)
def test_no_notebook_keeps_its_output(path):
    cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
    assert not any(cell.get("outputs") for cell in cells)


def test_every_link_to_the_glossary_finds_its_heading():
    glossary = (NOTEBOOKS / "glossary.ipynb").read_text(encoding="utf-8")
    headings = set(re.findall(r"## ([\w -]+)", glossary))
    terms = {
        term.replace("-", " ")
        for path in NOTEBOOKS.glob("*.ipynb")
        for term in re.findall(r"glossary\.ipynb#([\w-]+)", path.read_text(encoding="utf-8"))
    }
    for path in Path(panels.__file__).parent.rglob("*.py"):
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(call, ast.Call) and getattr(call.func, "id", "") == "Label":
                terms |= {term.value.replace("-", " ") for term in call.args[2:]}
    assert len(terms) > 15
    assert terms <= {heading.replace("-", " ") for heading in headings}
