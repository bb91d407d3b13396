"""Whatever is done to an audit, in whatever order, these things must stay true."""

import io
import json
from contextlib import suppress
from functools import cache

import openpyxl
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

import auditwidgets as aw
from auditwidgets import panels
from auditwidgets.record.stored import read_record
from auditwidgets.state import loading, reviewing, saving
from auditwidgets.state.dropping import dropped
from auditwidgets.state.files import Saved
from auditwidgets.state.settings import Settings
from auditwidgets.tables import Upload


def claims_file(provider, *, reversed_claim=False):
    rows = [
        f"{provider}{n},{'NS'[n % 3 == 0]},paid,{20 + (n * n + ord(provider)) % 331}.25"
        for n in range(60)
    ]
    rows += [f"{provider}7,N,denied,11.00"] * reversed_claim
    return Upload(f"{provider}.csv", "\n".join(["claim_id,clinic,status,paid", *rows]).encode())


FILES = {"A": claims_file("A"), "B": claims_file("B"), "C": claims_file("C", reversed_claim=True)}
ZONES = st.sampled_from(["claims", "findings", "settings"])


@cache
def reviewed(data):
    book = openpyxl.load_workbook(io.BytesIO(data))
    header, *rows = book["Sample"].iter_rows()
    at = {cell.value: place for place, cell in enumerate(header)}
    for number, row in enumerate(rows):
        if row[at["Overpayment"]].value is None and row[at["Audited amount"]].value is None:
            row[at["Overpayment"]].value = row[at["Amount paid"]].value * (number % 2)
    book.save(saved := io.BytesIO())
    return Upload("findings.xlsx", saved.getvalue())


def fresh():
    return panels.Scenario("clinic", size=8, model="all_or_nothing")


def drop(scenario, files, zone):
    scenario.apply(lambda state, _: dropped(state, files, zone))


def provider_of(ids):
    return ids[0][0]


