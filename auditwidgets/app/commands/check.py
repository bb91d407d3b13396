"""`auditwidgets check`: check someone else's audit, and print the result as text or JSON."""

import json
from argparse import ArgumentTypeError
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from auditwidgets.app.commands.console import Parser, for_the_shell
from auditwidgets.app.commands.plan_flags import breakpoint_dollars, share
from auditwidgets.app.commands.reading_flags import count, dollars
from auditwidgets.checking import MODULES, FileQuestion, check_audit, example_audit
from auditwidgets.checking.served.stated import GENERATOR_WORDS
from auditwidgets.claims import Question
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.groups import ESTIMATORS
from auditwidgets.version import __version__

USAGE_EXAMPLES = """\
Only the findings are required. A point that needs another input names it.

examples:
  auditwidgets check --example faults
  auditwidgets check sample.xlsx --frame claims.csv --demand 181,204 \\
      --breakpoints 200 1000 --seed 11 22 33 --generator ratstats --report check.html
  auditwidgets check values.txt --module two_stage --sizes units.txt --frame-size 90
"""


def print_check(words: list[str]) -> None:
    """Run the command.

    Parameters
    ----------
    words : list of str
        What was typed after `auditwidgets check`.
    """
    given = vars(_parser().parse_args(words))
    example, as_json, report = (given.pop(name) for name in ("example", "json", "report"))
    inputs = {name: value for name, value in given.items() if value is not None}
    for name in {"frame_options", "findings_options", "overturned"} & set(inputs):
        inputs[name] = dict(inputs[name])
    if len(inputs.get("sizes", ())) == 1:
        inputs["sizes"] = inputs["sizes"][0]
    if example and {"frame", "findings"} & set(inputs):
        raise AuditError("--example brings its own files. Leave it out, or leave yours out.")
    if example:
        inputs = example_audit(faults=example == "faults") | inputs
    try:
        check = check_audit(**inputs)
    except FileQuestion as need:
        raise AuditError(_with_flags(need.file, Question.from_error(need))) from need
    if report:
        check.write_report(report)
    if as_json:
        points = [{"title": point.title, **asdict(point)} for point in check.points]
        verdict = {"word": check.word, "sentence": check.sentence, "points": points}
        given = {"inputs": dict(check.inputs), "notes": check.notes, "version": __version__}
        questions = [{"file": file, **asdict(question)} for file, question in check.questions]
        print(json.dumps(verdict | given | {"questions": questions}, indent=2))
        return
    print(check)
    for file, question in check.questions:
        print(f"\nQuestion: {_with_flags(file, question)}")


def _with_flags(file: str, question: Question) -> str:
    """A question, with a line for each answer that says what to type for it."""
    lines = [question.text]
    for answer in question.answers:
        given = {name: value for name, value in answer.options.items() if value is not None}
        typed = (f"{name}={_as_typed(value)}" for name, value in given.items())
        flags = " ".join(f"--{file}-option {for_the_shell(each)}" for each in typed)
        lines.append(f"  {answer.label}: {flags}")
    return "\n".join(lines)


def _as_typed(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value)


def _option(text: str) -> tuple[str, Any]:
    """A value that is not text, such as a mapping, is written as JSON."""
    name, equals, value = text.partition("=")
    if not equals:
        raise ArgumentTypeError(f"{text!r} is not an option. Write it as amount=Paid")
    with suppress(ValueError):
        value = json.loads(value) if value.startswith(("{", "[")) else value
    return name.replace("-", "_"), value


def _reversal(text: str) -> tuple[str, float]:
    name, equals, value = text.partition("=")
    return name, dollars(value) if equals else 0.0


def _parser() -> Parser:
    parser = Parser("auditwidgets check", "Check an audit, point by point.", epilog=USAGE_EXAMPLES)
    parser.usage = "%(prog)s FINDINGS [options]"
    many: dict[str, Any] = {"nargs": "+", "action": "extend"}
    add = parser.add_argument
    add("findings", nargs="?", metavar="FINDINGS", help="the sample with its findings")
    add("--example", choices=("sound", "faults"), help="check a made-up audit instead")
    add("--report", metavar="FILE", help="also save a page to print, as HTML")
    add("--json", action="store_true", help="print JSON, for another program")
    add("--no-simulation", dest="simulate", action="store_false", help="skip the slow points")

    add = parser.add_argument_group("what was served").add_argument
    add("--frame", metavar="FILE", help="the claims that the sample was drawn from")
    add("--demand", type=dollars, metavar="DOLLARS", help="the figure demanded")
    add(
        "--demand-is",
        choices=("lower_bound", "estimate"),
        type=lambda name: name.replace("-", "_"),
        help="what the audit calls that figure",
    )
    add("--confidence", type=share, metavar="SHARE", help="as the audit states it")
    add("--estimator", choices=ESTIMATORS, help="as the audit states it")
    add(
        "--breakpoints",
        dest="strata",
        type=breakpoint_dollars,
        metavar="DOLLARS",
        help="the amounts between strata",
        **many,
    )
    add("--by", metavar="COLUMN", help="the frame's column of strata")
    add("--by-dollars", action="store_true", help="the sample was drawn by the dollar")
    add("--start", type=dollars, metavar="DOLLARS", help="the start of a fixed interval")
    add("--interval", type=dollars, metavar="DOLLARS", help="that interval, if it was rounded")
    add("--seed", metavar="SEED", help="one seed, or one for each stratum", **many)
    add("--generator", choices=list(GENERATOR_WORDS), help="default: try ratstats and sha256")
    add("--frame-size", type=count, metavar="N", help="the claims stated, by stratum", **many)
    add("--sizes", metavar="FILE", help="RAT-STATS's file or files of sizes", **many)
    add(
        "--overturned",
        type=_reversal,
        metavar="ID",
        help="claims reversed on appeal; ID=DOLLARS gives a new overpayment",
        **many,
    )

    add = parser.add_argument_group("a sample in stages").add_argument
    add(
        "--module",
        choices=list(MODULES),
        type=lambda name: name.replace("-", "_"),
        metavar="NAME",
        help=f"{', '.join(MODULES)}; --frame-size is then the number of primary units",
    )
    add("--items", type=count, metavar="N", help="the items in the frame, for an error rate")

    add = parser.add_argument_group("reading the files (worked out, unless given)").add_argument
    for file, sample in (("frame", "amount=Paid"), ("findings", "error=Disallowed")):
        add(
            f"--{file}-option",
            dest=f"{file}_options",
            type=_option,
            action="append",
            metavar="NAME=VALUE",
            help=f"such as {sample}; may be repeated; a list or mapping is JSON",
        )
    return parser
