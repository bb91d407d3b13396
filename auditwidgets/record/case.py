"""The details of a case, which the workbook carries and the workpaper prints."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Self

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.messages import Option
from auditwidgets.core.rules import Rule, check_rule
from auditwidgets.core.summary import Summary

MAX_CHARACTERS = 5_000
_DETAILS = {
    "provider": ("Provider", "The name and number of the provider that was audited."),
    "case_number": ("Case number", "Your reference for this audit."),
    "period": ("Period", "The dates of service or of payment that the audit covers."),
    "auditor": ("Auditor", "The person or office that is responsible for the audit."),
    "objective": ("Objective", "The question that the audit sets out to answer."),
    "universe": ("How the universe was built", "What was included, and what was not."),
    "data_sources": ("Data sources", "The systems and records that the data came from."),
    "tested": ("What was tested", "What the records had to show for a payment to be allowed."),
    "reviewers": ("Reviewers", "Who reviewed the records, and their qualifications."),
    "grounds": ("Grounds for extrapolating", "Such as a sustained or high level of error."),
    "reason": (
        "Reason for any redraw or departure",
        "Why the sample was drawn again, or why the plan or the rule was not followed.",
    ),
}
CASE_LABELS = {name: label for name, (label, _) in _DETAILS.items()}
CASE_HELP = {name: text for name, (_, text) in _DETAILS.items()}


@dataclass(frozen=True, kw_only=True, repr=False)
class Case(Summary):
    """The details of a case. Each is free text, and any may be left out.

    Parameters
    ----------
    provider, case_number, period, auditor : str
        Who was audited, under what reference, for what dates and by whom.
    objective, universe, data_sources, tested, reviewers : str
        What the audit asked, how its universe was built, where the data came from, what each
        claim had to show, and who reviewed the records.
    grounds : str
        The grounds for extrapolating.
    reason : str
        The reason for any redraw, or for any departure from the plan or the rule.

    Examples
    --------
    >>> case = Case(provider="Example Clinic", case_number=1042)
    >>> case.case_number, "provider" in case.lacking("oig_self_disclosure")
    ('1042', False)
    """

    provider: str = ""
    case_number: str = ""
    period: str = ""
    auditor: str = ""
    objective: str = ""
    universe: str = ""
    data_sources: str = ""
    tested: str = ""
    reviewers: str = ""
    grounds: str = ""
    reason: str = ""

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if not isinstance(value, str | int | None):
                raise AuditError(Option(name), f" is a {type(value).__name__}. Give it as text.")
            text = "" if value is None else str(value).strip()
            if len(text) > MAX_CHARACTERS:
                raise AuditError(
                    f"“{CASE_LABELS[name]}” has {len(text):,} characters, and the most is "
                    f"{MAX_CHARACTERS:,}. Shorten it, and attach the rest to the workpaper."
                )
            object.__setattr__(self, name, text.encode("utf-8", "replace").decode())

    @property
    def given(self) -> dict[str, str]:
        """The details that are filled in, by field."""
        return {name: text for name, text in asdict(self).items() if text}

    def lacking(self, rule: Rule | str | None) -> tuple[str, ...]:
        """The fields that the rule requires and that are still empty."""
        checked = check_rule(rule)
        return tuple(name for name in checked.requires if name not in self.given) if checked else ()

    def updated(self, other: "Case") -> Self:
        """These details, with those that `other` gives in their place."""
        return replace(self, **other.given)

    def __bool__(self) -> bool:
        return bool(self.given)

    def _title(self) -> str:
        return "Case details"

    def _rows(self) -> list[tuple[str, str]]:
        return [(CASE_LABELS[name], text) for name, text in self.given.items()]


CaseLike = Case | Mapping[str, str] | None


def check_case(case: CaseLike) -> Case:
    if case is None or isinstance(case, Case):
        return case or Case()
    if not hasattr(case, "items"):
        raise AuditError(
            Option("case"), f" is a {type(case).__name__}. Give a Case, or a dict of its details."
        )
    return Case(**{check_choice("case", name, list(_DETAILS)): text for name, text in case.items()})
