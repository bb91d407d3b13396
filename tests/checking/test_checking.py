import io

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.checking import FileQuestion, check_audit, example_audit
from auditwidgets.checking.points.randomness import UNLIKELY
from auditwidgets.core.appraisal.ranks import chance_of_scores, dollar_rank_score, rank_score
from tests.checking import agency
from tests.checking.agency import BREAKS, SEEDS

FRAME = agency.with_strata(agency.frame_of())
SAMPLE = agency.drawn(FRAME)
DEMAND = agency.demanded(FRAME, SAMPLE)


def checked(frame=FRAME, sample=SAMPLE, **changes):
    given = {"strata": BREAKS, "seed": SEEDS, "demand": DEMAND, "simulate": False} | changes
    served = None if frame is None else frame.drop(columns="Stratum")
    return check_audit(served, sample, **given)


def differing(check):
    return [point.key for point in check.points if point.status == "differs"]


def changed(table, row, **cells):
    table = table.copy()
    for name, value in cells.items():
        table.loc[row, name.replace("_", " ")] = value
    return table


def test_a_sound_audit_is_called_sound():
    check = checked(simulate=True)
    assert check.word == "sound"
    assert [point.status for point in check.points[:7]] == ["agrees"] * 7
    assert "RAT-STATS's generator, with the frame in the file's order" in check["seeds"].sentence
    assert "one-sided 90% lower bound" in check["arithmetic"].sentence
    assert check["stress"].figures["holds"] < check["coverage"].figures["holds"]
    assert 0 < check["guarantee"].figures["bound"] < DEMAND
    core = aw.appraise(
        SAMPLE.Paid,
        SAMPLE.Overpayment,
        stratum=SAMPLE.Stratum,
        frame_size=FRAME.Stratum.value_counts().to_dict(),
    )
    assert check["precision"].figures["precision"] == pytest.approx(core.precision)


def test_the_examples():
    assert check_audit(**example_audit()).word == "sound"
    faulty = check_audit(**example_audit(faults=True), simulate=False)
    assert differing(faulty) == ["frame", "amounts", "seeds", "arithmetic"]


@pytest.mark.parametrize(
    ("ordered", "words"),
    [
        (FRAME.sort_values("Claim ID", key=pd.to_numeric), "sorted by claim id"),
        (FRAME.sort_values("Claim ID"), "sorted by claim id as text"),
        (FRAME.sort_values("Paid", kind="stable"), "sorted by amount, smallest first"),
        (
            FRAME.sort_values("Paid", kind="stable", ascending=False),
            "sorted by amount, largest first",
        ),
    ],
)
def test_the_order_that_worked_is_named(ordered, words):
    point = checked(sample=agency.drawn(ordered), seed=SEEDS[::-1])["seeds"]
    assert (point.status, point.figures["order"]) == ("agrees", words)


@pytest.mark.parametrize("generator", ["sha256", "ratstats"])
def test_our_own_draw_from_one_seed_is_made_again(generator):
    claims = aw.Population(FRAME.Paid, ids=FRAME["Claim ID"])
    plan = aw.plan(claims, aw.AllOrNothing(0.3), size=60, strata=BREAKS)
    sample = aw.draw(plan, seed=7, generator=generator)
    found = pd.DataFrame({"Claim ID": sample.ids, "Audited": 0})
    point = check_audit(claims, found, strata=BREAKS, seed=7, simulate=False)["seeds"]
    assert (point.status, point.figures["generator"]) == ("agrees", generator)


@pytest.mark.parametrize(
    ("how", "words"),
    [
        ({"level": 0.95}, "lower two-sided 90% limit"),
        ({"t": True}, "t on 72 degrees"),
        ({"ratio": True}, "ratio estimator, with z"),
    ],
)
def test_the_convention_that_gives_the_figure_is_named(how, words):
    point = checked(demand=int(agency.demanded(FRAME, SAMPLE, **how)))["arithmetic"]
    assert point.status == "agrees"
    assert words in point.sentence


def test_an_estimate_is_named_but_is_sound_only_if_the_audit_called_it_one():
    demand = int(agency.demanded(FRAME, SAMPLE, level=0.5))
    point = checked(demand=demand)["arithmetic"]
    assert (point.status, "the point estimate" in point.sentence) == ("not checkable", True)
    assert checked(demand=demand, demand_is="estimate")["arithmetic"].status == "agrees"


