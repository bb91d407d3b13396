"""Each formula behind a plan or an appraisal, with its numbers filled in."""

from collections.abc import Iterator
from dataclasses import dataclass

from scipy.special import ndtri

from auditwidgets.core.appraisal import Appraisal, StratumAppraisal
from auditwidgets.core.appraisal.results import ModelTerms
from auditwidgets.core.summary import money
from auditwidgets.core.variance import sampling_weight
from auditwidgets.files.audit.records import FrameRecord, PlanRecord

MOMENTS = {
    "AllOrNothing": "m = πx and v = π(1 − π)x²",
    "LineItem": "m = πx + (1 − π)λp and v = π(1 − π)(x − λp)² + (1 − π)λ(1 − λ)q, where λ is the "
    "line error rate, p the sum of the claim's probable errors and q the sum of their squares",
    "UniformPartial": "m = πx and v = π(1 − π)x²/3",
    "AmountDependent": "m = πx and v = π(1 − π)x², where π depends on x",
}
_VARIANCES = {
    ("expansion", "roberts"): "var(m) + (1 − 1/N) × mean(v)",
    ("expansion", "total"): "var(m) + mean(v)",
    ("ratio", "roberts"): "mean[(m − xΣm/X)² + (1 + Σx²/X² − 2x/X) × v]",
    ("ratio", "total"): "mean[(m − xΣm/X)² + v]",
}
_STRATUM_VARIANCE = "N² × σ² × (N − n) / (n × (N − 1))"


@dataclass(frozen=True)
class Step:
    """`numbers` is `formula` with its symbols replaced, or empty where that would take a page."""

    label: str
    formula: str
    numbers: str
    result: str


def _n(value: float) -> str:
    """Enough digits for the result to be checked on a calculator."""
    whole_digits = len(f"{abs(value):.0f}")
    decimals = max(2, 7 - whole_digits) if abs(value) >= 1 or not value else 9
    text = f"{abs(value):,.{decimals}f}".rstrip("0").rstrip(".")
    return f"(−{text})" if value < 0 else text


def _cents(dollars: float) -> str:
    return money(dollars, cents=True)


def plan_steps(frame: FrameRecord, plan: PlanRecord) -> Iterator[Step]:
    level = (1 + plan.confidence) / 2
    z, options = float(ndtri(level)), plan.recipe.options
    yield Step(
        "Critical value", "z = NORM.S.INV((1 + confidence) / 2)", f"NORM.S.INV({_n(level)})", _n(z)
    )
    if "relative_margin" in options:
        numbers = f"{_n(options['relative_margin'])} × {_n(frame.total)}"
        yield Step("Target margin", "E = share × X", numbers, _cents(plan.margin))
    if "precision" in options:
        numbers = f"{_n(options['precision'])} × {_n(plan.margin / options['precision'])}"
        yield Step("Target margin", "E = precision × Σm", numbers, _cents(plan.margin))
    variance = "σ² = " + _VARIANCES[plan.estimator, options.get("method", "roberts")]
    if plan.design == "penny":
        spread, pennies = plan.share * (1 - plan.share) / 100**2, round(100 * frame.total)
        yield Step("Pennies paid", "N = 100 × X", f"100 × {_n(frame.total)}", f"{pennies:,}")
        numbers = f"{_n(plan.share)} × (1 − {_n(plan.share)}) / 100²"
        formula = "σ² = P × (1 − P) / 100², with P = Σm / X"
        yield Step("Variance of a penny", formula, numbers, f"{spread:.12f}".rstrip("0"))
        yield from _simple_steps(plan, pennies, spread, z)
    elif len(plan.strata) == 1:
        yield Step("Expected variance", variance, "", _n(plan.variances[0]))
        yield from _simple_steps(plan, frame.size, plan.variances[0], z)
    else:
        yield Step("Expected variance", f"{variance}, within each stratum", "", "")
        yield from _stratified_steps(plan)
    numbers = f"{_n(z)} × {_n(plan.standard_error)}"
    yield Step("Expected margin", "z × SE", numbers, _cents(z * plan.standard_error))


