"""The names that release 1.1.0 offered, and the members that its manual showed."""

from importlib import import_module

from tests.release import interface

EXPORTING = (
    "auditwidgets",
    "auditwidgets.panels",
    "auditwidgets.panels.lessons",
    "auditwidgets.files.audit",
    "auditwidgets.files.checking",
)
MANUAL = {
    "auditwidgets": [
        "AuditCheck.after_appeal", "AuditCheck.report_html", "AuditCheck.write_report",
        "Case.lacking",
    ],
    "auditwidgets.core.bounds": ["BOUNDS", "Bound"],
    "auditwidgets.core.designs": ["DESIGNS"],
    "auditwidgets.core.designs.claims": ["ClaimSampling"],
    "auditwidgets.core.ratstats": [
        "appraise_cluster_rate", "appraise_post_stratified", "appraise_stage_rate",
        "combine_rates", "combine_strata", "share_sample",
    ],
    "auditwidgets.panels": ["Scenario.recommend"],
}  # fmt: skip
# Programs receive these, subclass them or catch them. They do not call them.
NOT_CALLED = {
    "Audit", "AuditCheck", "Bound", "Change", "ClaimSampling", "DoubtfulReading", "FileQuestion",
    "Finding", "Findings", "Method", "Point", "Reliability", "Reopened",
}  # fmt: skip
COMMANDS = [f"auditwidgets {name}".strip() for name in ("", "plan", "check", "serve", "lab")]


def offered():
    """Each public name, as `module:name`."""
    exported = {module: import_module(module).__all__ for module in EXPORTING}
    added = {
        f"{module}:{name}"
        for table in (exported, MANUAL)
        for module, names in table.items()
        for name in names
    }
    return sorted(added.union(interface.offered()))


def parameters(path):
    return None if path.split(":")[1] in NOT_CALLED else interface.parameters(path)
