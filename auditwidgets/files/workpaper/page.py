"""`workpaper_html`: gather what is known, and fill in the template."""

import datetime
import math
import os
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Self

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample
from auditwidgets.core.drawing.generators import GENERATOR_NAMES
from auditwidgets.core.frame.ordering import ORDER_NAMES
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.rules import Rule, check_rule
from auditwidgets.core.simulation.results import LABELS
from auditwidgets.core.summary import counted, money, percent
from auditwidgets.files import script
from auditwidgets.files.audit import Audit
from auditwidgets.files.audit.records import (
    CheckRecord,
    DrawRecord,
    FrameRecord,
    History,
    PlanRecord,
    history_texts,
)
from auditwidgets.files.audit.workbook import save
from auditwidgets.files.workpaper import charts, formulas
from auditwidgets.version import __version__

if TYPE_CHECKING:
    import jinja2


def workpaper_html(
    subject: Plan | Sample | Audit,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    progress: Progress = None,
) -> str:
    """The workpaper for a plan, a drawn sample or a finished audit. It prints well to PDF.

    `history` lists the seeds of earlier draws from the frame. An audit brings its own rule, and
    a workbook its own history. `progress` follows the simulation of the plan.
    """
    contents = _Contents.of(subject, check_rule(rule), history_texts(history), progress)
    return _template().render(
        vars(contents),
        code=contents.code(),
        charts=charts,
        formulas=formulas,
        version=__version__,
        today=datetime.date.today().isoformat(),
    )


def write_workpaper(
    subject: Plan | Sample | Audit,
    path: str | os.PathLike[str],
    *,
    rule: Rule | str | None = None,
    history: History = (),
) -> None:
    """Save `workpaper_html`, in place of any file of that name."""
    html = workpaper_html(subject, rule=rule, history=history)
    save(path, html.encode("utf-8", "replace"), overwrite=True)


@dataclass(frozen=True)
class _Contents:
    """A part is None where the work has not got that far, or the findings do not record it."""

    rule: Rule | None
    history: list[str]
    frame: FrameRecord | None = None
    plan: PlanRecord | None = None
    check: CheckRecord | None = None
    draw: DrawRecord | None = None
    audit: Audit | None = None

    @classmethod
    def of(cls, subject: object, rule: Rule | None, history: list[str], progress: Progress) -> Self:
        if isinstance(subject, Plan):
            frame, plan = FrameRecord.of(subject.claims), PlanRecord.of(subject)
            return cls(rule, history, frame, plan, CheckRecord.of(subject, progress))
        if isinstance(subject, Sample):
            planned = cls.of(subject.plan, rule, history, progress)
            return replace(planned, draw=DrawRecord.of(subject))
        if not isinstance(subject, Audit):
            raise AuditError(
                f"subject is a {type(subject).__name__}. "
                "Give the result of plan, draw or appraise_findings."
            )
        if rule and rule.key != (subject.rule and subject.rule.key):
            raise AuditError(
                f"rule={rule.key!r} is not the rule that these findings were appraised under. "
                "Give it to appraise_findings instead."
            )
        findings, record = subject.findings, subject.findings.record
        if record is None:
            known = FrameRecord.of(findings.claims) if findings.claims else None
            return cls(subject.rule, history, known, audit=subject)
        check = record.check
        if check is None and findings.sample:
            check = CheckRecord.of(findings.sample.plan, progress)
        seeds = list(dict.fromkeys(record.draw.history + history))
        return cls(subject.rule, seeds, record.frame, record.plan, check, record.draw, subject)

    def code(self) -> list[tuple[str, str]]:
        """Scripts that each run alone, with a line on what each needs."""
        planning = script.claims_code(self.frame.origin) if self.frame else ""
        planning += script.recipe_code(self.plan.recipe) if self.plan else ""
        planning += script.check_code(self.check) if self.check else ""
        planning += script.draw_code(self.draw) if self.draw else ""
        planning += "print(plan)\n" if self.plan else ""
        appraising = f"{script.appraisal_code(self.audit)}print(audit)\n" if self.audit else ""
        if self.audit and self.plan and not self.audit.verified:
            return [
                ("The appraisal needs only the workbook.", script.IMPORT + appraising),
                ("The plan and the draw need the claims.", script.IMPORT + planning),
            ]
        return [("", script.IMPORT + planning + appraising)]


@cache
def _template() -> "jinja2.Template":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        dollars=money,
        cents=partial(money, cents=True),
        percent=percent,
        counted=counted,
        number="{:,}".format,
        moment=lambda value: "none" if math.isnan(value) else f"{value:.2f}",
    )
    environment.globals.update(
        BOUNDS=BOUNDS, GENERATORS=GENERATOR_NAMES, ORDERS=ORDER_NAMES, FIGURES=LABELS
    )
    return environment.get_template("workpaper.html")
