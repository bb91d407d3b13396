"""From a workbook back to its plan and sample, and from a discovery sample on to the full one."""

from dataclasses import dataclass, fields, replace

from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.claims.examples import example
from auditwidgets.core import models
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.checks import AuditError, check_type
from auditwidgets.core.drawing import Sample, draw
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame.population import Population, check_population
from auditwidgets.core.messages import Option
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import Sizing
from auditwidgets.core.rules import RULES, Rule
from auditwidgets.core.summary import Summary, counted, percent
from auditwidgets.findings.faults import NothingFound
from auditwidgets.findings.findings import Findings
from auditwidgets.findings.reading import read_with_faults
from auditwidgets.record.case import Case
from auditwidgets.record.records import MODELS, Origin, Record
from auditwidgets.record.stored import read_record
from auditwidgets.record.verifying import verify
from auditwidgets.tables.choices import quoted
from auditwidgets.tables.sources import File, load, load_all


@dataclass(frozen=True, kw_only=True, repr=False)
class Reopened(Summary):
    """An audit as its workbook left it, which `reopen` returns.

    Attributes
    ----------
    plan, sample : Plan, Sample
        As they were made, on the claims that were given.
    rule, history, case, columns
        As `write_workbook` was given them. `columns` is None if the workbook does not say.
    findings : Findings or None
        None if the review has not begun, or if there is a `problem`.
    problem : str
        Why findings that were begun cannot be read yet, such as rows that are still blank.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> from auditwidgets.audit import workbook_bytes
    >>> sample = aw.draw(aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=5), seed=7)
    >>> aw.reopen(BytesIO(workbook_bytes(sample))).findings is None
    True
    """

    plan: Plan
    sample: Sample
    rule: Rule | None
    history: tuple[str, ...]
    case: Case
    columns: tuple[str, ...] | None
    findings: Findings | None
    problem: str

    def _title(self) -> str:
        return f"{self.sample.heading}; the draw is verified"

    def _rows(self) -> list[tuple[str, str]]:
        found = self.findings.heading if self.findings else self.problem or "None yet"
        return [("Plan", self.plan.sentence), ("Findings", found), *self.case.facts]


def reopen(workbook: File, claims: Population | None = None) -> Reopened:
    """Pick an audit up where its workbook left it.

    Parameters
    ----------
    workbook : path or binary file
        A file from `write_workbook`, whether or not it has been filled in.
    claims : Population, optional
        The frame that it was drawn from. It may be left out if that was one of the examples.

    Returns
    -------
    Reopened
        The plan, the sample, the case details and any findings.

    Raises
    ------
    AuditError
        If these are not its claims, or its seed does not draw its sample from them.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> from auditwidgets.audit import workbook_bytes
    >>> sample = aw.draw(aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=5), seed=7)
    >>> reopen(BytesIO(workbook_bytes(sample)), aw.example("clinic")).sample == sample
    True
    """
    file = load(workbook)
    record = read_record(file)
    if record is None:
        raise AuditError(f"{quoted(file.name)} is not a review workbook: it records no draw.")
    origin = record.frame.origin
    if claims is None and origin.kind != "example":
        raise AuditError(f"This sample was drawn from {quoted(origin.name)}. Give those claims.")
    claims = example(origin.name) if claims is None else check_population(claims)
    verify(record, claims)
    sample = replace(_drawn(record, _planned(record, claims)), notes=tuple(record.draw.notes))
    findings, problem = None, ""
    try:
        read = read_with_faults(file, claims=claims)
        read.refuse_faults()
        findings = read
    except NothingFound:
        pass
    except AuditError as fault:
        problem = str(fault)
    return Reopened(
        plan=sample.plan,
        sample=sample,
        rule=record.rule,
        history=tuple(record.draw.history),
        case=record.case,
        columns=None if record.columns is None else tuple(record.columns),
        findings=findings,
        problem=problem,
    )


def recorded_origin(file: File) -> Origin | None:
    """Where a workbook's claims came from, and how they were read.

    Parameters
    ----------
    file : path or binary file
        Any file.

    Returns
    -------
    Origin or None
        None unless it is one of our workbooks.

    Examples
    --------
    >>> from io import BytesIO
    >>> recorded_origin(BytesIO(b"ICN,Paid\\n007,45\\n")) is None
    True
    """
    files = load_all([file])[0]
    record = read_record(files[0]) if len(files) == 1 else None
    return record.frame.origin if record else None


