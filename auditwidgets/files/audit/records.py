"""A frame, a plan and a draw as plain data, which stand in for the claims when those are absent.

Workbooks store these fields by name. Never rename or remove one; give a new one a default.
"""

import datetime
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass
from inspect import signature
from typing import Any, Literal, Self

import numpy as np

from auditwidgets.core.advice.judging import describe, judge
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.designs.steps import PlanFigures
from auditwidgets.core.drawing import Generator, Sample, Seed, Selection, seed_text
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame.ordering import Order
from auditwidgets.core.frame.population import Population
from auditwidgets.core.models.variance import WeightedVariance
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.requests import Stratum
from auditwidgets.core.rules import Rule, check_rule
from auditwidgets.core.simulation import simulate
from auditwidgets.core.simulation.rates import rates_to_check
from auditwidgets.core.simulation.results import LABELS
from auditwidgets.files.claims import Claims, Subtotal
from auditwidgets.files.examples import Example
from auditwidgets.version import __version__

History = Iterable[Seed | str]

_BINS = 40
_FEWEST_RUNS, _MOST_RUNS = 200, 4_000
# Simulated reviews that a download may wait for.
_REVIEWS = 20_000_000


@dataclass(frozen=True)
class Origin:
    """Where the claims came from. `options` are the keywords of `read_claims`."""

    kind: Literal["example", "file", "memory"]
    name: str
    options: dict[str, Any]

    @classmethod
    def of(cls, claims: Population) -> Self:
        if not isinstance(claims, Claims):
            return cls("memory", "Population", {})
        name = claims.reading.name
        if isinstance(claims, Example):
            return cls("example", name, {})
        options = {key: value for key, value in claims.reading.options.items() if value is not None}
        return cls("memory" if name == "DataFrame" else "file", name, options)


@dataclass(frozen=True)
class Recipe:
    """The arguments of `plan` that are not its defaults."""

    model: str
    model_arguments: dict[str, Any]
    options: dict[str, Any]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        asked = plan.inputs() | {
            "strata": None if plan.stratify == 1 else plan.stratify,
            "bound": None if plan.bound == plan.sampling.default_bound else plan.bound,
            "rule": None,  # the record keeps the rule beside the plan
        }
        options: dict[str, Any] = {plan.target.kind: plan.target.value}
        for name, parameter in signature(make_plan).parameters.items():
            stated = name in ("confidence", "estimator") or asked.get(name) != parameter.default
            if parameter.kind is parameter.KEYWORD_ONLY and stated:
                options[name] = asked[name]
        return cls(type(plan.model).__name__, asdict(plan.model), options)


@dataclass(frozen=True, kw_only=True)
class FrameRecord:
    """`counts` is a histogram of the amounts above zero, between `edges` on a log scale."""

    origin: Origin
    size: int
    total: float
    lines: int
    deviation: float
    smallest: float
    largest: float
    edges: list[float]
    counts: list[int]
    reconciliation: list[Subtotal]
    notes: list[str]

    @classmethod
    def of(cls, claims: Population) -> Self:
        paid = claims.amounts[claims.amounts > 0]
        counts, edges = np.histogram(np.log10(paid), _BINS)
        read = claims if isinstance(claims, Claims) else None
        return cls(
            origin=Origin.of(claims),
            size=claims.size,
            total=claims.total,
            lines=len(claims.lines.amounts),
            deviation=float(claims.amounts.std()),
            smallest=float(claims.amounts.min()),
            largest=float(claims.amounts.max()),
            edges=(10**edges).tolist(),
            counts=counts.tolist(),
            reconciliation=list(read.reconciliation.entries) if read else [],
            notes=list(read.reading.notes) if read else [],
        )


@dataclass(frozen=True, kw_only=True)
class PlanRecord(PlanFigures):
    """`highest_share` is the part of the total paid that is in error at the highest rates."""

    recipe: Recipe
    sentence: str
    assumptions: str
    worst: str
    design: str
    bound: str
    confidence: float
    highest_share: float
    cautions: list[str]

    @property
    def options(self) -> dict[str, Any]:
        return self.recipe.options

    @property
    def sampling(self) -> Design:
        return DESIGNS[self.design]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        highest = plan.model.at(*(high for _, high in plan.model.ranges))
        return cls(
            recipe=Recipe.of(plan),
            sentence=plan.sentence,
            assumptions=plan.assumptions,
            worst=plan.worst.describe(),
            design=plan.design,
            estimator=plan.estimator,
            bound=plan.bound,
            confidence=plan.confidence,
            size=plan.size,
            margin=plan.margin,
            standard_error=plan.standard_error,
            strata=list(plan.strata),
            variances=[
                WeightedVariance([group], [1.0], plan.estimator, plan.method).at(plan.worst)
                for group in plan.partition.groups(plan.model)
            ],
            share=plan.worst.share_in_error(plan.claims),
            highest_share=highest.share_in_error(plan.claims),
            proved_optimal=plan.proved_optimal,
            cautions=list(plan.cautions),
        )


