"""The flags of `auditwidgets plan`, each named for its keyword in `read_claims` or `plan`."""

import re
from argparse import SUPPRESS, ArgumentTypeError
from collections.abc import Iterable
from typing import Any

from auditwidgets.app.commands.console import Parser
from auditwidgets.app.commands.reading_flags import READING_FLAGS, dollars
from auditwidgets.claims.examples import EXAMPLES
from auditwidgets.core import models
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.frame.groups import ESTIMATORS, VARIANCE_METHODS
from auditwidgets.core.messages import Option, worded
from auditwidgets.core.models import Rate
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.rules import RULES

MODELS = {name.replace("_", "-"): kind for name, kind in models.MODELS.items()}
USAGE_EXAMPLES = """\
A share is written 0.1 or 10%. A rate is a share, a range such as 10%-30%, or "unknown".

examples:
  auditwidgets plan claims.csv --recommend --rule cms
  auditwidgets plan jan.csv feb.835 --adjustments apply --where CPT=99213,99214 --recommend
  auditwidgets plan claims.xlsx --rate 0.1 --line-rate 0.1-0.3 --margin 50000
  auditwidgets plan edwards --strata 4 --size 100 --json
  auditwidgets plan neter --breakpoints 200 1000 --allocation 30 30 15 --check
"""


def share(text: str) -> float:
    """
    >>> share("0.1"), share("7%")
    (0.1, 0.07)
    """
    try:
        # Moving the point in the text keeps 7% the very same number as 0.07.
        return float(f"{text[:-1].strip()}e-2" if text.endswith("%") else text)
    except ValueError:
        raise ArgumentTypeError(f"{text!r} is not a share. Write it as 0.1 or 10%") from None


def rate(text: str) -> Rate:
    """
    >>> rate("1e-3"), rate("10%-30%"), rate("0.1:0.3"), rate("unknown")
    (0.001, (0.1, 0.3), (0.1, 0.3), None)
    """
    if text.lower() == "unknown":
        return None
    limits = re.split(r"(?<=[\d%])\s*[-:]\s*", text)
    if len(limits) == 1:
        return share(text)
    if len(limits) > 2 or text.count("%") == 1:
        raise ArgumentTypeError(f"{text!r} is not a range. Write it as 0.1-0.3 or 10%-30%")
    return share(limits[0]), share(limits[1])


def breakpoint_dollars(text: str) -> float:
    # "100,500" could be one breakpoint or two.
    if "," in text:
        raise ArgumentTypeError(f"{text!r} has a comma. Use only spaces, as in 100 500 2000")
    return dollars(text)


def _name(names: Iterable[str], about: str) -> dict[str, Any]:
    return {"choices": list(names), "type": lambda name: name.replace("-", "_"), "help": about}


def _count(about: str) -> dict[str, Any]:
    return {"type": int, "metavar": "N", "help": about}


def _share(about: str) -> dict[str, Any]:
    return {"type": share, "metavar": "SHARE", "help": about}


MODEL_FLAGS: dict[str, dict[str, Any]] = {
    "model": {
        "choices": list(MODELS),
        "type": lambda name: name.replace("_", "-"),
        "help": "default: all-or-nothing, unless --recommend, --line-rate or --odds-ratio implies "
        "another",
    },
    "rate": {"type": rate, "help": "claims wholly in error (default: unknown, the worst case)"},
    "line_rate": {"type": rate, "metavar": "RATE", "help": "lines in error in the other claims"},
    "odds_ratio": {
        "type": float,
        "metavar": "FACTOR",
        "help": "how the odds of error multiply when the amount doubles",
    },
}
TARGET_FLAGS: dict[str, dict[str, Any]] = {
    "margin": {"type": dollars, "metavar": "DOLLARS", "help": "the margin of error"},
    "relative_margin": _share("the margin as a share of the total paid"),
    "precision": _share("the margin as a share of the expected overpayment"),
    "size": _count("a budget of reviews, for which the margin is given"),
    "review_cost": {
        "type": dollars,
        "metavar": "DOLLARS",
        "help": "the cost of one review; the size is the one that recovers most, less that cost",
    },
    "allocation": _count("each stratum's size, as in 30 30 15") | {"nargs": "+"},
}
RULE_FLAGS: dict[str, dict[str, Any]] = {
    "rule": _name(RULES, f"the rule that the audit follows: {', '.join(RULES)}")
    | {"metavar": "NAME"},
    "confidence": _share("default: the rule's, or else 0.90"),
}
DESIGN_FLAGS: dict[str, dict[str, Any]] = {
    "design": _name(DESIGNS, "what is drawn (default: claims)"),
    "bound": _name(BOUNDS, f"the lower bound that the audit will use: {', '.join(BOUNDS)}")
    | {"metavar": "NAME"},
    "underpayment_cap": _share(
        "in a dollar-unit sample, the largest underpayment that the guarantee covers, "
        "as a share of its claim (default: 0)"
    ),
    "estimator": {"choices": ESTIMATORS, "help": "default: ratio"},
    "method": {"choices": VARIANCE_METHODS, "help": "the form of the variance (default: roberts)"},
    "strata": _count(f"1 to {MAX_STRATA} strata, with the best breakpoints found"),
    "breakpoints": {
        "type": breakpoint_dollars,
        "nargs": "+",
        "metavar": "DOLLARS",
        "help": "your own strata; a claim equal to a breakpoint goes above it",
    },
    "by": {
        "metavar": "COLUMN",
        "help": "make a stratum of each value in this column; --strata then splits each by amount",
    },
    "min_per_stratum": _count("the fewest reviews in a stratum (default: 2)"),
    "min_size": _count("the fewest reviews in all"),
    "assurance": _share("enlarge the sample until this share of audits meets the margin"),
}
_FLAGS = RULE_FLAGS | TARGET_FLAGS | MODEL_FLAGS | DESIGN_FLAGS | READING_FLAGS
_USUAL = ("rule", "margin", "size", "rate", "line_rate", "confidence")
# The help's sections. Each flag is listed in the first that has it.
_GROUPS: dict[str, Iterable[str]] = {
    "other targets (give one target at most; the default is a margin of 10% of the total paid)": (
        TARGET_FLAGS
    ),
    "other models of the errors": MODEL_FLAGS,
    "a design of your own (--recommend chooses all of these)": DESIGN_FLAGS,
    "choosing the frame, and tying it out": (
        *("where", "claim_id", "keep_zero", "control_total", "control_count", "profile"),
    ),
    "answers about the file (a warning says which one to give)": READING_FLAGS,
}
_OTHER_NAMES = {"rate": ["--claim-rate"]}


def flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")


def parse_plan_flags(words: list[str]) -> dict[str, Any]:
    """The flags that were given, by keyword. The library's own defaults stand for the rest."""
    parser = Parser("auditwidgets plan", "Print a sampling plan.", epilog=USAGE_EXAMPLES)
    parser.usage = "%(prog)s FILE [FILE ...] [options]"
    examples = ", ".join(EXAMPLES)
    usual = parser.add_argument_group("what most people need")
    add = usual.add_argument
    add("files", nargs="+", metavar="FILE", help=f"claims files, or an example: {examples}")
    add("--recommend", action="store_true", help="give the plan that we would choose, and say why")
    waiting = dict(_FLAGS)

    def add_flags(group: Any, keywords: Iterable[str]) -> None:
        for keyword in keywords:
            if settings := waiting.pop(keyword, None):
                names = flag(keyword), *_OTHER_NAMES.get(keyword, [])
                group.add_argument(*names, default=SUPPRESS, **settings)

    add_flags(usual, _USUAL)
    add = parser.add_argument_group("what to print or save").add_argument
    add("--check", action="store_true", help="say whether the plan's lower bound will hold")
    add("--explorer", metavar="FILE", help="save the plan as one HTML file with live sliders")
    add("--price", type=dollars, metavar="DOLLARS", help="the explorer's cost of one review")
    add("--write-profile", metavar="FILE", help="save the answers about the file, for --profile")
    add("--json", action="store_true", help="print JSON, for another program")
    for title, keywords in _GROUPS.items():
        add_flags(parser.add_argument_group(title), keywords)
    return vars(parser.parse_intermixed_args(words))


def at_prompt(text: str) -> str:
    """A message of the library's, with each keyword that has a flag written as that flag.

    >>> from auditwidgets.core.messages import Message
    >>> at_prompt(Message(Option("underpayment_cap"), " does not fit ", Option("design", "claims")))
    '--underpayment-cap does not fit --design=claims'
    """
    return worded(text, _typed)


def _typed(option: Option) -> str:
    name, value = option.name, option.value
    if name != "claim_rate" and name not in _FLAGS:
        return str(option)
    if not option.has_value or value is True:
        return flag(name)
    if isinstance(value, list | tuple):
        return as_flags({name: value})
    return f"{flag(name)}={_word(value)}"


def as_flags(options: dict[str, Any]) -> str:
    """What to type for these keywords of `plan`.

    >>> as_flags({"by": "Form type", "strata": (200.0, 1500.5), "size": 60, "assurance": None})
    '--by "Form type" --breakpoints 200 1500.5 --size 60'
    """
    typed = []
    for keyword, value in options.items():
        if isinstance(value, list | tuple):
            typed += [flag("breakpoints" if keyword == "strata" else keyword), *map(_word, value)]
        elif value is not None:
            typed += [flag(keyword), _word(value)]
    return " ".join(typed)


def _word(value: object) -> str:
    text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
    return text if re.fullmatch(r"[\w.-]+", text) else f'"{text}"'
