"""Exploring and sharing plans: rates from past findings, sweeps, comparisons and the explorer."""
