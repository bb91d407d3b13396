"""Fixed patterns of error that an audit might really meet, built from a frame."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from auditwidgets.core.arrays import Bools, Floats, Ints
from auditwidgets.core.frame.by_amount import amount_order
from auditwidgets.core.frame.population import Population
from auditwidgets.core.plans import Plan
from auditwidgets.core.requests import MAX_STRATA
from auditwidgets.core.summary import exact_money, percent

# Thresholds lie at these shares of the claims and of the dollars. Bands use fewer of them.
THRESHOLD_SHARES = np.array([0.01, 0.02, *np.linspace(0.05, 0.95, 19), 0.98, 0.99])
BAND_SHARES = np.array([0.1, 0.3, 0.5, 0.7, 0.9])
LARGEST_CLAIMS = (1, 2, 3, 5, 10)
DOWNGRADE = 0.25
LARGEST_GROUPS = 8
# Procedure codes that share this many first characters are of one family, such as 705 for imaging.
CODE_FAMILY = 3


@dataclass(frozen=True)
class Pattern:
    """`description` can follow "if". `errors` makes each claim's overpayment when it is wanted."""

    description: str
    errors: Callable[[], Floats]


def patterns_for(plan: Plan) -> list[Pattern]:
    claims = plan.claims
    return [
        *_by_amount(claims, plan.breakpoints),
        *_by_rank(claims),
        *_flat(claims),
        *_by_code(claims),
        *(_by_category(claims, plan.by) if plan.by else ()),
    ]


def _by_amount(claims: Population, breakpoints: tuple[float, ...]) -> Iterator[Pattern]:
    paid, units = claims.amounts, claims.unit.plural

    def band(low: float, high: float, wrong: bool) -> Floats:
        return np.where(((low <= paid) & (paid < high)) == wrong, paid, 0.0)

    # Each category has breakpoints of its own, and a hundred close ones would be tried to no end.
    spaced = sorted(breakpoints)[:: len(breakpoints) // MAX_STRATA + 1]
    for cut in sorted({*_cuts(claims, THRESHOLD_SHARES), *spaced}):
        amount = exact_money(cut)
        yield Pattern(f"the {units} under {amount} are wrong", partial(band, 0, cut, True))
        yield Pattern(f"the {units} of {amount} or more are wrong", partial(band, 0, cut, False))
    for low, high in combinations(_cuts(claims, BAND_SHARES), 2):
        span = f"{units} from {exact_money(low)} to under {exact_money(high)}"
        yield Pattern(f"only the {span} are wrong", partial(band, low, high, True))
        yield Pattern(f"only the {span} are right", partial(band, low, high, False))


def _cuts(claims: Population, shares: Floats) -> list[float]:
    """Round amounts that split the claims, and their dollars, at about these shares."""
    paid = claims.sorted_amounts[claims.sorted_amounts > 0]
    by_count = paid[(shares * len(paid)).astype(np.int64)]
    by_dollars = paid[np.cumsum(paid).searchsorted(shares * claims.total)]
    # On a frame of nearly equal claims, rounding would put every cut outside their range.
    figures = 2 if paid[-1] > 3 * paid[0] else 4
    return sorted({round(float(f"{cut:.{figures}g}"), 2) for cut in (*by_count, *by_dollars)})


def _by_rank(claims: Population) -> Iterator[Pattern]:
    def errors(count: int, largest_share: float, other_share: float) -> Floats:
        shares = np.full(claims.size, other_share)
        shares[amount_order(claims)[-count:]] = largest_share
        shares *= claims.amounts
        return shares.round(2)

    for count in (count for count in LARGEST_CLAIMS if count < claims.size):
        top = f"{claims.unit.largest(count)} {'is' if count == 1 else 'are'}"
        yield Pattern(f"only {top} wrong", partial(errors, count, 1.0, 0.0))
        yield Pattern(f"only {top} right", partial(errors, count, 0.0, 1.0))
        yield Pattern(
            f"{top} right, and the others are cut by {percent(DOWNGRADE)}",
            partial(errors, count, 0.0, DOWNGRADE),
        )


def _flat(claims: Population) -> Iterator[Pattern]:
    paid, one = claims.amounts, claims.unit.singular
    yield Pattern(f"every {one} is wrong", paid.copy)
    yield Pattern(
        f"every {one}'s payment is cut by {percent(DOWNGRADE)}",
        lambda: np.round(paid * DOWNGRADE, 2),
    )
    for cut in _cuts(claims, BAND_SHARES[::2]):
        yield Pattern(
            f"every {one}'s payment is cut by {exact_money(cut)}, or to nothing",
            partial(np.minimum, paid, cut),
        )


def _by_code(claims: Population) -> Iterator[Pattern]:
    lines = claims.lines
    if lines.codes is None:
        return
    places: dict[str, int] = {}
    code_of_line = np.array([places.setdefault(c, len(places)) for c in np.asarray(lines.codes)])
    codes = np.array([str(code or "") for code in places])
    families, family_of_code = np.unique(codes.astype(f"U{CODE_FAMILY}"), return_inverse=True)

    def errors(wrong: Bools) -> Floats:
        return lines.money_per_claim(lines.amounts * wrong)

    names = [code and f"code {code} is" for code in codes.tolist()]
    yield from _by_group(code_of_line, lines.amounts, names, errors)
    names = [family and f"the codes that begin {family} are" for family in families.tolist()]
    yield from _by_group(family_of_code[code_of_line], lines.amounts, names, errors)


def _by_category(claims: Population, column: str) -> Iterator[Pattern]:
    places, labels = claims.categories(column)
    names = [f"the {claims.unit.plural} whose {column} is {label!r} are" for label in labels]
    return _by_group(places, claims.amounts, names, lambda wrong: claims.amounts * wrong)


def _by_group(
    places: Ints, paid: Floats, names: list[str], errors: Callable[[Bools], Floats]
) -> Iterator[Pattern]:
    """Each of the groups with most dollars, denied alone and spared alone."""

    def alone(group: int, denied: bool) -> Floats:
        return errors((places == group) == denied)

    for group in np.argsort(-np.bincount(places, paid), kind="stable")[:LARGEST_GROUPS].tolist():
        if names[group]:
            yield Pattern(f"only {names[group]} denied", partial(alone, group, True))
            yield Pattern(f"only {names[group]} allowed", partial(alone, group, False))
