"""The provider's records, sealed in the student's folder, and the review that opens a sample's.

The seal keeps the findings from anyone who opens or searches the file. It is no secret from a
programmer, since all that is needed to open it has to be on the student's machine.
"""

import base64
import hashlib
import json
import os
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from auditwidgets.core.checks import AuditError, check_type
from auditwidgets.core.drawing import Sample
from auditwidgets.core.frame.ordering import fingerprint
from auditwidgets.teaching.providers import Finding, Provider

RECORDS = "records.sealed"
# More than any plan in the tasks needs, and far fewer than a provider has.
MOST_REVIEWS = 600
_FORMAT = 1
_ABOUT = "An invented provider's records. Task 5 of the notebook shows how to have some reviewed."


def review(sample: Sample, folder: str | os.PathLike[str] = ".") -> pd.DataFrame:
    """Have the claims of a homework sample reviewed.

    Parameters
    ----------
    sample : Sample
        What `draw` gave, for any plan of the provider's claims with up to 600 reviews.
    folder : path
        The student's folder. By default it is the one that the notebook is in.

    Returns
    -------
    DataFrame
        A row for each claim, in the sample's order: `claim_id`, `paid`, `overpayment` and the
        `reason`. A sample with strata also has `stratum`. One that was drawn by dollars has `hits`,
        which is zero for a take-all claim.

    Examples
    --------
    >>> import tempfile
    >>> import auditwidgets as aw
    >>> from auditwidgets.teaching import write_homework
    >>> with tempfile.TemporaryDirectory() as place:
    ...     write_homework(f"{place}/set", students=1, seed=7)
    ...     folder = f"{place}/set/students/student-001"
    ...     claims = aw.read_claims(f"{folder}/claims.csv")
    ...     sample = aw.draw(aw.plan(claims, aw.AllOrNothing(0.2), size=30), seed=1)
    ...     review(sample, folder).columns.tolist()
    ['claim_id', 'paid', 'overpayment', 'reason']
    """
    check_type("sample", sample, Sample, "the sample that aw.draw gave you")
    if sample.size > MOST_REVIEWS:
        raise AuditError(
            f"This sample has {sample.size:,} claims, and the reviewers have time for "
            f"{MOST_REVIEWS} at most. Plan a smaller one."
        )
    findings = _unsealed(Path(folder, RECORDS), fingerprint(sample.plan.claims))
    return findings_table(sample, findings)


def findings_table(sample: Sample, findings: Mapping[str, Finding]) -> pd.DataFrame:
    rows = sample.rows
    columns: dict[str, list[object]] = {"claim_id": [row.claim_id for row in rows]}
    if len(sample.plan.strata) > 1:
        columns["stratum"] = [row.stratum for row in rows]
    if not sample.plan.sampling.equal_chances:
        columns["hits"] = [len(row.pennies) for row in rows]
    columns["paid"] = [row.paid for row in rows]
    columns["overpayment"] = [findings[row.claim_id].overpaid / 100 for row in rows]
    columns["reason"] = [findings[row.claim_id].reason for row in rows]
    return pd.DataFrame(columns)


def sealed(provider: Provider) -> bytes:
    frame = fingerprint(provider.frame)
    hidden = _scrambled(json.dumps(provider.findings).encode(), frame)
    file = {
        "about": _ABOUT,
        "format": _FORMAT,
        "frame": frame,
        "checksum": hashlib.sha256(hidden).hexdigest(),
        "records": base64.b64encode(hidden).decode(),
    }
    return json.dumps(file, indent=1).encode() + b"\n"


def _unsealed(path: Path, frame: str) -> dict[str, Finding]:
    damaged = f"{path} is damaged, or is from a later version. Ask your teacher for a fresh copy."
    try:
        file = json.loads(path.expanduser().read_bytes())
        hidden, its_frame = base64.b64decode(file["records"]), file["frame"]
        is_whole = (file["format"], file["checksum"]) == (
            _FORMAT,
            hashlib.sha256(hidden).hexdigest(),
        )
    except OSError as error:
        raise AuditError(
            f"{path.absolute()} cannot be opened: {error.strerror}. "
            f"Keep the notebook, claims.csv and {RECORDS} together in one folder."
        ) from error
    except (ValueError, LookupError, TypeError) as error:
        raise AuditError(damaged) from error
    if not is_whole:
        raise AuditError(damaged)
    if its_frame != frame:
        raise AuditError(
            "This sample was not drawn from your provider's claims. Draw it from the whole of the "
            "claims.csv that came in this folder, with no claim changed or left out."
        )
    return {name: Finding(*each) for name, each in json.loads(_scrambled(hidden, frame)).items()}


def _scrambled(data: bytes, frame: str) -> bytes:
    """Scrambling twice gives the data back."""
    stream = hashlib.shake_256(f"records of {frame}".encode()).digest(len(data))
    return (int.from_bytes(data) ^ int.from_bytes(stream)).to_bytes(len(data))
