"""A frame, a plan and a draw as plain data, which stand in for the claims when those are absent.

Workbooks store these fields by name. Never rename or remove one; give a new one a default.
"""

import datetime
from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass, field, fields, replace
from inspect import signature
from typing import Any, Literal, Self

import numpy as np

from auditwidgets.claims import Claims, Subtotal
from auditwidgets.claims.examples import Example
from auditwidgets.claims.results.claims import NOT_TIED_OUT
from auditwidgets.claims.vocabulary.names import is_personal
from auditwidgets.core import models
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.checks import AuditError, check_type
from auditwidgets.core.designs import DESIGNS, Design
from auditwidgets.core.designs.steps import PlanFigures
from auditwidgets.core.drawing import Generator, Sample, Seed, Selection, seed_text
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame.ordering import Order
from auditwidgets.core.frame.population import Population
from auditwidgets.core.guarantee import Evidence
from auditwidgets.core.messages import CLAIMS, Option, Unit
from auditwidgets.core.models import ErrorModel
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import TARGET_KINDS, Layout, Stratum, Target
from auditwidgets.core.rules import RULES, Rule, check_rule
from auditwidgets.record.case import Case
from auditwidgets.record.simulated import CheckRecord, StressRecord
from auditwidgets.record.wording import on_record, stand_ins, without_categories
from auditwidgets.version import __version__

History = Iterable[Seed | str]

MODELS = tuple(kind.__name__ for kind in models.MODELS.values())
APPRAISAL_CHOICES = ("rule", "missing", "underpayments", "estimator", "bound", "confidence")
_BINS = 40
# What a preset of format 1 set, apart from its wording and its treatment of missing records.
_RULE_TERMS = (
    *("name", "report", "underpayments", "allows_spares", "estimator", "min_size", "confidence"),
    *("precision", "threshold"),
)


@dataclass(frozen=True)
class Origin:
    """Where the claims came from. `options` are the keywords of `read_claims`.

    `withheld` names the filtered columns whose values may identify people, and so are not kept.
    """

    kind: Literal["example", "file", "memory"]
    name: str
    options: dict[str, Any]
    files: list[str] = field(default_factory=list)
    withheld: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, claims: Population) -> Self:
        if not isinstance(claims, Claims):
            return cls("memory", "Population", {})
        name = claims.reading.name
        if isinstance(claims, Example):
            return cls("example", name, {})
        reading = claims.reading
        options = {key: value for key, value in reading.record_options.items() if value is not None}
        kind: Any = "memory" if "DataFrame" in reading.files else "file"
        return cls(kind, name, options, list(reading.files), list(reading.withheld))


