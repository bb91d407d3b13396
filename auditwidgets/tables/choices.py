"""What is asked when a file has more than one reading, and the wording that messages share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from auditwidgets.core.arrays import Ints
from auditwidgets.core.checks import AuditError, check_choice


class NeedsChoice(AuditError):
    """A file has more than one reading, and the user must choose.

    Read the file again with the keyword `option` set to one of `choices`.

    Parameters
    ----------
    question : str
        What is asked, in plain words.
    option : str
        The keyword that answers it.
    choices : sequence
        The possible answers.

    Examples
    --------
    >>> from io import BytesIO
    >>> from auditwidgets import read_claims
    >>> try:
    ...     read_claims(BytesIO(b"icn,paid\\nA,10\\nA,10\\nB,7\\nB,7\\n"))
    ... except NeedsChoice as asked:
    ...     print(asked.option, asked.choices)
    amount_is ['line', 'claim']
    """

    def __init__(self, question: str, option: str, choices: Sequence[Any]) -> None:
        super().__init__(question)
        self.args = question, option, choices
        self.question = question
        self.option: str = option
        self.choices = list(choices)

    def __str__(self) -> str:
        return f"{self.question} Give {self.option}={listed(self.choices, 'or', most=20)}."


@dataclass(frozen=True, eq=False)
class Doubt:
    """A question about a file that can be read meanwhile, as if it had the first answer.

    `answers` says what each answer does, in plain words. `skips` has the rows of data that an
    answer sets aside, counted from 0, and `reason` is what the reconciliation calls them. A joint
    doubt speaks of all the files that are read together.
    """

    topic: str
    finding: str
    ask: str
    answers: Mapping[str, str]
    skips: Mapping[str, Ints] = field(default_factory=dict)
    reason: str = ""
    is_joint: bool = False

    def chosen(self, given: Mapping[str, str] | None) -> str | None:
        """The user's answer, if there is one among those given for every topic."""
        value = (given or {}).get(self.topic)
        return value if value is None else check_choice(self.topic, value, list(self.answers))

    def skipped(self, answer: str | None) -> Ints:
        return self.skips.get(answer or next(iter(self.answers)), np.empty(0, np.int64))


def quoted(text: str, most: int = 60) -> str:
    """A cell or name, cut to a length that fits in a message."""
    return repr(text if len(text) <= most else text[: most - 3] + "...")


def listed(items: Sequence[object] | Ints, joiner: str = "and", *, most: int = 5) -> str:
    """
    >>> listed(["a", "b"], "or"), listed(range(9), most=2)
    ("'a' or 'b'", '0, 1 and 7 more')
    """
    words = [quoted(item) if isinstance(item, str) else str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return in_series(words, joiner)


def in_series(words: Sequence[str], joiner: str = "and") -> str:
    return f" {joiner} ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def rows_named(numbers: Sequence[int] | Ints) -> str:
    """
    >>> rows_named([4]), rows_named([4, 9])
    ('row 4', 'rows 4 and 9')
    """
    return f"{'row' if len(numbers) == 1 else 'rows'} {listed(numbers)}"
