"""A finished audit."""

import math
from dataclasses import dataclass, replace
from typing import Any, Literal

from auditwidgets.core import tabular
from auditwidgets.core.appraisal import Appraisal
from auditwidgets.core.appraisal.error_rates import ErrorRate
from auditwidgets.core.appraisal.probe import ProbeSize
from auditwidgets.core.frame.groups import Estimator
from auditwidgets.core.guarantee import Condition, Evidence
from auditwidgets.core.messages import Unit
from auditwidgets.core.rules import Missing, Report, Rule, Underpayments
from auditwidgets.core.summary import Summary, counted, money, percent
from auditwidgets.findings.findings import Finding, Findings
from auditwidgets.record.case import Case


@dataclass(frozen=True, kw_only=True)
class Method:
    """One way to appraise the findings.

    Attributes
    ----------
    name, estimator, bound : str
        The method in words, and its two keywords.
    planned : bool
        True for the one method that the audit uses. The others are for comparison, not to choose
        from. `Audit.as_planned` says whether it was fixed before the findings were known.
    appraisal : Appraisal or None
        Its figures, unless it was refused.
    reason : str or None
        Why it was refused.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> file = BytesIO(b"Paid,Overpayment\\n100,100\\n80,0\\n120,30\\n")
    >>> aw.appraise_findings(aw.read_findings(file, frame_size=50)).method.name
    'Expansion estimator'
    """

    name: str
    estimator: Estimator
    bound: str
    planned: bool
    appraisal: Appraisal | None
    reason: str | None


@dataclass(frozen=True)
class Reliability:
    """How far a lower bound's confidence level can be relied on.

    Attributes
    ----------
    kind : {"guaranteed", "conditional", "fails", "unchecked"}
        Whether it is proved, rests on assumptions, fell short in simulation, or was not tested.
    sentence : str
        The same in words, with the figures.
    holds : float or None
        How often it held in simulation at the error rate that was found.
    conditions : tuple of Condition
        All that a guarantee needs. Each has a `sentence`, and says whether it is `met`.

    Examples
    --------
    >>> Reliability("guaranteed", "Every claim was reviewed.").kind
    'guaranteed'
    """

    kind: Literal["guaranteed", "conditional", "fails", "unchecked"]
    sentence: str
    holds: float | None = None
    conditions: tuple[Condition, ...] = ()


