import pytest

from auditwidgets.app.command import main


@pytest.fixture
def refusal(capsys):
    """The one message with which the command refuses these words."""

    def run(*words):
        status = main([str(word) for word in words])
        printed = capsys.readouterr()
        assert (status, printed.out.removeprefix("Starting auditwidgets...\n")) == (2, "")
        # A question lists its answers, indented, under the message.
        assert printed.err.count("\n") - printed.err.count("\n  --") == 1
        return printed.err

    return run
