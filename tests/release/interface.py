"""The names, parameters, attributes and flags of the installed release."""

import contextlib
import inspect
import io
import re
import runpy
import sys
from importlib import import_module
from unittest import mock

import auditwidgets as aw
from auditwidgets import panels

# The import paths that the manual showed, besides the two public packages.
MANUAL = {
    "auditwidgets.core.models": ["ErrorModel", "PolynomialModel"],
    "auditwidgets.core.simulation": ["check_plan", "simulate"],
    "auditwidgets.core.strata": ["compare_designs", "design_at", "sizes_by_strata"],
    "auditwidgets.files.audit": ["fill_workbook", "sample_csv", "workbook_bytes"],
    "auditwidgets.files.script": ["appraisal_code", "draw_code", "plan_code"],
    "auditwidgets.panels.parts.widgets": ["tag", "text"],
}
METHODS = {
    "auditwidgets": ["Population.from_lines"],
    "auditwidgets.panels": [
        f"Scenario.{name}" for name in ("update", "load", "use_claims", "draw", "restore", "python")
    ],
}
# Programs receive these, subclass them or catch them. They do not call them.
NOT_CALLED = {
    "Appraisal", "AuditError", "BoundRefused", "ErrorModel", "NeedsChoice", "Plan",
    "PolynomialModel", "Sample", "Simulation", "WorstCase",
}  # fmt: skip


def offered():
    """Each public name, as `module:name`."""
    public = {"auditwidgets": aw.__all__, "auditwidgets.panels": panels.__all__}
    return [
        f"{module}:{name}"
        for table in (public, MANUAL, METHODS)
        for module, names in table.items()
        for name in names
    ]


def find(path):
    module, name = path.split(":")
    found = import_module(module)
    for part in name.split("."):
        found = getattr(found, part)
    return found


def parameters(path):
    """Each parameter's name, kind and default; None for what is not called."""
    found = find(path)
    if not callable(found) or path.split(":")[1] in NOT_CALLED:
        return None
    return [
        [
            each.name,
            each.kind.name,
            "required" if each.default is each.empty else repr(each.default),
        ]
        for each in inspect.signature(found).parameters.values()
    ]


def attributes(result):
    """The public fields and properties of a result."""
    names = [name for name, member in inspect.getmembers(type(result)) if type(member) is property]
    names += result._fields if isinstance(result, tuple) else vars(result)
    return sorted(name for name in names if not name.startswith("_"))


def command(*words):
    """The exit status and the output of `python -m auditwidgets`, run in this process."""
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8")
    status = 0
    with mock.patch.object(sys, "argv", ["auditwidgets", *words]):  # noqa: SIM117
        with contextlib.redirect_stdout(output), contextlib.redirect_stderr(output):
            try:
                runpy.run_module("auditwidgets", run_name="__main__")
            except SystemExit as stop:
                status = stop.code or 0
    output.seek(0)
    return status, output.read()


def flags(name):
    """The flags in a command's help."""
    status, text = command(*name.split()[1:], "--help")
    assert status == 0
    return sorted(set(re.findall(r"--[a-z][a-z-]*[a-z](?![a-z-])", text)))
