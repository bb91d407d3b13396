"""The workbench's path, and what comes back after the page is lost."""

import io
import json

import openpyxl
import pytest

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.core.summary import money
from auditwidgets.panels.scenario import shared_scenario
from auditwidgets.tables import Upload
from tests.panels.driving import (
    buttons,
    choose,
    download,
    drag,
    every_third_wrong,
    filled,
    inputs,
    press,
    type_in,
    words,
)

HEADER = "claim_id,patient_name,service_date,clinic,procedure_code,paid\n"
ROWS = [
    f"SECRET{n},HIDDEN{n % 90},{2030 + n % 2}-03-{1 + n % 28:02},{'AB'[n % 4 == 0]},"
    f"9921{n % 3},{20 + n * n % 331}.25\n"
    for n in range(300)
]
FILE = Upload("PRIVATE.csv", "".join([HEADER, *ROWS]).encode())
CLAIMS = aw.read_claims(FILE)


class Tab:
    """A browser tab: it keeps what the page stores, and hands it to the next page."""

    def __init__(self):
        self.latest, self.draws = None, []
        self.open()

    def open(self, place=""):
        shared_scenario.cache_clear()
        self.page = panels.Workbench()
        self.scenario = self.page.scenario
        self.page.visit.observe(self._store, ["latest", "draws"])
        self.tell(draws=self.draws, latest=self.latest, place=place)
        return self.page

    def tell(self, **message):
        self.page.visit._handle_custom_msg(json.loads(json.dumps(message)), [])

    def give(self, *files):
        self.page.go_to("1. Claims").load(list(files))

    def draw(self, seed):
        self.page.go_to("3. Draw")
        type_in(self.page, "Seed", seed)
        press(self.page, next(name for name in buttons(self.page) if name.startswith("Draw")))
        return self.scenario.sample

    def _store(self, _):
        visit = self.page.visit
        self.latest = visit.latest | {"query": ""} if visit.latest else None
        self.draws = visit.draws


@pytest.fixture
def tab():
    yield Tab()
    shared_scenario.cache_clear()


@pytest.fixture
def page(tab):
    tab.give(FILE)
    return tab.page


def test_it_opens_on_a_labelled_example_and_assumes_no_rate(tab):
    assert tab.scenario.plan == aw.recommend(aw.example("clinic"))
    assert "Example data" in words(tab.page)
    assert not tab.page.visit.guarded
    tab.give(FILE)
    assert "Example data" not in words(tab.page)
    assert tab.page.visit.guarded


@pytest.mark.parametrize("rule", [None, *aw.RULES])
@pytest.mark.slow
def test_the_main_buttons_lead_to_the_recommended_plan_and_on_to_a_workpaper(page, rule):
    choose(page, "Rule to follow", aw.RULES[rule].name if rule else "None")
    for name in ("Continue", "Continue", "Draw the sample"):
        assert buttons(page, primary=True) == [name]
        press(page, name)
    assert buttons(page, primary=True) == ["Download the workbook"]
    assert page.scenario.sample.plan == aw.recommend(page.scenario.claims, rule=rule)
    findings = filled(download(page, "Download the workbook"), every_third_wrong)
    press(page, "Go to the findings")
    page.go_to("4. Findings").load(findings)
    audit = aw.appraise_findings(aw.read_findings(findings), claims=CLAIMS)
    assert audit.sentence in words(page)
    assert "Draw Verified" in words(page)
    assert b"<html" in download(page, "Download the workpaper")


def test_a_rule_leaves_nothing_behind_and_fits_a_small_frame(tab, page):
    for rule in [*aw.RULES.values(), aw.RULES["oig_self_disclosure"]]:
        choose(page, "Rule to follow", rule.name)
        assert page.scenario.plan == aw.recommend(page.scenario.claims, rule=rule)
    tab.give(Upload("few.csv", "".join([HEADER, *ROWS[:30]]).encode()))
    choose(page, "Rule to follow", "None")
    choose(page, "Rule to follow", "Corporate integrity agreement")
    assert page.scenario.plan.size == 30


def test_each_kind_of_target_gives_what_recommend_gives(page):
    page.go_to("2. Plan")
    for kind, label, typed, target in [
        ("from a fixed size", "Reviews", "12", {"size": 12}),
        ("% of amount paid", "Margin of error", "30", {"relative_margin": 0.3}),
        ("from a review's cost", "Cost of a review", "400", {"review_cost": 400}),
    ]:
        choose(page, "Margin of error", kind)
        type_in(page, label, typed)
        assert page.scenario.plan == aw.recommend(page.scenario.claims, **target)


