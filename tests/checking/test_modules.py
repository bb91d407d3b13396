"""RAT-STATS's printed examples, written in its input layouts and as plain tables."""

import io

import pandas as pd
import pytest

from auditwidgets import AuditError, NeedsChoice
from auditwidgets.checking import MODULES, appraise_module, check_audit, read_stages
from auditwidgets.core.ratstats import Stage
from auditwidgets.tables import Upload
from tests.core.ratstats.printed import assert_as_printed, marks


def file(rows, separator=" "):
    text = rows if isinstance(rows, str) else "\r\n".join(separator.join(map(str, r)) for r in rows)
    return Upload("input.txt", text.encode())


def values(units):
    return file(enumerate((f"${y:,}" for unit in units for y in unit["y"]), 1))


def sizes(units):
    return file(
        (f"Unit {at}", f"{u['N']:,}", len(u.get("y") or u["units"])) for at, u in enumerate(units)
    )


def counts(unit, *name):
    return (*name, unit["N"], unit["n"], unit["x"])


def table(rows, columns):
    return pd.DataFrame(rows, columns=columns)


def in_three_stages(given):
    inner = [unit for primary in given["units"] for unit in primary["units"]]
    return {
        "source": values(inner),
        "sizes": [sizes(given["units"]), sizes(inner)],
        "count": given["N"],
    }


def attribute_clusters(given):
    for at, each in enumerate(given["strata"]):
        yield f"State {at}", each["N"], len(each["x"]), each["items"]
        yield from (("St. Mary 2", n, x) for n, x in zip(each["size"], each["x"], strict=True))


def amount_clusters(given):
    for at, each in enumerate(given["strata"]):
        yield f"State {at}", each["N"], len(each["y"])
        yield from (("St. Mary 2", 5, y) for y in each["y"])


def attributes_in_three_stages(given):
    for primary in given["units"]:
        yield "Region one", primary["N"], len(primary["units"])
        yield from (counts(unit, "Clinic 7") for unit in primary["units"])


def top(given):
    return {"count": given["N"], "items": given["items"]}


WRITERS = {
    "two_stage": (
        "var2",
        lambda g: {"source": values(g["units"]), "sizes": sizes(g["units"]), "count": g["N"]},
    ),
    "three_stage": ("var3_ug", in_three_stages),
    "cluster": ("var_cluster", lambda g: {"source": file(amount_clusters(g))}),
    "multistage": (
        "var_strat_multi",
        lambda g: {"source": file(zip(g["point"], g["se"], strict=True))},
    ),
    "post_stratified": (
        "post_cm",
        lambda g: {"source": values(g["strata"]), "sizes": sizes(g["strata"])},
    ),
    "stratified_attribute": (
        "attr_stratified",
        lambda g: {"source": file(map(counts, g["strata"]), ",")},
    ),
    "two_stage_attribute": (
        "attr2_items_known",
        lambda g: {"source": file(map(counts, g["units"]), "\t"), **top(g)},
    ),
    "three_stage_attribute": (
        "attr3_items_unknown",
        lambda g: {"source": file(attributes_in_three_stages(g)), **top(g)},
    ),
    "cluster_attribute": ("attr_cluster", lambda g: {"source": file(attribute_clusters(g), ", ")}),
    "multistage_attribute": (
        "attr_strat_multi",
        lambda g: {"source": file(zip(g["pct"], g["se_pct"], g["items"], strict=True))},
    ),
    "staged_table": (
        "var3_ug",
        lambda g: {
            "source": table(
                [
                    (g["N"], f"R{i}", a["N"], j, b["N"], "x", y)
                    for i, a in enumerate(g["units"])
                    for j, b in enumerate(a["units"])
                    for y in b["y"]
                ],
                [
                    "Regions",
                    "Region",
                    "Clinics in region",
                    "Clinic",
                    "Claim count",
                    "Claim",
                    "Overpayment",
                ],
            ).sample(frac=1, random_state=1)
        },
    ),
    "staged_table_attribute": (
        "attr2_items_unknown",
        lambda g: {
            "count": g["N"],
            "source": table(
                [
                    (i, a["N"], 20, 20 - 7 * y)
                    for i, a in enumerate(g["units"])
                    for y in marks(a["n"], a["x"])
                ],
                ["Clinic", "Claims", "Paid", "Audited"],
            ),
        },
    ),
}


@pytest.fixture
def cases(ratstats_designs):
    return {name: case for section in ratstats_designs.values() for name, case in section.items()}


@pytest.mark.parametrize("module", MODULES)
def test_each_module_gives_the_printed_figures_from_its_files(cases, module):
    name, write = WRITERS[module]
    given, printed = write(cases[name]["inputs"]), dict(cases[name]["printed"])
    for unused in ("unit_points", "stratum_margin_pct"):
        printed.pop(unused, None)
    assert_as_printed(printed, lambda level: appraise_module(module, **given, confidence=level))


def test_a_sheet_reads_as_text_does():
    book = io.BytesIO()
    table([(1000, 100, 2), (1500, 100, 6)], ["N", "n", "x"]).to_excel(book, index=False)
    result = appraise_module("stratified_attribute", Upload("a.xlsx", book.getvalue()), notes=[])
    assert result.total.estimate == 110


def test_two_values_in_a_row_are_a_question():
    given = {"source": file("1 100 80\n2 50 50\n"), "sizes": file("1 10 2"), "count": 1}
    with pytest.raises(NeedsChoice, match="layout"):
        appraise_module("two_stage", **given)
    assert appraise_module("two_stage", **given, layout="examined, audited").estimate == 100


