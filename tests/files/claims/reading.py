"""Short ways to read a file given as text, and to look at the result."""

from pathlib import Path

import pytest

from auditwidgets.files.claims import read_claims
from auditwidgets.files.tables import NeedsChoice
from tests.files.tables.forms import text_file

CASES = Path(__file__).parent / "cases"


def read(text, **options):
    """Rows may be parted by " / "."""
    return read_claims(text_file(text.replace(" / ", "\n")), **options)


def paid(claims):
    return dict(zip(claims.ids.tolist(), claims.amounts.tolist(), strict=True))


def notes(claims):
    return " ".join(claims.reading.notes)


def question(text, **options):
    with pytest.raises(NeedsChoice) as asked:
        read(text, **options)
    return asked.value
