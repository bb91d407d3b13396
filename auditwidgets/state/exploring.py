"""Changes made while exploring: pinning a scenario, going back to one, and past findings."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import Any

from auditwidgets.core.checks import AuditError, check_positive
from auditwidgets.core.progress import Progress
from auditwidgets.state import loading, planning
from auditwidgets.state.dropping import dropped, sorted_by_kind
from auditwidgets.state.explored import PastFindings, Pin
from auditwidgets.state.files import File, Saved
from auditwidgets.state.state import State

# Each has a colour and a dash of its own on the chart.
MOST_PINS = 6
PRESENT_NAME = "Now"


def _with(state: State, **changes: Any) -> State:
    return state.but(explored=replace(state.explored, **changes))


def pinned(state: State, name: str = "") -> State:
    """With the present scenario pinned. Without a name it is given one."""
    pins = state.explored.pins
    name = str(name).strip() or free_name(state)
    if name in (PRESENT_NAME, *(pin.name for pin in pins)):
        raise AuditError(f"The name “{name}” is in use. Choose another, or remove that plan.")
    if len(pins) == MOST_PINS:
        raise AuditError(f"Only {MOST_PINS} plans can be pinned at once. Remove one first.")
    assert state.plan is not None
    return _with(state, pins=(*pins, Pin(name, state.plan, state.settings, state.file)))


def free_name(state: State) -> str:
    taken = {pin.name for pin in state.explored.pins}
    return next(f"Plan {n}" for n in count(1) if f"Plan {n}" not in taken)


def pin_named(state: State, name: str) -> Pin:
    for pin in state.explored.pins:
        if pin.name == str(name):
            return pin
    raise AuditError(f"No plan is pinned under the name “{name}”.")


def unpinned(state: State, name: str) -> State:
    gone = pin_named(state, name)
    return _with(state, pins=tuple(pin for pin in state.explored.pins if pin is not gone))


def back_at(state: State, name: str, progress: Progress | None = None) -> State:
    """On a pinned scenario again, with its own claims if they have been changed since."""
    pin = pin_named(state, name)
    if pin.plan.claims is state.claims:
        settings = replace(pin.settings, columns=state.settings.columns)
        return state.but(settings=settings, plan=pin.plan)
    if pin.settings.example:
        return loading.restored(state, Saved(pin.settings), progress)
    saved = Saved(pin.settings)
    return loading.with_claims(state, pin.plan.claims, pin.file, progress, saved=saved)


def with_price(state: State, price: float) -> State:
    return _with(state, price=check_positive("review_cost", price))


def with_past_files(state: State, files: Sequence[Any], progress: Progress | None = None) -> State:
    """With findings to estimate the rates from. Claims are taken as those that were sampled."""
    kinds, past = sorted_by_kind(state, files, "findings"), state.explored.past
    findings = [*kinds.get("workbook", []), *kinds.get("findings", [])]
    if len(findings) > 1:
        raise AuditError("Those files hold more than one set of findings. Give one at a time.")
    past = PastFindings(findings[0]) if findings else past
    if past is None or kinds.keys() & {"settings", "profile"}:
        return dropped(state, files, "claims", progress)
    if "claims" in kinds:
        past = replace(past, claims=File.of(kinds["claims"], {}).read(progress))
    return _with_past(state, past)


def with_past_answer(state: State, answer: dict[str, Any]) -> State:
    past = state.explored.past
    assert past is not None
    return _with_past(state, replace(past, options=past.options | answer))


def _with_past(state: State, past: PastFindings) -> State:
    return _with(state, past=past.estimated(state.claims))


def on_past_rates(state: State, progress: Progress | None = None) -> State:
    """Planned for the worst case within the ranges that the past findings give."""
    past = state.explored.past
    assert past is not None
    assert past.rates is not None
    return planning.replanned(state, {"model": past.rates.model}, progress)
