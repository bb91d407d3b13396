"""A profile: the roles and answers for one payer's layout, with no claim and no filter value."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from auditwidgets.claims.asking.options import check_options
from auditwidgets.claims.vocabulary.roles import ONLY_PAYMENT
from auditwidgets.core.checks import AuditError
from auditwidgets.tables import Doubt, normalise
from auditwidgets.tables.choices import listed
from auditwidgets.tables.sources import File, load

FORMAT, VERSION = "auditwidgets profile", 1
_LARGEST = 1_000_000
_NAMING_COLUMNS = ("amount", "claim_id", "probable_error", "procedure_code")
_KEPT = (
    *_NAMING_COLUMNS, "roles", "codes", "answers", "amount_is", "adjustments", "amount_unit",
    "blank_amounts", "fillers", "decimal", "date_order", "keep_zero", "mixed_categories",
)  # fmt: skip
# The other doubts are about one file's rows, and must be asked again of the next.
_OF_A_LAYOUT = (
    "long_ids",
    "missing_ids",
    "shared_ids",
    "shared_original",
    "stray_reversals",
    "differences",
    "totals",
    "suffixes",
)


def is_profile(data: bytes) -> bool:
    return len(data) < _LARGEST and data.lstrip()[:1] == b"{" and FORMAT.encode() in data


@dataclass(frozen=True)
class Profile:
    columns: list[str]
    options: dict[str, Any]

    @classmethod
    def of(cls, columns: list[str], given: Mapping[str, Any], codes: Mapping[str, Any]) -> Self:
        """Only what the user said is kept. A guess is made afresh for each file."""
        options = {name: value for name, value in given.items() if name in _KEPT}
        # "Only these are payments" was said of the codes that were seen. A new one is a question.
        for column, role in options.get("roles", {}).items():
            if role.startswith(f"{ONLY_PAYMENT} if ") and column in codes:
                options["roles"] = options["roles"] | {column: "status"}
                options["codes"] = options.get("codes", {}) | {column: codes[column]}
        answers = {k: v for k, v in options.pop("answers", {}).items() if k in _OF_A_LAYOUT}
        return cls(columns, options | ({"answers": answers} if answers else {}))

    @classmethod
    def read(cls, source: File) -> Self:
        file = load(source)
        try:
            saved = json.loads(file.data[:_LARGEST])
            if saved["format"] != FORMAT:
                raise ValueError
            is_later = saved["version"] > VERSION
            profile = cls(list(map(str, saved["columns"])), dict(saved["options"]))
        except (ValueError, KeyError, TypeError) as error:
            raise AuditError(f"{file.name!r} is not a profile, or is damaged.") from error
        if is_later or not set(profile.options) <= set(_KEPT):
            raise AuditError(f"{file.name!r} is from a later auditwidgets. Upgrade to read it.")
        check_options(profile.options)
        return profile

    def to_bytes(self) -> bytes:
        saved = {"format": FORMAT, "version": VERSION, **vars(self)}
        return json.dumps(saved, indent=2, ensure_ascii=False).encode() + b"\n"

    def options_for(self, columns: list[str], given: Mapping[str, Any]) -> dict[str, Any]:
        """The options that were given, and then the profile's, less those for lost columns."""
        lost = set(self._not_in(self.columns, columns))
        options: dict[str, Any] = {}
        for name, value in self.options.items():
            if isinstance(value, dict):
                kept = {key: own for key, own in value.items() if key not in lost}
                options[name] = kept | dict(given.get(name) or {})
            elif given.get(name) not in (None, False):
                continue
            elif not lost & set(value if isinstance(value, list) else [value]):
                options[name] = value
        return {**given, **options}

    def change_in(self, columns: list[str]) -> Doubt | None:
        lost, new = self._not_in(self.columns, columns), self._not_in(columns, self.columns)
        changes = [
            f"{verb} {listed(names)}"
            for verb, names in (("lacks", lost), ("has gained", new))
            if names
        ]
        if not changes:
            return None
        return Doubt(
            "layout",
            f"The layout has changed since the profile was saved. It {' and '.join(changes)}.",
            "Do the profile's answers still hold?",
            {"same": "They still hold for the other columns"},
        )

    @staticmethod
    def _not_in(names: list[str], others: list[str]) -> list[str]:
        known = set(map(normalise, others))
        return [name for name in names if normalise(name) not in known]
