"""Dollar-unit sampling: review the largest claims, and draw cents of the rest with replacement."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache, partial
from itertools import islice
from typing import Any

import numpy as np
from scipy.special import bdtr

from auditwidgets.core.arrays import Floats, Ints, row_sums, run_starts, sum_money, to_cents
from auditwidgets.core.bounds.dollar_units import DOLLAR_UNITS, DollarUnits
from auditwidgets.core.bounds.samples import Samples
from auditwidgets.core.bounds.simplex import approximate_quantiles
from auditwidgets.core.checks import AuditError
from auditwidgets.core.designs.batches import Batch, batch_rows, reviewed_once
from auditwidgets.core.designs.design import Design, Hits, RandomNumbers
from auditwidgets.core.designs.penny import locate_pennies
from auditwidgets.core.designs.steps import PlanFigures
from auditwidgets.core.designs.take_all import MAX_REVIEWS, Budgets, Taints
from auditwidgets.core.designs.unreviewed import unreviewed_claims
from auditwidgets.core.frame.by_amount import amount_order
from auditwidgets.core.frame.groups import Estimator, Group
from auditwidgets.core.frame.ordering import frame_order
from auditwidgets.core.frame.population import Population
from auditwidgets.core.messages import Message, Option, Size, Unit
from auditwidgets.core.models import ErrorModel, PolynomialModel
from auditwidgets.core.models.variance import WeightedVariance
from auditwidgets.core.requests import Layout, Request, Sizing, Stratum
from auditwidgets.core.strata.partition import Partition
from auditwidgets.core.summary import Step, counted, digits, to_the_cent

# A size near the usual answer, from which the search for a margin starts.
FIRST_SIZE = 60


class DollarUnitSampling(Design):
    key, name, unit = "dollar_unit", "Dollar-unit sample", DOLLAR_UNITS
    draws_spares, takes_cap = False, True

    def size(self, request: Request) -> Sizing:
        paid_claims = budgets_of(request.claims).paid_claims
        if not paid_claims:
            raise AuditError(Option("design", self.key), " needs a payment of at least a cent.")
        if not request.target.is_margin:
            return _sizing(request, int(request.target.value))
        at = cache(partial(_sizing, request))
        # Past the paid claims, only a minimum size can call for more reviews.
        least = min(request.min_size, request.claims.size)
        most = max(paid_claims if paid_claims <= MAX_REVIEWS else MAX_REVIEWS, least)
        too_few, enough, size = least - 1, most + 1, min(max(FIRST_SIZE, least), most)
        for tries in itertools.count():
            sizing = at(size)
            too_few, enough = (too_few, size) if request.is_met(sizing) else (size, enough)
            if enough - too_few == 1:
                break
            # The variance falls roughly as 1/m. If such guesses are slow to settle, bisect.
            excess = (request.z * sizing.standard_error / sizing.margin) ** 2
            guess = math.ceil(min(size + sizing.draws * (excess - 1), 4 * size))
            size = min(
                max(guess if tries < 8 else (too_few + enough) // 2, too_few + 1), enough - 1
            )
        return at(enough)

    def select(
        self, numbers: RandomNumbers, amounts: Floats, size: int, spares: int, layout: Layout
    ) -> tuple[Hits, int]:
        largest, cents = np.argsort(-amounts, kind="stable")[: layout.take_all], to_cents(amounts)
        hits: Hits = {position: [] for position in (largest + 1).tolist()}
        cents[largest] = 0
        for position, penny in islice(
            locate_pennies(numbers(int(cents.sum())), cents), layout.draws
        ):
            hits.setdefault(position, []).append(penny)
        return hits, len(hits)

    def simulate(
        self,
        partition: Partition,
        layout: Layout,
        truth: ErrorModel,
        runs: int,
        rng: np.random.Generator,
    ) -> Iterator[Batch]:
        claims, take_all, draws = partition.claims, layout.take_all, layout.draws
        rest, largest = np.split(_largest_last(claims, take_all), [claims.size - take_all])
        amounts = claims.sorted_amounts[: len(rest)]
        cents = to_cents(amounts)
        ends = np.cumsum(cents)
        others = (
            unreviewed_claims(claims, truth, truth.moments(claims), rest, draws) if draws else None
        )
        for rows in batch_rows(runs, take_all + draws + (others.drawn if others else 0)):
            pennies = np.sort(rng.integers(ends[-1] if draws else 1, size=(rows, draws)), axis=1)
            places = np.searchsorted(ends, pennies, side="right")
            index = np.hstack([np.broadcast_to(largest, (rows, take_all)), rest[places]])
            errors = truth.draw(claims, index, rng)
            errors[:, take_all:], first = reviewed_once(errors[:, take_all:], places)
            sample = DollarUnits(
                claims.amounts[index],
                errors,
                claims.size,
                claims.total,
                take_all=take_all,
                drawn_total=layout.drawn_total,
                first=first,
                positions=pennies + 1 - (ends[places] - cents[places]),
                underpayment_cap=layout.underpayment_cap,
                exact=False,
            )
            total = sample.take_all_errors + row_sums(sample.drawn[1] * first)
            if others:
                total += others.draw_total(places, sample.drawn[0], rng, first)
            yield Batch([sample], total)

    def reviewed(
        self,
        paid: Floats,
        errors: Floats,
        pennies: Sequence[Sequence[int]],
        frame_total: float,
        **options: Any,
    ) -> Samples:
        hits = np.array([len(each) for each in pennies])
        certain, drawn = np.flatnonzero(hits == 0), np.arange(len(hits)).repeat(hits)
        columns, drawn_total = (
            np.append(certain, drawn),
            round(frame_total - sum_money(paid[certain]), 2),
        )
        if len(drawn) == 1 or (not len(drawn) and drawn_total > 0.005 * (1 + len(certain))):
            raise AuditError(
                f"The sample has {counted(len(drawn), 'draw')} for the {to_the_cent(drawn_total)} "
                "outside its take-all part. It needs at least two."
            )
        places = np.array([[penny for each in pennies for penny in each]], dtype=np.int64)
        return DollarUnits(
            paid[None, columns],
            errors[None, columns],
            round(100 * frame_total) if len(drawn) else len(certain),
            frame_total,
            take_all=len(certain),
            drawn_total=drawn_total if len(drawn) else 0.0,
            first=run_starts(drawn)[None],
            positions=places if places.all() else None,
            **options,
        )

    def clean_chance(self, partition: Partition, sizing: Sizing, known: ErrorModel) -> float:
        """An upper bound where errors are partial: those are found more often than whole ones."""
        share = known.share_in_error(partition.claims)
        if isinstance(known, PolynomialModel) and not known.reads_lines:
            share = (1 - known.clean_chance(whole := Group(partition.claims))) / whole.paid_share
        return sizing.size * math.log(max(1 - share, 1e-300))

    def variances(self, partition: Partition, request: Request, sizing: Sizing) -> list[float]:
        return [sizing.draws * (sizing.standard_error / (sizing.drawn_total or 1.0)) ** 2]

    def expected_bound(self, request: Request, sizing: Sizing) -> float:
        """Gaffke's bound, averaged over taints of two values with the model's mean and variance."""
        expected, draws = sizing.worst.expected_total(request.claims), sizing.draws
        mean = (
            Taints(request.claims, request.model, sizing.take_all).mean(sizing.worst)
            if draws
            else 0
        )
        if mean <= 0:
            return expected
        (variance,) = self.variances(Partition(request.claims, sizing.strata), request, sizing)
        taint, wrong = mean + variance / mean, np.arange(draws + 1.0)
        chances = np.diff(bdtr(wrong, draws, mean / taint), prepend=0.0)
        wrong, chances = wrong[chances > 1e-12], chances[chances > 1e-12]
        knots = np.broadcast_to([taint, 0.0, -request.underpayment_cap], (len(wrong), 3))
        counts = np.column_stack([wrong, draws - wrong, np.ones(len(wrong))])
        limits = sizing.drawn_total * approximate_quantiles(knots, 1 - request.confidence, counts)
        return float(chances @ np.maximum(expected - sizing.drawn_total * mean + limits, 0.0))

    def task(self, sizing: Sizing, frame: str) -> str:
        opening = "Review about " if sizing.draws else "Review "
        return Message(opening, Size(f"{sizing.size:,}"), f" of {frame}")

    def facts(self, sizing: Sizing, unit: Unit) -> list[tuple[str, str]]:
        return [("Design", _in_words(sizing, unit))]

    def method_name(self, estimator: Estimator) -> str:
        return "Dollar-unit sampling"

    def describe(self, plan: PlanFigures) -> str:
        text = f"A dollar-unit sample. {_in_words(plan, plan.unit)}"
        if plan.draws:
            one = plan.unit.with_article.capitalize()
            text += f" {one} that is drawn twice is reviewed once and counted twice."
        return text

    def steps(self, plan: PlanFigures, z: float) -> Iterator[Step]:
        units = plan.unit.plural
        yield Step(
            f"Take-all {units}",
            "k, those with the largest payments, all reviewed",
            "",
            f"{plan.take_all:,}",
        )
        if not plan.draws:
            return
        total, variance = plan.drawn_total, plan.variances[0]
        yield Step(f"Paid on the other {units}", "R", "", to_the_cent(total))
        own = " + Σv" if plan.options.get("method", "roberts") == "roberts" else ""
        formula = f"σ² = Σ(m² + v) / (x × R) − ((Σm)²{own}) / R², over those {units}"
        yield Step("Expected variance of a taint", formula, "", digits(variance))
        formula = f"the most that are expected to keep the reviews within {plan.size:,}"
        yield Step("Draws", formula, "", f"{plan.draws:,}")
        numbers = f"{digits(total)} × √({digits(variance)} / {plan.draws:,})"
        yield Step(
            "Standard error", "SE = R × √(σ² / draws)", numbers, to_the_cent(plan.standard_error)
        )


def _in_words(layout: Layout, unit: Unit) -> str:
    if not layout.draws:
        return f"Every {unit.singular} with a payment is reviewed."
    total = to_the_cent(layout.drawn_total)
    draws = f"{layout.draws:,} cents are drawn at random, with replacement, from the {total}"
    if not layout.take_all:
        return f"In all, {draws} paid."
    largest = unit.largest(layout.take_all).capitalize()
    verb = "is" if layout.take_all == 1 else "are"
    return f"{largest} {verb} reviewed, and {draws} paid on the rest."


def budgets_of(claims: Population) -> Budgets:
    return claims.memo.get("dollar-unit budgets", lambda: Budgets(claims))


def _sizing(request: Request, reviews: int) -> Sizing:
    claims, budgets = request.claims, budgets_of(request.claims)
    if MAX_REVIEWS < reviews < budgets.paid_claims:
        raise AuditError(
            f"This needs more than {MAX_REVIEWS:,} reviews, the most that a dollar-unit sample "
            f"may have. Widen the margin, or sample {claims.unit.plural}."
        )
    layout = budgets.best(reviews)
    # A census has no variance at any rate, so its worst case is that of the whole frame.
    taints = Taints(claims, request.model, layout.take_all if layout.draws else 0)
    variance = WeightedVariance([taints], [1.0], request.estimator, request.method)
    worst = variance.worst(request.model, relative=request.target.kind == "precision")
    error = layout.drawn_total * math.sqrt(variance.at(worst) / (layout.draws or 1))
    margin, frame = request.margin_at(worst), Group(claims)
    return Sizing(
        **vars(layout),
        size=reviews,
        margin=request.z * error if margin is None else margin,
        standard_error=error,
        strata=(Stratum(*frame.amount_range, claims.size, reviews, claims.total),),
        worst=worst,
    )


def _largest_last(claims: Population, take_all: int) -> Ints:
    """The claims in order of amount, with a tie for the take-all settled as a draw settles it."""
    order, amounts, cut = amount_order(claims), claims.sorted_amounts, claims.size - take_all
    if 0 < cut < claims.size and amounts[cut - 1] == amounts[cut]:
        numbered, order = frame_order(claims, "sorted"), order.copy()
        order[amounts == amounts[cut]] = numbered[claims.amounts[numbered] == amounts[cut]][::-1]
    return order
