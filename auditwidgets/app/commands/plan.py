"""`auditwidgets plan`: read a file, size the sample, and print both as text or JSON."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from auditwidgets.app.commands.plan_flags import (
    DESIGN_FLAGS,
    MODELS,
    RULE_FLAGS,
    TARGET_FLAGS,
    as_flags,
    at_prompt,
    flag,
    parse_plan_flags,
)
from auditwidgets.app.commands.reading_flags import read_with_flags, with_flags
from auditwidgets.claims import Claims, Question
from auditwidgets.claims.examples import EXAMPLES, bundled
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.advice.recommend import recommend, recommended_options
from auditwidgets.core.advice.verdict import Remedy, Verdict, check_plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.models import AmountDependent, ErrorModel, LineItem
from auditwidgets.core.plans import Plan
from auditwidgets.core.rules import RULES
from auditwidgets.exploring.explorer import write_explorer
from auditwidgets.tables import NeedsChoice
from auditwidgets.version import __version__

DEFAULT_TARGET = {"relative_margin": 0.1}
# The flags that belong to one model, and so imply it.
_MODEL_OF = {"line_rate": "line-item", "odds_ratio": "amount-dependent"}


def print_plan(words: list[str]) -> None:
    """Run the command on what was typed after `auditwidgets plan`."""
    given = parse_plan_flags(words)
    if given["price"] is not None and not given["explorer"]:
        raise AuditError("--price is only for the explorer. Add --explorer FILE, or leave it out.")
    try:
        model, options = _model(given), _plan_options(given)
        paths = [_path(name) for name in given["files"]]
        claims = read_with_flags(paths if len(paths) > 1 else paths[0], given)
        made = (recommend if given["recommend"] else plan)(claims, model=model, **options)
        if given["write_profile"]:
            claims.reading.write_profile(given["write_profile"])
        if given["explorer"]:
            write_explorer(made, given["explorer"], review_cost=given["price"])
        if given["json"]:
            verdict = check_plan(made) if given["check"] else None
            print(json.dumps(_as_json(claims, made, verdict), indent=2))
        else:
            _print_text(claims, made, given)
    except NeedsChoice as choice:
        raise AuditError(with_flags(Question.from_error(choice))) from choice
    except AuditError as error:
        raise AuditError(at_prompt(error.message)) from error


def _print_text(claims: Claims, made: Plan, given: dict[str, Any]) -> None:
    # The plan is shown before the check, which takes some seconds.
    summaries = (claims.reading, claims.reconciliation, made)
    print("\n\n".join(each.as_text(at_prompt) for each in summaries), flush=True)
    if given["check"]:
        verdict = check_plan(made)
        print(f"\n{verdict.sentence}")
        for remedy in verdict.remedies:
            print(f"\n{remedy.label}\n  {remedy.sentence}\n  {_how_to_get(remedy, made, given)}")
    elif not made.is_guaranteed:
        other = (
            "" if given["recommend"] else ", or use --recommend for the plan that we would choose"
        )
        print(f"\nThe lower bound is not guaranteed. Add --check to test it{other}.")


def _how_to_get(remedy: Remedy, made: Plan, given: dict[str, Any]) -> str:
    options: dict[str, Any] = {made.target.kind: made.target.value}
    if given["recommend"]:
        options = {"model": _model_name(made.model), **recommended_options(made.rule)} | options
    flags = as_flags(options | _design(given) | remedy.changes)
    replaced = "--recommend" if given["recommend"] else "any design"
    return f"To get it, replace {replaced} and the target with: {flags}"


def _among(given: dict[str, Any], keywords: Iterable[str]) -> dict[str, Any]:
    return {keyword: given[keyword] for keyword in keywords if keyword in given}


def _path(name: str) -> Path:
    is_example = name in EXAMPLES and not Path(name).is_file()
    return bundled("data") / f"{name}.csv" if is_example else Path(name)


def _model(given: dict[str, Any]) -> ErrorModel:
    implied = {keyword: _MODEL_OF[keyword] for keyword in _among(given, _MODEL_OF)}
    default = "line-item" if given["recommend"] else "all-or-nothing"
    name = given.get("model") or next(iter(implied.values()), default)
    for keyword, owner in implied.items():
        if owner != name:
            raise AuditError(
                f"{flag(keyword)} belongs to the {owner} model, not to {name}. Leave one out."
            )
    if MODELS[name] is LineItem:
        return LineItem(given.get("rate"), given.get("line_rate"))
    if MODELS[name] is AmountDependent:
        if "odds_ratio" not in given:
            raise AuditError(f"The {name} model needs --odds-ratio. Give one, such as 1.5.")
        return AmountDependent(given.get("rate"), given["odds_ratio"])
    model: ErrorModel = MODELS[name](given.get("rate"))
    return model


def _plan_options(given: dict[str, Any]) -> dict[str, Any]:
    for rivals in (TARGET_FLAGS, ("strata", "breakpoints")):
        if len(both := _among(given, rivals)) > 1:
            raise AuditError(f"{' and '.join(map(flag, both))} do not go together. Give one.")
    options = _among(given, TARGET_FLAGS) | _among(given, RULE_FLAGS)
    if given["recommend"]:
        if chosen := _among(given, [*DESIGN_FLAGS, "allocation"]):
            raise AuditError(
                f"--recommend chooses the design, so it does not go with "
                f"{' or '.join(map(flag, chosen))}. Leave out one or the other."
            )
        return options
    defaults = RULES[given["rule"]].plan_options if "rule" in given else {}
    if _among(given, ["size", "allocation"]):
        # The size that was asked for stands, and the plan cautions if the rule wants more.
        defaults.pop("min_size", None)
    target = _among(given, TARGET_FLAGS) or DEFAULT_TARGET
    return defaults | target | options | _design(given)


def _design(given: dict[str, Any]) -> dict[str, Any]:
    options = _among(given, DESIGN_FLAGS)
    if "breakpoints" in options:
        options["strata"] = options.pop("breakpoints")
    return options


def _as_json(claims: Claims, made: Plan, verdict: Verdict | None) -> dict[str, Any]:
    account = claims.reconciliation
    as_they_are = (
        "sentence", "size", "margin", "standard_error", "confidence", "estimator", "method",
        "design", "bound", "assurance", "min_size", "min_per_stratum", "proved_optimal",
        "breakpoints", "cautions", "reason", "is_guaranteed", "take_all", "draws",
        "underpayment_cap", "by",
    )  # fmt: skip
    return {
        **_fields(made, *as_they_are),
        "rule": made.rule and made.rule.key,
        "verdict": verdict and _verdict_as_json(verdict),
        "target": asdict(made.target),
        "model": _model_as_json(made.model),
        "worst": _model_as_json(made.worst),
        "strata": [asdict(stratum) for stratum in made.strata],
        "claims": {"file": claims.reading.name, "size": claims.size, "total": claims.total},
        "reading": claims.reading.options,
        "reconciliation": {"read": asdict(account.read), **asdict(account)},
        "roles": claims.reading.roles,
        "tie_out": claims.reading.tie_out,
        "notes": claims.reading.notes,
        "warnings": [
            {"text": question.text, "option": question.option, "choices": question.choices}
            for question in claims.reading.questions
        ],
        "version": __version__,
    }


def _verdict_as_json(verdict: Verdict) -> dict[str, Any]:
    stress = verdict.stress
    return {
        **_fields(verdict, "kind", "word", "sentence"),
        "holds": verdict.simulation.lower_bound_holds,
        "stress": stress and _fields(stress, "holds", "overshoot", "description", "fails"),
        "remedies": [_fields(each, "label", "sentence", "changes") for each in verdict.remedies],
    }


def _fields(result: object, *names: str) -> dict[str, Any]:
    return {name: getattr(result, name) for name in names}


def _model_as_json(model: Any) -> dict[str, Any]:
    return {"name": _model_name(model), **model.arguments}


def _model_name(model: ErrorModel) -> str:
    return next(name for name, kind in MODELS.items() if type(model) is kind)
