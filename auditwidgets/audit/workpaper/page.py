"""`workpaper_html`: gather what is known, and fill in the template."""

import datetime
import math
from dataclasses import dataclass, replace
from functools import cache, partial
from typing import TYPE_CHECKING, Self

from auditwidgets.audit import script
from auditwidgets.audit.appraisal.appraising import with_history
from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.audit.workpaper import charts, formulas, summary
from auditwidgets.core.advice.cautions import rule_cautions
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample
from auditwidgets.core.drawing.generators import GENERATOR_NAMES
from auditwidgets.core.frame.ordering import ORDER_NAMES
from auditwidgets.core.guarantee import Evidence
from auditwidgets.core.messages import CLAIMS, Option, Unit
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, check_progress
from auditwidgets.core.rules import RULES, Rule, check_rule
from auditwidgets.core.simulation.results import LABELS
from auditwidgets.core.summary import counted, money, percent
from auditwidgets.record.case import CASE_LABELS, CaseLike, check_case
from auditwidgets.record.records import (
    DrawRecord,
    FrameRecord,
    History,
    PlanRecord,
    Record,
    history_texts,
)
from auditwidgets.record.simulated import CheckRecord
from auditwidgets.record.wording import on_record
from auditwidgets.tables.saving import Destination, check_destination, save_page
from auditwidgets.version import __version__

if TYPE_CHECKING:
    import jinja2


def write_workpaper(
    subject: Plan | Sample | Audit,
    path: Destination,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    case: CaseLike = None,
) -> None:
    """Save the workpaper for a plan, a drawn sample or a finished audit.

    It is one HTML file, which a browser prints to PDF. Page one is a plain summary, and the rest
    lets another statistician re-create every figure. It lists the sampled ids and amounts.

    Parameters
    ----------
    subject : Plan, Sample or Audit
        What the workpaper is about.
    path : path or binary file
        Where to write it. An earlier workpaper is replaced, but no other file ever is.
    rule : Rule or str, optional
        The rule that a plan or a sample follows. An audit brings its own.
    history : list, optional
        The seeds of earlier draws from the frame. A workbook brings its own.
    case : Case or dict, optional
        Details of the case, which add to those that the workbook carried or replace them.

    Returns
    -------
    None

    Raises
    ------
    AuditError
        If `path` holds anything but a workpaper, or cannot be written.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> file = BytesIO()
    >>> write_workpaper(aw.recommend(aw.example("clinic")), file, case={"case_number": "A-17"})
    >>> b"A-17" in file.getvalue()
    True
    """
    check_destination(path)
    page = workpaper_html(subject, rule=rule, history=history, case=case)
    save_page(path, page, "a workpaper")


