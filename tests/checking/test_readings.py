"""Where the served files can be read in several ways, the check finds out which, or asks."""

import numpy as np
import pandas as pd
import pytest

import auditwidgets as aw
from auditwidgets.tables import Upload
from tests.checking import agency
from tests.checking.audits import blamed

FRAME = agency.frame_of()
STATED = {"strata": agency.BREAKS, "seed": agency.SEEDS, "generator": "ratstats"}


def audit_of(units, frame=None, answers=None, **options):
    """An audit that sampled from `units`, and served `frame`."""
    used = agency.with_strata(units)
    sample = agency.drawn(used)
    return STATED | {
        "frame": units if frame is None else frame,
        "findings": sample,
        "demand": agency.demanded(used, sample),
        "frame_options": options | {"answers": answers},
    }


def checked(served, **changes):
    return aw.check_audit(**served | changes, simulate=False)


def agrees(served, **changes):
    check = checked(served, **changes)
    return not check.questions and all(point.status == "agrees" for point in check.points[:7])


def by_line(frame=FRAME):
    first = (frame.Paid * 0.3).round(2)
    lines = [frame.assign(Line=1, Paid=first), frame.assign(Line=2, Paid=frame.Paid - first)]
    return pd.concat(lines).sort_index(kind="stable").round(2).reset_index(drop=True)


def summed(lines):
    return lines.groupby("Claim ID", sort=False, as_index=False).Paid.sum().round(2)


def test_an_answer_that_nets_reversals_is_held_to():
    undone = FRAME[:200].assign(Paid=-FRAME.Paid, **{"Claim ID": FRAME["Claim ID"] + "R"})
    frame, answers = pd.concat([FRAME, undone]), {"stray_reversals": "net"}
    assert agrees(audit_of(FRAME[200:], frame, answers))
    ignoring = audit_of(FRAME, frame, answers)
    assert blamed(ignoring) == ["frame"]
    assert set(checked(ignoring)["frame"].ids) == set(FRAME["Claim ID"][:200])


@pytest.mark.parametrize("amount_is", ["line", "claim"])
def test_row_numbers_do_not_hide_claims_that_were_loaded_twice(amount_is):
    units = pd.concat([FRAME, FRAME[:200]])
    files = units, units.assign(Row=range(1, 1701))
    assert checked(audit_of(*files, amount_is=amount_is)).questions
    served = audit_of(*files, {"equal_rows": "copies"}, amount_is=amount_is)
    assert (blamed(served), len(checked(served)["frame"].ids)) == (["frame"], 200)


@pytest.mark.parametrize(
    "numbers",
    [
        {"Row": [f"{2 * x:,}" for x in range(3400)]},
        {"Line": range(3400)},
        {"Slot": np.arange(3400) % 701},
    ],
)
def test_row_numbers_do_not_hide_lines_that_were_loaded_twice(numbers):
    lines = pd.concat([by_line(), by_line()[:400]]).drop(columns="Line")
    files = summed(lines), lines.assign(**numbers)
    assert checked(audit_of(*files, amount_is="line")).questions
    served = audit_of(*files, {"equal_rows": "copies"}, amount_is="line")
    assert (blamed(served), len(checked(served)["frame"].ids)) == (["frame"], 200)


def test_a_line_that_was_reversed_and_paid_again_is_no_repeat():
    again = by_line()[:20]
    assert agrees(audit_of(FRAME, pd.concat([by_line(), again.assign(Paid=-again.Paid), again])))


def test_negative_claims_that_were_left_out_qualify_the_verdict():
    credits = pd.DataFrame({"Claim ID": ["CREDIT-1A", "CREDIT-2B"], "Paid": [-0.07, -0.11]})
    check = aw.check_audit(**audit_of(FRAME, pd.concat([FRAME, credits])))
    assert (check.word, "leaves out $0.18" in check.sentence) == ("sound", True)


def test_a_file_that_was_settled_is_also_tried_as_it_was_served():
    frame = pd.concat([FRAME, FRAME[:200].assign(Paid=-FRAME.Paid)])
    served = audit_of(FRAME, frame, adjustments="apply")
    assert (blamed(served), len(checked(served)["frame"].ids)) == (["frame"], 200)


def test_claims_that_were_already_read_are_judged_as_their_table_is():
    table = FRAME.assign(Paid=FRAME.Paid * (FRAME.index % 10 > 0))
    assert agrees(audit_of(table, aw.read_claims(table)))
    one_year = FRAME[FRAME.Year == "2030"]
    assert agrees(audit_of(one_year, aw.read_claims(FRAME), where={"Year": ["2030"]}))


def with_equal_services():
    lines = by_line().drop(columns="Line").assign(Patient="P1", Service_date="2031-01-05")
    lines = pd.concat([lines, lines[:600:2]])
    return summed(lines), lines


