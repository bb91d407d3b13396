"""Draw the sample, and download the workbook for the reviewers."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, ClassVar

import ipywidgets as ipw

from auditwidgets.audit import sample_csv, workbook_bytes
from auditwidgets.audit.workpaper import workpaper_html
from auditwidgets.claims import Claims
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample, draw, seed_text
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
from auditwidgets.state.resuming import filters_to_enter
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import open_questions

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
_UNANSWERED = "A question about the claims file is still open. Answer it with the claims first."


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
        self.generator = Choice(_GENERATOR, generators, read_on_drawing)
        orders = {"sorted": "By id", "file": "As in the file"}
        self.order = Choice(_ORDER, orders, read_on_drawing)
        for entry in (self.seed, self.spares):
            entry.input.continuous_update = True
        expert = Fold("Expert options", lambda: [self.generator.widget, self.order.widget])
        self.columns = CarriedColumns(self.scenario, self.change)
        self._again = button("Draw again, on the record", self.draw)
        return [
            self.seed.widget,
            self.spares.widget,
            self.columns.widget,
            expert.widget,
            box("aw-row", self._again),
        ]

    def build(self) -> Sequence[ipw.Widget]:
        self.status, self.rows = text("aw-drawn"), text()
        self.case = CaseForm(self.scenario, self.notice, checks_claims=True)
        self._go_back = button("Go back to the plan that was drawn", self.restore_drawn_plan)
        self._csv = self.download("Download as CSV", "audit-sample.csv", self._sample_csv)
        self._frame = self.download("Download the numbered frame", "frame.csv", self._frame_csv)
        workpaper = self.download("Download the plan's workpaper", "plan.html", self._workpaper)
        files = box("aw-row", self._csv, self._frame, workpaper)
        return [self.status, box("aw-row", self._go_back), self.case.widget, self.rows, files]

    def build_actions(self) -> Sequence[ipw.Widget]:
        self.drawing, self.hint = Job(), text("aw-hint-line")
        self.button = button("Draw the sample", self.draw, primary=True)
        self._workbook_button = self.download(
            "Download the workbook", "audit-sample.xlsx", self._workbook, primary=True
        )
        return [
            self.hint,
            progress_bar(self.drawing, "Drawing"),
            self.button,
            self._workbook_button,
        ]

    def draw(self) -> None:
        """Draw with the seed and options on show, as the button does."""
        plan, settings = self.scenario.state.plan, self.scenario.settings
        if plan is not None:
            self.act(self.drawing, lambda _: self._drawn(plan), partial(self._keep, settings))

    def restore_drawn_plan(self) -> None:
        """Undo the changes that were made since the draw, which brings its sample back."""
        drawn = self.scenario.draws.latest(self.scenario.claims)
        if drawn is not None and drawn.settings is not None:
            now = self.scenario.settings
            then = drawn.settings.changed(reading=now.reading, filtered=now.filtered)
            self.change(lambda: now.changes_to(then))

    def refresh(self, plan: Plan) -> None:
        scenario = self.scenario
        sample, earlier = scenario.sample, scenario.earlier_seeds
        waiting = open_questions(plan.claims)
        show_if(self.spares.widget, _has_spares(plan))
        for widget in (self._workbook_button, self._csv, self._again):
            show_if(widget, sample)
        show_if(self.button, sample is None)
        show_if(self._frame, isinstance(plan.claims, Claims))
        show_if(self._go_back, sample is None and scenario.draws.sample(plan.claims))
        self.button.description = "Draw again, on the record" if earlier else "Draw the sample"
        self.button.disabled = self._again.disabled = bool(waiting)
        self.columns.show()
        self.case.show(plan.rule, needs_reason=bool(sample and earlier))
        redraws = (
            f"These {plan.claims.unit[1]} have had {counted(len(earlier), 'earlier draw')}, which "
            f"the workbook and workpaper record. Seeds: {', '.join(map(seed_text, earlier))}."
        )
        history = callout("caution", "Redrawn." if sample else "The plan has changed.", redraws)
        if sample is None:
            self.hint.write(_UNANSWERED if waiting else "Draw once: every draw goes on record.")
            self.status.write(
                callout("caution", "Not yet.", _UNANSWERED) if waiting else "",
                history if earlier else self._other_frame(),
            )
            self.rows.write()
            return
        self.hint.write("The reviewers fill in the workbook. Keep a copy: it reopens this audit.")
        self.status.write(
            tag("p", f"{_how_many(sample)}, with the seed ", _seed(sample), ".", css="aw-outcome"),
            history if earlier else "",
            folded(
                "About this draw",
                facts(("Frame fingerprint", sample.fingerprint)),
                bullets(sample.notes),
            ),
        )
        self.rows.write(_first_rows(sample))

    def _drawn(self, plan: Plan) -> Sample:
        if open_questions(plan.claims):
            raise AuditError(_UNANSWERED)
        return draw(
            plan,
            seed=self.seed.read() or None,
            spares=self.spares.read() if _has_spares(plan) else 0,
            generator=self.generator.read(),
            order=self.order.read(),
        )

    def _keep(self, settings: Settings, sample: Sample) -> None:
        before = self.scenario.sample
        self.scenario.keep_sample(sample, settings)
        if before and (before.seed, before.rows) == (sample.seed, sample.rows):
            same = "The same seed draws the same sample. For another, change the seed or clear it."
            self.notice.widget.write(callout("note", "Note.", same))

    def _other_frame(self) -> str:
        """A caution, if this file was sampled before but is now read into another frame."""
        drawn = self.scenario.draws.latest_from_file(self.scenario.checksum)
        if drawn is None or drawn.settings is None:
            return ""
        filtered = drawn.settings.filtered
        cure = filters_to_enter(filtered) if filtered else "Read it as before."
        return callout(
            "caution",
            "This file was sampled before.",
            f"Its frame then had {drawn.frame_size:,} units, and the seed was {drawn.seed}. "
            f"That sample comes back when the frame is the same. {cure}",
        )

    @property
    def _sample(self) -> Sample:
        assert self.scenario.sample is not None  # its buttons are hidden until there is one
        return self.scenario.sample

    def _record(self, progress: Progress) -> dict[str, Any]:
        scenario = self.scenario
        return {
            "rule": scenario.settings.rule,
            "history": scenario.earlier_seeds,
            "case": scenario.case,
            "progress": progress,
        }

    def _workbook(self, progress: Progress) -> bytes:
        return workbook_bytes(self._sample, columns=self.columns.chosen, **self._record(progress))

    def _sample_csv(self, _: Progress) -> bytes:
        return sample_csv(self._sample, columns=self.columns.chosen)

    def _frame_csv(self, _: Progress) -> bytes:
        claims, sample = self.scenario.claims, self.scenario.sample
        assert isinstance(claims, Claims)  # its button is hidden for any other frame
        return claims.frame_csv(
            sample.order if sample else self.order.read(), plan=self.scenario.plan
        )

    def _workpaper(self, progress: Progress) -> bytes:
        subject = self.scenario.sample or self.scenario.plan
        return workpaper_html(subject, **self._record(progress)).encode()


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
