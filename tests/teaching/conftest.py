import shutil

import pytest

from auditwidgets.teaching import write_homework


@pytest.fixture(scope="session")
def homework(tmp_path_factory):
    """Four students, so that each trade is there. No test may change it."""
    folder = tmp_path_factory.mktemp("homework") / "set"
    write_homework(folder, students=4, seed=2026)
    return folder


@pytest.fixture
def take_home(homework, tmp_path, monkeypatch):
    """Copies one folder of the set away from the rest, and goes into it."""

    def take(name="students/student-001"):
        monkeypatch.chdir(shutil.copytree(homework / name, tmp_path / "mine"))
        return tmp_path / "mine"

    return take