def with_ids_that_lost_their_zeros():
    units = pd.concat([FRAME.assign(**{"Claim ID": "00" + FRAME["Claim ID"]}), FRAME[:200]])
    return units, units


@pytest.mark.parametrize("files", [with_equal_services, with_ids_that_lost_their_zeros])
def test_equal_rows_that_may_be_separate_services_are_asked_about(files):
    served = audit_of(*files())
    check = checked(served)
    ((_, question),) = check.questions
    assert (check.word, check["frame"].status, blamed(served)) == (
        "incomplete",
        "not checkable",
        [],
    )
    separate, copies = ({"frame_options": answer.options} for answer in question.answers)
    assert agrees(served | separate)
    assert "are separate services." in aw.check_audit(**served | separate).sentence
    assert blamed(served | copies) == ["frame"]


def test_a_sample_of_lines_is_checked_as_one():
    lines = by_line()
    padded = pd.concat([lines, lines[:100]]).assign(Line=lambda rows: "0" + rows.Line.astype(str))
    served = audit_of(lines.assign(**{"Claim ID": lines.index}), padded)
    sample = served["findings"]
    sample[["Claim ID", "Line"]] = lines.loc[sample["Claim ID"], ["Claim ID", "Line"]].to_numpy()
    served["findings"] = Upload("lines.csv", sample.to_csv(index=False).encode())
    assert agrees(served)
    assert ("Findings", "lines.csv") in checked(served).inputs
    assert blamed(served | {"demand": served["demand"] + 777.77}) == ["arithmetic"]
    sample.loc[0, "Line"] = 9
    assert blamed(served | {"findings": sample}) == ["membership"]


def test_a_column_of_strata_in_the_frame_does_not_make_a_simple_sample_stratified():
    whole = FRAME.assign(Stratum=1)
    sample = agency.drawn(whole, [90], [11])
    served = {"frame": agency.with_strata(FRAME), "findings": sample.drop(columns="Stratum")}
    assert agrees(served, seed=11, demand=agency.demanded(whole, sample, t=True))


def test_several_seeds_with_no_strata_ask_for_the_strata():
    served = audit_of(FRAME)
    served |= {"findings": served["findings"].drop(columns="Stratum"), "strata": None}
    assert blamed(served) == []
    assert "breakpoints" in checked(served)["seeds"].sentence


def test_sizes_under_other_names_go_with_their_own_strata():
    counts = agency.with_strata(FRAME).Stratum.value_counts()
    sizes = {"high": counts[3], "middle": counts[2], "low": counts[1]}
    assert agrees(audit_of(FRAME), frame_size=sizes)


def at_a_fixed_interval(frame, interval):
    points = np.arange(20, frame.Paid.sum(), interval)
    sample = frame.iloc[np.searchsorted(frame.Paid.cumsum().round(2), points)]
    return sample.assign(Overpayment=sample.Paid * (sample.index % 3 == 0))


@pytest.mark.parametrize("largest", [0, 3])
def test_the_textbook_estimate_at_a_fixed_interval_with_unmarked_take_all_claims(largest):
    frame = FRAME.assign(Paid=FRAME.Paid + 5000 * (FRAME.index < largest)).round(2)
    whole = frame[:largest].assign(Overpayment=100.0)
    sample = at_a_fixed_interval(frame[largest:], 2400)
    demand = 2400 * (sample.Overpayment / sample.Paid).sum() + 100 * largest
    served = {"frame": frame, "findings": pd.concat([whole, sample]), "demand_is": "estimate"}
    assert agrees(served, start=20, interval=2400, demand=demand)
    assert blamed(served | {"start": 20, "interval": 2400, "demand": demand + 50}) == ["arithmetic"]


@pytest.mark.parametrize("listed_once", [False, True])
def test_large_claims_may_stay_in_the_frame_and_be_taken_whole_once_hit(listed_once):
    frame = FRAME.assign(Paid=FRAME.Paid + 5000 * (FRAME.index % 500 == 0)).round(2)
    sample = at_a_fixed_interval(frame, 2400)
    whole, hits = sample[sample.Paid > 2400].drop_duplicates(), sample[sample.Paid < 2400]
    demand = round(whole.Overpayment.sum() + 2400 * (hits.Overpayment / hits.Paid).sum(), 2)
    served = {"frame": frame, "findings": sample.drop_duplicates() if listed_once else sample}
    assert agrees(served, start=20, interval=2400, demand=demand, demand_is="estimate")


def test_on_whole_errors_a_conventional_audit_is_said_to_use_stringers_bound():
    served = {"frame": FRAME, "findings": at_a_fixed_interval(FRAME, 2400), "start": 20}
    bound = checked(served)["arithmetic"].figures["figure"]
    assert "by Stringer's bound" in checked(served, demand=round(bound, 2))["arithmetic"].sentence