def full_sample(audit: Audit) -> Sample:
    """Extend a discovery sample to the full sample that its findings call for.

    The same seed goes on where it stopped, so the discovery sample counts towards the full one.
    Give the result to `write_workbook` with ``findings=audit.findings``, and those findings are
    filled in. Its appraisal reports the lower limit of the two-sided interval.

    Parameters
    ----------
    audit : Audit
        A discovery sample's audit under the rule "cia", appraised with its claims.

    Returns
    -------
    Sample
        The full sample, with the discovery sample first in each stratum.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> from auditwidgets.audit import fill_workbook
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50, estimator="expansion")
    >>> sample = aw.draw(plan, seed=7)
    >>> errors = [row.paid * (row.order % 5 == 0) for row in sample.rows]
    >>> findings = aw.read_findings(BytesIO(fill_workbook(sample, errors, rule="cia")))
    >>> full = full_sample(aw.appraise_findings(findings, claims=plan.claims))
    >>> full.size > 50, full.rows[:50] == sample.rows
    (True, True)
    """
    check_type("audit", audit, Audit, "the result of appraise_findings")
    record, claims, rule, needed = (
        audit.findings.record,
        audit.findings.claims,
        audit.rule,
        audit.full_sample,
    )
    if needed is None or rule is None:
        raise AuditError(f"This audit calls for no full sample. {audit.sentence}")
    if record is None:
        raise AuditError(
            "The discovery sample's draw is not on record, so it cannot be extended. Plan a new "
            "sample with ",
            Option("size", needed.size),
            " and ",
            Option("rule", "cia_full"),
            ".",
        )
    if claims is None:
        raise AuditError("The full sample is drawn from the claims. Appraise with claims= first.")
    strata = record.plan.on(claims, models.AllOrNothing()).strata
    sizes = [max(size, stratum.size) for size, stratum in zip(needed.sizes, strata, strict=True)]
    # Whole errors at the share that was found stand in for the findings in the plan's forecast.
    share = min(max(audit.net_error_rate or 0.0, 0.01), 1.0)
    plan = make_plan(
        claims,
        models.AllOrNothing(round(share, 4)),
        estimator=rule.estimator or "expansion",
        confidence=needed.confidence,
        rule=_full_rule(rule),
        **record.plan.sized(sizes),
    )
    reason = (
        f"The discovery sample of {counted(audit.findings.size, *audit.unit)} set this size, for a "
        f"precision of {percent(needed.precision)}. It counts towards the full sample, which "
        "continues its draw from the same seed."
    )
    exact = tuple(replace(stratum, size=size) for stratum, size in zip(strata, sizes, strict=True))
    return _drawn(record, replace(plan, reason=reason, strata=exact))


def _full_rule(discovery: Rule) -> Rule:
    """The preset for a full sample, with whatever the user changed in the discovery sample's."""
    preset, full = RULES["cia"], RULES["cia_full"]
    changed = {
        name: value for name, value in vars(discovery).items() if value != getattr(preset, name)
    }
    return replace(replace(full, **changed), key=full.key, threshold=None, report=full.report)


def _planned(record: Record, claims: Population) -> Plan:
    recipe = record.plan.recipe
    if recipe.model not in MODELS:
        raise AuditError(
            f"The plan used an error model of your own, {recipe.model}, so it cannot be made again "
            "from the workbook. Its findings can still be read and appraised."
        )
    try:
        model = getattr(models, recipe.model)(**recipe.model_arguments)
        plan = make_plan(claims, model, **recipe.options, rule=record.rule)
    except TypeError as error:
        raise AuditError("The workbook's plan cannot be read. Its record was altered.") from error
    # Another release may size the same request differently, and the draw must stay as it was.
    drawn = record.plan.on(claims, model)
    kept = {each.name for each in fields(Sizing)} - {"worst", "proved_optimal", "cautions"}
    return replace(plan, reason=record.plan.reason, **{name: getattr(drawn, name) for name in kept})


def _drawn(record: Record, plan: Plan) -> Sample:
    made = record.draw
    seed = check_seed(made.seed)
    return draw(plan, seed=seed, spares=made.spares, generator=made.generator, order=made.order)
