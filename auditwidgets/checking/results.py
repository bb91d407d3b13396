"""What a check reports: a list of points, and a verdict on them."""

import datetime
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, Self

from auditwidgets.audit.workpaper.page import templates
from auditwidgets.claims import Question
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.summary import Summary, counted
from auditwidgets.tables.choices import in_series
from auditwidgets.tables.saving import Destination, save_page
from auditwidgets.version import __version__

Status = Literal["agrees", "differs", "not checkable", "noted"]
AGREES: Status = "agrees"
DIFFERS: Status = "differs"
UNCHECKED: Status = "not checkable"
NOTED: Status = "noted"

Overturned = Iterable[str] | Mapping[str, float]
TITLES = {
    "frame": "The frame",
    "membership": "The sample is in the frame",
    "amounts": "The amounts",
    "strata": "The strata",
    "seeds": "The draw",
    "arithmetic": "The arithmetic",
    "randomness": "The sample's payments",
    "precision": "The precision",
    "coverage": "The bound at the error rate found",
    "stress": "The stress test",
    "guarantee": "A guaranteed bound",
    "appeal": "Reversals on appeal",
    "cautions": "Cautions on the design",
}
_MOST_NAMED = 3
# These inform a reader, but an audit can be sound without them.
_FOR_INFORMATION = ("precision", "stress", "guarantee", "appeal", "cautions")


@dataclass(frozen=True)
class Exhibit:
    """A small table that supports a point, with every cell already written as text."""

    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def lines(self) -> list[str]:
        """The table in columns, for a terminal."""
        rows = [self.header, *self.rows]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        return [
            "  ".join([name.ljust(first), *map(str.rjust, cells, widths)]) for name, *cells in rows
        ]


@dataclass(frozen=True)
class Point:
    """One thing that was checked.

    Attributes
    ----------
    key : str
        Which point this is, such as "seeds" or "arithmetic". `title` is its heading.
    status : {"agrees", "differs", "not checkable", "noted"}
        A point is "noted" if it gives information and the audit said nothing to compare it with.
    sentence : str
        The finding. For a point that is not checkable, it names the input that is lacking.
    details : tuple of str
    exhibit : Exhibit or None
    figures : dict
        The numbers in the sentence, by name.
    ids : tuple of str
        Every claim that the point names. Its sentence gives only the first few.

    Examples
    --------
    >>> Point.lacking("seeds", "the seeds").sentence
    'This needs the seeds.'
    """

    key: str
    status: Status
    sentence: str
    details: tuple[str, ...] = ()
    exhibit: Exhibit | None = None
    figures: dict[str, Any] = field(default_factory=dict)
    ids: tuple[str, ...] = ()

    @classmethod
    def lacking(cls, key: str, wanted: str) -> Self:
        """A point that cannot be checked for want of an input."""
        return cls(key, UNCHECKED, f"This needs {wanted}.")

    @property
    def title(self) -> str:
        return TITLES[self.key]


