"""What a file leaves in doubt, and what the user answered."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from auditwidgets.claims.asking.options import ALL_SHEETS, BY_COLUMN, CHOICES, Options, with_role
from auditwidgets.claims.vocabulary.roles import role_label
from auditwidgets.tables import Doubt, NeedsChoice

CODE_MEANINGS = {
    "paid": "A payment like any other",
    "denied": "Denied, or not paid",
    "reversal": "A reversal: it takes back its own amount",
    "void": "A void: it cancels the claim",
    "replacement": "A replacement: it takes the place of the earlier payment",
    "supplement": "A supplement: it adds to the earlier payment",
    "superseded": "An old version, which a later row replaces",
    "total": "The total of the claim's other rows",
    "other": "No claim's payment, such as a charge, a write-off or a gross adjustment",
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
        if isinstance(error, _Unanswered):
            return cls(error.question, error.option, error.answers)
        return cls.of(error.question, error.option, error.choices)

    def refusal(self) -> NeedsChoice:
        """The question as an error, for a file that cannot be read until it is answered."""
        error = _Unanswered(self.text, self.option, self.choices)
        error.answers = self.answers
        return error

    @property
    def choices(self) -> list[Any]:
        return [each.options[self.option] for each in self.answers if self.option in each.options]

    def __str__(self) -> str:
        shown = [f"{self.option}={choice!r}" for choice in self.choices[:8]]
        return f"{self.text} Give {' or '.join(shown)}."


class _Unanswered(NeedsChoice):
    answers: tuple[Answer, ...] = ()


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
class Log:
    """The options of one reading, and all that its steps have to say. Steps only add to it."""

    options: Options
    notes: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    answers: list[str] = field(default_factory=list)

    def question(self, doubt: Doubt) -> Question:
        given = self.options.answers or {}
        answers = (
            Answer(text, {"answers": given | {doubt.topic: value}})
            for value, text in doubt.answers.items()
        )
        return Question(f"{doubt.finding} {doubt.ask}", "answers", tuple(answers))

    def doubt(self, doubt: Doubt) -> str:
        """The user's answer. Until there is one, the question stays open and the first stands."""
        if (chosen := doubt.chosen(self.options.answers)) is None:
            self.questions.append(self.question(doubt))
            return next(iter(doubt.answers))
        self.answers.append(f"{doubt.finding} {doubt.ask} Answer: {doubt.answers[chosen]}.")
        return chosen

    def ask_role(self, finding: str, column: str, roles: list[str]) -> None:
        given = vars(self.options)
        answers = tuple(Answer(role_label(role), with_role(given, column, role)) for role in roles)
        self.questions.append(Question(f"{finding} What does {column!r} hold?", "roles", answers))

    def ask(
        self, finding: str, ask: str, option: str, given: Any, choices: list[Any] | None = None
    ) -> None:
        """Record the answer to a doubt, or keep it as a question if `given` is None."""
        if given is None:
            self.questions.append(Question.of(f"{finding} {ask}", option, choices))
        else:
            self.answers.append(f"{finding} {ask} Answer: {label(option, given)}.")