@dataclass(frozen=True)
class Change:
    """A finding that was revised.

    Attributes
    ----------
    claim_id : str
        The claim's id, or its row if it has none.
    paid, before, after : float or None
        Its payment, and its overpayment as appraised at first and now. An overpayment is None
        where a spare stood in for the claim, or where the claim is a spare that was not used.

    Examples
    --------
    >>> Change("007", 45.0, 45.0, 0.0).after
    0.0
    """

    claim_id: str
    paid: float | None
    before: float | None
    after: float | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Summary):
    """The result of `appraise_findings`, or of `revise`.

    Attributes
    ----------
    demand : float
        The dollars to demand or repay, by the rule. It is from zero to the total paid.
    sentence : str
        That figure in words.
    reliability : Reliability
        Whether the bound is guaranteed and, if not, how it did at the error rate found.
    appraisal, limits : Appraisal, tuple of Appraisal
        The method in use, and the same at 80, 90 and 95% confidence.
    methods : tuple of Method
        Every method that fits the design.
    findings, rows : Findings, tuple of Finding
        The findings as they were read, and after `missing` and `underpayments` were applied.
    error_rate, net_error_rate : ErrorRate, float or None
        The share of the frame in error, and the net overpayment as a share of the payments.
    full_sample : ProbeSize or None
        The size of the full sample, where a rule calls for one.
    unreviewed : tuple of Finding
        The claims still to review. While there are any, `demand` is the demand so far, and the
        estimate is NaN.
    earlier, changes : Audit or None, tuple of Change
        After `revise`, the first audit and the findings that differ from it.
    cautions, remarks, notes : tuple of str
        What needs attention, the rest, and both together.

    Examples
    --------
    >>> from io import BytesIO
    >>> import auditwidgets as aw
    >>> file = BytesIO(b"Paid,Overpayment\\n100,100\\n80,80\\n120,90\\n60,60\\n")
    >>> round(aw.appraise_findings(aw.read_findings(file, frame_size=50)).demand)
    3454
    """

    findings: Findings
    rows: tuple[Finding, ...]
    rule: Rule | None
    missing: Missing | None
    underpayments: Underpayments | None
    appraisal: Appraisal
    limits: tuple[Appraisal, ...]
    methods: tuple[Method, ...]
    error_rate: ErrorRate
    net_error_rate: float | None
    full_sample: ProbeSize | None
    cautions: tuple[str, ...]
    remarks: tuple[str, ...]
    reliability: Reliability = Reliability("unchecked", "")
    # The planned bound, if it gave way to one that can net underpayments.
    displaced: str | None = None
    earlier: "Audit | None" = None
    changes: tuple[Change, ...] = ()
    revisions: tuple[Findings | dict[Any, float], ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        return self.cautions + self.remarks

    @property
    def method(self) -> Method:
        return next(method for method in self.methods if method.planned)

    @property
    def unit(self) -> Unit:
        """What the sampling units are called, in the singular and the plural."""
        return Unit(*self.findings.unit)

    @property
    def case(self) -> Case:
        """The case details that the workbook carried."""
        return self.earlier.case.updated(self.findings.case) if self.earlier else self.findings.case

    @property
    def verified(self) -> bool:
        """Whether all that is taken from the record was worked out again from the claims."""
        return self.findings.record is not None and self.findings.claims is not None

    @property
    def as_planned(self) -> bool:
        """Whether the method is the one that was recorded before the findings were known."""
        return self.findings.record is not None and all(
            # A discovery sample that the rule lets count calls for no explanation.
            each.met or not each.advice
            for each in replace(self.evidence, is_census=False).conditions
            if each.key in ("method", "planned first")
        )

    @property
    def evidence(self) -> Evidence:
        findings, result = self.findings, self.appraisal
        return replace(
            findings.evidence,
            stage="review",
            unit=self.unit,
            is_census=self.is_census and not self.unreviewed,
            estimator=result.estimator if findings.sampling.equal_chances else None,
            bound=result.bound,
            confidence=result.confidence,
            rule=self.rule,
            report=self.report,
            is_verified=self.verified,
            missing=self.missing,
            missing_count=findings.missing_count,
            underpayments=self.underpayments,
            underpaid_shares=tuple(
                -row.error / row.paid if row.paid else math.inf
                for row in findings.rows
                if row.error and row.error < 0
            ),
            unreviewed=len(self.unreviewed),
        )

    @property
    def unreviewed(self) -> tuple[Finding, ...]:
        """The sampled claims that are still to be reviewed."""
        return self.findings.unreviewed

    @property
    def options(self) -> dict[str, Any]:
        """The keywords of `appraise_findings` that give this method again."""
        result, record = self.appraisal, self.findings.record
        options = {"estimator": result.estimator, "confidence": result.confidence}
        is_default = self.displaced or (record and record.plan.bound == result.bound)
        return options if is_default else options | {"bound": result.bound}

    @property
    def is_census(self) -> bool:
        """Whether every claim that could be overpaid was reviewed."""
        if self.findings.sampling.equal_chances:
            return self.appraisal.size == self.appraisal.frame_size
        return not any(row.hits for row in self.rows)

    @property
    def reaches_threshold(self) -> bool:
        """Whether the net error rate is high enough for the rule to call for a full sample."""
        threshold, rate = self.rule and self.rule.threshold, self.net_error_rate
        return bool(threshold and rate is not None and rate >= threshold - 1e-12)

    @property
    def report(self) -> Report:
        """Which figure `demand` is. A discovery sample that is large enough is the full one."""
        report = self.rule.report if self.rule else "lower_bound"
        if report == "net_error_rate" and self.net_error_rate is None:
            return "estimate"
        if self.full_sample and all(
            needed <= stratum.size
            for needed, stratum in zip(self.full_sample.sizes, self.appraisal.strata, strict=True)
        ):
            return "two_sided_lower"
        return report

    @property
    def estimate(self) -> float:
        """The point estimate, or the total paid if that is less."""
        return min(self.appraisal.estimate, self.findings.total_paid or self.appraisal.estimate)

    @property
    def found(self) -> float:
        """The overpayment in the reviewed claims themselves, as the findings were treated."""
        rows = zip(self.rows, self.findings.rows, strict=True)
        return round(sum(row.error or 0.0 for row, found in rows if found.is_reviewed), 2)

    @property
    def demand(self) -> float:
        figures = {
            "lower_bound": self.appraisal.lower_bound,
            "two_sided_lower": self.appraisal.lower,
            "estimate": self.estimate,
            "net_error_rate": self.found,
        }
        is_exact = self.is_census and not self.unreviewed
        return max(self.found if is_exact else figures[self.report], 0.0)

    @property
    def sentence(self) -> str:
        """The figure to report: the rule's, or else the lower bound."""
        result, level = self.appraisal, percent(self.appraisal.confidence)
        estimate = money(self.estimate)
        if self.unreviewed:
            so_far = f"The demand so far is {money(self.demand)}, at {level} confidence."
            return f"{self.findings.progress} {so_far}"
        if self.rule and self.rule.threshold is not None and self.net_error_rate is not None:
            opening = f"The sample's net error rate is {percent(self.net_error_rate, 2)}, which is"
            limit = percent(self.rule.threshold)
            if self.report == "two_sided_lower" or (self.is_census and self.reaches_threshold):
                enough = "and the sample is large enough to be the full one"
                return f"{opening} {limit} or more, {enough}. {self._figure()}"
            size = f" of {counted(self.full_sample.size, *self.unit)}" if self.full_sample else ""
            verdict = (
                f"{limit} or more, so a discovery sample calls for a full sample{size}"
                if self.reaches_threshold
                else f"below {limit}, so no full sample is called for"
            )
            return f"{opening} {verdict}. The overpayment is estimated at {estimate}."
        if self.report == "estimate" and not self.is_census:
            upper = min(result.upper, self.findings.total_paid or result.upper)
            return (
                f"The overpayment is estimated at {estimate} (the point estimate), with two-sided "
                f"{level} limits of {money(result.lower)} and {money(upper)}."
            )
        return self._figure()

    def to_frame(self) -> tabular.DataFrame:
        """A row for each sampled claim, with its finding as it was appraised."""
        table = tabular.from_records(self.rows).rename(columns={"error": "overpayment"})
        table["reviewed"] = [row.is_reviewed for row in self.findings.rows]
        waiting = {row.claim_id for row in self.unreviewed}
        table.loc[table["claim_id"].isin(waiting), "overpayment"] = math.nan
        shown = ["claim_id", "stratum", "paid", "overpayment", "reviewed", "missing", "hits"]
        return table[[*shown, "note"]]

    def _figure(self) -> str:
        result, level = self.appraisal, percent(self.appraisal.confidence)
        if self.is_census:
            every = self.unit.singular
            if not self.findings.sampling.equal_chances:
                every += " with a payment"
            exact = money(result.estimate, cents=True)
            return f"Every {every} was reviewed: the overpayment is {exact}."
        name, limit = f"one-sided {level} lower bound", result.lower_bound
        if self.report == "two_sided_lower":
            name, limit = f"two-sided {level} interval's lower limit", result.lower
        if limit <= 0:
            return (
                f"The overpayment is estimated at {money(self.estimate)}, but its {name} is "
                f"{money(limit)}, which supports no extrapolated demand."
            )
        return (
            f"The overpayment is at least {money(limit)} (the {name}), and is estimated at "
            f"{money(self.estimate)}."
        )

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        rows = self.appraisal.facts
        rate = [("Error rate", self.error_rate.sentence)]
        if self.unreviewed:
            rows, rate = [("Found so far", money(self.found, cents=True))], []
        if self.earlier:
            changed = counted(len(self.changes), "finding")
            rows.insert(0, ("Before revision", f"{money(self.earlier.demand)}; {changed} changed"))
        return [
            *(row for row in rows if row[0] != "Caution"),
            *rate,
            ("Reliability", self.reliability.sentence),
            *(("Caution", caution) for caution in self.cautions),
            *(("Note", remark) for remark in self.remarks),
        ]
