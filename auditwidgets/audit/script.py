"""A few lines of Python that do again what was done. They name files, and hold no payments."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from auditwidgets.audit.appraisal.results import Audit
from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.plans import Plan
from auditwidgets.core.rules import RULES, Rule
from auditwidgets.findings.findings import Findings
from auditwidgets.record.records import MODELS, DrawRecord, Origin, PlanRecord, Recipe, Record
from auditwidgets.record.simulated import CheckRecord

IMPORT = "import auditwidgets as aw\n\n"
_WIDTH = 88


def plan_code(plan: Plan) -> str:
    """Python that makes a plan again.

    Parameters
    ----------
    plan : Plan
        The plan.

    Returns
    -------
    str
        Lines that set `claims` and `plan`. Claims from no file must already be in `claims`.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> print(plan_code(aw.plan(aw.example("neter"), aw.AllOrNothing(0.3), size=50)))
    import auditwidgets as aw
    <BLANKLINE>
    claims = aw.example('neter')
    model = aw.AllOrNothing(rate=0.3)
    plan = aw.plan(claims, model, size=50, confidence=0.9, estimator='ratio')
    <BLANKLINE>
    """
    return (
        IMPORT + claims_code(Origin.of(plan.claims)) + recipe_code(PlanRecord.of(plan).exact_recipe)
    )


def claims_code(origin: Origin) -> str:
    if origin.kind == "memory":
        return "# Put the claims in `claims` first: they came from no file.\n"
    if origin.kind == "example":
        return _call("claims", "aw.example", _literal(origin.name))
    source = _literal(origin.files if len(origin.files) > 1 else origin.name)
    withheld = (
        f"# Add the filter on {name!r} to `where`. Its values may identify people.\n"
        for name in origin.withheld
    )
    return "".join(withheld) + _call("claims", "aw.read_claims", source, **origin.options)


def recipe_code(recipe: Recipe) -> str:
    model = f"aw.{recipe.model}" if recipe.model in MODELS else _name(recipe.model)
    setup, rule = _rule_code(recipe.rule)
    return (
        setup
        + _call("model", model, **recipe.model_arguments)
        + _call("plan", "aw.plan", "claims", "model", *rule, **recipe.options)
    )


def check_code(check: CheckRecord) -> str:
    """Follows `plan_code`, and sets `check`, and `worst` if the plan had a stress test."""
    code = _call("check", "aw.simulate", "plan", runs=check.runs, seed=check.seed)
    return code + (
        _call("worst", "aw.stress_test", "plan", runs=check.runs) if check.stress else ""
    )


def draw_code(sample: Sample | DrawRecord) -> str:
    """Python that draws a sample again.

    Parameters
    ----------
    sample : Sample
        The sample.

    Returns
    -------
    str
        A line that follows `plan_code`, and sets `sample`.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.3), size=50)
    >>> print(draw_code(aw.draw(plan, seed=7)), end="")
    sample = aw.draw(plan, seed=7, spares=0, generator='sha256', order='sorted')
    """
    seed = check_seed(sample.seed)
    options = {"spares": sample.spares, "generator": sample.generator, "order": sample.order}
    return _call("sample", "aw.draw", "plan", seed=seed, **options)


def appraisal_code(audit: Audit) -> str:
    """Python that appraises the findings again, with any revisions.

    Parameters
    ----------
    audit : Audit
        The result of `appraise_findings` or `revise`.

    Returns
    -------
    str
        Lines that set `findings` and `audit`. They use `claims` and `sample` only if the audit did.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> file = BytesIO(b"Paid,Overpayment\\n100,100\\n80,0\\n120,30\\n")
    >>> code = appraisal_code(aw.appraise_findings(aw.read_findings(file, frame_size=50)))
    >>> "frame_size=50" in code
    True
    """
    first = audit.earlier or audit
    setup, rule = _rule_code(first.rule)
    code = _findings_code("findings", first.findings) + setup
    code += _call(
        "audit", "aw.appraise_findings", "findings", *rule, **_treatment(first), **first.options
    )
    later = {name: way for name, way in _treatment(audit).items() if way != getattr(first, name)}
    # The workbook's own appeal is applied as it is appraised.
    for revised in audit.revisions[bool(first.findings.appeal) :]:
        if isinstance(revised, Findings):
            code += _findings_code("revised", revised)
        else:
            code += f"revised = {_literal(revised)}\n"
        code += _call("audit", "aw.revise", "audit", "revised", **later)
    return code


def record_code(record: Record) -> str:
    """Python that makes a workbook's plan and draw again, from its claims."""
    planning = claims_code(record.frame.origin) + recipe_code(record.plan.exact_recipe)
    return IMPORT + planning + draw_code(record.draw)


def _treatment(audit: Audit) -> dict[str, str]:
    return {name: way for name in ("missing", "underpayments") if (way := getattr(audit, name))}


def _findings_code(result: str, findings: Findings) -> str:
    context = ["claims=claims"] if findings.claims else []
    if findings.record and not findings.is_workbook:
        context = ["sample=sample"]
    in_memory = findings.name == "DataFrame"
    source = "table" if in_memory else _literal(findings.name)
    comment = "# Put the findings in the DataFrame `table` first.\n" if in_memory else ""
    return comment + _call(result, "aw.read_findings", source, *context, **findings.options)


def _rule_code(rule: Rule | None) -> tuple[str, list[str]]:
    """Any lines that make the rule, and the argument that passes it."""
    if rule is None:
        return "", []
    preset = RULES.get(rule.key, RULES["cms"])
    if rule == preset:
        return "", [f"rule={_literal(rule.key)}"]
    changes = {name: value for name, value in vars(rule).items() if value != getattr(preset, name)}
    made = _call("rule", "replace", f"aw.RULES[{_literal(preset.key)}]", **changes)
    return f"from dataclasses import replace\n{made}", ["rule=rule"]


def _call(result: str, function: str, /, *arguments: str, **options: Any) -> str:
    parts = [*arguments, *(f"{_name(name)}={_literal(value)}" for name, value in options.items())]
    line = f"{result} = {function}({', '.join(parts)})"
    if len(line) <= _WIDTH:
        return f"{line}\n"
    lines = ["   "]
    for part in parts:
        if len(lines[-1]) + len(part) + 2 > _WIDTH and lines[-1].strip():
            lines.append("   ")
        lines[-1] += f" {part},"
    return "\n".join([f"{result} = {function}(", *lines, ")\n"])


def _literal(value: Any) -> str:
    if isinstance(value, np.generic):
        return repr(value.item())
    if isinstance(value, Mapping) or hasattr(value, "items"):
        pairs = (f"{_literal(key)}: {_literal(item)}" for key, item in value.items())
        return f"{{{', '.join(pairs)}}}"
    return repr(list(value) if isinstance(value, tuple) else value)


def _name(name: str) -> str:
    """A record comes from a file, so its names are not trusted to be harmless as code."""
    if not name.isidentifier():
        raise AuditError(f"The record has {name!r} where a name belongs. It was altered.")
    return name
