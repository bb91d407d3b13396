"""What a simulation reports."""

from dataclasses import dataclass

from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import Summary, counted, percent

LABELS = {
    "lower_bound_holds": "One-sided lower bound holds",
    "coverage": "Two-sided interval covers",
    "margin_met": "Margin is met",
    "no_errors_found": "No error is found",
    "bias": "Bias, as a share of the overpayment",
    "recovery": "Overpayment that the bound recovers",
}


@dataclass(frozen=True)
class SimulatedAudit:
    """One simulated audit, and the overpayment that its frame really had."""

    estimate: float
    lower: float
    upper: float
    lower_bound: float
    true_total: float


@dataclass(frozen=True, kw_only=True)
class Figures:
    """The first four are shares of audits; `bias` is a share of the mean true overpayment.

    `recovery` is the mean of an audit's lower bound, or zero if that is negative, over its frame's
    true overpayment. Where nothing is ever owed, it and `bias` are zero.
    """

    coverage: float
    lower_bound_holds: float
    margin_met: float
    no_errors_found: float
    bias: float
    recovery: float


@dataclass(frozen=True, kw_only=True, repr=False)
class Simulation(Summary, Figures):
    """How a plan fared in simulated audits. Over a range of rates, each figure is the worst.

    Attributes
    ----------
    lower_bound_holds, coverage : float
        The shares of audits whose one-sided bound held, and whose two-sided interval did.
    margin_met, no_errors_found : float
        The shares of audits that met the margin, and that found no error.
    bias, recovery : float
        The estimate's bias, and the mean lower bound, as shares of the true overpayment.
    monte_carlo_error : Figures
        The standard error of each figure above.
    audits : tuple of SimulatedAudit
        The first hundred audits, at the rate where the bound held least often.

    Examples
    --------
    >>> import auditwidgets as aw
    >>> plan = aw.plan(aw.example("clinic"), aw.AllOrNothing(0.3), size=50)
    >>> 0.8 < aw.simulate(plan, runs=500).coverage < 1
    True
    """

    monte_carlo_error: Figures
    audits: tuple[SimulatedAudit, ...]
    plan: Plan
    truth: ErrorModel
    bound: str
    runs: int
    seed: int
    _parts: tuple["Simulation", ...] = ()

    @property
    def by_rate(self) -> tuple["Simulation", ...]:
        """The result at each rate tried, whose `truth` has one number for each rate."""
        return self._parts or (self,)

    @property
    def worst(self) -> "Simulation":
        """The result at the rate where the lower bound held least often."""
        return min(self.by_rate, key=lambda result: result.lower_bound_holds)

    def _title(self) -> str:
        each = f" at each of {len(self._parts)} rates; the worst of each" if self._parts else ""
        return f"{counted(self.runs, 'simulated audit')}{each}"

    def _rows(self) -> list[tuple[str, str]]:
        errors = self.monte_carlo_error
        rows = [
            ("Truth", self.truth.describe_for(self.plan.claims)),
            ("Bound", f"{BOUNDS[self.bound].name}, {percent(self.plan.confidence)} confidence"),
            *(
                (label, f"{percent(getattr(self, name))} ± {percent(getattr(errors, name))}")
                for name, label in LABELS.items()
            ),
        ]
        if self._parts:
            rows.append(
                ("Lower bound is weakest with", self.worst.truth.describe_for(self.plan.claims))
            )
        return rows
