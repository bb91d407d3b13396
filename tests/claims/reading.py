"""Short ways to read a file given as text, and to look at the result."""

from pathlib import Path

import pytest

from auditwidgets.claims import read_claims, read_quietly
from auditwidgets.tables import NeedsChoice, Upload
from tests.tables.forms import text_file

CASES = Path(__file__).parent / "cases"


def read(text, **options):
    """Rows may be parted by " / "."""
    return read_claims(text_file(text.replace(" / ", "\n")), **options)


def files(*texts):
    return [
        Upload(f"{at}.csv", text.replace(" / ", "\n").encode()) for at, text in enumerate(texts)
    ]


def doubts(text, **options):
    """The keywords that the file's questions name, whether it is read meanwhile or not."""
    try:
        return [each.option for each in read_quietly(files(text), **options).reading.questions]
    except NeedsChoice as asked:
        return [asked.option]


def paid(claims):
    return dict(zip(claims.ids.tolist(), claims.amounts.tolist(), strict=True))


def notes(claims):
    return " ".join(claims.reading.notes)


def question(text, **options):
    with pytest.raises(NeedsChoice) as asked:
        read(text, **options)
    return asked.value
