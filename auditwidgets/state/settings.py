"""A scenario's settings, and the small file and the link that carry them. They hold no claims."""

import base64
import json
import zlib
from dataclasses import asdict, dataclass, field, fields, replace
from inspect import signature
from typing import Any, Self

from auditwidgets.claims import read_claims
from auditwidgets.claims.examples import EXAMPLES
from auditwidgets.core.advice.recommend import recommended_options, rule_minimum
from auditwidgets.core.checks import AuditError, check_choice, is_list
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.frame.groups import Estimator, VarianceMethod
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models import (
    MODELS,
    AllOrNothing,
    AmountDependent,
    ErrorModel,
    LineItem,
    Rate,
    UniformPartial,
)
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import TARGET_KINDS, Target, TargetKind
from auditwidgets.core.rules import RULES, check_rule

FORMAT = "auditwidgets scenario"
FORMAT_VERSION = 3
MAX_SCENARIO_BYTES = 1_000_000
_PLAN_KEYWORDS = (
    "confidence",
    "estimator",
    "method",
    "strata",
    "min_per_stratum",
    "min_size",
    "design",
    "bound",
    "assurance",
    "underpayment_cap",
    "by",
    "rule",
)
# The format that each setting came with. An earlier one opens with its default.
_SINCE = dict.fromkeys(("underpayment_cap", "by", "filtered", "columns"), 2)
_SINCE |= dict.fromkeys(("file_mark", "rates_source"), 3)
# What makes a plan the recommended one. Its confidence, target and floor are the user's to move.
_METHOD = ("design", "bound", "estimator", "strata", "by", "underpayment_cap", "assurance")
_READING_KEYWORDS = set(signature(read_claims).parameters) - {"source", "progress", "profile"}
_RATES = {"model", "claim_rate", "line_rate"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything on the screen but the claims. The fields not listed here are `plan`'s keywords.

    Attributes
    ----------
    example : str or None
        The example in use, or None for the user's own claims.
    reading : dict
        The keywords of `read_claims` that the file was read with, but for its filters.
    filtered : tuple of str
        The columns that were filtered on. A filter's values can identify people, and are not kept.
    model : {"line_item", "all_or_nothing", "uniform_partial", "amount_dependent"}
        The error model. `claim_rate`, `line_rate` and `odds_ratio` are its parameters.
    target, target_value
        The keyword of `plan` that sets the goal, such as "margin", and its value.
    true_odds_ratio : float or None
        What a simulation takes to be true, where that differs from the plan.
    columns : tuple of str or None
        The columns that the workbook carries. None gives those needed to pull a record.
    file_mark : str
        A short checksum of the claims file's rows and dollars, to tell when it is another file.
    rates_source : str
        Where the error rates came from, if they were estimated from findings.
    Examples
    --------
    >>> settings = Settings().changed(margin=5_000, claim_rate=None)
    >>> Settings.from_link(settings.to_link()).target_value
    5000
    """

    example: str | None = "clinic"
    reading: dict[str, Any] = field(default_factory=dict)
    model: str = "line_item"
    claim_rate: Rate = 0.2
    line_rate: Rate = 0.2
    odds_ratio: float = 1.5
    target: TargetKind = "relative_margin"
    target_value: float | tuple[int, ...] = 0.1
    confidence: float = 0.9
    estimator: Estimator = "ratio"
    method: VarianceMethod = "roberts"
    strata: int | tuple[float, ...] = 1
    min_per_stratum: int = 2
    min_size: int = 2
    design: str = "claims"
    bound: str | None = None
    assurance: float | None = None
    rule: str | None = None
    true_odds_ratio: float | None = None
    underpayment_cap: float = 0.0
    by: str | None = None
    filtered: tuple[str, ...] = ()
    columns: tuple[str, ...] | None = None
    file_mark: str = ""
    rates_source: str = ""

    def __post_init__(self) -> None:
        # `plan` checks the rest.
        check_choice("model", self.model, list(MODELS))
        check_choice("target", self.target, TARGET_KINDS)
        for name, known in (("example", EXAMPLES), ("rule", RULES)):
            if getattr(self, name) is not None:
                check_choice(name, getattr(self, name), list(known))
        rates = LineItem(self.claim_rate, self.line_rate)
        AmountDependent(None, self.odds_ratio)
        if self.true_odds_ratio is not None:
            AmountDependent(None, self.true_odds_ratio)
        if not isinstance(self.reading, dict) or set(self.reading) - _READING_KEYWORDS:
            raise AuditError(f"reading={self.reading!r} is not a table of read_claims options.")
        # As text, the downgrades would be taken for the path of a file to open.
        if not isinstance(self.reading.get("downgrades"), dict | None):
            raise AuditError("reading's downgrades are not a table of codes and amounts.")
        if self.reading.get("where"):
            raise AuditError("reading has a filter's values, which a scenario must not hold.")
        if not isinstance(self.file_mark, str) or not isinstance(self.rates_source, str):
            raise AuditError("file_mark and rates_source must be text.")
        if not isinstance(self.by, str | None):
            raise AuditError(f"by={self.by!r} is not the name of a column.")
        object.__setattr__(self, "filtered", _names("filtered", self.filtered))
        if self.columns is not None:
            object.__setattr__(self, "columns", _names("columns", self.columns))
        if is_list(self.target_value):
            object.__setattr__(self, "target_value", tuple(self.target_value))
        object.__setattr__(self, "claim_rate", rates.claim_rate)
        object.__setattr__(self, "line_rate", rates.line_rate)
        if is_list(self.strata) or self.strata is None:
            object.__setattr__(
                self, "strata", (self.strata is not None and tuple(self.strata)) or 1
            )

    def changed(self, **changes: Any) -> Self:
        """These settings with some replaced. A target goes by its keyword: `margin=5_000`."""
        if isinstance(changes.get("model"), ErrorModel):
            model = _model_settings(changes.pop("model"))
            changes = model | changes | ({"rates_source": ""} if _RATES & set(changes) else {})
        elif any(changes.get(name, getattr(self, name)) != getattr(self, name) for name in _RATES):
            changes.setdefault("rates_source", "")
        targets = [kind for kind in TARGET_KINDS if changes.get(kind) is not None]
        if len(targets) > 1:
            raise AuditError(f"Give one target, not {' and '.join(targets)}.")
        for kind in targets:
            changes |= {"target": kind, "target_value": changes[kind]}
        changes = {name: value for name, value in changes.items() if name not in TARGET_KINDS}
        for name in changes:
            check_choice("setting", name, [*(each.name for each in fields(self)), *TARGET_KINDS])
        return replace(self, **changes)

    def changes_to(self, other: "Settings") -> dict[str, Any]:
        """The keywords of `changed` that turn these settings into the others."""
        return {name: value for name, value in vars(other).items() if value != vars(self)[name]}

    def recommended(self, claims: Population | None = None) -> Self:
        """These settings, with the method that is recommended under their rule.

        A size that the rule prescribes is set too, but never above that of `claims`.
        """
        options = recommended_options(self.rule, claims)
        if self.target == "allocation" and "size" not in options:
            options["relative_margin"] = Settings.target_value
        best = self.changed(
            **{"by": None, "estimator": Settings.estimator, "assurance": None} | options
        )
        own_floor = self.min_size if self.min_size != options["min_size"] else 0
        return best.changed(min_size=max(best.recommended_floor, own_floor))

    @property
    def has_margin(self) -> bool:
        """Whether the target is a margin to meet, as opposed to a way of setting the size."""
        return Target(self.target, self.target_value).is_margin

    @property
    def recommended_floor(self) -> int:
        """The least size that `recommend` allows with this rule and this kind of target."""
        floor: int = recommended_options(self.rule)["min_size"]
        return floor if self.has_margin else rule_minimum(check_rule(self.rule))

    @property
    def is_recommended(self) -> bool:
        """Whether the design and method are the recommended ones, whatever the rates and target."""
        ours, best = self.plan_options, self.recommended().plan_options
        unused = () if DESIGNS[self.design].equal_chances else ("estimator",)
        return all(ours[name] == best[name] for name in _METHOD if name not in unused)

    def plans_like(self, other: "Settings") -> bool:
        """Whether both settings ask for the same plan."""
        return (self._bare_model, self.plan_options) == (other._bare_model, other.plan_options)

    @classmethod
    def of(cls, plan: Plan) -> Self:
        """The settings that make this plan. They do not say where its claims came from."""
        options = {name: getattr(plan, name) for name in _PLAN_KEYWORDS}
        options |= {"strata": plan.stratify, "rule": plan.rule and plan.rule.key}
        target = {plan.target.kind: plan.target.value}
        return cls(line_rate=None).changed(model=plan.model, **options, **target)

    @property
    def error_model(self) -> ErrorModel:
        return replace(self._bare_model, source=self.rates_source)

    @property
    def _bare_model(self) -> ErrorModel:
        match self.model:
            case "line_item":
                return LineItem(self.claim_rate, self.line_rate)
            case "uniform_partial":
                return UniformPartial(self.claim_rate)
            case "amount_dependent":
                return AmountDependent(self.claim_rate, self.odds_ratio)
        return AllOrNothing(self.claim_rate)

    @property
    def strata_count(self) -> int:
        return len(self.strata) + 1 if isinstance(self.strata, tuple) else self.strata

    @property
    def truth(self) -> ErrorModel | None:
        """What to simulate, if it is not the planned model."""
        if self.true_odds_ratio is None:
            return None
        return AmountDependent(self.claim_rate, self.true_odds_ratio)

    @property
    def plan_options(self) -> dict[str, Any]:
        options = {name: getattr(self, name) for name in _PLAN_KEYWORDS}
        design = DESIGNS[check_choice("design", self.design, list(DESIGNS))]
        return (
            {self.target: self.target_value} | options | {"bound": design.check_bound(self.bound)}
        )

    def to_json(self) -> str:
        saved = {"format": FORMAT, "version": FORMAT_VERSION, "settings": asdict(self)}
        return json.dumps(saved, indent=1, default=lambda number: number.item())

    @classmethod
    def from_json(cls, text: str | bytes) -> Self:
        if len(text) > MAX_SCENARIO_BYTES:
            raise _damaged("it is far too large to be one")
        try:
            saved = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise _damaged("it is not complete JSON") from error
        if not isinstance(saved, dict) or saved.get("format") != FORMAT:
            raise _damaged("it is some other kind of file")
        version, settings = saved.get("version"), saved.get("settings")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise AuditError(
                f"This scenario is in format {version}, from a newer auditwidgets; this one reads "
                f"up to format {FORMAT_VERSION}. Upgrade auditwidgets to open it."
            )
        if not (isinstance(version, int) and version > 0 and isinstance(settings, dict)):
            raise _damaged("its version or its settings are missing")
        expected = {each.name for each in fields(cls) if _SINCE.get(each.name, 1) <= version}
        if odd := set(settings) ^ expected:
            raise _damaged(f"these settings are missing or unknown: {', '.join(sorted(odd))}")
        try:
            return cls(**settings)
        except AuditError as error:
            raise _damaged(str(error).rstrip(".")) from error

    def to_link(self) -> str:
        """The value of a link's `scenario` parameter. zlib's checksum exposes a mistyped one."""
        packed = zlib.compress(self.to_json().encode(), 9)
        return base64.urlsafe_b64encode(packed).decode().rstrip("=")

    @classmethod
    def from_link(cls, value: str) -> Self:
        unpacker = zlib.decompressobj()
        try:
            text = unpacker.decompress(base64.urlsafe_b64decode(f"{value}=="), MAX_SCENARIO_BYTES)
        except (ValueError, zlib.error) as error:
            raise _damaged("the link was altered or cut short") from error
        if not unpacker.eof:
            raise _damaged("the link was cut short")
        return cls.from_json(text)


def _model_settings(model: ErrorModel) -> dict[str, Any]:
    key = next((key for key, kind in MODELS.items() if type(model) is kind), None)
    if key is None:
        raise AuditError("This plan has an error model of its own, which panels cannot show.")
    names = ("claim_rate", "odds_ratio" if isinstance(model, AmountDependent) else "line_rate")
    parameters = [value for name, value in model.arguments.items() if name != "source"]
    values = dict(zip(names, parameters, strict=False))
    return {"model": key, "rates_source": model.source, **values}


def _names(setting: str, names: Any) -> tuple[str, ...]:
    if not is_list(names) or not all(isinstance(name, str) for name in names):
        raise AuditError(f"{setting}={names!r} is not a list of columns.")
    return tuple(names)


def _damaged(reason: str) -> AuditError:
    return AuditError(f"This scenario cannot be opened: {reason}. Ask for a fresh copy.")
