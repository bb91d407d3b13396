"""A scenario's settings, and the small file and the link that carry them. They hold no claims."""

import base64
import json
import zlib
from dataclasses import asdict, dataclass, field, fields, replace
from inspect import signature
from typing import Any, Self

from auditwidgets.core.checks import AuditError, check_choice, is_list
from auditwidgets.core.frame.groups import Estimator, VarianceMethod
from auditwidgets.core.models import (
    AllOrNothing,
    AmountDependent,
    ErrorModel,
    LineItem,
    Rate,
    UniformPartial,
)
from auditwidgets.core.requests import TARGET_KINDS, TargetKind
from auditwidgets.core.rules import RULES
from auditwidgets.files.claims import read_claims
from auditwidgets.files.examples import EXAMPLES

FORMAT = "auditwidgets scenario"
FORMAT_VERSION = 1
MAX_SCENARIO_BYTES = 1_000_000
MODELS = {
    "all_or_nothing": "All or nothing",
    "line_item": "Whole claims and single lines",
    "uniform_partial": "Any part of a claim",
    "amount_dependent": "All or nothing, tied to the amount",
}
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
)
_READING_KEYWORDS = set(signature(read_claims).parameters) - {"source", "progress"}


@dataclass(frozen=True, kw_only=True)
class Settings:
    """Everything on the screen but the claims. Most fields are `plan`'s keywords.

    `example` is None for the user's own claims, and `reading` then holds `read_claims`'s keywords.
    `true_odds_ratio` is what a simulation takes to be true, where that differs from the plan.
    """

    example: str | None = "clinic"
    reading: dict[str, Any] = field(default_factory=dict)
    model: str = "line_item"
    claim_rate: Rate = 0.2
    line_rate: Rate = 0.2
    odds_ratio: float = 1.5
    target: TargetKind = "relative_margin"
    target_value: float = 0.1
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
        object.__setattr__(self, "claim_rate", rates.claim_rate)
        object.__setattr__(self, "line_rate", rates.line_rate)
        if is_list(self.strata) or self.strata is None:
            object.__setattr__(
                self, "strata", (self.strata is not None and tuple(self.strata)) or 1
            )

    def changed(self, **changes: Any) -> Self:
        """These settings with some replaced. A target goes by its keyword: `margin=5_000`."""
        targets = [kind for kind in TARGET_KINDS if changes.get(kind) is not None]
        if len(targets) > 1:
            raise AuditError(f"Give one target, not {' and '.join(targets)}.")
        for kind in targets:
            changes |= {"target": kind, "target_value": changes[kind]}
        changes = {name: value for name, value in changes.items() if name not in TARGET_KINDS}
        for name in changes:
            check_choice("setting", name, [*(each.name for each in fields(self)), *TARGET_KINDS])
        return replace(self, **changes)

    @property
    def error_model(self) -> ErrorModel:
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
        return {self.target: self.target_value} | {k: getattr(self, k) for k in _PLAN_KEYWORDS}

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
                f"format {FORMAT_VERSION}. Upgrade auditwidgets to open it."
            )
        if version != FORMAT_VERSION or not isinstance(settings, dict):
            raise _damaged("its version or its settings are missing")
        if odd := set(settings) ^ {each.name for each in fields(cls)}:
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


def _damaged(reason: str) -> AuditError:
    return AuditError(f"This scenario cannot be opened: {reason}. Ask for a fresh copy.")
