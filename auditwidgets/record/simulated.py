"""What simulation showed of a plan, as a workbook stores it."""

from dataclasses import dataclass, field
from typing import Literal, Self

from auditwidgets.core.advice.coverage import runs_for
from auditwidgets.core.advice.judging import describe, judge, kind_of
from auditwidgets.core.advice.stress import stress_test
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress, part_of, report
from auditwidgets.core.simulation import simulate
from auditwidgets.core.simulation.rates import rates_to_check
from auditwidgets.core.simulation.results import LABELS
from auditwidgets.record.wording import without_categories

_RATES = (0.02, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95, 0.98)


@dataclass(frozen=True, kw_only=True)
class StressRecord:
    """The worst fixed pattern of errors that `stress_test` found."""

    holds: float
    description: str
    fails: bool
    sentence: str


@dataclass(frozen=True, kw_only=True)
class CheckRecord:
    """A simulation of the plan. `figures` has each one's name, value and Monte Carlo error.

    `by_rate` has how often a bound with no guarantee held at each rate of whole errors, in
    `rate_runs` audits. It lets a workbook be checked at the rate found, without its claims.
    """

    word: str
    sentence: str
    runs: int
    rates: int
    seed: int
    figures: list[tuple[str, float, float]]
    by_rate: list[tuple[float, float]] = field(default_factory=list)
    rate_runs: int = 0
    kind: Literal["guaranteed", "conditional", "fails"] = "conditional"
    stress: StressRecord | None = None

    @property
    def holds(self) -> float:
        return next(value for name, value, _ in self.figures if name == "lower_bound_holds")

    @classmethod
    def of(cls, plan: Plan, progress: Progress | None = None) -> Self:
        rates = len(rates_to_check(plan, plan.model))
        runs, rate_runs = runs_for(plan.size, rates), runs_for(plan.size, len(_RATES)) // 2
        is_proved = plan.is_census or BOUNDS[plan.bound].guarantee
        result = simulate(plan, runs=runs, progress=part_of(progress, 0, 1 if is_proved else 0.3))
        worst, stress, by_rate = None, None, []
        if not is_proved:
            worst = stress_test(plan, runs=runs, progress=part_of(progress, 0.3, 0.4))
            stress = StressRecord(
                holds=worst.holds,
                description=without_categories(worst.description, plan),
                fails=worst.fails,
                sentence=without_categories(worst.sentence, plan),
            )
            for done, rate in enumerate(_RATES):
                report(progress, 0.7 + 0.3 * done / len(_RATES))
                whole = simulate(plan, runs=rate_runs, truth=AllOrNothing(rate))
                by_rate.append((rate, whole.lower_bound_holds))
        report(progress, 1.0)
        errors, kind = result.monte_carlo_error, kind_of(result)
        sentence = describe(result, worst if kind == "conditional" else None)
        return cls(
            word=judge(result),
            kind=kind,
            sentence=without_categories(sentence, plan),
            runs=runs,
            rates=rates,
            seed=result.seed,
            figures=[(name, getattr(result, name), getattr(errors, name)) for name in LABELS],
            by_rate=by_rate,
            rate_runs=rate_runs,
            stress=stress,
        )
