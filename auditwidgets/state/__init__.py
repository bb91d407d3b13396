"""The state of one audit, and the changes to it. Nothing here is a widget."""
