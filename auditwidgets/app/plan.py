"""`auditwidgets plan`: read a file, size the sample, and print both as text or JSON."""

import json
from collections.abc import Iterable
from dataclasses import asdict
from pathlib import Path
from typing import Any

from auditwidgets.app.plan_flags import (
    DESIGN_FLAGS,
    MODELS,
    TARGET_FLAGS,
    flag,
    parse_plan_flags,
    with_flag_names,
)
from auditwidgets.app.reading_flags import read_with_flags
from auditwidgets.core.advice.plan import plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.models import AmountDependent, ErrorModel, LineItem
from auditwidgets.core.plans import Plan
from auditwidgets.files.claims import Claims
from auditwidgets.files.examples import EXAMPLES, bundled
from auditwidgets.version import __version__

DEFAULT_TARGET = {"relative_margin": 0.1}
# The flags that belong to one model, and so imply it.
_MODEL_OF = {"line_rate": "line-item", "odds_ratio": "amount-dependent"}


def print_plan(words: list[str]) -> None:
    given = parse_plan_flags(words)
    try:
        model, options = _model(given), _plan_options(given)
        claims = read_with_flags(_path(given["file"]), given)
        made = plan(claims, model, **options)
    except AuditError as error:
        raise AuditError(with_flag_names(str(error))) from error
    if given["json"]:
        print(json.dumps(_as_json(claims, made), indent=2))
    else:
        print(with_flag_names(f"{claims.reading}\n\n{claims.reconciliation}\n\n{made}"))


def _among(given: dict[str, Any], keywords: Iterable[str]) -> dict[str, Any]:
    return {keyword: given[keyword] for keyword in keywords if keyword in given}


def _path(name: str) -> Path:
    is_example = name in EXAMPLES and not Path(name).is_file()
    return bundled("data") / f"{name}.csv" if is_example else Path(name)


def _model(given: dict[str, Any]) -> ErrorModel:
    implied = {keyword: _MODEL_OF[keyword] for keyword in _among(given, _MODEL_OF)}
    name = given.get("model") or next(iter(implied.values()), "all-or-nothing")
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
    options = (_among(given, TARGET_FLAGS) or DEFAULT_TARGET) | _among(given, DESIGN_FLAGS)
    if "breakpoints" in options:
        options["strata"] = options.pop("breakpoints")
    return options


def _as_json(claims: Claims, made: Plan) -> dict[str, Any]:
    account = claims.reconciliation
    as_they_are = (
        "sentence", "size", "margin", "standard_error", "confidence", "estimator", "method",
        "design", "bound", "assurance", "min_size", "min_per_stratum", "proved_optimal",
        "breakpoints", "cautions",
    )  # fmt: skip
    return {
        **{name: getattr(made, name) for name in as_they_are},
        "target": asdict(made.target),
        "model": _model_as_json(made.model),
        "worst": _model_as_json(made.worst),
        "strata": [asdict(stratum) for stratum in made.strata],
        "claims": {"file": claims.reading.name, "size": claims.size, "total": claims.total},
        "reading": claims.reading.options,
        "reconciliation": {"read": asdict(account.read), **asdict(account)},
        "notes": claims.reading.notes,
        "version": __version__,
    }


def _model_as_json(model: Any) -> dict[str, Any]:
    name = next(name for name, kind in MODELS.items() if type(model) is kind)
    return {"name": name, **asdict(model)}
