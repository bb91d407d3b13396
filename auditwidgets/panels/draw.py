"""Draw the sample, and download the workbook for the reviewers."""

from collections.abc import Callable, Sequence
from typing import Any

import ipywidgets as ipw

from auditwidgets.core.drawing import Sample, draw, seed_text
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import counted, money
from auditwidgets.files.audit import sample_csv, workbook_bytes
from auditwidgets.files.workpaper import workpaper_html
from auditwidgets.panels.panel import Panel
from auditwidgets.panels.parts.fields import Choice, Entry, Fold, Label, parse_number
from auditwidgets.panels.parts.job import Job, Progress
from auditwidgets.panels.parts.progress import progress_bar
from auditwidgets.panels.parts.widgets import (
    box,
    bullets,
    button,
    callout,
    facts,
    set_class,
    show_if,
    table,
    tag,
    text,
)

_SEED = Label(
    "Seed",
    "The number that lets anyone repeat the draw. For a seed in each stratum, put ; between them.",
    "Seed",
)
_SPARES = Label("Spares in each stratum", "Extra claims, in case a record cannot be used.", "Spare")
_GENERATOR = Label(
    "Random numbers", "RAT-STATS's are for re-creating its samples: it has few different sequences."
)
_ORDER = Label(
    "Order of the frame",
    "By id, the draw is the same however the file is sorted. File order re-creates another's draw.",
)
_ROWS_SHOWN = 6


class Draw(Panel):
    usual_controls = ("rule",)

    def build_inputs(self) -> Sequence[ipw.Widget]:
        def read_on_drawing(_: Callable[[], Any]) -> None:
            """These are not settings: nothing changes until the button is pressed."""

        self.drawing = Job()
        self.seed = Entry(_SEED, str.strip, read_on_drawing, "Leave empty to have one made")
        self.spares = Entry(_SPARES, lambda typed: parse_number(typed or "0"), read_on_drawing)
        self.spares.show("5")
        generators = {"sha256": "SHA-256", "ratstats": "RAT-STATS"}
        self.generator = Choice(_GENERATOR, generators, read_on_drawing)
        orders = {"sorted": "By claim id", "file": "As in the file"}
        self.order = Choice(_ORDER, orders, read_on_drawing)
        for entry in (self.seed, self.spares):
            entry.input.continuous_update = True
        self.button = button("Draw the sample", self.draw, primary=True)
        expert = Fold("Expert options", lambda: [self.generator.widget, self.order.widget])
        bar = progress_bar(self.drawing, "Drawing")
        return [self.seed.widget, self.spares.widget, expert.widget, self.button, bar]

    def build(self) -> Sequence[ipw.Widget]:
        self.status, self.rows = text("aw-drawn"), text()
        self._sample_files = box(
            "aw-row",
            self.download(
                "Download the workbook", "audit-sample.xlsx", self._workbook, primary=True
            ),
            self.download(
                "Download as CSV", "audit-sample.csv", lambda _: sample_csv(self._sample)
            ),
        )
        workpaper = self.download("Download the plan's workpaper", "plan.html", self._workpaper)
        return [self.status, box("aw-row", self._sample_files, workpaper), self.rows]

    def draw(self) -> None:
        plan = self.scenario.state.plan
        if plan is not None:
            self.act(
                self.drawing,
                lambda _: draw(
                    plan,
                    seed=self.seed.read() or None,
                    spares=self.spares.read(),
                    generator=self.generator.read(),
                    order=self.order.read(),
                ),
                self.scenario.keep_sample,
            )

    def refresh(self, plan: Plan) -> None:
        sample, earlier = self.scenario.sample, self.scenario.earlier_seeds
        show_if(self._sample_files, sample)
        self.button.description = (
            "Draw again, on the record" if sample or earlier else "Draw the sample"
        )
        set_class(self.button, "aw-primary", sample is None)
        redraws = (
            f"These claims have had {counted(len(earlier), 'earlier draw')}, which the workbook "
            f"and workpaper record. Seeds: {', '.join(map(seed_text, earlier))}."
        )
        history = callout("caution", "Redrawn." if sample else "The plan has changed.", redraws)
        if sample is None:
            advice = "Settle the plan, then draw once. The workbook will list the claims to review."
            self.status.write(history if earlier else tag("p", advice))
            self.rows.write()
            return
        self.status.write(
            tag("p", f"{sample.heading}.", css="aw-heading"),
            facts(("Seed", seed_text(sample.seed)), ("Frame fingerprint", sample.fingerprint)),
            bullets(sample.notes),
            history if earlier else "",
        )
        self.rows.write(_first_rows(sample))

    @property
    def _sample(self) -> Sample:
        assert self.scenario.sample is not None  # its buttons are hidden until there is one
        return self.scenario.sample

    def _record(self, progress: Progress) -> dict[str, Any]:
        scenario = self.scenario
        return {
            "rule": scenario.settings.rule,
            "history": scenario.earlier_seeds,
            "progress": progress,
        }

    def _workbook(self, progress: Progress) -> bytes:
        return workbook_bytes(self._sample, **self._record(progress))

    def _workpaper(self, progress: Progress) -> bytes:
        subject = self.scenario.sample or self.scenario.plan
        return workpaper_html(subject, **self._record(progress)).encode()


def _first_rows(sample: Sample) -> str:
    rows = [
        [row.claim_id, row.stratum, row.order, money(row.paid, cents=True)]
        for row in sample.rows[:_ROWS_SHOWN]
    ]
    header = ["Claim", "Stratum", "Order of selection", "Paid"]
    return table(f"The first {len(rows)} of {sample.size:,}", header, rows)