def _simple_steps(plan: PlanRecord, units: int, variance: float, z: float) -> Iterator[Step]:
    if "size" not in plan.recipe.options:
        spread = (z * units) ** 2 * variance
        exact = units * spread / (plan.margin**2 * (units - 1) + spread) if spread else 0.0
        yield Step(
            "Sample size",
            "n = z² × N³ × σ² / (E² × (N − 1) + z² × N² × σ²)",
            f"{_n(z)}² × {units:,}³ × {_n(variance)} / ({_n(plan.margin)}² × {units - 1:,} + "
            f"{_n(z)}² × {units:,}² × {_n(variance)})",
            f"{exact:,.2f}",
        )
        why = "raised to the minimum size"
        if plan.recipe.options.get("assurance"):
            why = "set by simulation, for the assurance asked"
        elif plan.size - exact <= 1:
            why = "rounded up"
        yield Step("Size used", f"n, {why}", "", f"{plan.size:,}")
    numbers = _variance_numbers(units, plan.size, variance)
    yield Step(
        "Standard error",
        f"SE = √({_STRATUM_VARIANCE})",
        numbers and f"√({numbers})",
        _cents(plan.standard_error),
    )


def _stratified_steps(plan: PlanRecord) -> Iterator[Step]:
    parts = []
    for number, (stratum, variance) in enumerate(zip(plan.strata, plan.variances, strict=True), 1):
        parts.append(sampling_weight(stratum.claims, stratum.size) * variance)
        numbers = _variance_numbers(stratum.claims, stratum.size, variance)
        formula = f"V = {_STRATUM_VARIANCE}" if numbers else "V = 0, as every claim is reviewed"
        yield Step(f"Stratum {number}", formula, numbers, f"{parts[-1]:,.2f}")
    numbers = f"√({' + '.join(map(_n, parts))})"
    yield Step("Standard error", "SE = √(ΣV)", numbers, _cents(plan.standard_error))


def _variance_numbers(claims: int, size: int, variance: float) -> str:
    if size == claims:
        return ""
    return f"{claims:,}² × {_n(variance)} × {claims - size:,} / ({size:,} × {claims - 1:,})"


def appraisal_steps(result: Appraisal) -> Iterator[Step]:
    several = len(result.strata) > 1
    for stratum in result.strata:
        yield from _stratum_steps(result, stratum, f"Stratum {stratum.label}: " * several)
    if several:
        numbers = " + ".join(_n(stratum.estimate) for stratum in result.strata)
        yield Step("Estimate", "Y = the sum over strata", numbers, _cents(result.estimate))
        numbers = " + ".join(f"{_n(stratum.standard_error)}²" for stratum in result.strata)
        yield Step("Standard error", "SE = √(ΣSE²)", f"√({numbers})", _cents(result.standard_error))
    yield _critical_step(result, "two-sided", (1 + result.confidence) / 2, result.critical_value)
    numbers = f"{_n(result.critical_value)} × {_n(result.standard_error)}"
    yield Step("Precision", "critical value × SE", numbers, _cents(result.precision))
    yield from _bound_steps(result)


def _stratum_steps(result: Appraisal, stratum: StratumAppraisal, prefix: str) -> Iterator[Step]:
    claims, size, errors = stratum.frame_size, stratum.size, _n(stratum.error_sum)
    estimate = _cents(stratum.estimate)
    label = f"{prefix}estimate" if prefix else "Estimate"
    if size == claims:
        yield Step(label, "Y = Σy, as every claim was reviewed", errors, estimate)
        return
    if result.estimator == "ratio" and stratum.paid_sum:
        numbers = f"{_n(stratum.frame_total or 0)} × {errors} / {_n(stratum.paid_sum)}"
        yield Step(label, "Y = X × Σy / Σx", numbers, estimate)
    else:
        yield Step(label, "Y = N × Σy / n", f"{claims:,} × {errors} / {size:,}", estimate)
    yield Step(
        f"{prefix}standard error" if prefix else "Standard error",
        "SE = N × s × √((1 − n/N) / n)",
        f"{claims:,} × {_n(stratum.spread)} × √((1 − {size:,}/{claims:,}) / {size:,})",
        _cents(stratum.standard_error),
    )


