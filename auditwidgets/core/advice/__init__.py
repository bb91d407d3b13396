"""Cautions, verdicts, remedies and comparisons: all that judges a plan once it is sized."""
