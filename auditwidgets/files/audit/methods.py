"""Treated findings, handed to the core's estimators."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from auditwidgets.core.appraisal import Appraisal, appraise, appraise_pennies
from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds import BOUNDS, Bound, BoundRefused
from auditwidgets.core.bounds.bound import CLAIMS
from auditwidgets.core.checks import AuditError
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.strata.partition import Partition
from auditwidgets.files.audit.findings import Finding, Findings
from auditwidgets.files.audit.results import Method


@dataclass(frozen=True)
class Appraiser:
    findings: Findings
    rows: tuple[Finding, ...]

    @property
    def has_paid(self) -> bool:
        return all(row.paid is not None for row in self.rows)

    def methods(self, estimator: Estimator, bound: str, confidence: float) -> tuple[Method, ...]:
        """Every method that fits the design, with the given one marked as planned."""
        return tuple(
            self._attempt(each, key, confidence, planned=(each, key) == (estimator, bound))
            for key in self.findings.sampling.bounds
            for each in (ESTIMATORS if BOUNDS[key].uses_standard_error else [estimator])
        )

    def _attempt(
        self, estimator: Estimator, bound: str, confidence: float, *, planned: bool
    ) -> Method:
        appraisal, reason = None, None
        try:
            appraisal = self.appraise(estimator, bound, confidence)
        except AuditError as refusal:
            reason = str(refusal)
        return Method(
            name=BOUNDS[bound].method_name(estimator),
            estimator=estimator,
            bound=bound,
            planned=planned,
            appraisal=appraisal,
            reason=reason,
        )

    def appraise(self, estimator: Estimator, bound: str, confidence: float) -> Appraisal:
        self._check_needs(estimator, BOUNDS[bound])
        findings = self.findings
        errors = np.array([row.error for row in self.rows], dtype=np.float64)
        # Without the payments, each is known only to be at least its error.
        paid = np.array([row.paid for row in self.rows]) if self.has_paid else errors.clip(0)
        if not self.findings.sampling.equal_chances:
            hits = [len(row.pennies) for row in self.rows]
            return appraise_pennies(
                paid.repeat(hits),
                errors.repeat(hits),
                [penny for row in self.rows for penny in row.pennies],
                frame_total=sum(findings.frame_totals.values()),
                confidence=confidence,
            )
        frame: dict[str, Any] = {
            "frame_size": findings.frame_sizes,
            "frame_total": findings.frame_totals if self.has_paid else None,
            "frame_amounts": self._frame_amounts() if BOUNDS[bound].needs_amounts else None,
        }
        frame = {name: values for name, values in frame.items() if values}
        if len(findings.frame_sizes) == 1:
            frame = {name: next(iter(values.values())) for name, values in frame.items()}
        else:
            frame["stratum"] = [row.stratum for row in self.rows]
        return appraise(
            paid, errors, estimator=estimator, bound=bound, confidence=confidence, **frame
        )

    def _check_needs(self, estimator: Estimator, bound: Bound) -> None:
        """The core's own refusals speak of arguments; these speak of the findings."""
        name = f"The {bound.method_name(estimator).lower()}"
        if not bound.nets_underpayments and any((row.error or 0) < 0 for row in self.rows):
            other = ", or use the classical bound" if bound.unit == CLAIMS else ""
            raise BoundRefused(f"{name} cannot net underpayments. Count them as zero{other}.")
        needs_total = estimator == "ratio" or bound.needs_total
        if needs_total and not self.has_paid:
            raise BoundRefused(f"{name} needs the amount paid on each sampled claim.")
        if bound.needs_amounts and not self._frame_amounts():
            needs = "each stratum's claims" if self.findings.claims else "the claims file"
            raise BoundRefused(f"{name} needs {needs}.")
        if needs_total and not self.findings.frame_totals:
            raise BoundRefused(f"{name} needs the total paid on the frame, or the claims file.")

    def _frame_amounts(self) -> dict[str, Floats]:
        claims, record, labels = (
            self.findings.claims,
            self.findings.record,
            self.findings.frame_sizes,
        )
        if claims is None or (record is None and len(labels) > 1):
            return {}
        if record is None:
            return dict.fromkeys(labels, claims.amounts)
        groups = Partition(claims, record.plan.strata).groups()
        return {label: group.paid for label, group in zip(labels, groups, strict=True)}

    def share_of_dollars(self) -> float | None:
        """The errors as a share of the payments, with each claim weighted as it was sampled."""
        if not self.has_paid:
            return None
        strata = np.array([row.stratum for row in self.rows])
        paid = np.array([row.paid for row in self.rows])
        if not self.findings.sampling.equal_chances:
            weights = np.array([len(row.pennies) for row in self.rows]) / paid
        else:
            weights = np.zeros(len(paid))
            for label, claims in self.findings.frame_sizes.items():
                weights[strata == label] = claims / np.count_nonzero(strata == label)
        errors = np.array([row.error for row in self.rows])
        return float(weights @ errors / (weights @ paid)) if paid.any() else None
