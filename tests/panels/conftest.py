import pytest

from auditwidgets.panels.parts.notice import Notice


@pytest.fixture(autouse=True)
def bugs_fail_tests(monkeypatch):
    monkeypatch.setattr(Notice, "reraise", True)
