"""Writing a whole set of homework: a folder for each student, and one for the teacher."""

import os
import tempfile
from collections.abc import Iterator
from pathlib import Path

from auditwidgets.core.checks import AuditError, check_count
from auditwidgets.core.drawing.seeds import Number, check_one_seed, seed_text
from auditwidgets.core.progress import Progress, check_progress, report
from auditwidgets.tables.saving import csv_bytes
from auditwidgets.teaching.key import Answer, answers
from auditwidgets.teaching.notebooks import notebook, teachers_note
from auditwidgets.teaching.providers import Provider, invent
from auditwidgets.teaching.records import RECORDS, sealed

MOST_STUDENTS = 500
# The worked solution has a provider of its own, so that showing it gives nobody their figures.
WORKED = "worked-solution"
_KEY = ("student", "task", "name", "meaning", "answer", "tolerance")
_TRUTH = (
    "student", "provider", "claims", "paid", "claim_rate", "line_rate", "true_overpayment",
    "demand", "bound_held",
)  # fmt: skip


def write_homework(
    folder: str | os.PathLike[str],
    *,
    students: int,
    seed: float | str,
    progress: Progress | None = None,
) -> None:
    """Write a practice audit for each student, with a key and a worked solution for the teacher.

    The folder appears only when all of it has been written.

    Parameters
    ----------
    folder : path
        A folder that does not exist yet, inside one that does.
    students : int
        How many students there are, from 1 to 500. Asking for more leaves the first ones the same.
    seed : number
        One seed always gives the same set. Whoever knows it can make the key, so keep it private.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel.

    Examples
    --------
    >>> with tempfile.TemporaryDirectory() as place:
    ...     write_homework(f"{place}/set", students=1, seed=7)
    ...     sorted(os.listdir(f"{place}/set/students/student-001"))
    ['claims.csv', 'records.sealed', 'tasks.ipynb']
    """
    count, number = check_count("students", students, 1, MOST_STUDENTS), check_one_seed(seed)
    check_progress(progress)
    target = Path(os.path.expanduser(folder))
    try:
        _refuse_existing(target)
        with tempfile.TemporaryDirectory(prefix="unfinished-homework-", dir=target.parent) as place:
            # The temporary folder itself is private to its owner, so the set goes inside it.
            made = Path(place, "homework")
            for name, content in _files(count, number, progress):
                (made / name).parent.mkdir(parents=True, exist_ok=True)
                (made / name).write_bytes(content)
            _refuse_existing(target)
            made.rename(target)
    except OSError as error:
        raise AuditError(
            f"The homework cannot be written in {target.absolute().parent}: {error.strerror}. "
            "Nothing was kept. Choose a place that exists, has room, and is yours to write in."
        ) from error


def _refuse_existing(target: Path) -> None:
    if os.path.lexists(target):
        raise AuditError(
            f"{target} already exists, and homework is never written over anything. "
            "Give the name of a new folder."
        )


def _files(students: int, seed: Number, progress: Progress | None) -> Iterator[tuple[str, bytes]]:
    key: list[tuple[object, ...]] = []
    truth = []
    for student in [*range(1, students + 1), 0]:
        provider = invent(seed, student)
        solved = answers(provider)
        owner = f"student-{student:03}" if student else WORKED
        folder, name = (
            (f"students/{owner}", "tasks") if student else (f"teacher/{owner}", "solution")
        )
        yield f"{folder}/claims.csv", provider.claims_file()
        yield f"{folder}/{RECORDS}", sealed(provider)
        yield f"{folder}/{name}.ipynb", notebook(provider, owner, solved, solved=not student)
        key += [(owner, *answer) for answer in solved]
        truth.append((owner, *_truth(provider, solved)))
        report(progress, len(truth) / (students + 1))
    yield "teacher/key.csv", csv_bytes(_KEY, key)
    yield "teacher/truth.csv", csv_bytes(_TRUTH, truth)
    yield "teacher/README.txt", teachers_note(seed_text(seed), students)


def _truth(provider: Provider, solved: list[Answer]) -> tuple[object, ...]:
    demand = next(answer.value for answer in solved if answer.name == "demand")
    frame, owed = provider.frame, provider.overpayment
    rates, held = (provider.rate, provider.line_rate), "yes" if demand <= owed else "no"
    return provider.name, frame.size, f"{frame.total:.2f}", *rates, f"{owed:.2f}", demand, held
