"""The `auditwidgets` command: its flags, and the one place where bad input becomes a message."""

import argparse
import os
import re
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from auditwidgets.app.commands.console import Parser, spell_what_cannot_print
from auditwidgets.core.checks import AuditError, check_count, check_positive
from auditwidgets.version import __version__

BAD_INPUT = 2
INTERRUPTED = 130
BROKEN_PIPE = 141
OUT_OF_MEMORY = (
    "This computer ran out of memory. Close other programs, or use a smaller file: "
    "one with fewer columns, or a shorter period."
)

OTHER_COMMANDS = """\
other commands, each with its own --help:
  auditwidgets plan FILE       print a plan for a claims file
  auditwidgets check FINDINGS  check someone else's audit, point by point
  auditwidgets lab             copy the notebooks here and open JupyterLab
  auditwidgets serve SOURCE    serve your own notebook, or folder of notebooks
  auditwidgets homework FOLDER write a practice audit for each student in a class
"""


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the `auditwidgets` command.

    Parameters
    ----------
    arguments : sequence of str, optional
        The words after the command's name. The default is those that the program was given.

    Returns
    -------
    int
        The exit status: 0, or 2 after a message about bad input, or 130 if interrupted.

    Examples
    --------
    >>> main(["plan", "clinic", "--size", "30"])  # doctest: +ELLIPSIS
    clinic.csv...Review 30 of 1,000 claims...
    0
    """
    spell_what_cannot_print()
    words = list(sys.argv[1:] if arguments is None else arguments)
    commands = {"plan": _plan, "check": _check, "serve": _serve, "lab": _lab, "homework": _homework}
    try:
        if words and words[0] in commands:
            commands[words[0]](words[1:])
        else:
            _dashboards(words)
        sys.stdout.flush()
    except AuditError as error:
        print(f"auditwidgets: {error}", file=sys.stderr)
        return BAD_INPUT
    except MemoryError:
        print(f"auditwidgets: {OUT_OF_MEMORY}", file=sys.stderr)
        return BAD_INPUT
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again at its exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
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
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="open the workbench on this claims file"
    )
    _add_server_flags(parser)
    flags = parser.parse_intermixed_args(words)
    for path in flags.files:
        if path.name == str(path) and not path.suffix and not path.exists():
            parser.error(f"unrecognized arguments: {path}")
    if len(flags.files) + bool(flags.claims) > 1:
        raise AuditError(
            "The workbench opens on one file at most. To combine several, zip them together, "
            "or start with none and choose them all on the page."
        )
    _start_server(None, flags, *flags.files)


def _check(words: list[str]) -> None:
    from auditwidgets.app.commands.check import print_check

    print_check(words)


def _homework(words: list[str]) -> None:
    from auditwidgets.app.commands.homework import make_homework

    make_homework(words)


def _plan(words: list[str]) -> None:
    from auditwidgets.app.commands.plan import print_plan

    print_plan(words)


def _serve(words: list[str]) -> None:
    parser = Parser("auditwidgets serve", "Serve your own notebooks, with their code hidden.")
    parser.add_argument("source", type=Path, metavar="SOURCE", help="a notebook, or a folder")
    _add_server_flags(parser)
    flags = parser.parse_args(words)
    _start_server(flags.source, flags)


def _lab(words: list[str]) -> None:
    parser = Parser(
        "auditwidgets lab",
        "Copy the notebooks into this folder, overwriting nothing, and open JupyterLab.",
    )
    _add_browser_flags(parser)
    flags = parser.parse_args(words)
    port = _checked_port(flags.port)
    print("Starting JupyterLab...", flush=True)

    from auditwidgets.app.commands.lab import copy_notebooks, open_lab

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
    team(
        "--max-pages",
        type=int,
        default=30,
        metavar="N",
        help="keep at most this many pages open; others wait their turn (default: %(default)s)",
    )


def _start_server(
    source: Path | None, flags: argparse.Namespace, dropped: Path | None = None
) -> None:
    """Serve `source`, or our own notebooks. `dropped` is a claims file given without a flag."""
    checked: dict[str, Any] = {
        "port": _checked_port(flags.port),
        "base_url": _checked_base_url(flags.base_url),
        "host_names": tuple(_checked_host_name(name) for name in flags.allow_host),
        "idle_minutes": check_positive("--idle-minutes", flags.idle_minutes),
        "max_pages": check_count("--max-pages", flags.max_pages, 1),
    }
    # Reading the claims and importing the server take some seconds.
    print("Starting auditwidgets...", flush=True)
    claims = dropped or flags.claims
    if claims:
        _check_claims(claims, may_ask=bool(dropped))

    from auditwidgets.app.server.server import Options, serve
    from auditwidgets.app.server.site import read_site
    from auditwidgets.claims.examples import bundled

    site = read_site(source or bundled("notebooks"))
    options = Options(
        **checked,
        host=flags.host,
        claims=claims and claims.resolve(),
        first_page=site.pages[0].route if dropped else "",
        open_browser=not flags.no_browser,
    )
    serve(site, options)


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


def _check_claims(path: Path, *, may_ask: bool) -> None:
    """Read the file now, so that a mistake shows here and not on every visitor's page."""
    from auditwidgets.claims import read_quietly
    from auditwidgets.tables.choices import NeedsChoice

    try:
        read_quietly(path)  # the page asks about whatever is doubtful
    except NeedsChoice as choice:
        if not may_ask:
            raise AuditError(
                f"{choice.question} To choose, start without --claims and upload the file."
            ) from choice
