"""Treated findings, handed to the core's estimators."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from auditwidgets.audit.appraisal.results import Method
from auditwidgets.core.appraisal import Appraisal, appraise, appraise_hits
from auditwidgets.core.appraisal.dollar_units import dollar_weights
from auditwidgets.core.arrays import Floats
from auditwidgets.core.bounds import BOUNDS, Bound, BoundRefused
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.frame.groups import ESTIMATORS, Estimator
from auditwidgets.core.messages import CLAIMS, Caution, Unit
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.summary import Step, digits, money, to_the_cent
from auditwidgets.findings.findings import Finding, Findings


@dataclass(frozen=True)
class Appraiser:
    """`textbook` holds a dollar-unit bound to the classical limit.

    `displaced` is a planned bound that gave way because it cannot net underpayments.
    """

    findings: Findings
    rows: tuple[Finding, ...]
    textbook: bool = False
    displaced: str | None = None

    @property
    def has_paid(self) -> bool:
        return all(row.paid is not None for row in self.rows)

    @property
    def has_underpayments(self) -> bool:
        return any((row.error or 0) < 0 for row in self.rows)

    @property
    def design(self) -> Design:
        """Drawn pennies are also dollar units, whose bounds can net an underpayment."""
        own = self.findings.sampling
        return DESIGNS["dollar_unit"] if self.displaced and not own.equal_chances else own

    def methods(self, estimator: Estimator, bound: str, confidence: float) -> Iterator[Method]:
        """Every method that fits the design, with the given one marked as the one to use."""
        for key in self.design.bounds:
            for each in ESTIMATORS if BOUNDS[key].uses_standard_error else [estimator]:
                if (each, key) != (estimator, bound):
                    yield self._plain._compared(each, key, confidence)
                    continue
                used = replace(self._attempt(each, key, confidence), planned=True)
                if self.displaced:
                    used = replace(used, name=f"{used.name}, held to the planned bound")
                elif self.textbook and key == self.design.default_bound and self.design.takes_cap:
                    yield replace(used, name=f"The lower of {used.name} and the classical")
                    used = self._plain._attempt(each, key, confidence)
                yield used

    @property
    def _plain(self) -> "Appraiser":
        """Each method as it stands, held to no other."""
        return Appraiser(replace(self.findings, design=self.design.key), self.rows)

    def _compared(self, estimator: Estimator, bound: str, confidence: float) -> Method:
        """Both textbook bounds stand beside a dollar-unit demand, though one of them cannot net."""
        if (
            self.design.takes_cap
            and self.has_underpayments
            and not BOUNDS[bound].nets_underpayments
        ):
            method = self._zeroed._attempt(estimator, bound, confidence)
            return replace(method, name=f"{method.name}, not netted")
        return self._attempt(estimator, bound, confidence)

    @property
    def _zeroed(self) -> "Appraiser":
        rows = tuple(replace(row, error=max(row.error or 0.0, 0.0)) for row in self.rows)
        return Appraiser(self.findings, rows)

    def _attempt(self, estimator: Estimator, bound: str, confidence: float) -> Method:
        appraisal, reason = None, None
        try:
            appraisal = self.appraise(estimator, bound, confidence)
        except AuditError as refusal:
            reason = refusal.message
        return Method(
            name=BOUNDS[bound].method_name(estimator),
            estimator=estimator,
            bound=bound,
            planned=False,
            appraisal=appraisal,
            reason=reason,
        )

    def appraise(self, estimator: Estimator, bound: str, confidence: float) -> Appraisal:
        self._check_needs(estimator, BOUNDS[bound])
        errors = np.array([row.error for row in self.rows], dtype=np.float64)
        # Without the payments, each is known only to be at least its error.
        paid = np.array([row.paid for row in self.rows]) if self.has_paid else errors.clip(0)
        if self.design.equal_chances:
            result = self._by_claims(paid, errors, estimator, bound, confidence)
        else:
            record = self.findings.record
            result = appraise_hits(
                self.design,
                paid,
                errors,
                [row.pennies or [0] * row.hits for row in self.rows],
                frame_total=self.findings.total_paid or 0.0,
                bound=bound,
                confidence=confidence,
                underpayment_cap=record.plan.underpayment_cap if record else 0.0,
                textbook=self.textbook,
                unit=Unit(*self.findings.unit),
            )
        return self._within_paid(self._within_plan(result, errors))

    def _by_claims(
        self, paid: Floats, errors: Floats, estimator: Estimator, bound: str, confidence: float
    ) -> Appraisal:
        findings = self.findings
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
            paid,
            errors,
            estimator=estimator,
            bound=bound,
            confidence=confidence,
            unit=findings.unit,
            **frame,
        )

    def _within_plan(self, result: Appraisal, errors: Floats) -> Appraisal:
        """Finding an underpayment must not raise the demand by putting a bolder bound in play."""
        if not self.displaced:
            return result
        planned = self._zeroed.appraise(result.estimator, self.displaced, result.confidence)
        underpaid = -float(errors[errors < 0].sum())
        bound = min(result.lower_bound, planned.lower_bound - underpaid)
        step = Step(
            "Held to the planned bound",
            f"The lower of that and the {BOUNDS[self.displaced].name} bound on the overpayments "
            "alone, less the underpayments found",
            f"MIN({digits(result.lower_bound)}; {digits(planned.lower_bound)} − "
            f"{digits(underpaid)})",
            to_the_cent(bound),
        )
        lower = min(result.lower, planned.lower - underpaid)
        return replace(result, lower_bound=bound, lower=lower, steps=(*result.steps, step))

    def _within_paid(self, result: Appraisal) -> Appraisal:
        """The core does this itself wherever it knows each stratum's dollars."""
        total = self.findings.total_paid
        if not total or result.frame_total is not None or result.estimate <= total + 0.005:
            return result
        caution = Caution(
            f"The formulas give an estimate of {money(result.estimate)} and a lower bound of "
            f"{money(result.lower_bound)}, but only {money(total)} was paid. No more than that is "
            "reported as owed."
        )
        step = Step("Held to the total paid", "No more can be owed than X", "", to_the_cent(total))
        return replace(
            result,
            lower_bound=min(result.lower_bound, total),
            lower=min(result.lower, total),
            cautions=(*result.cautions, caution),
            steps=(*result.steps, step) if result.lower_bound > total else result.steps,
        )

    def _check_needs(self, estimator: Estimator, bound: Bound) -> None:
        """The core's own refusals speak of arguments; these speak of the findings."""
        name = f"The {estimator} estimator" if bound.uses_standard_error else None
        name = name or f"The {bound.name} bound"
        if not bound.nets_underpayments and self.has_underpayments:
            other = ", or use the classical bound" if bound.unit == CLAIMS else ""
            raise BoundRefused(
                Caution(f"{name} cannot net underpayments.", f"Count them as zero{other}.")
            )
        needs_total = estimator == "ratio" or bound.needs_total
        if needs_total and not self.has_paid:
            raise BoundRefused(
                f"{name} needs the amount paid on each sampled {self.findings.unit[0]}."
            )
        if bound.needs_amounts and not self._frame_amounts():
            needs = "each stratum's payments" if self.findings.claims else "the claims file"
            raise BoundRefused(f"{name} needs {needs}.")
        if needs_total and not self.findings.frame_totals:
            where = "each stratum" if len(self.findings.frame_sizes) > 1 else "the frame"
            raise BoundRefused(f"{name} needs the total paid on {where}, or the claims file.")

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
        groups = record.plan.on(claims, AllOrNothing()).partition.groups()
        return {label: group.paid for label, group in zip(labels, groups, strict=True)}

    def weights(self) -> Floats:
        """How many of the frame's claims each reviewed one stands for."""
        if self.design.equal_chances:
            strata = np.array([row.stratum for row in self.rows])
            weights = np.zeros(len(strata))
            for label, claims in self.findings.frame_sizes.items():
                weights[strata == label] = claims / np.count_nonzero(strata == label)
            return weights
        paid, hits = np.array([(row.paid, row.hits) for row in self.rows], np.float64).T
        return dollar_weights(paid, hits, self.findings.total_paid or 0.0)

    def share_of_dollars(self) -> float | None:
        """The errors as a share of the payments, with each claim weighted as it was sampled."""
        if not self.has_paid:
            return None
        paid, errors = np.array([(row.paid, row.error) for row in self.rows], np.float64).T
        weights = self.weights()
        return float(weights @ errors / (weights @ paid)) if paid.any() else None
