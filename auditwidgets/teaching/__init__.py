"""Homework: a practice audit for each student, and the reviewers who report on what they draw."""

from auditwidgets.teaching.homework import write_homework
from auditwidgets.teaching.records import review

__all__ = ["review", "write_homework"]
