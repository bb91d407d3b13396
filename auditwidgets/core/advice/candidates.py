"""The changes worth trying on a plan that does not hold."""

import math
from dataclasses import dataclass
from typing import Any

from auditwidgets.core.advice.judging import NO_ERRORS, faults
from auditwidgets.core.advice.plan import plan as make_plan
from auditwidgets.core.bounds import BOUNDS
from auditwidgets.core.plans import Plan
from auditwidgets.core.progress import Progress
from auditwidgets.core.simulation.results import Simulation

SAFER_BOUNDS: tuple[str, ...] = ("model", "minimum_sum")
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


def replanned(plan: Plan, changes: dict[str, Any], progress: Progress) -> Plan:
    options = plan.inputs()
    target = options.pop("target")
    options |= {"strata": options.pop("stratify"), target.kind: target.value}
    return make_plan(**(options | changes), progress=progress)


def candidates_for(result: Simulation) -> list[list[Candidate]]:
    """Families of changes, the least disruptive first. The first of a family to hold is offered."""
    plan, wrong = result.plan, faults(result)
    methods, larger = _other_methods(plan), _larger_samples(result)
    if not {"no_errors_found", "margin_met"} & set(wrong) or not larger:
        return [family for family in (*methods, larger) if family]
    # Too small a sample is the trouble, and another method alone would not cure it.
    families = [[family[0].along_with(more) for more in larger] for family in methods[:2]]
    # A larger sample seldom mends a bound that fails, so then it is the last thing to try alone.
    families.insert(len(families) if "lower_bound_holds" in wrong else 0, larger)
    if "margin_met" in wrong and plan.assurance is None:
        label = f"Size to meet the margin in {ASSURANCE:.0%} of audits"
        families.append([Candidate(label, {"assurance": ASSURANCE})])
    return families


def _other_methods(plan: Plan) -> list[list[Candidate]]:
    if not plan.sampling.equal_chances:
        return []
    # The minimum-sum bound always holds but can recover very little, so it is the fallback.
    bounds = [
        Candidate(f"Use the {BOUNDS[bound].name} bound", {"bound": bound})
        for bound in SAFER_BOUNDS
        if bound != plan.bound
    ]
    design = {"design": "penny", "bound": "penny", **({"strata": 1} if plan.stratify != 1 else {})}
    pennies = [Candidate("Sample pennies", design)]
    if plan.target.kind != "size":
        pennies.append(Candidate(f"Sample {plan.size:,} pennies", design | {"min_size": plan.size}))
    families = [bounds, pennies]
    if BOUNDS[plan.bound].uses_standard_error:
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
    if plan.target.kind == "size":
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
