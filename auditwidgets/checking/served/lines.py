"""The served files, read as if single lines were sampled, and not whole claims."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from auditwidgets.checking.served.frame import ServedFrame
from auditwidgets.checking.served.sample import ServedSample, numbered_lines, read_sample
from auditwidgets.checking.served.tidying import frames_of_lines
from auditwidgets.claims.loading.units import SEPARATOR
from auditwidgets.core.checks import AuditError
from auditwidgets.tables.cells import unpadded_id

_JOINED = "Claim and line"
_NOTE = "The audit fits a sample of lines, so each line is counted here as a claim."


def as_lines(
    frame: ServedFrame, source: Any, by: str | None, options: dict[str, Any]
) -> Iterator[tuple[ServedSample, list[ServedFrame]]]:
    """The sample and its frames, if both files have a claim's id and a line's number."""
    import pandas as pd

    with suppress(AuditError):
        numbered = numbered_lines(source, options)
        if not (numbered and (frames := frames_of_lines(frame))):
            return
        table, roles = numbered
        lines = pd.DataFrame(table.rows(np.arange(len(table))), columns=table.columns)
        typed = lines.pop(roles.claim_id) + SEPARATOR + lines.pop(roles.line)
        spelled = {_unpadded(name): name for name in frames[0].ids}
        lines[_JOINED] = [spelled.get(_unpadded(name), name) for name in typed]
        joined = options | {"claim_id": _JOINED, "sheet": None, "encoding": None}
        findings = read_sample(lines, None, by, joined, frames[0]).findings
        notes = (*findings.notes, _NOTE)
        yield ServedSample(replace(findings, name=table.name, notes=notes)), frames


def _unpadded(name: str) -> tuple[str, ...]:
    return tuple(map(unpadded_id, name.split(SEPARATOR)))
