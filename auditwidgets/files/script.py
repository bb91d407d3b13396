"""A few lines of Python that do again what was done. They name files, and hold no claims."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from auditwidgets.core.checks import AuditError
from auditwidgets.core.drawing import Sample
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.plans import Plan
from auditwidgets.core.rules import RULES
from auditwidgets.files.audit import Audit
from auditwidgets.files.audit.records import CheckRecord, DrawRecord, Origin, Recipe

IMPORT = "import auditwidgets as aw\n\n"
_WIDTH = 88
_MODELS = ("AllOrNothing", "LineItem", "UniformPartial", "AmountDependent")


def plan_code(plan: Plan) -> str:
    """Sets `claims` and `plan`. Claims that came from no file must already be in `claims`.

    >>> import auditwidgets as aw
    >>> print(plan_code(aw.plan(aw.example("neter"), aw.AllOrNothing(0.3), size=50)))
    import auditwidgets as aw
    <BLANKLINE>
    claims = aw.example('neter')
    model = aw.AllOrNothing(rate=0.3)
    plan = aw.plan(claims, model, size=50, confidence=0.9, estimator='ratio')
    <BLANKLINE>
    """
    return IMPORT + claims_code(Origin.of(plan.claims)) + recipe_code(Recipe.of(plan))


def claims_code(origin: Origin) -> str:
    if origin.kind == "memory":
        return "# Put the claims in `claims` first: they came from no file.\n"
    if origin.kind == "example":
        return _call("claims", "aw.example", _literal(origin.name))
    return _call("claims", "aw.read_claims", _literal(origin.name), **origin.options)


def recipe_code(recipe: Recipe) -> str:
    model = f"aw.{recipe.model}" if recipe.model in _MODELS else _name(recipe.model)
    return _call("model", model, **recipe.model_arguments) + _call(
        "plan", "aw.plan", "claims", "model", **recipe.options
    )


def check_code(check: CheckRecord) -> str:
    """Follows `plan_code`, and sets `check`."""
    return _call("check", "aw.simulate", "plan", runs=check.runs, seed=check.seed)


def draw_code(sample: Sample | DrawRecord) -> str:
    """Follows `plan_code`, and sets `sample`."""
    seed = check_seed(sample.seed)
    options = {"spares": sample.spares, "generator": sample.generator, "order": sample.order}
    return _call("sample", "aw.draw", "plan", seed=seed, **options)


def appraisal_code(audit: Audit) -> str:
    """Sets `findings` and `audit`. It uses `claims` and `sample` only if the audit did."""
    findings, result = audit.findings, audit.appraisal
    context = ["claims=claims"] if findings.claims else []
    if findings.record and not findings.is_workbook:
        context = ["sample=sample"]
    in_memory = findings.name == "DataFrame"
    source = "table" if in_memory else _literal(findings.name)
    options = {
        "rule": audit.rule.key if audit.rule and audit.rule.key in RULES else None,
        "missing": audit.missing,
        "underpayments": audit.underpayments,
        "estimator": result.estimator,
        "bound": result.bound,
        "confidence": result.confidence,
    }
    chosen = {name: value for name, value in options.items() if value is not None}
    return (
        "# Put the findings in the DataFrame `table` first.\n" * in_memory
        + _call("findings", "aw.read_findings", source, *context, **findings.options)
        + _call("audit", "aw.appraise_findings", "findings", **chosen)
    )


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