def test_rarer_conventions():
    underpaid = changed(SAMPLE, 0, Overpayment=-20.0)
    zeroed = agency.demanded(FRAME, changed(SAMPLE, 0, Overpayment=0.0))
    point = checked(sample=underpaid, demand=zeroed)["arithmetic"]
    assert "Underpayments were counted as zero" in point.sentence
    assert f"${agency.demanded(FRAME, underpaid):,.0f}" in point.details[-1]

    weights = SAMPLE.Stratum.map(FRAME.Stratum.value_counts() / SAMPLE.Stratum.value_counts())
    combined = FRAME.Paid.sum() * (weights @ SAMPLE.Overpayment) / (weights @ SAMPLE.Paid)
    assert "one ratio for all" in checked(demand=combined)["arithmetic"].sentence
    audited = FRAME.Paid.sum() - weights @ (SAMPLE.Paid - SAMPLE.Overpayment)
    assert "projected audited" in checked(demand=audited)["arithmetic"].sentence
    figures = checked()["arithmetic"].figures
    rounded = checked(demand=figures["estimate"] - 1.28 * figures["standard_error"])["arithmetic"]
    assert (rounded.status, "rounded to 2 decimals" in rounded.sentence) == ("agrees", True)
    assert "what rounding can give" in checked(demand=DEMAND // 100 * 100)["arithmetic"].details[-1]
    each = sum(agency.demanded(FRAME, part, t=True) for _, part in SAMPLE.groupby("Stratum"))
    assert "own limit added up" in checked(demand=round(each))["arithmetic"].sentence
    found = checked(demand=SAMPLE.Overpayment.sum())["arithmetic"]
    assert (found.status, "nothing extrapolated" in found.sentence) == ("agrees", True)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"demand": DEMAND + 777}, "is $777 more"),
        ({"demand": DEMAND - 777}, "favours the provider"),
        ({"demand": agency.demanded(FRAME, SAMPLE, 0.8), "confidence": 0.9}, "80%"),
        ({"demand": agency.demanded(FRAME, SAMPLE, 0.05)}, "upper two-sided 90%"),
        (
            {"demand": agency.demanded(FRAME, SAMPLE, 0.5), "demand_is": "lower_bound"},
            "nothing was",
        ),
        ({"demand": len(FRAME) * SAMPLE.Overpayment.mean()}, "strata ignored"),
    ],
)
def test_wrong_arithmetic_differs_and_nothing_else_does(changes, words):
    check = checked(**changes)
    assert differing(check) == ["arithmetic"]
    assert words in check["arithmetic"].sentence


OUTSIDER = FRAME[(FRAME.Stratum == 1) & ~FRAME["Claim ID"].isin(SAMPLE["Claim ID"])].iloc[0]
SWAPPED = changed(SAMPLE, 0, Claim_ID=OUTSIDER["Claim ID"], Paid=OUTSIDER.Paid, Overpayment=0.0)


@pytest.mark.parametrize(
    ("sample", "keys", "words"),
    [
        (changed(SAMPLE, 0, Claim_ID="X9"), ["membership"], "'X9'"),
        (pd.concat([SAMPLE, SAMPLE[:1]]), ["membership"], "is repeated in rows"),
        (changed(SAMPLE, 0, Paid=79.99), ["amounts"], "not the frame's for 1 claim"),
        (changed(SAMPLE, 0, Overpayment=500.0), ["amounts"], "more than was paid"),
        (changed(SAMPLE, 0, Stratum=3), ["strata"], "in the wrong stratum"),
        (SWAPPED, ["seeds"], "74 of the 75"),
    ],
)
def test_a_fault_in_the_sample_is_found(sample, keys, words):
    check = checked(sample=sample, demand=agency.demanded(FRAME, sample))
    assert differing(check) == keys
    assert words in check[keys[0]].sentence


@pytest.mark.parametrize("spelling", ["00{}", "{}.0"])
def test_ids_that_a_spreadsheet_respelled_still_match(spelling):
    respelled = SAMPLE.assign(**{"Claim ID": SAMPLE["Claim ID"].map(spelling.format)})
    assert checked(sample=respelled)["seeds"].status == "agrees"


def test_a_spare_is_recognised():
    longer = agency.drawn(FRAME, sizes=[31, 30, 15])
    assert "as spares are" in checked(sample=longer.drop(index=3))["seeds"].sentence


def test_wrong_seeds_differ_only_if_the_generator_is_known():
    assert checked(seed=[1, 2, 3], generator="ratstats")["seeds"].status == "differs"
    assert "needs the generator" in checked(seed=[1, 2, 3])["seeds"].sentence
    assert checked(generator="other")["seeds"].status == "not checkable"