def test_an_alternative_is_one_click_and_its_verdict_shows_again_at_the_draw(page):
    best = page.scenario.plan
    page.go_to("2. Plan")
    assert "Guaranteed." in words(page)
    assert f"Recommended Dollar-unit sample Reviews {best.size} " in words(page)
    press(page, "Use this plan")
    assert page.scenario.plan == aw.plan(
        best.claims, best.model, relative_margin=0.1, min_size=best.min_size
    )
    verdict = aw.check_plan(page.scenario.plan, remedies=False).sentence.partition(". ")[0]
    assert verdict in words(page)
    assert verdict in words(page.go_to("3. Draw"))
    press(page, "Use the recommended plan")
    assert page.scenario.plan == best


def test_a_bound_that_cannot_net_is_cautioned_before_the_draw(page):
    choose(page, "Rule to follow", aw.RULES["cms"].name)
    page.go_to("2. Plan")
    press(page, "More options")
    drag(page, "Underpayment cap", 50)
    assert page.scenario.plan.underpayment_cap == 0.5
    choose(page, "Lower bound", "Model")
    assert "The model bound cannot net them" in words(page.go_to("3. Draw"))


def test_strata_by_category_and_given_sizes_go_through_to_the_draw(tab, page):
    page.go_to("3. Strata")
    offered = [name for name, _ in inputs(page, "Strata by category", object)[1].options]
    assert "year of service_date" in offered
    assert "patient_name" not in offered
    choose(page, "Strata by category", "clinic")
    type_in(page, "Reviews in each stratum", "30")
    assert "Type 2 whole numbers" in words(page)
    type_in(page, "Reviews in each stratum", "30 15")
    assert [(each.label, each.size) for each in tab.draw("1").plan.strata] == [("A", 30), ("B", 15)]
    page.go_to("3. Strata")
    type_in(page, "Number of strata", "2")
    assert (len(page.scenario.plan.strata), page.scenario.plan.size) == (4, 45)


def test_units_go_by_their_name_and_one_in_two_categories_is_asked_about(page):
    page.scenario.load(FILE, claim_id="patient_name")
    assert "Patients wholly in error" in words(page.go_to("2. Plan"))
    page.go_to("3. Strata")
    choose(page, "Strata by category", "clinic")
    assert "fall in more than one category" in words(page)
    choose(page, "Where rows fall", "Give each combination a category of its own")
    assert [each.label for each in page.scenario.plan.strata] == ["A", "A + B"]
    assert "of 90 patients" in words(page)


def test_an_open_question_blocks_the_draw(tab):
    rows = "".join(f"C{n},{'denied' if n == 7 else 'paid'},{n + 10}\n" for n in range(200))
    tab.give(Upload("status.csv", f"claim_id,status,paid\n{rows}".encode()))
    assert "Continue" not in buttons(tab.page)
    step = tab.page.go_to("3. Draw")
    step.draw()
    assert tab.scenario.sample is None
    assert "still open" in words(step)
    tab.page.go_to("1. Claims").reread({"adjustments": "apply"})
    sample = tab.draw("1")
    tab.open()
    tab.give(Upload("status.csv", f"claim_id,status,paid\n{rows}".encode()))
    assert tab.scenario.sample.rows == sample.rows


def test_the_carried_columns_can_be_chosen(tab, page):
    tab.draw("1")
    press(page, "patient_name")
    choose(page, "Columns in the workbook", "clinic")
    book = openpyxl.load_workbook(io.BytesIO(download(page, "Download the workbook")))
    cells = {cell for sheet in book for row in sheet.values for cell in row}
    assert {"clinic", "service_date"} <= cells
    assert not any(str(cell).startswith("HIDDEN") for cell in cells)


def test_after_a_reload_the_file_brings_back_the_sample_and_every_earlier_draw(tab, page):
    choose(page, "Rule to follow", aw.RULES["cms"].name)
    drag(page.go_to("2. Plan"), "Margin of error", 15)
    for earlier, seed in enumerate(["11", "22", "33"]):
        sample = tab.draw(seed)
        page = tab.open("draw")
        assert page.bar.value == "1. Claims"
        assert f"kept your settings and {earlier + 1} draw" in words(page)
        tab.give(FILE)
        assert (tab.scenario.sample.rows, tab.scenario.settings.rule) == (sample.rows, "cms")
    assert tab.scenario.earlier_seeds == (11, 22)
    assert "Seeds: 11, 22" in words(page.go_to("3. Draw"))