def test_a_row_with_a_blank_id_is_not_added_to_the_claim_above_without_a_question():
    served = audit_of(FRAME)
    served["findings"].loc[40, "Claim ID"] = ""
    with pytest.raises(aw.NeedsChoice, match=r"The id is blank .* fill it in"):
        checked(served, frame=None)


@pytest.mark.parametrize("blank", [[0], [40], [40, 41], [3, 50]])
def test_a_blank_id_is_one_fault_where_the_frame_shows_that_it_is_no_line(blank):
    served = audit_of(FRAME)
    name = served["findings"].loc[blank[0], "Claim ID"]
    after = checked(served).after_appeal({name: 1})["appeal"].figures
    served["findings"].loc[blank, "Claim ID"] = ""
    check = checked(served)
    assert [point.key for point in check.points if point.status == "differs"] == ["membership"]
    assert check["membership"].sentence.startswith("The id is blank in row")
    assert len(check["membership"].ids) == len(blank)
    assert check["arithmetic"].status == "agrees"
    assert check.after_appeal({check["membership"].ids[0]: 1})["appeal"].figures == after


def all_denied():
    served = audit_of(FRAME) | {"estimator": "ratio", "confidence": 0.9, "demand": None}
    served["findings"]["Overpayment"] = served["findings"].Paid
    return served


def test_an_appeal_that_wins_a_cent_does_not_pass_off_the_whole_payment_as_a_bound():
    served = all_denied()
    name, paid = served["findings"].loc[0, ["Claim ID", "Paid"]]
    appeal = checked(served).after_appeal({name: paid - 0.01})["appeal"]
    assert appeal.figures["figure"] > 0.999 * FRAME.Paid.sum()
    assert "too little room" in appeal.sentence

    varied = checked(audit_of(FRAME))
    appeal = varied.after_appeal([varied["appeal"].exhibit.rows[0][0]])["appeal"]
    assert "too little room" not in appeal.sentence


def test_the_bound_simulated_beside_an_estimate_is_held_to_unseen_claims_too():
    stated = {"demand": round(FRAME.Paid.sum(), 2), "demand_is": "estimate"}
    coverage = aw.check_audit(**all_denied() | stated)["coverage"]
    assert coverage.status == "agrees"
    assert "too little room" in coverage.details[-1]


def test_claims_with_no_ids_on_several_sheets_are_each_reversed_alone(tmp_path):
    served, path = audit_of(FRAME), tmp_path / "sample.xlsx"
    with pd.ExcelWriter(path) as book:
        for label, rows in served["findings"].groupby("Stratum"):
            sheet = rows[["Paid", "Overpayment"]]
            sheet.to_excel(book, sheet_name=f"Stratum {label}", index=False)
    options = {"sheet": "*", "rows_are": "separate units"}
    unnamed = checked(served, findings=path, findings_options=options)["appeal"].exhibit
    assert [row[1:] for row in unnamed.rows] == [
        row[1:] for row in checked(served)["appeal"].exhibit.rows
    ]


def test_zeroed_underpayments_are_a_reservation_even_if_no_usual_bound_can_net_them():
    sample = at_a_fixed_interval(FRAME, 2400)
    served = {"frame": FRAME, "findings": sample, "start": 20, "interval": 2400}
    demand = round(checked(served)["arithmetic"].figures["figure"], 2)
    assert checked(served, demand=demand).reservations == ()
    underpaid = sample.assign(Overpayment=sample.Overpayment - (sample.Overpayment == 0))
    check = checked(served, findings=underpaid, demand=demand)
    assert check.reservations == ("It counts underpayments as zero.",)


def test_ids_that_are_written_another_way_are_one_fault():
    served = audit_of(FRAME) | {"generator": "ratstats"}
    served["findings"]["Claim ID"] = "X" + served["findings"]["Claim ID"]
    check = checked(served)
    assert [point.key for point in check.points if point.status == "differs"] == ["membership"]
    assert "write their ids alike" in check["membership"].sentence


def test_the_textbook_limit_of_wholly_wrong_dollars_is_their_total_and_is_untested():
    sample = at_a_fixed_interval(FRAME, 2400)
    served = {"frame": FRAME, "findings": sample.assign(Overpayment=sample.Paid), "start": 20}
    check = aw.check_audit(**served, demand=round(FRAME.Paid.sum(), 2), demand_is="lower_bound")
    assert (check["arithmetic"].status, check["coverage"].status) == ("agrees", "not checkable")
    assert "may be wider" in check["precision"].sentence


def test_the_weightiest_findings_allow_for_those_that_are_already_reversed():
    check = checked(audit_of(FRAME))
    first, second = (row[0] for row in check["appeal"].exhibit.rows[:2])
    both = check.after_appeal([first, second])["appeal"].figures["figure"]
    row = check.after_appeal([first])["appeal"].exhibit.rows[0]
    assert (row[0], row[2]) == (second, f"${both:,.0f}")
