"""`auditwidgets homework`: a practice audit for each student, and a key for the teacher."""

import sys
from pathlib import Path

from auditwidgets.app.commands.console import Parser
from auditwidgets.core.checks import AuditError, check_count
from auditwidgets.core.drawing.generators import make_seed
from auditwidgets.core.drawing.seeds import check_one_seed, seed_text
from auditwidgets.core.summary import counted, percent
from auditwidgets.teaching.homework import MOST_STUDENTS, write_homework

# A student could try every seed below this, until one gave their own claims.
GUESSABLE = 10**8


def make_homework(words: list[str]) -> None:
    parser = Parser(
        "auditwidgets homework",
        "Write a practice audit for each student, and a key and a worked solution for the teacher.",
    )
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a folder to create")
    parser.add_argument(
        "--students", type=int, required=True, metavar="N", help=f"from 1 to {MOST_STUDENTS}"
    )
    parser.add_argument(
        "--seed",
        metavar="S",
        help="a long number that you keep private; one seed always gives the same set "
        "(default: a new one is made)",
    )
    flags = parser.parse_args(words)
    students = check_count("--students", flags.students, 1, MOST_STUDENTS)
    try:
        seed = make_seed("sha256") if flags.seed is None else check_one_seed(flags.seed)
    except AuditError as error:
        raise AuditError(
            f"--seed {flags.seed} is not usable. Give a number of zero or more, with no commas "
            "and at most 100 digits, or leave the flag out to have one made."
        ) from error
    progress = _show_progress if sys.stdout.isatty() else None
    write_homework(flags.folder, students=students, seed=seed, progress=progress)
    print(f"Wrote homework for {counted(students, 'student')}, from the seed {seed_text(seed)}.")
    print(f"Give each student one folder from {flags.folder / 'students'}.")
    print(f"Keep {flags.folder / 'teacher'} to yourself, and start with its README.txt.")
    if seed < GUESSABLE:
        print(
            "A student who guesses this seed can make the key. "
            "For marked work, leave out --seed, and a long one will be made."
        )


def _show_progress(share: float) -> None:
    print(f"Writing: {percent(share, 0)}", end="\r", flush=True)