def test_nothing_private_is_stored_and_a_filter_is_asked_for_again(tab, page):
    where = {"patient_name": [f"HIDDEN{n}" for n in range(70)]}
    page.go_to("1. Claims").reread({"where": where})
    sample = tab.draw("5")
    press(page, "Case details")
    type_in(page, "Provider", "CONFIDENTIAL Clinic")
    stored = json.dumps([tab.latest, tab.draws])
    assert not any(word in stored for word in ("SECRET", "HIDDEN", "PRIVATE", "CONFIDENTIAL"))
    assert "Enter the filter on patient_name again" in words(tab.open())
    tab.give(FILE)
    assert "This file was sampled before" in words(tab.page.go_to("3. Draw"))
    tab.page.go_to("1. Claims").reread({"where": where})
    assert tab.scenario.sample.rows == sample.rows


def test_what_is_kept_can_be_cleared_and_damage_is_passed_over(tab, page):
    sample = tab.draw("5")
    press(page.go_to("Save and share"), "Clear what this browser keeps")
    assert (tab.latest, tab.draws, tab.scenario.sample) == (None, [], sample)
    tab.latest, tab.draws = {"settings": "{", "query": ""}, [7, {"key": "a"}, None]
    tab.open()
    tab.give(FILE)
    assert (tab.scenario.sample, tab.scenario.earlier_seeds) == (None, ())


def test_looking_at_an_example_loses_neither_the_claims_nor_their_sample(tab, page):
    page.scenario.update(strata=[100, 200], design="claims", bound=None)
    sample = tab.draw("5")
    choose(page.go_to("1. Claims"), "Claims to plan for", "Neter: widely spread amounts")
    assert page.visit.guarded
    choose(page, "Claims to plan for", "Your own claims")
    assert (tab.scenario.sample, tab.scenario.earlier_seeds) == (sample, ())


def test_case_details_do_not_pass_to_other_claims_unnoticed(tab, page):
    press(page.go_to("3. Draw"), "Case details")
    type_in(page, "Provider", "First Clinic")
    type_in(page, "Objective", "x" * 5_001)
    assert "Shorten it" in words(page)
    assert "for other claims" not in words(page)
    tab.give(Upload("other.csv", "".join([HEADER, *ROWS[1:]]).encode()))
    assert "for other claims" in words(page.go_to("3. Draw"))
    type_in(page, "Provider", "Second Clinic")
    assert "for other claims" not in words(page)


def test_a_changed_plan_can_be_undone_without_a_redraw(tab, page):
    sample = tab.draw("5")
    drag(page.go_to("2. Plan"), "Confidence", 95)
    press(page.go_to("3. Draw"), "Go back to the plan that was drawn")
    assert (tab.scenario.sample, tab.scenario.earlier_seeds) == (sample, ())


@pytest.mark.parametrize("order", ["together", "workbook first", "claims first", "as findings"])
@pytest.mark.parametrize("reviewed", [False, True])
@pytest.mark.slow
def test_a_workbook_with_its_claims_reopens_the_audit_in_another_browser(
    tab, page, order, reviewed
):
    choose(page, "Rule to follow", aw.RULES["cms"].name)
    tab.draw("5")
    sample = tab.draw("6")
    assert "grounds for extrapolating" in words(page)
    press(page, "Case details")
    type_in(page, "Grounds for extrapolating (required", "A probe found 40% in error.")
    workbook = Upload("audit.xlsx", download(page, "Download the workbook"))
    workbook = filled(workbook.data, every_third_wrong) if reviewed else workbook

    other = Tab()
    drops = {"together": [(FILE, workbook)], "workbook first": [(workbook,), (FILE,)]}
    if order == "as findings":
        other.page.go_to("4. Findings").drop.on_file([workbook, FILE])
    else:
        for files in drops.get(order, [(FILE,), (workbook,)]):
            other.give(*files)
    assert other.page.bar.value == (
        "4. Findings" if reviewed or order == "as findings" else "3. Draw"
    )
    assert ("Draw Verified" in words(other.page)) == reviewed
    assert (other.scenario.sample.rows, other.scenario.earlier_seeds) == (sample.rows, (5,))
    assert other.scenario.case == tab.scenario.case
    assert other.scenario.settings.plans_like(tab.scenario.settings)


