"""The `auditwidgets` command: its flags, and the one place where bad input becomes a message."""

import argparse
import re
import sys
from collections.abc import Sequence
from pathlib import Path

from auditwidgets.app.console import Parser, spell_what_cannot_print
from auditwidgets.core.checks import AuditError, check_count, check_positive
from auditwidgets.files.examples import bundled
from auditwidgets.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130

OTHER_COMMANDS = """\
other commands, each with its own --help:
  auditwidgets plan FILE       print a plan for a claims file
  auditwidgets lab             copy the notebooks here and open JupyterLab
  auditwidgets serve SOURCE    serve your own notebook, or folder of notebooks
"""


def main(arguments: Sequence[str] | None = None) -> int:
    spell_what_cannot_print()
    words = list(sys.argv[1:] if arguments is None else arguments)
    commands = {"plan": _plan, "serve": _serve, "lab": _lab}
    try:
        if words and words[0] in commands:
            commands[words[0]](words[1:])
        else:
            _dashboards(words)
    except AuditError as error:
        print(f"auditwidgets: {error}", file=sys.stderr)
        return BAD_INPUT
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _dashboards(words: list[str]) -> None:
    parser = Parser(
        "auditwidgets",
        "Serve the workbench and the lessons, and print their address.",
        epilog=OTHER_COMMANDS,
    )
    parser.add_argument("--version", action="version", version=f"auditwidgets {__version__}")
    _add_server_flags(parser)
    _start_server(bundled("notebooks"), parser.parse_args(words))


def _plan(words: list[str]) -> None:
    from auditwidgets.app.plan import print_plan

    print_plan(words)


def _serve(words: list[str]) -> None:
    parser = Parser("auditwidgets serve", "Serve your own notebooks, with their code hidden.")
    parser.add_argument("source", type=Path, metavar="SOURCE", help="a notebook, or a folder")
    _add_server_flags(parser)
    flags = parser.parse_args(words)
    _start_server(flags.source, flags)


def _lab(words: list[str]) -> None:
    from auditwidgets.app.lab import copy_notebooks, open_lab

    parser = Parser(
        "auditwidgets lab",
        "Copy the notebooks into this folder, overwriting nothing, and open JupyterLab.",
    )
    _add_browser_flags(parser)
    flags = parser.parse_args(words)
    port = _checked_port(flags.port)
    copied = copy_notebooks(Path.cwd())
    print(f"Copied {', '.join(copied)}." if copied else "The notebooks are here.", flush=True)
    open_lab(Path.cwd(), port=port, open_browser=not flags.no_browser)


def _add_browser_flags(parser: Parser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="listen on this port and no other")
    parser.add_argument("--no-browser", action="store_true", help="only print the address")


def _add_server_flags(parser: Parser) -> None:
    _add_browser_flags(parser)
    parser.add_argument("--claims", type=Path, metavar="FILE", help="open on this claims file")
    team = parser.add_argument_group(
        "serving a team", "Set AUDITWIDGETS_TOKEN to keep one token from run to run."
    ).add_argument
    team("--host", "--ip", default="127.0.0.1", help="listen here (default: %(default)s)")
    team("--base-url", default="/", metavar="PATH", help="serve under a path, such as /audit/")
    team(
        "--allow-host",
        action="append",
        default=[],
        metavar="NAME",
        help="a host name that visitors use; may be repeated",
    )
    team(
        "--idle-minutes",
        type=float,
        default=480,
        metavar="N",
        help="end a page left unused for this long (default: %(default)s)",
    )


def _start_server(source: Path, flags: argparse.Namespace) -> None:
    from auditwidgets.app.server import Options, serve
    from auditwidgets.app.site import read_site

    options = Options(
        host=flags.host,
        port=_checked_port(flags.port),
        base_url=_checked_base_url(flags.base_url),
        host_names=tuple(_checked_host_name(name) for name in flags.allow_host),
        idle_minutes=check_positive("--idle-minutes", flags.idle_minutes),
        claims=flags.claims and _checked_claims(flags.claims),
        open_browser=not flags.no_browser,
    )
    serve(read_site(source), options)


def _checked_port(port: int | None) -> int | None:
    return None if port is None else check_count("--port", port, 0, 65535)


def _checked_base_url(path: str) -> str:
    """
    >>> _checked_base_url("audit"), _checked_base_url("/user/a@b.org/"), _checked_base_url("/")
    ('/audit/', '/user/a@b.org/', '/')
    """
    if not re.fullmatch(r"[\w/.@~%-]*", path, re.ASCII):
        raise AuditError(f"--base-url {path} is not a path. Give one such as /audit/.")
    return "/" + "".join(f"{part}/" for part in path.split("/") if part)


def _checked_host_name(name: str) -> str:
    if not re.fullmatch(r"[\w.-]+|[\da-fA-F]*(:[\da-fA-F]*){2,}", name):
        raise AuditError(
            f"--allow-host {name} is not a host name. "
            "Give the name alone, such as audit.example.org, with no http:// and no port."
        )
    return name


def _checked_claims(path: Path) -> Path:
    """Read the file now, so that a mistake shows here and not on every visitor's page."""
    from auditwidgets.files.claims import read_claims
    from auditwidgets.files.tables.choices import NeedsChoice

    try:
        read_claims(path)
    except NeedsChoice as choice:
        raise AuditError(
            f"{choice.question} To choose, start without --claims and upload the file."
        ) from choice
    return path.resolve()
