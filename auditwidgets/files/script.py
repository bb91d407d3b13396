"""The released path to `auditwidgets.audit.script`."""

from auditwidgets.audit.script import appraisal_code, draw_code, plan_code

__all__ = ["appraisal_code", "draw_code", "plan_code"]
