"""Any drop zone takes any of our files. This works out which is which."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal

from auditwidgets.claims.columns.finding import ColumnFinder
from auditwidgets.claims.remittances import is_x12
from auditwidgets.claims.results.profiles import Profile, is_profile
from auditwidgets.core.checks import AuditError
from auditwidgets.core.progress import Progress
from auditwidgets.findings.columns import has_findings
from auditwidgets.state import loading, reviewing
from auditwidgets.state.files import File, Saved, Workbook
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import State
from auditwidgets.tables import Upload, open_table

Zone = Literal["claims", "findings", "revised", "settings"]
Kind = Literal["claims", "findings", "workbook", "profile", "settings"]
# A file of findings is seldom larger, or longer, than this.
_LARGEST_FINDINGS, _LONGEST_FINDINGS = 5_000_000, 1_000


def dropped(
    state: State, files: Sequence[Any], zone: Zone, progress: Progress | None = None
) -> State:
    """With these files taken in, each as what it is, after any that it depends on."""
    kinds = sorted_by_kind(state, files, zone)
    for kind, own in kinds.items():
        if kind != "claims" and len(own) > 1:
            noun = "workbook" if kind == "workbook" else f"file of {kind.removesuffix('s')}s"
            raise AuditError(f"Those files hold more than one {noun}. Give one at a time.")

    notes, step = list[str](), ""
    for kind in ("settings", "profile", "workbook", "claims", "findings"):
        if kind in kinds:
            state = _taken(state, kind, kinds[kind], zone, "claims" in kinds, progress)
            notes, step = [*notes, state.note], state.step or step
    # What waited for the claims has had its say, in the last note.
    return replace(state, note="", step=step).noting(*(notes[-1:] if "claims" in kinds else notes))  # type: ignore[arg-type]


def sorted_by_kind(state: State, files: Sequence[Any], zone: Zone) -> dict[Kind, list[Any]]:
    kinds: dict[Kind, list[Any]] = {}
    # A table that comes with a workbook, or with other tables, is likelier to be its claims.
    expects_claims = state.workbook is not None or len(files) > 1
    for file in files:
        kind = _kind_of(file, zone, state, expects_claims=expects_claims)
        kinds.setdefault(kind, []).append(file)
    return kinds


def _kind_of(file: Any, zone: Zone, state: State, *, expects_claims: bool) -> Kind:
    if not isinstance(file, Upload) or is_x12(file.data):
        return "claims"
    if is_profile(file.data):
        return "profile"
    if file.data.lstrip(b"\xef\xbb\xbf \r\n").startswith(b"{"):
        return "settings"
    try:
        if Workbook.of(file):
            return "workbook"
    except AuditError:  # ours, but damaged: the findings step says how
        if zone in ("claims", "settings"):
            raise
        return "findings"
    if len(file.data) > _LARGEST_FINDINGS or (file.data.startswith(b"PK") and not _is_sheet(file)):
        return "claims"
    usual: Kind = "findings" if zone in ("findings", "revised") else "claims"
    try:
        table = open_table(file, prefer=has_findings)
    except AuditError:
        return "settings" if zone == "settings" else "claims" if expects_claims else usual
    is_short = len(table) <= _LONGEST_FINDINGS
    if has_findings(table):
        return "findings" if is_short or usual == "findings" else "claims"
    is_ours = File(file).checksum == (state.own or state).checksum
    has_amounts = table.has_header and bool(ColumnFinder(table).named_amounts())
    return "claims" if has_amounts and (expects_claims or is_ours or not is_short) else usual


def _is_sheet(file: Upload) -> bool:
    return b"[Content_Types]" in file.data or b"opendocument" in file.data[:200]


def _taken(
    state: State,
    kind: str,
    files: list[Any],
    zone: Zone,
    has_claims: bool,
    progress: Progress | None,
) -> State:
    file = files[0]
    if kind == "claims":
        new, present = File.of(files, {}), (state.own or state).file
        is_again = (
            present and present.checksum == new.checksum and not (state.workbook or state.saved)
        )
        return loading.tried(state, present if present and is_again else new, progress)
    if kind == "settings":
        saved = Saved(Settings.from_json(file.data))
        return state.but(saved=saved) if has_claims else loading.restored(state, saved, progress)
    if kind == "profile":
        return _with_profile(state, file, has_claims, progress)
    if zone == "revised" and state.review and state.review.audit:
        return reviewing.with_appeal(state, progress, revised=file)
    if kind == "findings":
        return reviewing.with_findings(state, file, progress)
    workbook = Workbook.of(file)
    assert workbook is not None
    if has_claims and workbook.origin.kind != "example":
        return state.but(workbook=workbook)
    state = loading.with_workbook(state, workbook, progress)
    if zone in ("findings", "revised") and state.step != "findings":
        return reviewing.with_findings(state, file, progress).noting(state.note)
    return state


def _with_profile(state: State, file: Upload, has_claims: bool, progress: Progress | None) -> State:
    Profile.read(file)
    present = state.pending.file if state.pending else state.file
    if has_claims or present is None:
        return state.but(profile=file, note="The profile will be used for the next claims file.")
    where = {"where": present.options["where"]} if present.options.get("where") else {}
    way = File(present.source, {"profile": file, **where})
    return loading.tried(replace(state, profile=file), way, progress).noting(
        "The profile's answers are now in use."
    )
