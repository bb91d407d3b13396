"""A finished audit."""

from dataclasses import dataclass

from auditwidgets.core.appraisal import Appraisal
from auditwidgets.core.appraisal.error_rates import ErrorRate
from auditwidgets.core.appraisal.probe import ProbeSize
from auditwidgets.core.frame.groups import Estimator
from auditwidgets.core.rules import Missing, Rule, Underpayments
from auditwidgets.core.summary import Summary, money, percent
from auditwidgets.files.audit.findings import Finding, Findings


@dataclass(frozen=True, kw_only=True)
class Method:
    """One way to appraise the findings: its `appraisal`, or the `reason` that it was refused.

    The `planned` method is the one to use. The others are for comparison, not to choose from.
    """

    name: str
    estimator: Estimator
    bound: str
    planned: bool
    appraisal: Appraisal | None
    reason: str | None


@dataclass(frozen=True, kw_only=True, repr=False)
class Audit(Summary):
    """The result of `appraise_findings`.

    `rows` are the findings as appraised, after `missing` and `underpayments` were applied.
    `limits` is the planned method at 80, 90 and 95%. `net_error_rate` is the sample's net
    overpayment as a share of its payments, if those are known. `full_sample` is set where a rule
    calls for one. `notes` is `cautions`, which need attention, and then `remarks`.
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

    @property
    def notes(self) -> tuple[str, ...]:
        return self.cautions + self.remarks

    @property
    def method(self) -> Method:
        return next(method for method in self.methods if method.planned)

    @property
    def verified(self) -> bool:
        """Whether the recorded seed was found to draw this sample from the claims."""
        return self.findings.record is not None and self.findings.claims is not None

    @property
    def reaches_threshold(self) -> bool:
        """Whether the net error rate is high enough for the rule to call for a full sample."""
        threshold, rate = self.rule and self.rule.threshold, self.net_error_rate
        return bool(threshold and rate is not None and rate >= threshold - 1e-12)

    @property
    def sentence(self) -> str:
        """The figure to report: the rule's, or else the lower bound."""
        result, level = self.appraisal, percent(self.appraisal.confidence)
        estimate = money(result.estimate)
        if self.rule and self.rule.threshold is not None and self.net_error_rate is not None:
            limit = percent(self.rule.threshold)
            size = f" of {self.full_sample.size:,} claims" if self.full_sample else ""
            verdict = (
                f"{limit} or more, so a discovery sample calls for a full sample{size}"
                if self.reaches_threshold
                else f"below {limit}, so no full sample is called for"
            )
            return (
                f"The sample's net error rate is {percent(self.net_error_rate, 2)}, which is "
                f"{verdict}. The overpayment is estimated at {estimate}."
            )
        if result.size == result.frame_size:
            exact = money(result.estimate, cents=True)
            return f"Every claim was reviewed: the overpayment is {exact}."
        if self.rule and self.rule.report != "lower_bound":
            return (
                f"The overpayment is estimated at {estimate} (the point estimate), with two-sided "
                f"{level} limits of {money(result.lower)} and {money(result.upper)}."
            )
        if result.lower_bound <= 0:
            return (
                f"The overpayment is estimated at {estimate}, but its one-sided {level} lower "
                f"bound is {money(result.lower_bound)}, which supports no extrapolated demand."
            )
        return (
            f"The overpayment is at least {money(result.lower_bound)} (the one-sided {level} "
            f"lower bound), and is estimated at {estimate}."
        )

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        return [
            *(row for row in self.appraisal.facts if row[0] != "Caution"),
            ("Error rate", self.error_rate.sentence),
            *(("Caution", caution) for caution in self.cautions),
            *(("Note", remark) for remark in self.remarks),
        ]
