"""Dollar-unit sampling, as pins dropped on a line of claims, and what redrawing does to it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import ipywidgets as ipw
import numpy as np
from markupsafe import Markup

from auditwidgets.core.advice.plan import plan
from auditwidgets.core.appraisal import Appraisal, appraise_dollar_units
from auditwidgets.core.arrays import Floats
from auditwidgets.core.drawing import Sample, draw
from auditwidgets.core.models import AllOrNothing
from auditwidgets.core.plans import Plan
from auditwidgets.core.summary import money
from auditwidgets.panels.lessons.drawings import (
    ALLOWED,
    NOT_REVIEWED,
    OVERPAID,
    Pile,
    heading,
    pile_up,
    scattered_errors,
    truth_and_latest,
)
from auditwidgets.panels.lessons.patterns import errors_at_one_end
from auditwidgets.panels.lessons.picture import RepeatedDraws
from auditwidgets.panels.parts.chart import PRESENT, Pen
from auditwidgets.panels.parts.fields import Label, Scale
from auditwidgets.panels.parts.widgets import box, tag, text

_PATTERNS: dict[str, Callable[[Floats], Floats]] = {
    "Scattered, some of them partial": lambda paid: np.maximum(
        scattered_errors(paid, 0.4), scattered_errors(paid, 0.7) / 2
    ),
    "Only the smaller claims": lambda paid: errors_at_one_end(paid, 0.8, largest=False),
    "Only the largest claims": lambda paid: errors_at_one_end(paid, 0.2, largest=True),
    "A quarter of every claim": lambda paid: paid / 4,
}
_PATTERN = Label("Where the errors are", "They stay the same from one sample to the next.")
_SIZE = Label("Claims to review", "About how many claims each sample reaches.", "Sample size")
_TRIES = Label(
    "Samples drawn in secret",
    "The auditor appraises this many samples, and shows only the one with the highest bound.",
    "Seed",
)
_KEYS = {
    "Cent drawn": PRESENT,
    "Not reviewed": NOT_REVIEWED,
    "Allowed": ALLOWED,
    "Overpaid": OVERPAID,
}


@dataclass(frozen=True)
class DollarAudit:
    """A dollar-unit sample, and its appraisal."""

    sample: Sample
    appraisal: Appraisal


def audit(made: Plan, errors: Floats, seed: int) -> DollarAudit:
    """Draw a dollar-unit plan's sample, and appraise it as if the reviewers found these errors."""
    sample = draw(made, seed=seed)
    hits = [len(row.pennies) for row in sample.rows]
    found = errors[sample.index()]
    return DollarAudit(
        sample, appraise_dollar_units(sample.amounts, found, hits, frame_total=made.claims.total)
    )


class DollarLine(RepeatedDraws[DollarAudit]):
    """Sixty claims laid end to end. Each click draws cents from them, and appraises the sample.

    Examples
    --------
    >>> picture = DollarLine()
    >>> result = picture.outcomes[0].appraisal
    >>> result.lower_bound < result.estimate
    True
    """

    def build(self) -> Sequence[ipw.Widget]:
        self.add_controls()
        self.claims = self.stand_ins("neter", 60)
        self.drawing = text("aw-drawing")
        self.estimates = Pile("Estimated overpayment", Pen("bars"))
        self.bounds = Pile("Gaffke's lower bound", Pen("bars"))
        charts = box("aw-columns", self.estimates.chart.widget, self.bounds.chart.widget)
        return [self.drawing, charts]

    def add_controls(self) -> None:
        self.add_choice("pattern", _PATTERN, {name: name for name in _PATTERNS})
        self.add_slider("size", _SIZE, 10, Scale(5, 25, 1))

    def prepare(self) -> Callable[[int], DollarAudit]:
        size = int(self.settings["size"])
        made = plan(self.claims, AllOrNothing(None), size=size, design="dollar_unit")
        errors = self.errors = _PATTERNS[self.settings["pattern"]](self.claims.amounts)
        return lambda seed: audit(made, errors, seed)

    def show(self) -> None:
        latest, truth, reach = self.outcomes[-1], self.errors.sum(), self.claims.total
        self.drawing.write(
            heading(f"Sample {len(self.outcomes):,}, seed {latest.sample.seed}", _KEYS),
            _line(latest.sample, self.errors),
            _working(latest, self.errors),
        )
        estimates = np.array([each.appraisal.estimate for each in self.outcomes])
        bounds = np.array([each.appraisal.lower_bound for each in self.outcomes])
        top = max(pile_up(each, reach)[0].max() for each in (estimates, bounds))
        self.estimates.show(
            f"Mean estimate: {money(estimates.mean())}", estimates, truth, reach, top
        )
        title = f"The bound held in {np.count_nonzero(bounds <= truth):,} of {len(bounds):,}"
        keys = truth_and_latest(truth, len(bounds)) | {"Too high": OVERPAID}
        self.bounds.show(title, bounds, truth, reach, top, keys=keys)


class BestOfSeveral(DollarLine):
    """An auditor who draws several samples, and shows only the one that demands the most.

    Examples
    --------
    >>> BestOfSeveral().settings["tries"]
    1
    """

    def add_controls(self) -> None:
        self.settings |= {"pattern": "Only the smaller claims", "size": 10}
        self.add_slider("tries", _TRIES, 1, Scale(1, 10, 1))

    def prepare(self) -> Callable[[int], DollarAudit]:
        honest, tries = super().prepare(), int(self.settings["tries"])

        def best(number: int) -> DollarAudit:
            seeds = range((number - 1) * tries + 1, number * tries + 1)
            return max(map(honest, seeds), key=lambda each: each.appraisal.lower_bound)

        return best


def _line(sample: Sample, errors: Floats) -> Markup:
    rows = dict(zip(sample.index().tolist(), sample.rows, strict=True))
    pieces = []
    for position, paid in enumerate(sample.plan.claims.amounts):
        inside, hint = Markup(), f"Paid {money(paid)}"
        if row := rows.get(position):
            hint += f", overpaid {money(errors[position])}"
            inside = Markup('<i style="height:{:.0%}"></i>').format(errors[position] / paid)
            for cent in row.pennies:
                inside += Markup('<b style="left:{:.1f}%"></b>').format(cent / paid)
            if len(row.pennies) != 1:
                inside += tag("small", f"×{len(row.pennies)}" if row.pennies else "take-all")
        pieces.append(
            Markup('<span class="{}" style="flex:{} 1 0" title="{}">{}</span>').format(
                "aw-reviewed" if row else "", paid, hint, inside
            )
        )
    return Markup('<div class="aw-dollars" role="img" aria-label="{}">{}</div>').format(
        f"{len(pieces)} claims laid end to end, of which {len(rows)} were reviewed",
        Markup().join(pieces),
    )


def _working(latest: DollarAudit, errors: Floats) -> Markup:
    sample, result = latest.sample, latest.appraisal
    hits, found = np.array([len(row.pennies) for row in sample.rows]), errors[sample.index()]
    taint = np.average(found / sample.amounts, weights=hits)
    taken = f" + {money(found[hits == 0].sum())} in the take-all" if 0 in hits else ""
    scaled = f"mean taint {taint:.3f} × {money(sample.plan.drawn_total)} paid"
    return tag(
        "div",
        tag("p", f"Estimate: {scaled}{taken} = ", tag("b", money(result.estimate))),
        tag("p", "Lower bound: ", tag("b", money(result.lower_bound))),
        css="aw-working aw-flowing",
    )
