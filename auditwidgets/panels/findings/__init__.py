"""The panel that takes the findings, and shows the demand and any appeal."""
