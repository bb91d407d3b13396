"""A plan: a request, with the sizes that its design found."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Self

from auditwidgets.core import tabular
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.guarantee import Evidence
from auditwidgets.core.messages import Margin, Message
from auditwidgets.core.requests import Request, Sizing
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.summary import Summary, money, percent, to_the_cent


@dataclass(frozen=True, kw_only=True, repr=False)
class Plan(Summary, Sizing, Request):
    """A sample design, as `plan` returns it. It also holds everything that was asked of it.

    Attributes
    ----------
    size : int
        The claims to review, or the pennies to draw. In a dollar-unit sample it is the number of
        reviews to expect, rounded up.
    take_all, draws : int
        In a dollar-unit sample, the largest claims that are all reviewed, and the cents drawn.
    margin : float
        The target in dollars, or the margin that a fixed size buys.
    standard_error : float
        The estimate's standard error at the rates of `worst`.
    worst : ErrorModel
        The model at the rates that need the largest sample.
    strata : tuple of Stratum
        The strata, in order of category and then of amount.
    proved_optimal : bool
        True if no other breakpoints and allocation can do better.
    is_guaranteed : bool
        True if the lower bound is proved to hold whatever the errors are.
    is_worthwhile : bool
        False if it was sized by cost, and no sample is expected to pay for itself.
    sentence, assumptions, cautions, reason
        The plan in words. Only `recommend` gives a `reason`.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> plan.size, plan.design, plan.bound
    (50, 'claims', 'classical')
    """

    reason: str = field(default="", compare=False)
    is_worthwhile: bool = field(default=True, compare=False)

    @classmethod
    def of(cls, request: Request, sizing: Sizing) -> Self:
        return cls(**vars(sizing) | request.inputs())

    @property
    def sampling(self) -> Design:
        """The object that `design` names."""
        return DESIGNS[self.design]

    @property
    def partition(self) -> Partition:
        return Partition(self.claims, self.strata, self.by)

    @property
    def is_census(self) -> bool:
        return (
            self.size == (self.claims.size if self.sampling.equal_chances else self.take_all)
            and not self.draws
        )

    @property
    def covers_underpayments(self) -> bool:
        """Whether the bound allows for underpayments among the claims that are not reviewed."""
        fits = self.sampling.equal_chances or self.underpayment_cap > 0 or self.is_census
        return fits and BOUNDS[self.bound].nets_underpayments

    @property
    def is_guaranteed(self) -> bool:
        """Whether the plan meets every condition that can be judged before the draw."""
        return self.evidence.is_guaranteed

    @property
    def evidence(self) -> Evidence:
        return Evidence(
            stage="plan",
            unit=self.claims.unit,
            is_census=self.is_census,
            estimator=self.estimator if self.sampling.equal_chances else None,
            bound=self.bound,
            confidence=self.confidence,
            underpayment_cap=self.underpayment_cap,
            rule=self.rule,
        )

    @property
    def breakpoints(self) -> tuple[float, ...]:
        """The smallest amount in each stratum but the first of its category."""
        return tuple(high.lower for low, high in pairwise(self.strata) if low.label == high.label)

    @property
    def sentence(self) -> str:
        if not self.is_worthwhile:
            return (
                f"At {money(self.target.value)} a review, these {self.claims.unit.plural} are not "
                "worth auditing: no sample is expected to recover what it costs."
            )
        work = self.sampling.task(self, self.claims.unit.counted(self.claims.size))
        if len(self.strata) > 1:
            work += f", in {len(self.strata)} strata,"
        if self.target.kind == "precision":
            share = f"{percent(self.target.value)} of the expected overpayment"
        else:
            share = f"{percent(self.margin / self.claims.total)} of the amount paid"
        margin = money(self.margin, cents=0 < self.margin < 100)
        return Message(
            work,
            " to estimate the overpayment within ",
            Margin(f"±{margin}"),
            f" ({share}) at {percent(self.confidence)} confidence.",
        )

    @property
    def assumptions(self) -> str:
        how = self.sampling.method_name(self.estimator)
        if self.bound != self.sampling.default_bound:
            how += f", with the {BOUNDS[self.bound].name} bound"
        text = f"{how}. Assumes {self.model.describe_for(self.claims)}"
        if self.model.ranges == ((0, 1), (0, 1)):
            text = f"{how}. The error rates are unknown, so the sample is sized for the worst case"
            text += f", {self.worst.describe_for(self.claims)}"
        elif not self.model.is_known:
            text += f"; sized for the worst case, {' and '.join(map(percent, self.worst.rates))}"
        if self.target.kind == "review_cost":
            text += f"; sized to recover most, net of {money(self.target.value)} a review"
        if self.assurance is not None:
            text += f"; sized to meet the margin in {percent(self.assurance)} of audits"
        if (cap := self.underpayment_cap) and self.evidence.meets("allowance"):
            text += f". It allows for underpayments of up to {percent(cap)} of the payment"
        return f"{text}."

    def to_frame(self) -> tabular.DataFrame:
        """A row for each stratum, with the fields of `Stratum`, indexed by its number."""
        table = tabular.from_records(self.strata)
        return table.set_index(table.index + 1).rename_axis("stratum")

    def _title(self) -> str:
        return self.sentence

    def _rows(self) -> list[tuple[str, str]]:
        rows = [
            *([("Why", self.reason)] if self.reason else []),
            ("Basis", self.assumptions),
            *self.sampling.facts(self, self.claims.unit),
            ("Standard error", to_the_cent(self.standard_error)),
            ("Lower bound", BOUNDS[self.bound].name),
        ]
        if len(self.strata) > 1:
            rows += [
                (
                    f"Stratum {number}" + (f" ({stratum.label})" if self.by else ""),
                    f"{to_the_cent(stratum.lower)} to {to_the_cent(stratum.upper)}: "
                    f"review {stratum.size:,} of {stratum.claims:,}",
                )
                for number, stratum in enumerate(self.strata, 1)
            ]
        return rows + [("Caution", caution) for caution in self.cautions]


def sized(request: Request) -> Plan:
    """The plan that the request's design gives by its formula, before any advice."""
    return Plan.of(request, DESIGNS[request.design].size(request))
