"""Every number in a lesson's prose is checked here, against the core or by plain arithmetic."""

import ast
import json
import math
import re
from hashlib import sha256
from itertools import combinations, product
from pathlib import Path

import ipywidgets as ipw
import numpy as np
import pytest
from scipy.special import betaincinv, ndtri

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.claims.examples import bundled
from auditwidgets.core.advice.comparisons import compare_designs
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.exploring.likelihood import Likelihood, Outcome, Reviewed
from auditwidgets.core.simulation import coverage_by_rate
from auditwidgets.panels import lessons
from auditwidgets.panels.lessons.visit import possible_errors
from tests.panels.driving import drag, inputs, markup, press

NOTEBOOKS = bundled("notebooks")
NAMES = sorted(path.stem for path in NOTEBOOKS.glob("[0-9]*.ipynb"))
EDWARDS, NETER, CLINIC = map(aw.example, ("edwards", "neter", "clinic"))
# The paper's first table.
PAID = np.array([52.50, 78.90, 25.90, 105.00, 125.00, 66.00])
ERRORS = np.array([0, 30.00, 25.90, 50.00, 0, 66.00])
NUMBER = r"\d[\d,.]*\d|\d"
FORMULA = r"\$\$.*?\$\$"


def cells(name, kind, lab_only=(False, True)):
    listed = json.loads((NOTEBOOKS / f"{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return [
        "".join(cell["source"])
        for cell in listed
        if cell["cell_type"] == kind
        and ("lab-only" in cell["metadata"].get("tags", ())) in lab_only
    ]


def prose(name):
    """The words alone, without links' addresses, formulas, code, emphasis or subscripts."""
    text = " ".join(cells(name, "markdown")).replace("<sub>L</sub>", "_L")
    unwanted = rf"\]\(.*?\)|{FORMULA}|```.*?```|\\\\|\*|\["
    return " ".join(re.sub(unwanted, "", text, flags=re.DOTALL).split())


def plan(claims, *rates, margin=0.1, **options):
    model = aw.LineItem(*rates) if len(rates) == 2 else aw.AllOrNothing(*rates)
    return aw.plan(claims, model, relative_margin=margin, **options)


def row(*dollars):
    return " | ".join(f"${amount:,.2f}" for amount in dollars)


def piles(picture, draws=300, **settings):
    """The mean and the typical miss of each of a picture's piles, over the true overpayment."""
    picture.settings |= settings
    picture.refresh()
    picture.draw(draws)
    shares = [[each.dollars for each in outcome.values()] for outcome in picture.outcomes]
    shares = np.array(shares) / picture.errors.sum()
    return shares.mean(axis=0), np.sqrt(np.mean((shares - 1) ** 2, axis=0))


def estimates_by_hand():
    yield from (row(*PAID, PAID.sum()), row(*ERRORS, ERRORS.sum()))
    first, second = (
        [
            aw.appraise(
                PAID[half], ERRORS[half], frame_size=6, frame_total=PAID.sum(), estimator=name
            ).estimate
            for name in ("expansion", "ratio")
        ]
        for half in (slice(3), slice(3, 6))
    )
    paid, found = row(PAID[:3].sum()), row(ERRORS[:3].sum())
    yield f"were paid {paid}, and you find {found}"
    yield f"{found} ÷ 3 × 6 = {row(first[0])}"
    yield f"{found} ÷ {paid} × {row(PAID.sum())} = {row(first[1])}"
    yield f"said {row(second[0])} and ratio {row(second[1])}"
    assert all(np.diff(np.abs(np.array([first, second]) - ERRORS.sum())) < 0)
    yield f"the true {row(ERRORS.sum())} both times"

    picture = lessons.DrawASample()
    yield from ("Draw 100 more", f"from {picture.settings['size']} to 40", "back to 10 claims")
    assert piles(picture)[0] == pytest.approx(1, abs=0.06)
    # As on the student's screen, after one press of the button.
    at_ten, at_forty = (piles(picture, 100, size=size)[1] for size in (10, 40))
    assert at_forty / at_ten == pytest.approx(2 / 5, abs=0.04)
    expansion, ratio = piles(picture, size=10, rate=0.9)[1]
    assert ratio / expansion == pytest.approx(0.5, abs=0.07)
    yield "(π) to 90%"


def variance_by_hand():
    ratio, expansion = (
        aw.expected_variance(aw.Population(PAID), aw.AllOrNothing(0.3), estimator=e, method="total")
        for e in ("ratio", "expansion")
    )
    yield "paid $105, and let π be 0.3. Its error is $105 with chance 0.3"
    yield "nothing with chance 0.7. That is a weighted coin toss with $105"
    yield from (f"0.3 × $105 = {row(0.3 * 105)}", f"0.3 × 0.7 × 105² = {0.21 * 105**2:,.0f}")
    square, spread = f"{np.mean(PAID**2):,.0f}", f"{PAID.var():,.0f}"
    yield f"average {square}, so it is 0.3 × 0.7 × {square} = {ratio:,.0f}"
    yield f"is {spread}, so it is 0.3² × {spread} = {expansion - ratio:.0f}"
    yield "π(1 − π)"
    z, square = ndtri(0.95), np.mean(EDWARDS.amounts**2)
    sigma = math.sqrt(0.21 * square)
    yield from (f"90% of it lies within z = {z:.3f}", "with π = 0.3 and")
    yield f"average {square:,.0f}, so σ² is 0.3 × 0.7 × {square:,.0f}, and σ = {row(sigma)}"
    yield f"({z:.3f} × 9,000 × {sigma:.2f} ÷ 110,000)² = {(z * 9000 * sigma / 110_000) ** 2:.1f}"
    size = z**2 * 9000**3 * sigma**2 / (110_000**2 * 8999 + z**2 * 9000**2 * sigma**2)
    yield f"gives {size:.1f}, which rounds up to {plan(EDWARDS, 0.3).size} reviews"


def visit_by_hand():
    def variance(*rates):
        errors, chances = possible_errors(*rates)
        return chances @ (errors - chances @ errors) ** 2

    def mean(*rates):
        return row(np.dot(*possible_errors(*rates)))

    yield from ("$45 | It is downgraded to $40 | $5", "$6 | It is disallowed | $6")
    yield from ("$17 | It is disallowed | $17", f"${45 + 6 + 17} | | ${5 + 6 + 17}")
    yield "be 0.2. The X-ray is a coin toss with $17 at stake, so its mean error is 0.2 × $17"
    yield from ("0.2 × 0.8 × 17²", "whole $68", "all $68", "Let π be 0.3")
    lines = variance(0, 0.2)
    yield f"0.2 × ($5 + $6 + $17) = {mean(0, 0.2)}"
    yield f"0.2 × 0.8 × (5² + 6² + 17²) = {lines:.0f}"
    yield f"0.2 × 0.8 × 68² = {variance(0.2, 0):.0f}"
    yield f"0.3 × $68 + 0.7 × {mean(0, 0.2)} = {mean(0.3, 0.2)}"
    yield f"losing $68 and losing {mean(0, 0.2)}"
    yield f"0.3 × 0.7 × (68 − 5.60)² = {variance(0.3, 0.2) - 0.7 * lines:.0f}"
    yield f"0.7 × {lines:.0f} = {0.7 * lines:.0f}"
    yield from (f"total is {variance(0.3, 0.2):.0f}", f"0.3 × 0.7 × 68² = {variance(0.3, 0):.0f}")
    assert len(set(possible_errors(0.3, 0.2)[0])) == 9
    yield from ("Review 100 more", "(π_L) to 100%", f"falls to {variance(0.3, 1):.0f}")
    yield f"either $28 or $68, and only that gap of ${68 - 28}"


def likelihood_by_hand():
    wrong = [None, 1, 2, 0, 0]  # the wrong lines of each visit, after the one that was lost whole
    likelihood = Likelihood(
        Reviewed(Outcome.WHOLLY_WRONG, 3, keeps_part=True)
        if lines is None
        else Reviewed(Outcome.PARTLY_WRONG if lines else Outcome.CORRECT, 3, True, lines)
        for lines in wrong
    )
    for rates in [(0.6, 0.25), (0.2, 0.5), (0.2, 0.25), (0.2, 0.1)]:
        by_hand = rates[0] * (1 - rates[0]) ** 4 * rates[1] ** 3 * (1 - rates[1]) ** 9
        assert np.exp(likelihood.log(*rates)) == pytest.approx(by_hand)
        yield f"| {rates[0]} | {rates[1]} | {1e6 * by_hand:.0f} |"
    namespace = {}
    *setup, last = cells("2-partial-errors", "code", lab_only=[True])[:2]
    exec("\n".join([*setup, last.replace("aw.estimate", "rates = aw.estimate")]), namespace)
    assert (namespace["rates"].claim_rate, namespace["rates"].line_rate) == (1 / 5, 3 / 12)
    yield from ("(1 − π)", "(1 − π_L)")


def allocation_by_hand():
    yield "You have 90 reviews, and π is 0.3. Put a breakpoint at $70"
    weights = []
    for paid in np.split(np.sort(PAID), 2):
        square = np.mean(paid**2)
        weights.append(3000 * math.sqrt(0.21 * square))
        amounts = row(*paid).replace(" |", ",")
        yield f"{amounts} | 3,000 | {square:,.0f} | {row(math.sqrt(0.21 * square))}"
    for sizes in ((45, 45), (30, 60), (15, 75)):
        errors = np.array(weights) / np.sqrt(sizes)
        dollars = " | ".join(f"${round(each, -2):,.0f}" for each in (*errors, math.hypot(*errors)))
        yield f"{sizes[0]} and {sizes[1]} | {dollars}"
    wider = aw.Population(np.repeat(np.where(PAID == 125, 1250, PAID), 1000))
    simple, kept, moved = (
        aw.plan(wider, aw.AllOrNothing(0.3), size=90, strata=cuts) for cuts in (1, [70], [1000])
    )
    yield from ("$125 claims to $1,250", f"large stratum {kept.strata[1].size} of the 90")
    assert kept.standard_error / simple.standard_error == pytest.approx(0.75, abs=0.02)
    assert moved.standard_error / simple.standard_error == pytest.approx(0.5, abs=0.02)

    counts, tops = np.array([81, 9, 4, 4, 1, 1]), np.arange(100, 700, 100)
    running = np.sqrt(counts).cumsum()
    assert counts.sum() == 100
    yield " | ".join(f"${top}" for top in tops)
    for numbers in (counts, np.sqrt(counts), running):
        yield " | ".join(f"{number:.0f}" for number in numbers)
    yield f"half of {running[-1]:.0f}, which is reached at ${tops[running == running[-1] / 2][0]}"

    picture = lessons.SimpleAndStratified()
    top, claims = picture.made["Stratified"].strata[-1], picture.claims
    assert (claims.size, top.claims, top.size) == (80, 5, 4)
    yield f"about {math.comb(75, 12) / math.comb(80, 12):.0%} of samples"
    yield from (f"hold {top.total / claims.total:.0%} of the dollars", "Draw 100 more")
    centres, (simple, stratified) = piles(picture)
    assert centres == pytest.approx(1, abs=0.1)
    assert stratified / simple == pytest.approx(0.5, abs=0.08)
    assert piles(picture, size=24)[1][0] > stratified


def all_or_nothing():
    yield from (*estimates_by_hand(), *variance_by_hand())
    yield f"${EDWARDS.total / 1e6:.1f} million on {EDWARDS.size:,} claims"
    yield f"within ${plan(EDWARDS, 0.3).margin:,.0f}"
    yield f"Neter has only {NETER.size:,} claims"
    yield "to 10% of the amount paid"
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
    yield f"(π) to 2%. The formula asks for only {rare} reviews"
    yield f"{0.98**rare:.0%} of such samples"
    yield f"It takes {np.ceil(np.log(0.1) / np.log(0.98)):.0f} reviews"
    yield "from 10% to 5%"
    yield f"from {plan(EDWARDS, 0.3).size} reviews to {plan(EDWARDS, 0.3, margin=0.05).size}"
    yield from ("stays at 30%", "from 90% to 95%", f"from {ndtri(0.95):.3f} to {ndtri(0.975):.2f}")
    yield f"from {plan(EDWARDS, 0.3).size} reviews to {plan(EDWARDS, 0.3, confidence=0.95).size}"
    yield "down to 1%"
    yield f"falls to {aw.ratio_advantage(EDWARDS, 0.01):.0%} here"
    assert aw.ratio_advantage(NETER, 0.002, method="simulate", runs=2_000) < 0.45


def partial_errors():
    def size(*rates, **options):
        return plan(CLINIC, *rates, margin=0.05, **options)

    yield from (*visit_by_hand(), *likelihood_by_hand())
    lines = set(zip(CLINIC.lines.amounts, CLINIC.lines.probable_errors, strict=True))
    assert {(37.5, 37.5 - 24), (6, 6)} <= lines
    yield from ("$37.50 office visit", "$6.00 blood count", "worth $24.00", "$13.50 of it")
    yield f"billed {CLINIC.size:,} visits"
    yield f"has {len(CLINIC.lines.amounts):,} lines"
    yield "from 0% to 50%"
    yield f"from {size(0.3, 0).size} reviews to {size(0.3, 0.5).size}"
    yield from ("(π) to 0%", "(π_L) to 20%", f"Small: {size(0, 0.2).size} reviews", "error is 5%")
    yield f"margin is ${size(0, 0.2).margin:,.0f}"
    yield f"only about ${0.2 * CLINIC.probable_errors.sum():,.0f}"
    yield f"takes {aw.plan(CLINIC, aw.LineItem(0, 0.2), precision=0.25).size} reviews"
    ratio, expansion = size(None, None), size(None, None, estimator="expansion")
    assert ratio.worst.line_rate == expansion.worst.line_rate == 0
    yield from (f"and π = {ratio.worst.claim_rate:.0%}", f"needs {ratio.size} reviews")
    yield f"to π = {expansion.worst.claim_rate:.0%}, and needs {expansion.size}"
    yield from ("marked 100%", f"it is at {CLINIC.amounts.var():.0f}")


def strata():
    yield from allocation_by_hand()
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
    best, root_f, equal_dollars, proportional = (
        each.plan.size for each in compare_designs(plans[4])
    )
    assert root_f == equal_dollars
    yield f"need {root_f} reviews, close to the best, {best}"
    yield f"allocation needs {proportional}"
    yield "π(1 − π)"


def simulated_bounds():
    yield f"less about {ndtri(0.9):.1f} standard errors"
    errors = np.where(np.arange(6) == PAID.argmax(), 0, PAID)
    yield from (row(*PAID, PAID.sum()), row(*errors, errors.sum()))
    samples = np.array(list(combinations(range(6), 3)))
    assert np.mean(errors[samples].sum(axis=1) == PAID[samples].sum(axis=1)) == 0.5
    yield from (f"the whole {row(PAID.sum())}", f"demands {row(PAID.sum() - errors.sum())} too")
    assert aw.appraise(PAID[:3], PAID[:3], frame_size=6, frame_total=453.3).standard_error > 0

    risky = plan(NETER, 0.9)
    yield from ("expect 90% of its claims", f"says that {risky.size} reviews")
    assert aw.simulate(risky).lower_bound_holds < 0.78
    yield "fewer than 80% of audits"
    assert aw.simulate(plan(NETER, 0.5)).margin_met < 0.8
    yield from ("(π) to 50%", '"In 90% of audits"', "from 100 reviews to 300")
    cured = aw.check_plan(risky).remedies[0]
    assert cured.simulation.lower_bound_holds > 0.9
    yield from ("back to 90%", f"press {cured.label}")
    # The answer must hold for a student who took the tip before it, too.
    tipped = panels.Verdict(plan(NETER, 0.9, assurance=0.9))
    press(tipped, cured.label)
    assert tipped.scenario.plan.size == cured.plan.size
    yield f"about {cured.plan.size} reviews, the bound holds in more than 90%"
    assert aw.simulate(aw.plan(NETER, aw.AllOrNothing(0.9), size=300)).lower_bound_holds < 0.84
    yield "At π = 90% it still holds in fewer than 85%"
    hundred = aw.plan(NETER, aw.AllOrNothing(0.2), size=100)
    for truth in (None, aw.AmountDependent(0.2, 2)):
        methods = coverage_by_rate(hundred, truth=truth, dollar_unit=True, runs=1_000)
        assert [m.name for m in methods if min(m.lower_bound_holds) < 0.88] == ["Classical ratio"]
    yield "to ×2"
    safe = aw.simulate(aw.plan(NETER, risky.model, size=risky.size, design="dollar_unit"))
    assert safe.lower_bound_holds > 0.9
    assert safe.recovery == pytest.approx(0.95, abs=0.01)
    yield from (f"same {risky.size} reviews", "recovers about 95% of")


def fixed_patterns():
    def simulated(**settings):
        picture.settings |= settings
        picture.refresh()
        return picture.simulations

    picture = lessons.FixedPattern()
    scattered, fixed = picture.simulations
    yield f"in {scattered.lower_bound_holds:.0%} of audits with scattered"
    yield f"only {fixed.lower_bound_holds:.0%} with the fixed"
    first = fixed.plan.strata[0]
    wrong = round(picture.settings["rate"] * EDWARDS.size)
    all_wrong = math.comb(wrong, first.size) / math.comb(first.claims, first.size)
    assert wrong < first.claims
    assert 1 - fixed.lower_bound_holds == pytest.approx(all_wrong, abs=0.015)
    yield f"only {first.size} reviews. In {all_wrong:.0%} of audits, all {first.size} are wrong"
    assert fixed.plan.strata[-1].claims > 0.01 * EDWARDS.size
    assert simulated(rate=0.01, largest=True)[1].lower_bound_holds == pytest.approx(0.7, abs=0.02)
    yield from ("down to 1%", "only about 70% of audits")
    for rate, largest in product((0.01, 0.6, 0.2), (True, False)):
        safe = simulated(plan="Dollar-unit sample, Gaffke's bound", rate=rate, largest=largest)[1]
        assert safe.lower_bound_holds > 0.89
    assert safe.recovery < fixed.recovery
    yield "stays at 90% or more"


def four_pins():
    """The cents that the seed 2026 draws from the six claims, and the claims that hold them."""
    ends = np.cumsum(np.round(100 * PAID).astype(int))
    numbers = [int(sha256(f"2026,1,{n}".encode()).hexdigest(), 16) for n in range(1, 5)]
    cents = np.array([number % int(ends[-1]) + 1 for number in numbers])
    claims = np.searchsorted(ends, cents)
    six = aw.plan(aw.Population(PAID), aw.AllOrNothing(None), size=3, design="dollar_unit")
    sample = aw.draw(six, seed=2026)
    hits = [len(each.pennies) for each in sample.rows]
    assert sorted(sample.index().repeat(hits)) == sorted(claims)
    return numbers, cents, claims


def dollar_units_by_hand():
    total, taints, (_, cents, claims) = row(PAID.sum()), ERRORS / PAID, four_pins()
    yield from (f"a line {total} long", f"Paid | {row(*PAID)} | | Its", row(*PAID.cumsum()))
    yield from (row(*ERRORS), " | ".join(f"{taint:.3f}" for taint in taints))
    places = [row(cent / 100) for cent in cents]
    yield "{}, {}, {} and {}, which are in claims {}, {}, {} and {} again".format(
        *places, *("ABCDEF"[claim] for claim in claims)
    )
    found, mean = taints[claims].round(3), taints[claims].mean()
    result = aw.appraise_dollar_units(PAID[3:], ERRORS[3:], [1, 1, 2], frame_total=PAID.sum())
    yield "are {:g}, {:g}, {:g} and {:g}, and their mean is {:.3f}".format(*found, mean)
    yield from (f"{mean:.3f} × {total} = ${result.estimate:.0f}", f"true {row(ERRORS.sum())}")
    yield from ("105 ÷ 453.30", f"50 ÷ 105 × {total}", "own error of $50")
    picture = lessons.DollarLine()
    assert picture.claims.size == 60
    (patterns,) = inputs(picture, "Where the errors are", ipw.Dropdown)
    for position in range(len(patterns.options)):
        patterns.index = position
        simulated = aw.simulate(picture.outcomes[0].sample.plan, truth=picture.errors, runs=4_000)
        assert abs(simulated.bias) < 0.02
    quarter = picture.outcomes[0].appraisal
    assert quarter.lower_bound < quarter.estimate == pytest.approx(picture.claims.total / 4)
    yield "Draw 100 more"

    assert 0.9**22 < 0.1 < 0.9**21
    alike = aw.appraise_dollar_units([1] * 22, [1] * 22, [1] * 22, frame_total=1e6)
    yield from ("draw 22 cents", "chance of 0.9 of", "all 22", f"0.9²² = {0.9**22:.3f}")
    yield f"with 90% confidence, that at least {alike.lower_bound / 1e6:.0%} of the dollars"
    cuts = lessons.RandomCuts()
    steps = cuts.steps.round(3)
    assert sorted(steps) == sorted([*found, 0])
    yield "at least {:g}, {:g}, {:g} and {:g}".format(*steps)
    yield f"({' + '.join(f'{step:g}' for step in steps)}) ÷ 5 = {steps.mean():.3f}"
    yield from ("Cut 100 more times", f"is {mean:.0%}, but the limit is only {cuts.limit:.0%}")
    yield f"{cuts.limit:.4f} × {total} = ${cuts.limit * PAID.sum():.0f}"
    yield from (f"found ${ERRORS[3:].sum():.0f} in", f"demand ${result.lower_bound:.0f}")
    drag(cuts, "Cents drawn", 100)
    yield from ("drawn to 100", f"rises to {cuts.limit:.0%}")


def will_it_hold():
    yield from (*simulated_bounds(), *fixed_patterns(), *dollar_units_by_hand())
    for source in ("2005", "July 2026", "arXiv:2607.08415"):
        assert source in BOUNDS["gaffke"].guarantee
        yield source
    yield "your 90% mean"


def draw_and_appraise():
    made = plan(NETER, 0.3, design="dollar_unit")
    yield f"about {made.size} claims, where three strata would"
    yield f"needed {plan(NETER, 0.3, strata=3).size}"
    yield from ("SHA-256", "seed was 2026", "Type 2026", f"{round(100 * PAID.sum()):,}")
    for draw, (number, cent, claim) in enumerate(zip(*four_pins(), strict=True), 1):
        yield f"2026,1,{draw} | {str(number)[:8]}… | {cent:,} | {'ABCDEF'[claim]}"

    yield from (f"0.9⁵ = {0.9**5:.0%}", "Draw 100 more")
    picture, held = lessons.BestOfSeveral(), {}
    for tries in (1, 5):
        drag(picture, "Samples drawn in secret", tries)
        picture.draw(100)
        results = np.array(
            [(o.appraisal.lower_bound, o.appraisal.estimate) for o in picture.outcomes]
        )
        held[tries] = np.mean(results[:, 0] <= picture.errors.sum())
    assert held[1] > 0.9
    assert held[5] == pytest.approx(0.7, abs=0.05)
    assert results[:, 1].mean() > 1.3 * picture.errors.sum()

    namespace = {}
    exec("\n".join(cells("5-draw-and-appraise", "code", lab_only=[False])), namespace)
    audit = namespace["appraisal"].audit
    terms = audit.appraisal.dollar_terms
    assert (terms.take_all_errors, set(terms.taints)) == (0, {0, 1})
    draws, wrong, paid = len(terms.taints), int(sum(terms.taints)), f"${terms.drawn_total:,.0f}"
    limit = betaincinv(wrong, draws - wrong + 1, 0.1)
    yield from (f"1. The {terms.take_all} largest", "2. The other", "3. The mean", "4. Gaffke's")
    yield f"paid {paid}, and {draws} pins were dropped on them. Of those, {wrong} were"
    yield f"is {wrong} ÷ {draws}, so the estimate is {wrong} ÷ {draws} × {paid}"
    yield f"= ${audit.appraisal.estimate:,.0f}"
    demand = limit * terms.drawn_total
    assert audit.appraisal.lower_bound == pytest.approx(demand, abs=0.01)
    yield f"is {limit:.6f}, so the demand is {limit:.6f} × {paid} = ${demand:,.0f}"
    yield f"{wrong} tall steps. It has {draws - wrong + 1} flat ones, which are the {draws - wrong}"
    yield f"=BETA.INV(0.1, {wrong}, {draws - wrong + 1})"
    (eighty,) = (each for each in audit.limits if each.confidence == 0.8)
    assert eighty.lower == pytest.approx(audit.appraisal.lower_bound, abs=0.01)
    panel = namespace["appraisal"]
    press(panel, "After an appeal")
    inputs(panel, "Finding to revise", ipw.Dropdown)[0].index = 1
    press(panel, "Revise this finding")
    yield f"about ${round(audit.demand - panel.audit.demand, -3):,.0f}"
    yield from ("one-sided 90%", "The 80% line. A two-sided 80% interval leaves 10%")


LESSONS = {
    "1-all-or-nothing": all_or_nothing,
    "2-partial-errors": partial_errors,
    "3-strata": strata,
    "4-will-it-hold": will_it_hold,
    "5-draw-and-appraise": draw_and_appraise,
}


@pytest.mark.parametrize("name", NAMES)
def test_numbers_in_the_prose_against_the_core(name):
    text = unchecked = prose(name)
    for phrase in sorted(LESSONS[name](), key=len, reverse=True):
        assert phrase in text
        unchecked = unchecked.replace(phrase, "")
    assert re.findall(NUMBER, unchecked) == []
    formulas = re.findall(FORMULA, " ".join(cells(name, "markdown")), flags=re.DOTALL)
    assert set(re.findall(NUMBER, " ".join(formulas))) <= {"1", "2", "3"}


@pytest.mark.parametrize("name", NAMES)
def test_try_it_yourself_accepts_the_solution_and_refuses_a_wrong_answer(name, capsys):
    namespace = {"lessons": lessons}
    *earlier, exercise = cells(name, "code", lab_only=[True])
    (solution,) = re.findall("```python\n(.*?)```", "".join(cells(name, "markdown")), re.DOTALL)
    blank, answer = re.search(r"^(\w+) = None .*$", exercise, re.MULTILINE).group(0, 1)
    exec("\n".join(earlier), namespace)
    attempts = {"Not tried": blank, "Correct": solution, "Not yet": f"{solution}{answer} *= 1.1"}
    for verdict, attempt in attempts.items():
        capsys.readouterr()
        exec(exercise.replace(blank, attempt), namespace)
        assert capsys.readouterr().out.startswith(verdict)


@pytest.mark.parametrize("name", NAMES)
def test_an_array_in_place_of_a_number_is_answered_in_words(name, capsys):
    namespace = {"lessons": lessons}
    *earlier, exercise = cells(name, "code", lab_only=[True])
    exec("\n".join(earlier), namespace)
    capsys.readouterr()
    exec(re.sub(r"= None  #.*", "= np.arange(1.0, 8.0)", exercise), namespace)
    assert capsys.readouterr().out.startswith("Not yet")


@pytest.mark.parametrize("name", sorted(set(lessons.__all__) - {"check", "RandomCuts"}))
def test_a_picture_takes_a_class_s_own_claims(name, tmp_path):
    rows = "".join(f"C{n // 2},{9_000 + n * n % 3_331}.25\n" for n in range(300))
    (path := tmp_path / "claims.csv").write_text(f"claim_id,paid\n{rows}")
    kind = getattr(lessons, name)
    assert markup(kind(path)) != markup(kind())
    assert "did not work" not in markup(kind(path))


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