def test_a_wrong_stratum_size_is_found_and_explains_the_figure():
    padded = pd.concat([FRAME, FRAME[FRAME.Stratum == 3][:40]])
    counts = padded.Stratum.value_counts().sort_index().tolist()
    check = checked(frame_size=counts, demand=agency.demanded(padded, SAMPLE))
    assert differing(check) == ["frame"]


ODD = pd.DataFrame({"Claim ID": ["Z1", "Z2", "N1"], "Year": "2030", "Paid": [0, 0, -40.0]})


@pytest.mark.parametrize(
    ("extra", "is_sampled_from", "status", "words"),
    [
        (ODD[:2], True, "agrees", "2 claims paid nothing"),
        (ODD, True, "differs", "negative payment"),
        (ODD, False, "agrees", "3 more claims"),
        (FRAME[:5], True, "differs", "5 repeated rows"),
    ],
)
def test_odd_claims_count_only_if_they_were_sampled_from(extra, is_sampled_from, status, words):
    served = agency.with_strata(pd.concat([extra, FRAME], ignore_index=True))
    used = served if is_sampled_from else FRAME
    sample = agency.drawn(used)
    check = checked(served, sample, demand=agency.demanded(used, sample))
    assert (check["seeds"].status, check["arithmetic"].status) == ("agrees", "agrees")
    assert check["frame"].status == status
    assert words in " ".join([check["frame"].sentence, *check["frame"].details])


def test_a_claim_on_a_breakpoint_may_be_in_the_stratum_below():
    frame = agency.with_strata(changed(FRAME, slice(0, 20), Paid=80.0), right=True)
    sample = agency.drawn(frame)
    check = checked(frame, sample, demand=agency.demanded(frame, sample))
    assert differing(check) == []
    assert "stratum below" in check["strata"].details[0]


def test_strata_by_a_column_and_a_frame_of_lines():
    frame = FRAME.assign(Stratum=FRAME.Year.map({"2030": "A", "2031": "B"}))
    sample = agency.drawn(frame, [40, 40], [5, 6])
    lines = pd.concat([frame.assign(Paid=frame.Paid - 1), frame.assign(Paid=1.0)])
    given = {"seed": [5, 6], "demand": agency.demanded(frame, sample)}
    assert checked(lines, sample, strata=None, by="Year", simulate=True, **given).word == "sound"
    assert check_audit(frame, sample, simulate=False, **given)["seeds"].status == "agrees"


def test_each_point_names_the_input_that_it_lacks():
    check = checked(None, strata=None, seed=None)
    assert check.word == "incomplete"
    assert {point.status for point in check.points} == {"not checkable"}
    assert "number of claims in each stratum" in check["arithmetic"].sentence
    counts = FRAME.Stratum.value_counts().to_dict()
    assert checked(None, strata=None, frame_size=counts)["arithmetic"].status == "agrees"
    assert "breakpoints" in checked(strata=None)["seeds"].sentence
    assert checked(seed=None)["seeds"].sentence == "This needs the seeds."
    assert "needs the figure demanded" in checked(demand=None)["arithmetic"].sentence
    blank = checked(sample=changed(SAMPLE, 2, Overpayment=np.nan))
    assert SAMPLE["Claim ID"][2] in blank["arithmetic"].sentence


def test_ratstats_files_are_matched_by_their_payments():
    values = "".join(
        f"{at} {x.Paid} {x.Overpayment}\n" for at, x in enumerate(SAMPLE.itertuples(), 1)
    )
    sizes = "".join(
        f"{h} {sum(FRAME.Stratum == h)} {sum(SAMPLE.Stratum == h)}\n" for h in (1, 2, 3)
    )

    def run(**options):
        return checked(
            sample=io.BytesIO(values.encode()), sizes=io.BytesIO(sizes.encode()), **options
        )

    with pytest.raises(FileQuestion, match=r"findings_options=\{'layout'"):
        run()
    check = run(findings_options={"layout": "examined, difference"})
    assert [check[key].status for key in ("strata", "seeds", "arithmetic")] == ["agrees"] * 3


def test_a_frame_without_ids_is_no_fault():
    served = {"strata": BREAKS, "seed": SEEDS, "demand": DEMAND, "simulate": False}
    check = check_audit(FRAME[["Paid"]], SAMPLE, **served)
    assert differing(check) == []
    assert check["seeds"].status == "agrees"
    assert "ids in both files" in check["membership"].sentence


def test_rows_that_the_reader_sets_aside_are_reported():
    frame = pd.concat([FRAME, ODD[2:]])[["Paid"]]
    point = check_audit(frame, SAMPLE[["Paid", "Overpayment"]], simulate=False)["frame"]
    assert "1 row, paid -$40.00" in point.details[-1]