@dataclass(frozen=True)
class Recipe:
    """The arguments of `plan` that are not its defaults."""

    model: str
    model_arguments: dict[str, Any]
    options: dict[str, Any]
    rule: Rule | None = None

    @classmethod
    def of(cls, plan: Plan) -> Self:
        asked = plan.inputs() | {
            "strata": None if plan.stratify == 1 else plan.stratify,
            "bound": None if plan.bound == plan.sampling.default_bound else plan.bound,
            "rule": None,
        }
        options: dict[str, Any] = {plan.target.kind: plan.target.value}
        for name, parameter in signature(make_plan).parameters.items():
            stated = name in ("confidence", "estimator") or asked.get(name) != parameter.default
            if parameter.kind is parameter.KEYWORD_ONLY and stated:
                options[name] = asked[name]
        return cls(type(plan.model).__name__, plan.model.arguments, options, plan.rule)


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
    unit: Unit = CLAIMS
    universe: str = ""
    answers: list[str] = field(default_factory=list)
    questions: list[str] = field(default_factory=list)
    tie_out: str = NOT_TIED_OUT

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
            notes=[on_record(note) for note in read.reading.notes] if read else [],
            unit=claims.unit,
            universe=read.reading.universe if read else "",
            answers=list(read.reading.answers) if read else [],
            questions=[question.text for question in read.reading.questions] if read else [],
            tie_out=read.reading.tie_out if read else NOT_TIED_OUT,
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
    reason: str = ""
    rates_source: str = ""

    @property
    def options(self) -> dict[str, Any]:
        return self.recipe.options

    @property
    def sampling(self) -> Design:
        return DESIGNS[self.design]

    @property
    def by(self) -> str | None:
        return self.options.get("by")

    @property
    def exact_recipe(self) -> Recipe:
        """An assurance is found by simulation, which a new numpy may change, so sizes stand in."""
        if "assurance" not in self.options:
            return self.recipe
        asked = ("assurance", *TARGET_KINDS)
        options = {name: value for name, value in self.options.items() if name not in asked}
        return replace(self.recipe, options=options | self.sized([s.size for s in self.strata]))

    def sized(self, sizes: list[int]) -> dict[str, Any]:
        """The keywords of `plan` for these strata, with these sizes."""
        if len(self.strata) == 1:
            return {"size": sizes[0] if self.sampling.equal_chances else self.size}
        cuts = self.options.get("strata") if self.by else [each.lower for each in self.strata[1:]]
        return {"allocation": sizes, "strata": cuts} | ({"by": self.by} if self.by else {})

    def on(self, claims: Population, model: ErrorModel) -> Plan:
        """The design as it was drawn, on its claims, with no search or sizing done again."""
        strata = self.strata
        if self.by and is_personal(self.by):
            numbered = dict.fromkeys(stratum.label for stratum in strata)
            labels = dict(zip(numbered, claims.categories(self.by)[1], strict=False))
            strata = [replace(each, label=labels.get(each.label)) for each in strata]
        return Plan(
            **_layout(self),
            claims=claims,
            model=model,
            worst=model,
            target=Target("size", self.size),
            confidence=self.confidence,
            estimator=self.estimator,
            method="roberts",
            stratify=1,
            min_per_stratum=2,
            min_size=2,
            design=self.design,
            bound=self.bound,
            assurance=None,
            by=self.by,
            size=self.size,
            margin=self.margin,
            standard_error=self.standard_error,
            strata=tuple(strata),
        )

    @classmethod
    def of(cls, plan: Plan) -> Self:
        highest = plan.model.at(*(high for _, high in plan.model.ranges))
        hidden = stand_ins(plan)
        return cls(
            **_layout(plan),
            recipe=Recipe.of(plan),
            sentence=plan.sentence,
            assumptions=plan.assumptions,
            worst=plan.worst.describe_for(plan.claims),
            design=plan.design,
            estimator=plan.estimator,
            bound=plan.bound,
            confidence=plan.confidence,
            size=plan.size,
            margin=plan.margin,
            standard_error=plan.standard_error,
            strata=[
                replace(each, label=hidden.get(each.label, each.label)) for each in plan.strata
            ],
            variances=plan.sampling.variances(plan.partition, plan, plan),
            share=plan.worst.share_in_error(plan.claims),
            highest_share=highest.share_in_error(plan.claims),
            proved_optimal=plan.proved_optimal,
            cautions=[without_categories(on_record(each), plan) for each in plan.cautions],
            unit=plan.claims.unit,
            reason=plan.reason,
            rates_source=plan.model.source,
        )


@dataclass(frozen=True, kw_only=True)
class DrawRecord:
    """Seeds are text, so that no digit is lost.

    `history` has the seeds of the frame's earlier draws, `later` those of its later ones, and
    `other_frames` those of draws from the same file under another filter.
    """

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
    later: list[str] = field(default_factory=list)
    other_frames: list[str] = field(default_factory=list)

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
            notes=[on_record(note) for note in sample.notes],
            history=history_texts(history),
        )


