"""Settling each claim to what was finally paid."""