def _critical_step(result: Appraisal, sides: str, level: float, value: float) -> Step:
    label = f"Critical value, {sides}"
    if freedom := result.degrees_of_freedom:
        formula = "Student's t on n − 1 degrees of freedom"
        return Step(label, formula, f"T.INV({_n(level)}; {freedom:,})", _n(value))
    return Step(label, "z, the normal quantile", f"NORM.S.INV({_n(level)})", _n(value))


def _bound_steps(result: Appraisal) -> Iterator[Step]:
    label, bound, risk = (
        "One-sided lower bound",
        _cents(result.lower_bound),
        _n(1 - result.confidence),
    )
    if not result.claims_in_error:
        yield Step(label, "Zero, as no error was found", "", bound)
    elif result.bound == "classical":
        critical = result.one_sided_critical_value
        yield _critical_step(result, "one-sided", result.confidence, critical)
        numbers = f"{_n(result.estimate)} − {_n(critical)} × {_n(result.standard_error)}"
        yield Step(label, "Y − critical value × SE", numbers, bound)
    elif result.bound == "penny":
        wrong, right = result.claims_in_error, result.size - result.claims_in_error
        formula = "N × BETA.INV(1 − confidence; e; n − e + 1) / 100, with e pennies in error"
        numbers = f"{result.frame_size:,} × BETA.INV({risk}; {wrong:,}; {right + 1:,}) / 100"
        yield Step(label, formula, numbers, bound)
    elif terms := result.model_terms:
        yield from _model_steps(terms)
        quantile = f"BETA.INV({risk}; {_n(terms.a)}; {_n(terms.b)})" if terms.a else "0"
        numbers = f"{_n(terms.unreviewed)} × {quantile} − {_n(terms.continuity)}"
        formula = "Σy + MAX(U × BETA.INV(1 − confidence; r × n*; (1 − r) × n*) − C; 0)"
        yield Step(label, formula, f"{_n(terms.found)} + MAX({numbers}; 0)", bound)
    else:
        yield from _minimum_sum_steps(result)
        found = sum(stratum.error_sum for stratum in result.strata)
        formula = "Σy + the L − e smallest payments that were not sampled"
        yield Step(label, formula, f"{_n(found)} + {_n(result.lower_bound - found)}", bound)


def _model_steps(terms: ModelTerms) -> Iterator[Step]:
    if not terms.variance:
        return
    for label, meaning, dollars in (
        ("Paid but not reviewed", "U = X − Σx", terms.unreviewed),
        ("Projected overpayment", "P = (X − Σx) × Σy / Σx, summed over strata", terms.projected),
        ("Added correct claim", "A, the dollars that it stands for", terms.added_claim),
        ("Continuity correction", "C, which matters only near a census", terms.continuity),
    ):
        yield Step(label, meaning, "", _cents(dollars))
    base, share = f"({_n(terms.unreviewed)} + {_n(terms.added_claim)})", _n(terms.share)
    yield Step("Share in error", "r = P / (U + A)", f"{_n(terms.projected)} / {base}", share)
    yield Step("Variance", "V, of the projection with the added claim", "", _n(terms.variance))
    yield Step(
        "Effective sample size",
        "n* = r × (1 − r) × (U + A)² / V",
        f"{share} × (1 − {share}) × {base}² / {_n(terms.variance)}",
        _n(terms.effective_size),
    )


def _minimum_sum_steps(result: Appraisal) -> Iterator[Step]:
    sampled = sum(stratum.size < stratum.frame_size for stratum in result.strata)
    risk = _n(1 - result.confidence ** (1 / max(sampled, 1)))
    for stratum in result.strata:
        yield Step(
            "Fewest whole errors" + f", stratum {stratum.label}" * (len(result.strata) > 1),
            f"L = the fewest of {stratum.frame_size:,} claims for which a sample of "
            f"{stratum.size:,} has a chance of {risk} or more of finding at least "
            f"e = {stratum.whole_errors} wholly in error",
            "",
            f"{stratum.fewest_whole_errors:,}",
        )