@dataclass(frozen=True, kw_only=True, repr=False)
class AuditCheck(Summary):
    """The result of `check_audit`. Index it by a point's key, as in `check["seeds"]`.

    Attributes
    ----------
    word : {"sound", "differs", "incomplete"}
        An audit is "incomplete" if nothing differs, but an input was lacking.
    sentence : str
        The verdict in words.
    points : tuple of Point
    inputs : tuple of (str, str)
        What was given, as the report lists it.
    notes : tuple of str
        How the files were read.
    questions : tuple of (str, Question)
        Each doubt about the "frame" or the "findings". The word is "incomplete" until they are
        answered, in `frame_options` or `findings_options`.
    filters_wanted : tuple of str
        The columns on which a workbook's frame was filtered, by values that it does not keep.
    reservations : tuple of str
        What qualifies a sound audit, such as a redraw on its record. `sentence` ends with them.

    Examples
    --------
    >>> from auditwidgets.checking import check_audit, example_audit
    >>> check_audit(**example_audit(faults=True), simulate=False)["seeds"].status
    'differs'
    """

    points: tuple[Point, ...]
    inputs: tuple[tuple[str, str], ...]
    notes: tuple[str, ...] = ()
    questions: tuple[tuple[str, Question], ...] = ()
    filters_wanted: tuple[str, ...] = ()
    reservations: tuple[str, ...] = ()
    appeal: Callable[[Overturned], Point] | None = field(default=None, compare=False)

    def __getitem__(self, key: str) -> Point:
        by_key = {point.key: point for point in self.points}
        return by_key[check_choice("point", key, list(by_key))]

    def _with_status(self, status: Status) -> list[Point]:
        return [p for p in self.points if p.status == status and p.key not in _FOR_INFORMATION]

    @property
    def word(self) -> str:
        if self.questions:
            return "incomplete"
        if self._with_status(DIFFERS):
            return "differs"
        return "incomplete" if self._with_status(UNCHECKED) else "sound"

    @property
    def sentence(self) -> str:
        for file, question in self.questions:
            return f"The verdict waits for your answer about the {file}. {question.text}"
        if differing := self._with_status(DIFFERS):
            if [point.key for point in differing] == ["coverage"]:
                return (
                    "No fault was found in how this audit was done, but at the error rate found "
                    "its bound holds less often than it states."
                )
            return f"This audit differs on {_named(differing)}."
        if unchecked := self._with_status(UNCHECKED):
            if len(unchecked) > _MOST_NAMED:
                return f"Nothing differs so far, but {len(unchecked)} points lack an input."
            return f"Nothing differs, but the check is incomplete on {_named(unchecked)}."
        if self.reservations:
            opening = "The sample and the figure were both re-created, but there is a reservation."
            return " ".join([opening, *self.reservations])
        return "This audit is sound: its sample and its figure were both re-created."

    def after_appeal(self, overturned: Overturned) -> Self:
        """The same check with other claims reversed, without simulating again.

        The list replaces any earlier one, apart from reversals that the demand already reflects.

        Parameters
        ----------
        overturned : list of str, or mapping
            The ids of claims that were paid correctly after all, or each id's new overpayment.

        Returns
        -------
        AuditCheck
        """
        if self.appeal is None:
            reasons = (point.sentence for point in self.points if point.key == "appeal")
            reason = next(reasons, "In a sample in stages, change the findings in their file.")
            raise AuditError(f"No claim can be reversed here. {reason}")
        new = self.appeal(overturned)
        return replace(self, points=tuple(new if p.key == new.key else p for p in self.points))

    def report_html(self) -> str:
        """The printable report, as one page with no script and no outside request."""
        page = templates("auditwidgets.checking").get_template("check.html")
        return page.render(check=self, version=__version__, today=datetime.date.today())

    def write_report(self, path: Destination) -> None:
        """Save the printable report. It replaces an earlier report, and no other file.

        Parameters
        ----------
        path : path or binary file
        """
        save_page(path, self.report_html(), "a report")

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        return [(point.title, f"{point.status.title()}. {point.sentence}") for point in self.points]

    def __repr__(self) -> str:
        lines = textwrap.wrap(self.sentence, 100)
        for number, point in enumerate(self.points, 1):
            lines += ["", f"{number}. {point.title}: {point.status}"]
            for words in (point.sentence, *point.details):
                lines += textwrap.wrap(words, 100, initial_indent="   ", subsequent_indent="   ")
            lines += [f"     {line}" for line in (point.exhibit.lines() if point.exhibit else ())]
        return "\n".join([*lines, *(f"\nNote: {note}" for note in self.notes)])


def _named(points: Sequence[Point]) -> str:
    subjects = {"membership": "whether the sample is in the frame"}
    names = [subjects.get(point.key, point.title.lower()) for point in points]
    return f"{counted(len(points), 'point')}: {in_series(names)}"
