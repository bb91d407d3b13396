"""The changes worth trying on a plan that does not hold."""

import math
from dataclasses import dataclass
from typing import Any

from auditwidgets.core.advice.cautions import rule_cautions
from auditwidgets.core.advice.judging import NO_ERRORS, faults
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.advice.recommend import SIMPLE_RANDOM, recommended_options, rule_minimum
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.simulation.results import Simulation

PENNIES = SIMPLE_RANDOM | {"design": "penny", "bound": "penny"}
RECOMMENDED = "Use the recommended plan"
STRATA = 4
PER_STRATUM = 10
ASSURANCE = 0.9
LARGEST_SAMPLE = 5_000


@dataclass(frozen=True)
class Candidate:
    label: str
    changes: dict[str, Any]

    def along_with(self, other: "Candidate") -> "Candidate":
        label = f"{self.label} and {other.label[0].lower()}{other.label[1:]}"
        return Candidate(label, self.changes | other.changes)


def replanned(plan: Plan, changes: dict[str, Any], progress: Progress | None) -> Plan:
    return make_plan(**(keywords_of(plan) | changes), progress=progress)


def keywords_of(plan: Plan) -> dict[str, Any]:
    options = plan.inputs()
    target = options.pop("target")
    return options | {"strata": options.pop("stratify"), target.kind: target.value}


def changes_to(plan: Plan, method: dict[str, Any]) -> dict[str, Any]:
    """The keywords that give a plan another method at the same target, and no needless ones."""
    present, wanted = keywords_of(plan), {"by": None} | method
    if plan.target.kind == "allocation":  # sizes for strata that will be gone
        wanted |= {"allocation": None, "size": plan.size}
    return {name: value for name, value in wanted.items() if present.get(name) != value}


def to_recommended(plan: Plan) -> dict[str, Any]:
    """The plan's own target and confidence level stay, since the user chose them."""
    options: dict[str, Any] = recommended_options(plan.rule) | {"assurance": None}
    floor = options["min_size"] if plan.target.is_margin else rule_minimum(plan.rule)
    options["min_size"] = max(floor, plan.min_size)
    changes = changes_to(
        plan, {k: v for k, v in options.items() if k not in ("size", "confidence")}
    )
    if plan.target.kind in ("size", "allocation") and plan.size < options["min_size"]:
        changes["size"] = min(options["min_size"], plan.claims.size)
    return changes


def fits_rule(changed: Plan, original: Plan) -> bool:
    """Whether a changed plan can be appraised under its rule, and departs from it no further."""
    rule = changed.rule
    if rule and rule.nets_underpayments and not changed.covers_underpayments:
        return False
    return set(rule_cautions(changed, rule)) <= set(rule_cautions(original, rule))


def candidates_for(result: Simulation) -> list[list[Candidate]]:
    """Families of changes, the recommended plan first. The first of a family to hold is offered."""
    plan, wrong = result.plan, faults(result)
    methods, larger = _other_methods(plan), _larger_samples(result)
    best = Candidate(RECOMMENDED, to_recommended(plan))
    lead = [best, *map(best.along_with, larger)] if best.changes else []
    if {"no_errors_found", "margin_met"} & set(wrong) and larger:
        # Too small a sample is the trouble, and another method alone would not cure it.
        methods = [[family[0].along_with(more) for more in larger] for family in methods[:2]]
    # A larger sample seldom mends a bound that fails, so then it is the last thing to try alone.
    families = (
        [lead, *methods, larger] if "lower_bound_holds" in wrong else [lead, larger, *methods]
    )
    if "margin_met" in wrong and plan.assurance is None and plan.target.is_margin:
        label = f"Size to meet the margin in {ASSURANCE:.0%} of audits"
        families.append([Candidate(label, {"assurance": ASSURANCE})])
    return [family for family in families if family]


def _other_methods(plan: Plan) -> list[list[Candidate]]:
    if not plan.sampling.equal_chances:
        return []
    design = changes_to(plan, PENNIES)
    pennies = [Candidate("Sample pennies", design)]
    if plan.target.is_margin:
        pennies.append(Candidate(f"Sample {plan.size:,} pennies", design | {"min_size": plan.size}))
    families = [pennies]
    if not BOUNDS[plan.bound].guarantee:
        # It always holds, but can recover very little.
        families.append([Candidate("Use the minimum-sum bound", {"bound": "minimum_sum"})])
    if not BOUNDS[plan.bound].uses_standard_error:
        return families
    other = "expansion" if plan.estimator == "ratio" else "ratio"
    families.append([Candidate(f"Use the {other} estimator", {"estimator": other})])
    floor = {"min_per_stratum": max(plan.min_per_stratum, PER_STRATUM)}
    if len(plan.strata) == 1:
        families.append([Candidate(f"Use {STRATA} strata", {"strata": STRATA} | floor)])
    elif plan.min_per_stratum < PER_STRATUM:
        families.append([Candidate(f"Review at least {PER_STRATUM} in each stratum", floor)])
    return families


def _larger_samples(result: Simulation) -> list[Candidate]:
    plan = result.plan
    if plan.target.kind in ("size", "allocation"):
        return []
    first = 2.0 * plan.size
    if result.no_errors_found > NO_ERRORS[0]:
        # Aim a little under the limit, so that the simulation's own noise does not undo it.
        chance = min(result.no_errors_found, 0.999)
        first = plan.size * math.log(0.8 * NO_ERRORS[0]) / math.log(chance)
    most = plan.claims.size if plan.sampling.equal_chances else LARGEST_SAMPLE
    sizes = sorted({min(10 * math.ceil(first * factor / 10), most) for factor in (1, 2, 4)})
    return [
        Candidate(f"Raise the sample to {size:,}", {"min_size": size})
        for size in sizes
        if plan.size < size <= LARGEST_SAMPLE
    ]
