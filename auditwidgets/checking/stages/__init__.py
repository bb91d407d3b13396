"""Samples in stages, read from a plain table or from the input files of RAT-STATS."""
