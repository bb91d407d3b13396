"""One HTML file with live sliders, for someone who has no Python and no server."""

from auditwidgets.exploring.explorer.page import explorer_html, write_explorer

__all__ = ["explorer_html", "write_explorer"]
