"""Treated findings, handed to the core's estimators."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from auditwidgets.core.appraisal import Appraisal, BoundRefused, appraise, appraise_pennies
from auditwidgets.core.arrays import Floats
from auditwidgets.core.checks import AuditError
from auditwidgets.core.groups import ESTIMATORS, Estimator
from auditwidgets.core.ordered import OrderedFrame
from auditwidgets.core.plans import BOUND_NAMES, Bound
from auditwidgets.files.audit.findings import Finding, Findings
from auditwidgets.files.audit.results import Method


def method_name(estimator: Estimator, bound: Bound) -> str:
    if bound == "classical":
        return f"{estimator.title()} estimator"
    return f"{BOUND_NAMES[bound].capitalize()} bound"


@dataclass(frozen=True)
class Appraiser:
    findings: Findings
    rows: tuple[Finding, ...]

    @property
    def is_penny(self) -> bool:
        return bool(self.rows[0].pennies)

    @property
    def has_paid(self) -> bool:
        return all(row.paid is not None for row in self.rows)

    def methods(self, estimator: Estimator, bound: Bound, confidence: float) -> tuple[Method, ...]:
        """Every method that fits the design, with the given one marked as planned."""
        rivals: list[tuple[Estimator, Bound]] = [(each, "classical") for each in ESTIMATORS]
        rivals += [(estimator, "model"), (estimator, "minimum_sum")]
        return tuple(
            self._attempt(*pair, confidence, planned=pair == (estimator, bound))
            for pair in ([(estimator, bound)] if self.is_penny else rivals)
        )

    def _attempt(
        self, estimator: Estimator, bound: Bound, confidence: float, *, planned: bool
    ) -> Method:
        appraisal, reason = None, None
        try:
            appraisal = self.appraise(estimator, bound, confidence)
        except AuditError as refusal:
            reason = str(refusal)
        return Method(
            name=method_name(estimator, bound),
            estimator=estimator,
            bound=bound,
            planned=planned,
            appraisal=appraisal,
            reason=reason,
        )

    def appraise(self, estimator: Estimator, bound: Bound, confidence: float) -> Appraisal:
        self._check_needs(estimator, bound)
        findings = self.findings
        errors = np.array([row.error for row in self.rows], dtype=np.float64)
        # Without the payments, each is known only to be at least its error.
        paid = np.array([row.paid for row in self.rows]) if self.has_paid else errors.clip(0)
        if self.is_penny:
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
            "frame_amounts": self._frame_amounts() if bound == "minimum_sum" else None,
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
        name = f"The {method_name(estimator, bound).lower()}"
        if bound != "classical" and any((row.error or 0) < 0 for row in self.rows):
            other = "" if self.is_penny else ", or use the classical bound"
            raise BoundRefused(f"{name} cannot net underpayments. Count them as zero{other}.")
        if (estimator, bound) != ("expansion", "classical") and not self.has_paid:
            raise BoundRefused(f"{name} needs the amount paid on each sampled claim.")
        if bound == "minimum_sum" and not self._frame_amounts():
            needs = "each stratum's claims" if self.findings.claims else "the claims file"
            raise BoundRefused(f"{name} needs {needs}.")
        if (estimator == "ratio" or bound == "model") and not self.findings.frame_totals:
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
        return {
            label: OrderedFrame.of(claims).between(stratum.lower, stratum.upper).paid
            for label, stratum in zip(labels, record.plan.strata, strict=True)
        }

    def share_of_dollars(self) -> float | None:
        """The errors as a share of the payments, with each claim weighted as it was sampled."""
        if not self.has_paid:
            return None
        strata = np.array([row.stratum for row in self.rows])
        paid = np.array([row.paid for row in self.rows])
        if self.is_penny:
            weights = np.array([len(row.pennies) for row in self.rows]) / paid
        else:
            weights = np.zeros(len(paid))
            for label, claims in self.findings.frame_sizes.items():
                weights[strata == label] = claims / np.count_nonzero(strata == label)
        errors = np.array([row.error for row in self.rows])
        return float(weights @ errors / (weights @ paid)) if paid.any() else None