def workpaper_html(
    subject: Plan | Sample | Audit,
    *,
    rule: Rule | str | None = None,
    history: History = (),
    case: CaseLike = None,
    progress: Progress | None = None,
) -> str:
    """The workpaper of `write_workpaper`, as text.

    Parameters
    ----------
    subject, rule, history, case
        As for `write_workpaper`.
    progress : callable, optional
        Called with the share of the plan's simulation that is done. Raise from it to cancel.

    Returns
    -------
    str
        A whole HTML page, with no script and no outside request.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> "guaranteed" in workpaper_html(aw.recommend(aw.example("clinic")))
    True
    """
    check_progress(progress)
    given = check_case(case)
    contents = _Contents.of(subject, check_rule(rule), history_texts(history), progress)
    audit, unit = contents.audit, contents.unit
    page = templates(__package__).get_template("workpaper.html")
    return page.render(
        vars(contents),
        case=audit.case.updated(given) if audit else given,
        unit=unit,
        cautions=contents.cautions(),
        code=contents.code(),
        charts=charts,
        formulas=formulas,
        summary=summary,
        version=__version__,
        today=datetime.date.today().isoformat(),
    )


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
    evidence: Evidence | None = None

    @classmethod
    def of(
        cls, subject: object, rule: Rule | None, history: list[str], progress: Progress | None
    ) -> Self:
        if isinstance(subject, Plan):
            frame, plan = FrameRecord.of(subject.claims), PlanRecord.of(subject)
            ruled = replace(subject, rule=rule or subject.rule)
            departures = map(on_record, rule_cautions(ruled, ruled.rule))
            plan = replace(plan, cautions=[*departures, *plan.cautions])
            simulated = CheckRecord.of(ruled, progress)
            return cls(ruled.rule, history, frame, plan, simulated, evidence=ruled.evidence)
        if isinstance(subject, Sample):
            planned = cls.of(subject.plan, rule, history, progress)
            drawn = Record.of(subject, rule, history)
            return replace(planned, draw=drawn.draw, evidence=drawn.evidence)
        if not isinstance(subject, Audit):
            raise AuditError(
                Option("subject"),
                f" is a {type(subject).__name__}. "
                "Give the result of plan, draw or appraise_findings.",
            )
        if (
            rule
            and subject.rule != rule
            and not (subject.rule and rule is RULES.get(subject.rule.key))
        ):
            raise AuditError(
                Option("rule", rule.key),
                " is not the rule that these findings were appraised under. "
                "Give it to appraise_findings instead.",
            )
        subject = with_history(subject, history)
        findings, record = subject.findings, subject.findings.record
        if record is None:
            known = FrameRecord.of(findings.claims) if findings.claims else None
            return cls(subject.rule, history, known, audit=subject, evidence=subject.evidence)
        check = record.check
        if check is None and findings.sample:
            check = CheckRecord.of(findings.sample.plan, progress)
        parts = record.frame, record.plan, check, record.draw
        return cls(subject.rule, record.draw.history, *parts, subject, subject.evidence)

    @property
    def unit(self) -> Unit:
        return self.frame.unit if self.frame else CLAIMS

    def cautions(self) -> list[str]:
        """Those for page one. A bound's reliability has a place of its own there."""
        audit, plan = self.audit, self.plan
        own = audit.cautions if audit else plan.cautions if plan else ()
        own = (*(self.evidence.cautions if self.evidence else ()), *own)
        doubts = [
            f"A doubt about the claims file was left open. {text}"
            for text in (self.frame.questions if self.frame else ())
        ]
        texts = dict.fromkeys([*map(on_record, own), *doubts])
        return [text for text in texts if not (audit and text == audit.reliability.sentence)]

    def code(self) -> list[tuple[str, str]]:
        """Scripts that each run alone, with a line on what each needs."""
        planning = script.claims_code(self.frame.origin) if self.frame else ""
        planning += script.recipe_code(self.plan.exact_recipe) if self.plan else ""
        planning += script.check_code(self.check) if self.check else ""
        planning += script.draw_code(self.draw) if self.draw else ""
        planning += "print(plan)\n" if self.plan else ""
        appraising = f"{script.appraisal_code(self.audit)}print(audit)\n" if self.audit else ""
        if self.audit and self.plan and not self.audit.verified:
            return [
                ("The appraisal needs only the workbook.", script.IMPORT + appraising),
                ("The plan and the draw need the claims file.", script.IMPORT + planning),
            ]
        return [("", script.IMPORT + planning + appraising)]


@cache
def templates(package: str) -> "jinja2.Environment":
    """A package's printable pages, which may use the workpaper's style and filters."""
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(each) for each in (package, __package__)]),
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
        on_record=on_record,
        moment=lambda value: "none" if math.isnan(value) else f"{value:.2f}",
    )
    environment.globals.update(
        BOUNDS=BOUNDS,
        GENERATORS=GENERATOR_NAMES,
        ORDERS=ORDER_NAMES,
        FIGURES=LABELS,
        CASE=CASE_LABELS,
    )
    return environment
