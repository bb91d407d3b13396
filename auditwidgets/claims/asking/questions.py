"""What a file leaves in doubt, and what the user answered."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from auditwidgets.claims.asking.options import ALL_SHEETS, BY_COLUMN, CHOICES
from auditwidgets.tables import NeedsChoice

CODE_MEANINGS = {
    "paid": "A payment like any other",
    "denied": "Denied, or not paid",
    "reversal": "A reversal: it takes back its own amount",
    "void": "A void: it cancels the claim",
    "replacement": "A replacement: it takes the place of the earlier payment",
    "supplement": "A supplement: it adds to the earlier payment",
    "superseded": "An old version, which a later row replaces",
    "total": "The total of the claim's other rows",
}
_MARKS = {".": "A point, as in 1,234.50", ",": "A comma, as in 1.234,50"}


@dataclass(frozen=True)
class Answer:
    """One answer in plain words, and the options of `read_claims` that give it."""

    label: str
    options: dict[str, Any]


@dataclass(frozen=True)
class Question:
    """`text` asks in plain words. As a string, the question also names the keyword."""

    text: str
    option: str
    answers: tuple[Answer, ...]

    @classmethod
    def of(cls, text: str, option: str, choices: list[Any] | None = None) -> Self:
        """A question whose answers are these values of an option, or else all of its values."""
        values = list(CHOICES[option]) if choices is None else choices
        return cls(text, option, tuple(Answer(label(option, v), {option: v}) for v in values))

    @classmethod
    def from_error(cls, error: NeedsChoice) -> Self:
        return cls.of(error.question, error.option, error.choices)

    @property
    def choices(self) -> list[Any]:
        return [answer.options[self.option] for answer in self.answers]

    def __str__(self) -> str:
        shown = [f"{self.option}={choice!r}" for choice in self.choices[:8]]
        return f"{self.text} Give {' or '.join(shown)}."


def label(option: str, value: Any) -> str:
    """What a value of an option does, in plain words."""
    if isinstance(value, list | tuple):
        return " and ".join(map(str, value))
    if option == "codes":  # the code that was asked about comes last
        return CODE_MEANINGS[[*[*value.values()][-1].values()][-1]]
    if option == "amount_is" and value.startswith(BY_COLUMN):
        return (
            f"It depends on {value.removeprefix(BY_COLUMN)}: count it once where it always repeats"
        )
    special: Mapping[str, Mapping[str, str]] = {
        "decimal": _MARKS,
        "sheet": {ALL_SHEETS: "All of them, as one frame"},
        "claim_id": {"": "None: each row is a claim"},
    }
    return {**CHOICES, **special}.get(option, {}).get(value, str(value) or "None")


class DoubtfulReading(UserWarning):
    """A file was read as it stands, but may mean something else.

    Read it again with the keyword `option` set to one of `choices`, and the warning stops.

    Parameters
    ----------
    question : Question
        What is in doubt. It names the column, the rows and the dollars.

    Examples
    --------
    >>> import io, warnings
    >>> from auditwidgets import read_claims
    >>> with warnings.catch_warnings(record=True, action="always") as caught:
    ...     claims = read_claims(io.BytesIO(b"icn,status,paid\\nA,paid,10\\nB,denied,7\\n"))
    >>> claims.total, caught[0].message.option, caught[0].message.choices
    (17.0, 'adjustments', ['apply', 'ignore'])
    """

    def __init__(self, question: Question) -> None:
        super().__init__(question)
        self.question, self.option, self.choices = question.text, question.option, question.choices


@dataclass
class Inquiry:
    """The questions that are still open, and a sentence for each one that was answered."""

    questions: list[Question] = field(default_factory=list)
    answers: list[str] = field(default_factory=list)

    def ask(
        self, finding: str, ask: str, option: str, given: Any, choices: list[Any] | None = None
    ) -> None:
        """Record the answer to a doubt, or keep it as a question if `given` is None."""
        if given is None:
            self.questions.append(Question.of(f"{finding} {ask}", option, choices))
        else:
            self.answers.append(f"{finding} {ask} Answer: {label(option, given)}.")