@dataclass(frozen=True, kw_only=True)
class CheckRecord:
    """A simulation of the plan. `figures` has each one's name, value and Monte Carlo error."""

    word: str
    sentence: str
    runs: int
    rates: int
    seed: int
    figures: list[tuple[str, float, float]]

    @classmethod
    def of(cls, plan: Plan, progress: Progress = None) -> Self:
        rates = len(rates_to_check(plan, plan.model))
        runs = min(max(_REVIEWS // (plan.size * rates) // 100 * 100, _FEWEST_RUNS), _MOST_RUNS)
        result = simulate(plan, runs=runs, progress=progress)
        errors = result.monte_carlo_error
        return cls(
            word=judge(result),
            sentence=describe(result),
            runs=runs,
            rates=rates,
            seed=result.seed,
            figures=[(name, getattr(result, name), getattr(errors, name)) for name in LABELS],
        )


@dataclass(frozen=True, kw_only=True)
class DrawRecord:
    """Seeds are text, so that no digit is lost. `history` has the frame's other draws' seeds."""

    seed: str
    seeds: list[str]
    generator: Generator
    order: Order
    spares: int
    fingerprint: str
    rows: list[Selection]
    spare_rows: list[Selection]
    notes: list[str]
    history: list[str]

    @classmethod
    def of(cls, sample: Sample, history: History = ()) -> Self:
        return cls(
            seed=seed_text(sample.seed),
            seeds=[seed_text(seed) for seed in sample.seeds],
            generator=sample.generator,
            order=sample.order,
            spares=sample.spares,
            fingerprint=sample.fingerprint,
            rows=list(sample.rows),
            spare_rows=list(sample.spare_rows),
            notes=list(sample.notes),
            history=history_texts(history),
        )


@dataclass(frozen=True, kw_only=True)
class Record:
    """All that a workbook holds besides the findings."""

    frame: FrameRecord
    plan: PlanRecord
    draw: DrawRecord
    check: CheckRecord | None
    rule: Rule | None
    software: str
    date: str

    @classmethod
    def of(cls, sample: Sample, rule: Rule | str | None = None, history: History = ()) -> Self:
        """Without the simulation, which is slow and not always wanted."""
        return cls(
            frame=FrameRecord.of(sample.plan.claims),
            plan=PlanRecord.of(sample.plan),
            draw=DrawRecord.of(sample, history),
            check=None,
            rule=check_rule(rule),
            software=__version__,
            date=datetime.date.today().isoformat(),
        )

    def to_data(self) -> dict[str, Any]:
        data = asdict(self)
        for name in ("rows", "spare_rows"):  # thousands of rows need not repeat their field names
            data["draw"][name] = [astuple(row) for row in getattr(self.draw, name)]
        return data

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        frame, plan, draw = data["frame"], data["plan"], data["draw"]
        frame["origin"] = Origin(**frame["origin"])
        frame["reconciliation"] = [Subtotal(**entry) for entry in frame["reconciliation"]]
        plan["recipe"] = Recipe(**plan["recipe"])
        plan["strata"] = [Stratum(**stratum) for stratum in plan["strata"]]
        for name in ("rows", "spare_rows"):
            draw[name] = [Selection(*row[:5], pennies=tuple(row[5])) for row in draw[name]]  # type: ignore[misc]
        parts: dict[str, Any] = {
            "frame": FrameRecord(**frame),
            "plan": PlanRecord(**plan),
            "draw": DrawRecord(**draw),
            "check": data["check"] and CheckRecord(**data["check"]),
            "rule": data["rule"] and Rule(**data["rule"]),
        }
        return cls(**data | parts)


def history_texts(history: History) -> list[str]:
    if isinstance(history, str) or not isinstance(history, Iterable):
        raise AuditError(f"history={history!r} is not a list. Give a list of the earlier seeds.")
    return [seed_text(check_seed(seed)) for seed in history]
