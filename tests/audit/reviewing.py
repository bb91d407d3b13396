"""A small audit, and a reviewer who edits its workbook with openpyxl."""

import io
from functools import cache

import numpy as np
import openpyxl

import auditwidgets as aw
from auditwidgets.audit import fill_workbook, read_findings, workbook_bytes
from auditwidgets.tables import Upload

DESIGNS = {
    "simple": {},
    "stratified": {"strata": [60, 150]},
    "penny": {"design": "penny"},
    "dollar": {"design": "dollar_unit", "underpayment_cap": 0.25},
}
AMOUNTS = np.round(np.random.default_rng(4).lognormal(4.3, 0.8, 400), 2)
CLAIMS = aw.Population(AMOUNTS, ids=[f"{number:05}" for number in range(1, 401)])


@cache
def sample_of(design="simple", size=30, **options):
    plan = aw.plan(CLAIMS, aw.AllOrNothing(0.3), size=size, **DESIGNS[design], **options)
    return aw.draw(plan, seed=48863.78, spares=3)


def errors_of(sample):
    """In turn: wholly in error, right, a dollar too much, right."""
    return np.array([(row.paid, 0.0, 1.0, 0.0)[at % 4] for at, row in enumerate(sample.rows)])


@cache
def blank(design="simple"):
    return workbook_bytes(sample_of(design))


@cache
def filled(design="simple", rule=None):
    return fill_workbook(sample_of(design), errors_of(sample_of(design)), rule=rule)


class Review:
    """Cells are addressed as a person would: by sheet, row number and heading."""

    def __init__(self, data):
        self.book = openpyxl.load_workbook(io.BytesIO(data))

    def cell(self, row, heading, sheet="Sample"):
        headings = [cell.value for cell in self.book[sheet][1]]
        return self.book[sheet].cell(row, headings.index(heading) + 1)

    def put(self, row, heading, value, sheet="Sample"):
        self.cell(row, heading, sheet).value = value
        return self

    def mark_missing(self, row, sheet="Sample"):
        return self.put(row, "Audited amount", None, sheet).put(row, "Record missing", "Yes", sheet)

    def set_fact(self, sheet, label, value):
        next(row for row in self.book[sheet] if row[0].value == label)[1].value = value
        return self

    def upload(self):
        file = io.BytesIO()
        self.book.save(file)
        return Upload("reviewed.xlsx", file.getvalue())

    def findings(self, **options):
        return read_findings(self.upload(), **options)


def upload(data, name="findings.xlsx"):
    return Upload(name, data.encode() if isinstance(data, str) else data)


def audit_of(sample, errors, rule=None, claims=None):
    findings = read_findings(upload(fill_workbook(sample, errors, rule=rule)))
    return aw.appraise_findings(findings, claims=claims)
