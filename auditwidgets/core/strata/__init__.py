"""Stratified designs."""

from auditwidgets.core.checks import AuditError
from auditwidgets.core.plans import Plan, Request


def stratified_plan(request: Request) -> Plan:
    raise AuditError(f"strata={request.stratify} is not supported.")
