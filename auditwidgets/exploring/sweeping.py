"""`sweep`: one plan, made again for every combination of some settings."""

import dataclasses
import itertools
import math
import sys
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import pandas as pd

from auditwidgets.claims.examples import frame_of
from auditwidgets.core.advice.candidates import keywords_of, replanned
from auditwidgets.core.advice.recommend import rule_minimum
from auditwidgets.core.checks import AuditError, check_type, is_list
from auditwidgets.core.designs import DESIGNS
from auditwidgets.core.messages import Option
from auditwidgets.core.models import AllOrNothing, ErrorModel, LineItem, check_model
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, check_progress, report
from auditwidgets.core.requests import TARGET_KINDS, Target
from auditwidgets.exploring.comparing import figures

MAX_PLANS = 100_000
MODEL_SETTINGS = ("claim_rate", "line_rate", "rate", "odds_ratio")
# A sweep at a prompt or in a notebook starts to show its progress after this long.
_QUIET_SECONDS = 1.0


def sweep(plan: Plan, /, *, progress: Progress | None = None, **settings: Any) -> pd.DataFrame:
    """Make a plan again for every combination of the settings that are given.

    Parameters
    ----------
    plan : Plan
        It supplies every setting that is not swept.
    progress : callable, optional
        Called with the share of the work that is done. Raise from it to cancel. Without it, a
        slow sweep at a prompt or in a notebook shows its progress, and an interrupt cancels it.
    **settings : list or mapping
        The values to try for `claim_rate`, `line_rate`, `odds_ratio` or any keyword of `plan`,
        including `claims` and `model`. With a mapping, the table shows its keys in place of its
        values. A target that is swept replaces the plan's, and another design leaves behind the
        bound, strata and cap that it cannot use.

    Returns
    -------
    DataFrame
        A row for each combination: the settings, and then the figures that `compare` gives.
        Where no plan is possible the figures are missing, and `reason` says why.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("neter"), aw.AllOrNothing(0.3), relative_margin=0.1)
    >>> table = sweep(plan, claim_rate=[0.05, 0.3], confidence=[0.8, 0.9])
    >>> table[["claim_rate", "confidence", "size"]]
       claim_rate  confidence  size
    0        0.05         0.8    42
    1        0.05         0.9    68
    2        0.30         0.8   178
    3        0.30         0.9   285
    """
    check_type("plan", plan, Plan, "the result of plan(...)")
    check_progress(progress)
    axes = {name: _labelled(plan, name, values) for name, values in settings.items()}
    count = math.prod(map(len, axes.values()))
    if count > MAX_PLANS:
        raise AuditError(
            f"These settings have {count:,} combinations, and a sweep may have {MAX_PLANS:,}. "
            "Try fewer values."
        )
    rows = []
    with _shown(progress) as progress:
        for done, choices in enumerate(itertools.product(*axes.values())):
            report(progress, done / count)
            labels = {name: label for name, (label, _) in zip(axes, choices, strict=True)}
            changes = {name: value for name, (_, value) in zip(axes, choices, strict=True)}
            rows.append(_row(plan, changes) | labels)
        report(progress, 1.0)
    columns = dict.fromkeys([*axes, *figures(plan), "reason"])
    return pd.DataFrame(rows, columns=list(columns))


def _labelled(plan: Plan, name: str, values: Any) -> list[tuple[Any, Any]]:
    """Each value to try, after what the table shows for it."""
    known = sorted({*keywords_of(plan), *TARGET_KINDS, *MODEL_SETTINGS})
    if name not in known:
        raise AuditError(Option(name), f" cannot be swept. Choose from {', '.join(known)}.")
    if isinstance(values, Mapping):
        pairs = list(values.items())
    else:
        several = is_list(values) or isinstance(values, Iterator | set)
        several &= not isinstance(values, pd.DataFrame)
        pairs = [(value, value) for value in (values if several else [values])]
    if not pairs:
        raise AuditError(Option(name), " has no values. Give at least one.")
    if name == "claims":
        return [(label, frame_of(source)) for label, source in pairs]
    return pairs


def _row(plan: Plan, changes: dict[str, Any]) -> dict[str, Any]:
    try:
        keywords = {name: value for name, value in changes.items() if name not in MODEL_SETTINGS}
        keywords["model"] = _model(check_model(changes.get("model", plan.model)), changes)
        made = replanned(plan, _left_behind(plan, changes) | keywords, None)
        return figures(made) | {"reason": ""}
    except AuditError as error:
        return {"guaranteed": False, "reason": str(error)}


def _model(model: ErrorModel, changes: dict[str, Any]) -> ErrorModel:
    wanted = {name: value for name, value in changes.items() if name in MODEL_SETTINGS}
    if "line_rate" in wanted and isinstance(model, AllOrNothing):
        model = LineItem(model.rate, 0)
    # The first rate is π, whichever of its two names the model has for it.
    for name in {"claim_rate", "rate"} & set(wanted):
        wanted[model.rate_names[0]] = wanted.pop(name)
    for name in wanted:
        if not hasattr(model, name):
            raise AuditError(Option(name), f" is no part of the model {type(model).__name__}.")
    return dataclasses.replace(model, **wanted)


def _left_behind(plan: Plan, changes: dict[str, Any]) -> dict[str, Any]:
    """What to reset, because it belonged to a target or a design that has been replaced."""
    reset: dict[str, Any] = {}
    for kind in (kind for kind in TARGET_KINDS if kind in changes):
        reset[plan.target.kind] = None
        if not Target(kind, 0).is_margin:
            reset |= {"assurance": None, "min_size": rule_minimum(plan.rule)}
    design = DESIGNS.get(str(changes.get("design")), plan.sampling)
    if design is not plan.sampling:
        reset |= {"bound": None, "underpayment_cap": 0.0, "strata": 1, "by": None}
    return reset


@contextmanager
def _shown(progress: Progress | None) -> Iterator[Progress | None]:
    """The caller's progress, or else a line that is rewritten, if someone is there to read it."""
    if progress is not None or not (sys.stdout.isatty() or "ipykernel" in sys.modules):
        yield progress
        return
    start, line = time.monotonic(), ""

    def show(share: float) -> None:
        nonlocal line
        latest = f"Sweeping: {share:4.0%} done. Interrupt to cancel."
        if latest != line and time.monotonic() - start > _QUIET_SECONDS:
            line = latest
            print(f"\r{line}", end="", flush=True)

    try:
        yield show
    finally:
        if line:
            print("\r".ljust(len(line) + 1), end="\r", flush=True)