@dataclass(frozen=True, kw_only=True)
class Record:
    """All that a workbook holds besides the findings.

    `columns` names the claims' columns that its sheets show. The `case` has a sheet of its own,
    where it may be edited, so it is not among the stored data.
    """

    frame: FrameRecord
    plan: PlanRecord
    draw: DrawRecord
    check: CheckRecord | None
    rule: Rule | None
    software: str
    date: str
    columns: list[str] | None = None
    # How many findings were known when the plan was made. Formats 1 and 2 do not say.
    known_findings: int | None = None
    # The `APPRAISAL_CHOICES` that the auditor had made, and what blank rows are, when it was saved.
    treatment: dict[str, Any] = field(default_factory=dict)
    case: Case = field(default_factory=Case)
    # Why the claims that were given could not confirm the draw. It is not stored either.
    unverifiable: str = ""

    @property
    def method(self) -> tuple[str, str, float]:
        """The estimator, bound and confidence that the plan and its rule fixed beforehand."""
        plan, rule = self.plan, self.rule
        estimator = (rule and rule.estimator) or plan.estimator
        confidence = (rule and rule.confidence) or plan.confidence
        return estimator if plan.sampling.equal_chances else "expansion", plan.bound, confidence

    @property
    def evidence(self) -> Evidence:
        """What the record shows, once the sample is drawn."""
        plan, draw, (estimator, bound, confidence) = self.plan, self.draw, self.method
        by_claim, asked = plan.sampling.equal_chances, plan.recipe.rule
        planned = estimator if by_claim else None, bound, confidence
        return Evidence(
            stage="draw",
            unit=self.frame.unit,
            is_census=len(draw.rows) == self.frame.size if by_claim else not plan.draws,
            estimator=planned[0],
            bound=bound,
            confidence=confidence,
            underpayment_cap=plan.underpayment_cap,
            rule=self.rule,
            unverifiable=self.unverifiable,
            generator=draw.generator,
            earlier_draws=len(draw.history),
            later_draws=len(draw.later),
            draws_under_other_filters=len(draw.other_frames),
            known_findings=self.known_findings,
            planned=planned,
            planned_rule=asked if asked and self.rule and asked.key == self.rule.key else self.rule,
        )

    def tied_out_as(self, claims: Population) -> Self:
        """Control figures that were given for the same frame after the draw are the later word."""
        if not isinstance(claims, Claims) or claims.reading.tie_out == NOT_TIED_OUT:
            return self
        return replace(self, frame=replace(self.frame, tie_out=claims.reading.tie_out))

    def with_draws(
        self, earlier: History = (), later: History = (), other_frames: History = ()
    ) -> Self:
        """With these seeds on record too. None is ever taken off."""
        draw, known = self.draw, {self.draw.seed, *self.draw.history, *self.draw.later}

        def added(own: list[str], more: History, but: set[str]) -> list[str]:
            return own + [s for s in dict.fromkeys(history_texts(more)) if s not in {*own, *but}]

        draw = replace(
            draw,
            history=added(draw.history, earlier, {*draw.later}),
            later=added(draw.later, later, known),
            other_frames=added(draw.other_frames, other_frames, set()),
        )
        return replace(self, draw=draw)

    @classmethod
    def of(cls, sample: Sample, rule: Rule | str | None = None, history: History = ()) -> Self:
        """Without the simulation, which is slow and not always wanted."""
        return cls(
            frame=FrameRecord.of(sample.plan.claims),
            plan=PlanRecord.of(sample.plan),
            draw=DrawRecord.of(sample, history),
            check=None,
            rule=check_rule(rule) or sample.plan.rule,
            software=__version__,
            known_findings=0,
            date=datetime.date.today().isoformat(),
        )

    def to_data(self) -> dict[str, Any]:
        data = asdict(self)
        del data["case"], data["unverifiable"], data["plan"]["unit"]  # the frame has the unit
        for name in ("rows", "spare_rows"):  # thousands of rows need not repeat their field names
            data["draw"][name] = [astuple(row) for row in getattr(self.draw, name)]
        return data

    @classmethod
    def from_data(cls, data: dict[str, Any], version: int) -> Self:
        frame, plan, draw = data["frame"], data["plan"], data["draw"]
        frame["origin"] = Origin(**frame["origin"])
        frame["reconciliation"] = [Subtotal(**entry) for entry in frame["reconciliation"]]
        frame["unit"] = plan["unit"] = Unit(*frame.get("unit", CLAIMS))
        planned_rule = plan["recipe"].pop("rule", None)
        plan["recipe"] = Recipe(**plan["recipe"], rule=planned_rule and Rule(**planned_rule))
        plan["strata"] = [Stratum(**stratum) for stratum in plan["strata"]]
        for name in ("rows", "spare_rows"):
            draw[name] = [Selection(*row[:5], pennies=tuple(row[5])) for row in draw[name]]  # type: ignore[misc]
        if data["check"] and data["check"].get("stress"):
            data["check"]["stress"] = StressRecord(**data["check"]["stress"])
        parts: dict[str, Any] = {
            "frame": FrameRecord(**frame),
            "plan": PlanRecord(**plan),
            "draw": DrawRecord(**draw),
            "check": data["check"] and CheckRecord(**data["check"]),
            "rule": data["rule"] and _stored_rule(Rule(**data["rule"]), version),
        }
        return cls(**data | parts)


def _layout(plan: Layout) -> dict[str, Any]:
    return {each.name: getattr(plan, each.name) for each in fields(Layout)}


def _stored_rule(rule: Rule, version: int) -> Rule:
    """A preset in format 1 is brought up to date, unless it had been modified."""
    preset = RULES.get(rule.key)
    if version > 1 or preset is None:
        return rule
    modified = any(getattr(rule, term) != getattr(preset, term) for term in _RULE_TERMS)
    if modified or rule.missing not in (None, preset.missing):
        return replace(rule, missing=rule.missing or preset.missing)
    return preset


def check_sample(sample: object) -> Sample:
    return check_type("sample", sample, Sample, "the result of draw(plan)")


def history_texts(history: History) -> list[str]:
    if isinstance(history, str) or not isinstance(history, Iterable):
        raise AuditError(
            Option("history", history), " is not a list. Give a list of the earlier seeds."
        )
    return [seed_text(check_seed(seed)) for seed in history]