def test_a_workbook_waits_for_its_own_claims(tab, page):
    tab.draw("5")
    workbook, other = Upload("audit.xlsx", download(page, "Download the workbook")), Tab()
    other.give(workbook, Upload("other.csv", "".join([HEADER, *ROWS[1:]]).encode()))
    assert other.scenario.sample is None
    assert "To reopen this audit, give its claims too" in words(other.page)
    other.give(FILE)
    assert other.scenario.sample.seed == 5


def test_an_appeal_puts_the_new_demand_beside_the_old(tab, page):
    tab.draw("5")
    workbook = download(page, "Download the workbook")
    step = page.go_to("4. Findings")
    step.load(filled(workbook, every_third_wrong))
    first, row = step.audit, step.audit.rows[3]
    revised = filled(workbook, lambda at, paid: paid if at == 3 else every_third_wrong(at, paid))
    wanted = aw.appraise_findings(aw.read_findings(revised)).demand
    before, after = (money(dollars, cents=True) for dollars in (first.demand, wanted))
    both = f"before the appeal {before} Demand after it {after}"

    press(page, "After an appeal")
    choose(page, "Finding to revise", f"{row.claim_id}: {money(row.error, cents=True)} overpaid")
    press(page, "Revise this finding")
    assert both in words(page)
    type_in(page, "Overpayment after the appeal", "1,000,000")
    press(page, "Revise this finding")
    assert "did not work" in words(page)
    assert both in words(page)
    press(page, "Undo the revisions")
    assert "before the appeal" not in words(page)
    step.appeal.drop.on_file(revised)
    assert both in words(page)
    assert row.claim_id.encode() in download(page, "Download the workpaper")


def test_an_integrity_agreement_goes_on_to_its_full_sample(tab, page):
    choose(page, "Rule to follow", aw.RULES["cia"].name)
    discovery = tab.draw("5")
    findings = filled(download(page, "Download the workbook"), every_third_wrong)
    step = page.go_to("4. Findings")
    step.load(findings)
    size = step.audit.full_sample.size
    step.load(filled(download(page, "Download the full sample's workbook"), every_third_wrong))
    assert (step.audit.rule.key, step.audit.findings.size) == ("cia_full", size)
    assert step.audit.demand == pytest.approx(step.audit.appraisal.lower, abs=1)
    assert set(discovery.ids) < {row.claim_id for row in step.audit.rows}
    assert tab.scenario.earlier_seeds == ()


def test_the_draw_step_stops_saying_guaranteed_once_a_redraw_has_cost_it(tab, page):
    tab.draw("5")
    assert "Guaranteed." in words(page)
    assert "Before you draw again." in words(page)
    tab.draw("6")
    assert "Guaranteed." not in words(page)
    assert "Not guaranteed." in words(page)
    assert "Before you draw again." not in words(page)


def test_an_older_copy_of_the_workbook_says_what_it_set_aside(tab, page):
    tab.draw("5")
    workbook = download(page, "Download the workbook")
    step = page.go_to("4. Findings")
    step.load(filled(workbook, every_third_wrong))
    demand = step.audit.demand
    step.load(Upload("blank.xlsx", workbook))
    assert "findings.xlsx were set aside" in words(page)
    tab.scenario.undo()
    assert step.audit.demand == demand


def test_another_samples_workbook_cannot_revise_this_one(tab, page):
    tab.draw("5")
    other = filled(download(page, "Download the workbook"), every_third_wrong)
    tab.draw("6")
    ours = filled(download(page, "Download the workbook"), every_third_wrong)
    step = page.go_to("4. Findings")
    step.load(ours)
    step.appeal.drop.on_file(Upload("other.xlsx", other.data))
    assert "other.xlsx is of another sample" in words(page)


def test_a_control_total_given_after_the_draw_reaches_the_workpaper(tab, page):
    tab.give(FILE)
    tab.draw("5")
    reviewed = filled(download(page, "Download the workbook"), every_third_wrong)
    page.go_to("4. Findings").load(reviewed)
    assert b"was not tied out" in download(page, "Download the workpaper")
    tab.scenario.load(FILE, control_total=CLAIMS.total)
    assert b"was not tied out" not in download(page, "Download the workpaper")
