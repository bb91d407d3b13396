"""One self-contained HTML file, from which another statistician can re-create every number."""

from auditwidgets.audit.workpaper.page import workpaper_html, write_workpaper

__all__ = ["workpaper_html", "write_workpaper"]
