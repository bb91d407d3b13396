"""A student who has only their own folder can reach the key, and one who slips does not."""

import math
import re
import warnings
from hashlib import sha256
from itertools import product

import nbformat
import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.teaching.key import answers
from auditwidgets.teaching.notebooks import notebook
from auditwidgets.teaching.providers import invent

STUDENTS = [f"student-00{number}" for number in range(1, 5)]


def cells(path, kind):
    read = nbformat.read(path, as_version=4)
    nbformat.validate(read)
    return [cell.source for cell in read.cells if cell.cell_type == kind]


def run(path):
    namespace = {}
    with warnings.catch_warnings():
        warnings.simplefilter("error", aw.DoubtfulReading)
        exec("\n".join(cells(path, "code")), namespace)
    return namespace


def key_of(homework, student):
    key = pd.read_csv(homework / "teacher" / "key.csv")
    return key[key.student == student].set_index("name")


def wrong(given, key):
    return [n for n, mine in given.items() if not abs(mine - key.answer[n]) <= key.tolerance[n]]


def size_by_hand(x, variance, margin):
    count, z = len(x), 1.645
    return math.ceil(
        z**2 * count**3 * variance / (margin**2 * (count - 1) + z**2 * count**2 * variance)
    )


def line_variance(lines, rate, line_rate):
    """What the ratio estimator faces in a large frame, from the second lesson's formulas."""
    claims = lines.assign(squares=lines.probable_error**2).groupby("claim_id")
    x, d, squares = (claims[name].sum() for name in ("line_paid", "probable_error", "squares"))
    means = rate * x + (1 - rate) * line_rate * d
    own = rate * (1 - rate) * (x - line_rate * d) ** 2
    own += (1 - rate) * line_rate * (1 - line_rate) * squares
    return np.mean(own + (means - x * means.sum() / x.sum()) ** 2)


def listed_variance(claim, rate, line_rate):
    errors, chances = [claim.line_paid.sum()], [rate]
    for lost in product([False, True], repeat=len(claim)):
        errors.append(claim.probable_error @ lost)
        chances.append((1 - rate) * np.where(lost, line_rate, 1 - line_rate).prod())
    return np.cov(errors, aweights=chances, ddof=0)


def plan_by_hand(given):
    lines, rate, line_rate, margin = (given[n] for n in ("lines", "rate", "line_rate", "margin"))
    x = lines.groupby("claim_id").line_paid.sum().round(2).to_numpy()
    variance = rate * (1 - rate) * np.mean(x**2)
    grid = product(*(np.linspace(*given[n], 3) for n in ("rate_range", "line_rate_range")))
    strata = [x[np.digitize(x, given["breakpoints"]) == number] for number in range(3)]
    counts = np.array([len(each) for each in strata])
    spreads = np.sqrt([rate * (1 - rate) * np.mean(each**2) for each in strata])
    shares = 100 * counts * spreads / (counts @ spreads)
    whole = given["claims"], aw.AllOrNothing(rate)
    return {
        "variance": variance,
        "ratio_size": size_by_hand(x, variance, margin),
        "expansion_size": size_by_hand(x, variance + rate**2 * x.var(), margin),
        "worst_size": size_by_hand(x, np.mean(x**2) / 4, margin),
        "claim_variance": listed_variance(given["one_claim"], rate, line_rate),
        "partial_size": size_by_hand(x, line_variance(lines, rate, line_rate), margin),
        "range_size": size_by_hand(x, max(line_variance(lines, *at) for at in grid), margin),
        **dict(zip(("small_size", "middle_size", "large_size"), shares, strict=True)),
        "round_size": (counts @ spreads) ** 2 / ((margin / 1.645) ** 2 + counts @ spreads**2),
        "best_size": aw.plan(*whole, margin=margin, strata=3).size,
        "dollar_size": aw.plan(*whole, margin=margin, design="dollar_unit").size,
    }


def staircase_limit(taints, risk):
    """Gaffke's limit by random cuts, as the fourth lesson finds it."""
    cuts = np.random.default_rng(1).exponential(size=(100_000, len(taints) + 1))
    return np.quantile(cuts[:, :-1] @ taints / cuts.sum(axis=1), risk)


def audit_by_hand(given):
    claims, model = given["claims"], aw.AllOrNothing(given["rate"])
    plan = aw.plan(claims, model, size=given["reviews"], design="dollar_unit")
    findings = given["review"](aw.draw(plan, seed=given["seed"]))
    pins, take_all = (
        findings.loc[findings.index.repeat(findings.hits)],
        findings[findings.hits == 0],
    )
    taints = pins.overpayment / pins.paid
    revised = taints.where(taints.index != taints.idxmax(), 0)

    def dollars(share):
        return share * (claims.total - take_all.paid.sum()) + take_all.overpayment.sum()

    return {
        "reviewed": len(findings),
        "found": findings.overpayment.sum(),
        "estimate": dollars(taints.mean()),
        "demand": dollars(staircase_limit(taints.to_numpy(), 0.1)),
        "after_appeal": dollars(staircase_limit(revised.to_numpy(), 0.1)),
        "stricter": dollars(staircase_limit(taints.to_numpy(), 0.05)),
    }