def test_a_sample_larger_than_its_stated_stratum_differs():
    assert "More claims were sampled" in checked(None, frame_size=[5, 50, 50])["strata"].sentence


def test_picked_claims_do_not_look_random():
    picked = FRAME.sort_values("Paid")[-500:].sample(60, random_state=1)[["Claim ID", "Paid"]]
    check = checked(sample=picked.assign(Overpayment=0), strata=None, seed=None, demand=None)
    assert differing(check) == ["randomness"]
    assert "larger" in check["randomness"].sentence


def test_the_score_of_draws_by_the_dollar_is_standard():
    rng, amounts = np.random.default_rng(1), FRAME.Paid.to_numpy()[:200].round(-1)
    draws = rng.choice(amounts, (3000, 40), p=amounts / amounts.sum())
    scores = [dollar_rank_score(amounts, drawn) for drawn in draws]
    assert (np.mean(scores), np.std(scores)) == pytest.approx((0, 1), abs=0.06)


@pytest.mark.parametrize("strata", [1, 3])
def test_random_samples_are_accused_no_more_often_than_stated(strata):
    rng, amounts = np.random.default_rng(1), FRAME.Paid.to_numpy()[:200].round(-1)
    scores = [rank_score(amounts, rng.choice(amounts, 30, replace=False)) for _ in range(6000)]
    assert np.std(scores) == pytest.approx(1, abs=0.03)
    chances = [chance_of_scores(list(row)) for row in np.reshape(scores, (-1, strata))]
    assert np.mean(np.array(chances) < UNLIKELY) < 1.5 * UNLIKELY


def test_a_bound_that_fails_at_the_rate_found_differs_as_a_plain_loop_confirms():
    frame = FRAME.assign(Stratum=1)
    sample = agency.drawn(frame, [40], [3], rate=0.9)
    demand = agency.demanded(frame, sample, ratio=True, t=True)
    point = checked(frame, sample, strata=None, seed=3, demand=demand, simulate=True)["coverage"]
    rng, paid, held = np.random.default_rng(2), frame.Paid.to_numpy(), []
    for _ in range(1500):
        errors = paid * (rng.random(len(paid)) < point.figures["error_rate"])
        at = rng.choice(len(paid), 40, replace=False)
        sizes = {"frame_size": len(paid), "frame_total": paid.sum()}
        held.append(
            aw.appraise(paid[at], errors[at], estimator="ratio", **sizes).lower_bound
            <= errors.sum()
        )
    assert point.status == "differs"
    assert point.figures["holds"] == pytest.approx(np.mean(held), abs=0.035)


def test_reversals_on_appeal():
    first, second = SAMPLE.index[SAMPLE.Overpayment > 0][[0, -1]]
    after = changed(changed(SAMPLE, first, Overpayment=0.0), second, Overpayment=9.0)
    changes = {SAMPLE["Claim ID"][first]: 0, SAMPLE["Claim ID"][second]: 9}
    for check in (checked(overturned=changes), checked().after_appeal(pd.Series(changes) / 1)):
        assert check["appeal"].figures["figure"] == pytest.approx(agency.demanded(FRAME, after))
    with pytest.raises(aw.AuditError, match="no claim 'nobody'"):
        checked(overturned=["nobody"])


def test_the_report_keeps_text_as_text_and_replaces_only_a_report(tmp_path):
    check = checked(sample=changed(SAMPLE, 0, Claim_ID="<script>x</script>"))
    for _ in range(2):
        check.write_report(tmp_path / "check.html")
    page = (tmp_path / "check.html").read_text(encoding="utf-8")
    assert "&lt;script&gt;x" in page
    assert "<script" not in page
    assert all(point.title.replace("'", "&#39;") in page for point in check.points)
    (tmp_path / "findings.csv").write_text("id,paid\n")
    with pytest.raises(aw.AuditError, match="is not a report"):
        check.write_report(tmp_path / "findings.csv")


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"sample": None}, "Give the sample"),
        ({"strata": 3}, "Give breakpoints"),
        ({"overturned": 5}, "must list"),
        ({"seed": -1}, "seed="),
        ({"generator": "excel"}, "generator="),
        ({"frame_size": [5, 5]}, "sizes are for 2 strata"),
        ({"by": "Claim ID"}, "limit is 100"),
        ({"by": "Month"}, "In the frame: There is no column 'Month'"),
        ({"frame_options": {"colour": 1}}, "option='colour'"),
        ({"sample": io.BytesIO(b"")}, "In the findings"),
    ],
)
def test_bad_input_is_refused_in_words(changes, words):
    with pytest.raises(aw.AuditError, match=words):
        checked(**changes)
