"""Draw the sample, and download the workbook for the reviewers."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import ipywidgets as ipw

from auditwidgets.audit import sample_csv
from auditwidgets.claims import Claims
from auditwidgets.core.drawing import Sample, seed_text
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.summary import counted, money
from auditwidgets.panels.drawing.carried_columns import CarriedColumns
from auditwidgets.panels.drawing.case_form import CaseForm
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.fields import Choice, Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.job import Job
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import (
    box,
    bullets,
    button,
    callout,
    facts,
    folded,
    show_if,
    table,
    tag,
    text,
)
from auditwidgets.record.wording import on_page
from auditwidgets.state import saving
from auditwidgets.state.draws import latest
from auditwidgets.state.state import State

_SEED = Label(
    "Seed",
    "The number that lets anyone repeat the draw. For a seed in each stratum, put ; between them.",
    "Seed",
)
_SPARES = Label("Spares in each stratum", "Extra draws, in case a record cannot be used.", "Spare")
_GENERATOR = Label(
    "Random numbers", "RAT-STATS's are for re-creating its samples: it has few different sequences."
)
_ORDER = Label(
    "Order of the frame",
    "By id, the draw is the same however the file is sorted. File order re-creates another's draw.",
)
_ROWS_SHOWN = 5


class Draw(Panel):
    """Draw the sample, and download the workbook for the reviewers.

    Every draw from the same claims goes on record, so that no redraw is silent.

    Examples
    --------
    >>> from auditwidgets import panels
    >>> panel = Draw(panels.Scenario("clinic", size=40))
    >>> panel.draw()
    >>> panel.scenario.sample.size
    40
    """

    usual_controls: ClassVar[tuple[str, ...]] = ("rule",)

    def build_inputs(self) -> Sequence[ipw.Widget]:
        def read_on_drawing(_: Callable[[], Any]) -> None:
            """These are not settings: nothing changes until the button is pressed."""

        self.seed = Entry(_SEED, str.strip, read_on_drawing, "Leave empty to have one made")
        self.spares = Entry(_SPARES, lambda typed: parse_number(typed or "0"), read_on_drawing)
        self.spares.show("5")
        generators = {"sha256": "SHA-256", "ratstats": "RAT-STATS"}
        self.generator = Choice(_GENERATOR, generators, lambda _: self._warn())
        orders = {"sorted": "By id", "file": "As in the file"}
        self.order = Choice(_ORDER, orders, read_on_drawing)
        for entry in (self.seed, self.spares):
            entry.input.continuous_update = True
        expert = Fold("Expert options", lambda: [self.generator.widget, self.order.widget])
        self.columns = CarriedColumns(self.scenario, self.change)
        self._warning = text()
        self._form_of: Sample | None = None
        self._again = button("Draw again, on the record", self.draw)
        return [
            self.seed.widget,
            self.spares.widget,
            self.columns.widget,
            expert.widget,
            self._warning,
            box("aw-row", self._again),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.status, self.rows = text("aw-drawn"), text()
        self._lost = ""
        self.case = CaseForm(self.scenario, self.notice)
        self._go_back = button("Go back to the plan that was drawn", self.restore_drawn_plan)
        self._csv = self.download("Download as CSV", "audit-sample.csv", self._sample_csv)
        self._frame = self.download("Download the numbered frame", "frame.csv", self._frame_csv)
        workpaper = self.download_of("Download the plan's workpaper", saving.plan_workpaper)
        files = box("aw-row", self._csv, self._frame, workpaper)
        return [self.status, box("aw-row", self._go_back), self.case.widget, self.rows, files]

    def build_actions(self) -> Sequence[ipw.Widget]:
        self.drawing, self.hint = Job(), text("aw-hint-line")
        self.button = button("Draw the sample", self.draw, primary=True)
        self._workbook_button = self.download_of(
            "Download the workbook", saving.sample_workbook, primary=True
        )
        return [
            self.hint,
            progress_bar(self.drawing, "Drawing"),
            self.button,
            self._workbook_button,
        ]

    def draw(self) -> None:
        """Draw with the seed and options on show, as the button does."""
        with self.notice.catching():
            if (plan := self.scenario.state.plan) is not None and self.drawing.progress is None:
                drawing = self.scenario.drawing(
                    seed=self.seed.read() or None,
                    spares=self.spares.read() if _has_spares(plan) else 0,
                    generator=self.generator.read(),
                    order=self.order.read(),
                )
                self.perform(self.drawing, drawing)

    def restore_drawn_plan(self) -> None:
        """Undo the changes that were made since the draw, which brings its sample back."""
        drawn = self.scenario.state.drawn
        if drawn is not None and drawn.settings is not None:
            now = self.scenario.settings
            then = drawn.settings.changed(reading=now.reading, filtered=now.filtered)
            self.change(lambda: now.changes_to(then))

    def refresh(self, plan: Plan) -> None:
        scenario = self.scenario
        sample, earlier = scenario.sample, scenario.earlier_seeds
        waiting = scenario.state.obstacle
        self._show_form(scenario.state.drawn_sample)
        self._lost = self._guarantee_lost()
        self._warn()
        show_if(self.spares.widget, _has_spares(plan))
        for widget in (self._workbook_button, self._csv, self._again):
            show_if(widget, sample)
        show_if(self.button, sample is None)
        show_if(self._frame, isinstance(plan.claims, Claims))
        show_if(self._go_back, sample is None and scenario.state.drawn_sample and not waiting)
        self.button.description = "Draw again, on the record" if earlier else "Draw the sample"
        self.button.disabled = self._again.disabled = bool(waiting)
        self.columns.show()
        self.case.show(
            plan.rule, needs_reason=bool(sample and (earlier or _other_frames(scenario.state)))
        )
        redraws = (
            f"These {plan.claims.unit[1]} have had {counted(len(earlier), 'other draw')}, which "
            f"the workbook and workpaper record. Seeds: {', '.join(map(seed_text, earlier))}."
        )
        history = callout("caution", "Redrawn." if sample else "The plan has changed.", redraws)
        if sample is None:
            self.hint.write(waiting or "Draw once: every draw goes on record.")
            self.status.write(
                callout("caution", "Not yet.", waiting) if waiting else "",
                history if earlier else "",
                _other_frames(scenario.state),
            )
            self.rows.write()
            return
        self.hint.write("The reviewers fill in the workbook. Keep a copy: it reopens this audit.")
        self.status.write(
            tag("p", f"{_how_many(sample)}, with the seed ", _seed(sample), ".", css="aw-outcome"),
            callout("caution", "Caution.", waiting) if waiting else "",
            callout("caution", "Not guaranteed.", self._lost) if self._lost else "",
            history if earlier else "",
            _other_frames(scenario.state),
            folded(
                "About this draw",
                facts(("Frame fingerprint", sample.fingerprint)),
                bullets(map(on_page, sample.notes)),
            ),
        )
        self.rows.write(_first_rows(sample))

    def _guarantee_lost(self) -> str:
        """Why the draw is not guaranteed although its plan is, if that is so."""
        sample = self.scenario.sample
        if sample is None or not sample.plan.is_guaranteed:
            return ""
        evidence = saving.sample_record(self.scenario.state, sample).evidence
        return "" if evidence.is_guaranteed else evidence.sentence

    def _show_form(self, sample: Sample | None) -> None:
        """A sample that has come back brings the options that it was drawn with."""
        if sample is not None and sample is not self._form_of:
            self.generator.show(sample.generator)
            self.order.show(sample.order)
            if _has_spares(sample.plan):
                self.spares.show(str(sample.spares))
        self._form_of = sample

    def _warn(self) -> None:
        """Say what the next draw would cost, before it is made."""
        state = self.scenario.state
        again = bool(state.draws.from_claims(state.claims) or state.draws.from_file(state.checksum))
        warning = self.scenario.plan.evidence.warning(
            generator=self.generator.read(), earlier_draws=int(again)
        )
        heading = "Before you draw again." if again else "Before you draw."
        self._warning.write(
            callout("caution", heading, warning) if warning and not self._lost else ""
        )

    @property
    def _sample(self) -> Sample:
        assert self.scenario.sample is not None  # its buttons are hidden until there is one
        return self.scenario.sample

    def _sample_csv(self, _: Progress) -> bytes:
        return sample_csv(self._sample, columns=saving.carried_columns(self.scenario.state))

    def _frame_csv(self, _: Progress) -> bytes:
        claims, sample = self.scenario.claims, self.scenario.sample
        assert isinstance(claims, Claims)  # its button is hidden for any other frame
        return claims.frame_csv(
            sample.order if sample else self.order.read(), plan=self.scenario.plan
        )


def _other_frames(state: State) -> str:
    """A caution, if this file was sampled before but is now read into another frame."""
    ours = {each.key for each in state.draws.from_claims(state.claims)}
    others = [each for each in state.draws.from_file(state.checksum) if each.key not in ours]
    if (drawn := latest(others)) is None:
        return ""
    return callout(
        "caution",
        "This file was sampled before.",
        f"Its frame then had {drawn.frame_size:,} units, and the seed was {drawn.seed}. That "
        "sample comes back when the frame is the same, and it goes on the record of any other.",
    )


def _has_spares(plan: Plan) -> bool:
    return plan.sampling.draws_spares and (plan.rule is None or plan.rule.allows_spares)


def _how_many(sample: Sample) -> str:
    claims, spares = sample.plan.claims, len(sample.spare_rows)
    drawn = f"Drew {sample.size:,} of {counted(claims.size, *claims.unit)}"
    return f"{drawn} and {counted(spares, 'spare')}" if spares else drawn


def _seed(sample: Sample) -> str:
    return tag("b", seed_text(sample.seed), css="aw-seed")


def _first_rows(sample: Sample) -> str:
    plan, shown = sample.plan, sample.rows[:_ROWS_SHOWN]
    if plan.sampling.equal_chances:
        header = ["Stratum", "Order of selection"]
        how: list[list[object]] = [[row.stratum, row.order] for row in shown]
    else:
        header = ["How it was chosen"]
        how = [
            [f"Drawn {counted(len(row.pennies), 'time')}" if row.pennies else "Among the largest"]
            for row in shown
        ]
    rows = [
        [row.claim_id, *chosen, money(row.paid, cents=True)]
        for row, chosen in zip(shown, how, strict=True)
    ]
    caption = f"The first {len(rows)} of {sample.size:,}"
    return table(caption, [plan.claims.unit[0].capitalize(), *header, "Paid"], rows)