@pytest.mark.parametrize("student", STUDENTS)
def test_a_student_with_only_their_folder_reaches_the_key(homework, take_home, student):
    take_home(f"students/{student}")
    given, key = run("tasks.ipynb"), key_of(homework, student)
    assert list(given["answers"]) == [f"{task} {name}" for name, task in key.task.items()]
    assert set(given["answers"].values()) == {None}
    mine = plan_by_hand(given) | audit_by_hand(given)
    assert set(mine) == set(key.index)
    assert wrong(mine, key) == []


@pytest.mark.parametrize("student", STUDENTS)
def test_the_usual_slips_fall_outside_the_tolerances(homework, take_home, student):
    take_home(f"students/{student}")
    given, key = run("tasks.ipynb"), key_of(homework, student)
    x, rate, right = given["x"], given["rate"], key.answer
    slips = {
        "variance": rate * (1 - rate) * np.mean(given["lines"].line_paid ** 2),
        "ratio_size": (1.645 * len(x) / given["margin"]) ** 2 * right.variance,
        "expansion_size": right.ratio_size,
        "claim_variance": listed_variance(given["one_claim"], rate, 0),
        "range_size": right.partial_size,
        "large_size": 100 * np.mean(x >= given["breakpoints"][1]),
        "demand": right.stricter,
        "after_appeal": right.demand,
    }
    assert wrong(slips, key) == list(slips)


def test_the_worked_solution_runs_and_agrees_with_its_prose_and_the_key(
    homework, take_home, capsys
):
    take_home("teacher/worked-solution")
    solved, key = run("solution.ipynb"), key_of(homework, "worked-solution")
    assert wrong({name: solved[name] for name in key.index}, key) == []
    prose = " ".join(cells("solution.ipynb", "markdown"))
    for name, answer in key.answer.items():
        assert f"{answer:,.0f}" in prose or f"{answer:g}" in prose, name
    printed = capsys.readouterr().out
    assert "Strata: The 90% lower bound holds in only" in printed
    assert "Dollar units: None of" in printed


def test_the_notebook_gives_the_same_terms_in_words_as_in_code(take_home):
    take_home()
    given, prose = run("tasks.ipynb"), " ".join(" ".join(cells("tasks.ipynb", "markdown")).split())
    phrases = [
        rf"within \\${given['margin']:,}",
        f"{given['rate']:.0%} of the claims",
        f"{given['line_rate']:.0%} of the lines",
        "π is from {:.0%} to {:.0%}".format(*given["rate_range"]),
        "</sub> from {:.0%} to {:.0%}".format(*given["line_rate_range"]),
        r"at \\${:,} and \\${:,}".format(*given["breakpoints"]),
        f"in claim {given['one_claim'].claim_id.iloc[0]}",
        f"about {given['reviews']} reviews",
        f"the seed {given['seed']}",
    ]
    assert [phrase for phrase in phrases if phrase not in prose] == []


def test_a_students_notebook_has_no_answer_and_no_line_of_the_solution(homework):
    path, provider = homework / "students" / "student-001" / "tasks.ipynb", invent(2026, 1)
    blanked = [answer._replace(value=0, tolerance=0) for answer in answers(provider)]
    assert notebook(provider, "student-001", blanked, solved=False) == path.read_bytes()
    assert re.findall(r"Answer to|The figures|aw\.plan\(|np\.\w+\(", path.read_text("utf-8")) == []


def test_a_seed_gives_the_same_set_in_every_release(homework):
    """Never change these figures: a teacher must be able to make a lost key again."""
    folders = sorted((homework / "students").iterdir())
    files = [folder / name for folder in folders for name in ("claims.csv", "records.sealed")]
    assert (
        sha256(b"".join(path.read_bytes() for path in files)).hexdigest()
        == "925003c6ec9fe5e1d970f35e4e15ed530e9d3f9c04707151e1f97a0ed1123734"
    )
    assert invent(2026, 1).terms == (
        0.3,
        0.25,
        (0.25, 0.4),
        (0.21, 0.35),
        60000,
        (100, 200),
        "C00621",
        85,
        865108,
    )
    pinned = [54935.24, 259, 331, 303, 5168.31, 240, 269, 6.5, 18.8, 74.7, 115, 80, 76]
    pinned += [85, 25280.89, 227303.36, 187097.86, 179858.12, 177331.62]
    assert key_of(homework, "student-001").answer.tolist() == pytest.approx(pinned, abs=0.011)


@pytest.mark.parametrize("student", range(1, 9))
def test_the_best_breakpoints_cannot_be_answered_by_copying_the_round_ones(student):
    key = {answer.name: answer for answer in answers(invent(7, student))}
    assert key["round_size"].value - key["best_size"].value > key["best_size"].tolerance