def test_a_plain_table_with_strata_and_named_columns():
    text = "Stratum,M,Site,K,Owed\na,9,s,5,1\na,9,s,5,2\nb,4,s,7,3\na,9,t,6,(4)\n"
    stages = read_stages(file(text), stages=["Site"], counts=["M", "K"], value="Owed")
    assert stages == [Stage(9, [Stage(5, [1, 2]), Stage(6, [-4])]), Stage(4, [Stage(7, [3])])]


HEAD = "Clinics,Clinic,Claims,Overpayment\n"


@pytest.mark.parametrize(
    ("module", "text", "others", "words"),
    [
        ("stratified_attribute", "", {}, "no rows of numbers"),
        ("stratified_attribute", "100 10 2\n100 10 x", {}, "Row 2 of input.txt"),
        ("stratified_attribute", "1,500 100 6", {}, "thousands without"),
        ("stratified_attribute", '"1,500",100,6', {}, "thousands without"),
        ("cluster_attribute", "A 415 1 2,500\nx 3 1", {}, "thousands without"),
        ("staged_table", HEAD + "9,North,5,1\n9,north.,5,2", {}, "nearly 'North'"),
        ("stratified_attribute", "900 10 1\n1 500 100 6", {}, "no spaces inside"),
        ("two_stage", "1\n2\n3", {"count": 3, "sizes": file("1 9 3")}, "no amounts"),
        ("stratified_attribute", "100 10 11", {}, "no more items in error"),
        ("stratified_attribute", "10 100 1", {}, "fits its count"),
        ("stratified_attribute", "9000000000 900000000 1", {}, "past the limit"),
        ("stratified_attribute", "100 10 1", {"count": 5}, "takes no number of primary"),
        ("two_stage_attribute", "100 10 1", {}, "number of primary units"),
        ("cluster", "A 10 2\nx 1 5", {}, "ends too soon"),
        ("two_stage", "1 5\n2 6", {"count": 3}, "needs a file of sizes"),
        ("two_stage", "1 5\n2 6\n3 7", {"count": 3, "sizes": file("1 9 2")}, "1 row more"),
        ("two_stage", "1 5\n2", {"count": 3, "sizes": file("1 9 2")}, "Row 2"),
        ("staged_table", HEAD + "9,A,5,1\n9,A,6,2", {}, "Give each unit one count"),
        ("staged_table", HEAD + "9,A,1,1\n9,A,1,2", {}, "2 units were sampled from only 1"),
        ("staged_table", HEAD + "9,A,5,1\n9,A,5,\n9,A,5,2", {}, "Row 3 has no finding"),
        ("staged_table", HEAD + "9,A,5,1\n9,,5,2", {}, "Name the unit"),
        ("staged_table", "Clinic,Overpayment\nA,1\nB,2", {}, "No counts were found"),
        ("staged_table", "Clinic,Claims,Overpayment\nA,5,1\nB,5,2", {}, "number of primary units"),
    ],
)
def test_a_bad_file_is_refused_in_words(module, text, others, words):
    with pytest.raises(AuditError, match=words):
        appraise_module(module, file(text), **others)


def test_a_staged_audit_is_checked(cases):
    given = in_three_stages(cases["var3_ug"]["inputs"])
    inputs = {"findings": given["source"], "sizes": given["sizes"], "frame_size": given["count"]}
    check = check_audit(module="three_stage", demand=1_336_721, **inputs)
    assert check["arithmetic"].status == "agrees"
    assert "lower two-sided 90% limit" in check["arithmetic"].sentence
    assert "lone unit" in check.report_html()
    assert check_audit(module="three_stage", demand=1_400_000, **inputs).word == "differs"

    rates = {"findings": file("1000 100 2\n1500 100 6"), "module": "stratified_attribute"}
    for figure, status in ((1.96, "agrees"), (1, "agrees"), (49, "agrees"), (3.1, "differs")):
        assert check_audit(**rates, demand=figure)["arithmetic"].status == status
    assert "exact ones are 1.56% to 10.08%" in check_audit(**rates)["precision"].details[0]


def test_a_staged_limit_by_t_is_recognised():
    text = HEAD + "120,A,60,4\n120,A,60,0\n120,A,60,6\n120,B,50,4\n120,B,50,7\n"
    result = appraise_module("staged_table", file(text))
    demand = result.estimate - 3.077684 * result.standard_error
    point = check_audit(findings=file(text), module="staged_table", demand=demand)["arithmetic"]
    assert (point.status, "t on 1 degree of" in point.sentence) == ("agrees", True)


def test_a_csv_file_has_commas_between_its_values():
    values = Upload("values.csv", b'1,120\n2,"1,080"\n')
    assert appraise_module("two_stage", values, sizes=file("1 10 2"), count=1).estimate == 6000


def test_what_is_skipped_is_said():
    with pytest.warns(UserWarning, match="Skipped as totals or notes: row 4"):
        read_stages(file(HEAD + "9,A,5,1\n9,A,5,2\nTotal,,,3\n"))
    check = check_audit(findings=file("Claims review\n100 10 1"), module="stratified_attribute")
    assert check.notes == ("Skipped as titles in input.txt: row 1.",)


def test_a_staged_demand_may_be_rounded_down_but_not_up():
    rows = "".join(f"120,{clinic},60,{40 + at % 7}\n" for at, clinic in enumerate("AABBCCDD"))
    bound = appraise_module("staged_table", file(HEAD + rows)).lower_bound
    for demand, status in ((bound // 100 * 100, "agrees"), (bound // 100 * 100 + 100, "differs")):
        check = check_audit(findings=file(HEAD + rows), module="staged_table", demand=demand)
        assert check["arithmetic"].status == status