class Auditing(RuleBasedStateMachine):
    """Each provider's ids start with its letter, and its case is named by that letter."""

    @initialize(provider=st.sampled_from("AB"))
    def start(self, provider):
        self.scenario, self.workbooks, self.next_seed = fresh(), [], 1
        self.seeds = {name: set() for name in FILES}
        drop(self.scenario, [FILES[provider]], "claims")
        self.draw()

    @property
    def state(self):
        return self.scenario.state

    @property
    def provider(self):
        return self.state.file and self.state.file.source.name[0]

    def attempt(self, change):
        """A refusal changes nothing, and whatever is set aside is announced and can be undone."""
        before = self.state
        try:
            self.scenario.apply(change)
        except aw.AuditError:
            assert self.state is before
            return
        after, review = self.state, before.review
        kept_case = after.case if after.own is None else after.own.case
        kept_review = after.review or (after.own and after.own.review)
        lost = (before.case and not kept_case) or (review and not kept_review)
        if lost:
            assert "set aside" in after.note
            self.scenario.undo()
            assert (self.state.case, self.state.claims) == (before.case, before.claims)
            assert (self.state.review and self.state.review.file) == (review and review.file)
            assert len(self.state.draws) >= len(after.draws)
            self.scenario.apply(change)

    @rule(provider=st.sampled_from(list(FILES)), zone=ZONES)
    def load(self, provider, zone):
        self.attempt(lambda state, _: dropped(state, [FILES[provider]], zone))

    @precondition(lambda self: self.state.questions and self.state.file)
    @rule()
    def answer(self):
        file = self.state.file.with_options(**self.state.questions[0].answers[0].options)
        self.attempt(lambda state, _: loading.tried(state, file))

    @precondition(lambda self: self.state.file)
    @rule(where=st.sampled_from([None, {"clinic": ["N"]}, {"clinic": ["S"]}]))
    def filter(self, where):
        file = self.state.file.with_options(where=where)
        self.attempt(lambda state, _: loading.tried(state, file))

    @rule(
        changes=st.sampled_from(
            [{"size": 6}, {"size": 10}, {"strata": (120.0,)}, {"example": "clinic"}, {"size": -1}]
        )
    )
    def replan(self, changes):
        with suppress(aw.AuditError):
            self.scenario.update(**changes)

    @precondition(lambda self: self.provider)
    @rule()
    def name_the_case(self):
        case = aw.Case(provider=self.provider)
        self.attempt(lambda state, _: reviewing.with_case(state, case))

    @precondition(lambda self: self.provider)
    @rule()
    def draw(self):
        state, self.next_seed = self.state, self.next_seed + 1
        is_ready = not (state.questions or state.awaited_filters)
        try:
            self.scenario.draw(seed=self.next_seed)
        except aw.AuditError:
            assert not is_ready
            return
        assert is_ready
        self.seeds[self.provider].add(str(self.next_seed))
        self.download()

    @precondition(lambda self: self.provider and self.state.sample)
    @rule()
    def download(self):
        workbook = saving.sample_workbook(self.state)
        assert recorded_seeds(read_record(workbook)) == self.seeds[self.provider]
        self.workbooks.append(workbook)

    @precondition(lambda self: self.workbooks)
    @rule(which=st.integers(0, 9), zone=ZONES, is_filled=st.booleans(), with_claims=st.booleans())
    def give_a_workbook(self, which, zone, is_filled, with_claims):
        workbook = self.workbooks[which % len(self.workbooks)]
        claims = FILES[read_record(workbook).draw.rows[0].claim_id[0]]
        files = [reviewed(workbook.data) if is_filled else workbook, *[claims] * with_claims]
        self.attempt(lambda state, _: dropped(state, files, zone))

    @precondition(lambda self: self.state.review and self.state.review.audit)
    @rule()
    def revise(self):
        typed = {self.state.review.audit.rows[1].claim_id: 0.0}
        self.attempt(lambda state, _: reviewing.with_appeal(state, typed=typed))

    @rule()
    def undo(self):
        before = len(self.state.draws)
        self.scenario.undo()
        assert len(self.state.draws) == before

    @rule()
    def reload(self):
        """The browser keeps the settings and the draws, as JSON."""
        state, self.scenario = self.state, fresh()
        draws = self.state.draws.remembering(json.loads(json.dumps(state.draws.data)))
        saved = Saved(Settings.from_json(state.settings.to_json()), state.checksum)
        self.scenario.apply(
            lambda new, _: loading.resumed(new.but(draws=draws), saved, is_reload=True),
            undoable=False,
        )

    @precondition(lambda self: self.state.review and self.state.review.audit)
    @rule()
    def save_and_reopen(self):
        review, other = self.state.review, fresh()
        drop(other, [saving.review_workbook(self.state)], "findings")
        again = other.state.review
        assert (again.audit.demand, again.case) == (review.audit.demand, review.case)
        assert again.audit.changes == review.audit.changes

    @precondition(lambda self: self.provider and not self.state.obstacle)
    @rule()
    def follow_a_link(self):
        other = fresh()
        other.restore(Settings.from_link(self.state.settings.to_link()))
        drop(other, [FILES[self.provider]], "claims")
        if self.state.settings.filtered:
            assert "Enter the filter on clinic again" in other.state.obstacle
        else:
            assert other.plan.strata == self.scenario.plan.strata

    @invariant()
    def a_demand_stands_with_its_own_case_frame_and_findings(self):
        review = self.state.review
        if review and review.audit:
            audit = review.audit
            provider = provider_of([row.claim_id for row in audit.rows])
            assert review.case.provider in ("", provider)
            if audit.verified:
                assert provider_of(audit.findings.claims.ids) == provider
            assert recorded_seeds(audit.findings.record) <= self.seeds[provider]
            if self.state.is_review_ours:
                assert recorded_seeds(audit.findings.record) == self.seeds[provider]
        if self.provider:
            assert self.state.case.provider in ("", self.provider)

    @invariant()
    def a_sample_is_from_the_frame_and_plan_on_show(self):
        if sample := self.state.sample:
            assert set(sample.ids) <= set(self.state.claims.ids)
            assert sample.plan.strata == self.state.plan.strata


def recorded_seeds(record):
    draw = record.draw
    return {draw.seed, *draw.history, *draw.later, *draw.other_frames}


TestAuditing = Auditing.TestCase
TestAuditing.settings = settings(
    max_examples=5,
    stateful_step_count=20,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
