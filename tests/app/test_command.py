"""What the serving commands do before any page is asked for."""

import logging
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from auditwidgets.app.commands.lab import copy_notebooks
from auditwidgets.app.server.logs import DiscreetFormatter
from auditwidgets.app.server.scratch import scratch_folder
from auditwidgets.app.server.site import read_site
from auditwidgets.claims.examples import bundled
from tests.browser.notebooks import write_notebook
from tests.browser.servers import dashboard, wait_until


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("pln", "unrecognized arguments: pln"),
        ("serve", "SOURCE"),
        ("serve absent", "does not exist"),
        ("serve .", "holds no notebook"),
        ("serve half.txt", "is not a readable notebook"),
        ("--port 70000", "--port=70000 is not possible"),
        ("lab --port -1", "--port=-1 is not possible"),
        ("--idle-minutes 0", "is not above zero"),
        ("--base-url https://example.org/audit", "is not a path"),
        ("--allow-host example.org:443", "is not a host name"),
        ("--host 0.0.0.0", "--allow-host"),
        ("--max-pages 0", "--max-pages=0 is not possible"),
        ("absent.csv", "absent.csv"),
        ("two.csv half.txt", "one file at most"),
        ("two.csv --claims two.csv", "one file at most"),
        ("--claims absent.csv", "absent.csv"),
        ("--claims two.csv", "start without --claims"),
    ],
)
def test_bad_input_gets_one_message(refusal, tmp_path, monkeypatch, flags, words):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "half.txt").write_text('{"cells": [', encoding="utf-8")
    (tmp_path / "two.csv").write_text("first,second\n1.50,2.50\n3.50,4.25\n", encoding="utf-8")
    assert words in refusal(*flags.split(), "--no-browser")


def test_a_port_in_use_gets_one_message(refusal):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "is in use" in refusal("--no-browser", "--port", taken.getsockname()[1])


@pytest.mark.parametrize("token", ["", "secret"])
def test_a_short_token_is_refused(refusal, monkeypatch, token):
    monkeypatch.setenv("AUDITWIDGETS_TOKEN", token)
    assert "shorter than 16" in refusal("--no-browser")


def test_lab_copies_the_notebooks_and_overwrites_nothing(tmp_path):
    mine = tmp_path / "plan-an-audit.ipynb"
    mine.write_text("my work", encoding="utf-8")
    others = [path for path in bundled("notebooks").glob("*.ipynb") if path.name != mine.name]
    assert copy_notebooks(tmp_path) == sorted(path.name for path in others) != []
    assert all((tmp_path / path.name).read_bytes() == path.read_bytes() for path in others)
    assert mine.read_text(encoding="utf-8") == "my work"
    assert copy_notebooks(tmp_path) == []


def test_pages_go_workbench_then_lessons_then_notebooks_then_glossary(tmp_path):
    write_notebook(tmp_path / "a.ipynb", "# From the heading")
    write_notebook(tmp_path / "b.ipynb", "No heading")
    write_notebook(tmp_path / ".hidden.ipynb", "# Hidden")
    write_notebook(tmp_path / "m2.ipynb", kind="lesson", title="Second")
    write_notebook(tmp_path / "m1.ipynb", kind="lesson", title="First")
    write_notebook(tmp_path / "z.ipynb", kind="workbench", title="Bench")
    titles = [page.title for page in read_site(tmp_path).pages]
    assert titles == ["Bench", "First", "Second", "From the heading", "b", "Glossary"]


def test_a_killed_server_s_folder_goes_at_the_next_start_and_no_other(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (unrelated := tmp_path / "auditwidgets-my-notes").mkdir()
    script = (
        "from auditwidgets.app.server.scratch import *\n"
        f"tempfile.tempdir = {str(tmp_path)!r}\n"
        "with scratch_folder() as folder: print(folder, flush=True); input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as other:
        theirs = Path(other.stdout.readline().strip())
        with scratch_folder() as ours:
            assert set(tmp_path.iterdir()) == {unrelated, theirs, ours}
        other.kill()
        other.wait()
    assert theirs.exists()
    with scratch_folder() as ours:
        assert set(tmp_path.iterdir()) == {unrelated, ours}
    assert list(tmp_path.iterdir()) == [unrelated]


def test_the_server_starts_and_warns_where_zeromq_cannot_encrypt():
    script = (
        "import sys, zmq; zmq.has = lambda feature: False\n"
        "from auditwidgets.app.command import main; sys.exit(main())"
    )
    with dashboard(command=[sys.executable, "-c", script]) as server:
        wait_until(server.spares)
        assert "cannot encrypt" in server.log


@pytest.mark.parametrize("words", [[], ["lab"]])
def test_the_first_line_comes_before_the_slow_imports(tmp_path, words):
    script = (
        "import builtins, runpy, sys\n"
        "builtins.print = lambda line, **_: sys.exit(' '.join([line, *sys.modules]))\n"
        "runpy.run_module('auditwidgets', run_name='__main__')"
    )
    command = [sys.executable, "-c", script, *words, "--no-browser"]
    printed = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stderr.split()
    assert printed[0] == "Starting"
    assert {"scipy", "pandas", "pyarrow", "tornado"} & set(printed) == set()


@pytest.mark.parametrize(
    "use",
    [
        "from auditwidgets import *; plan, __version__",
        "assert {'plan', 'RULES', 'core', 'files'} <= set(dir(aw))",
        "import pydoc; assert 'recommend(claims' in pydoc.plain(pydoc.render_doc(aw))",
        "aw.files.audit.sample_csv, aw.core.models.ErrorModel; assert not hasattr(aw, 'absent')",
    ],
)
def test_the_package_s_names_load_on_any_first_use(use):
    subprocess.run([sys.executable, "-c", f"import auditwidgets as aw; {use}"], check=True)


def test_running_out_of_memory_gets_one_message(refusal, monkeypatch):
    monkeypatch.setattr("auditwidgets.app.commands.plan.plan", lambda *_, **__: bytearray(2**60))
    assert "ran out of memory" in refusal("plan", "clinic")


def test_the_log_leaves_out_query_strings_and_the_words_of_exceptions():
    cell = "patient 4417"
    try:
        raise KeyError(cell)
    except KeyError:
        fields = {"msg": "GET %s failed", "args": ("/a?token=abc",), "exc_info": sys.exc_info()}
    line = DiscreetFormatter().format(logging.makeLogRecord(fields))
    assert line.startswith("GET /a?... failed")
    assert line.endswith("KeyError")
    assert cell not in line
