"""One student's provider: its claims, what a review of each would find, and the audit's terms.

The order in which the dice are thrown decides what a seed gives, which tests/teaching pins.
"""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple

from auditwidgets.core.drawing.seeds import Number
from auditwidgets.core.frame.population import Population
from auditwidgets.tables.saving import csv_bytes
from auditwidgets.teaching.dice import Dice
from auditwidgets.teaching.trades import LANDMARKS, PLACES, TRADES, Service, Trade

YEAR = 2025
_DAYS = (date(YEAR, 1, 1) + timedelta(number) for number in range(365))
_WORKING_DAYS = tuple(day for day in _DAYS if day.weekday() < 5)
# These are too low for every trade, so that the planner's own have something to gain.
_ROUND_BREAKPOINTS = (100, 200)
_WHOLE_ERRORS = (
    "No record of the service",
    "The record is for another date",
    "No signed order for the service",
)
_HEADINGS = (
    "claim_id", "line", "patient_id", "service_date", "service", "units", "line_paid",
    "probable_error",
)  # fmt: skip


class Line(NamedTuple):
    """`paid` and `probable_error` are in cents."""

    service: str
    units: int
    paid: int
    probable_error: int


class Finding(NamedTuple):
    """What a reviewer says of a claim. `overpaid` is in cents."""

    overpaid: int
    reason: str


class Claim(NamedTuple):
    id: str
    patient: str
    day: date
    lines: tuple[Line, ...]
    finding: Finding


class Terms(NamedTuple):
    """What the student is told. The rates are the agency's guesses, and not the truth."""

    rate: float
    line_rate: float
    rate_range: tuple[float, float]
    line_rate_range: tuple[float, float]
    margin: int
    breakpoints: tuple[int, int]
    one_claim: str
    reviews: int
    seed: int


@dataclass(frozen=True)
class Provider:
    """`rate` and `line_rate` are the chances with which its errors were made."""

    name: str
    trade: Trade
    claims: tuple[Claim, ...]
    rate: float
    line_rate: float
    terms: Terms

    @cached_property
    def frame(self) -> Population:
        lines = [(claim.id, line) for claim in self.claims for line in claim.lines]
        return Population.from_lines(
            [name for name, _ in lines],
            [line.paid / 100 for _, line in lines],
            [line.probable_error / 100 for _, line in lines],
        )

    @cached_property
    def findings(self) -> dict[str, Finding]:
        return {claim.id: claim.finding for claim in self.claims}

    @property
    def overpayment(self) -> float:
        return sum(claim.finding.overpaid for claim in self.claims) / 100

    def claims_file(self) -> bytes:
        """The paid claims as a payer would export them, with a row for each line."""
        rows = (
            [claim.id, number, claim.patient, claim.day.isoformat(), *_cells(line)]
            for claim in self.claims
            for number, line in enumerate(claim.lines, 1)
        )
        return csv_bytes(_HEADINGS, rows)


def invent(seed: Number, student: int) -> Provider:
    """The provider of one student, which does not depend on how many others there are."""
    # Neighbours in the class list get different trades. The other students' streams count from 1.
    turn = Dice(seed, -1).between(0, 1_099) + student
    trade = TRADES[turn % len(TRADES)]
    name = f"{PLACES[turn % len(PLACES)]} {LANDMARKS[turn % len(LANDMARKS)]} {trade.title}"
    dice = Dice(seed, student)
    rate, line_rate, prices = dice.between(12, 30), dice.between(8, 25), dice.between(85, 120)
    claims = []
    for number, (day, patient) in enumerate(_visits(dice), 1):
        lines = _lines(dice, trade, prices)
        finding = _finding(dice, lines, rate, line_rate)
        claims.append(Claim(f"C{number:05}", f"P{patient:04}", day, lines, finding))
    terms = _terms(dice, claims, rate, line_rate)
    return Provider(name, trade, tuple(claims), rate / 100, line_rate / 100, terms)


def _visits(dice: Dice) -> list[tuple[date, int]]:
    """In order of date. No patient comes twice in a day, which would look like a duplicate."""
    count, patients = dice.between(2_500, 4_000), dice.between(500, 900)
    visits: set[tuple[date, int]] = set()
    while len(visits) < count:
        visits.add((dice.one_of(_WORKING_DAYS), dice.between(1, patients)))
    return sorted(visits)


def _lines(dice: Dice, trade: Trade, prices: int) -> tuple[Line, ...]:
    """`prices` is the provider's fees as a percentage of the schedule, so its cents a dollar."""

    def billed(service: Service) -> Line:
        units = dice.between(1, service.most_units)
        fee, step_down = service.fee * prices, (service.fee - service.lower_fee) * prices
        return Line(service.name, units, units * fee, units * step_down)

    main = dice.weighted(trade.main_services, [each.frequency for each in trade.main_services])
    extras = [extra for extra in trade.extras if dice.happens(extra.frequency)]
    return tuple(billed(service) for service in (main, *extras))


def _finding(dice: Dice, lines: tuple[Line, ...], rate: int, line_rate: int) -> Finding:
    """The paper's model: a coin for the claim, and then one for each line."""
    if dice.happens(rate):
        return Finding(sum(line.paid for line in lines), dice.one_of(_WHOLE_ERRORS))
    wrong = [line for line in lines if dice.happens(line_rate)]
    reasons = [
        f"{line.service}: {'disallowed' if line.probable_error == line.paid else 'downgraded'}"
        for line in wrong
    ]
    overpaid = sum(line.probable_error for line in wrong)
    return Finding(overpaid, "; ".join(reasons) or "Paid correctly")


def _terms(dice: Dice, claims: list[Claim], rate: int, line_rate: int) -> Terms:
    rate, line_rate = rate + dice.between(-4, 4), line_rate + dice.between(-3, 3)
    paid = sum(line.paid for claim in claims for line in claim.lines) // 100
    worth_working = [
        claim.id
        for claim in claims
        if len(claim.lines) == 3 and claim.lines[0].probable_error < claim.lines[0].paid
    ]
    return Terms(
        rate=rate / 100,
        line_rate=line_rate / 100,
        rate_range=((rate - 5) / 100, (rate + 10) / 100),
        line_rate_range=((line_rate - 4) / 100, (line_rate + 10) / 100),
        margin=round(paid * dice.between(70, 90) // 1_000, -3),
        breakpoints=_ROUND_BREAKPOINTS,
        one_claim=dice.one_of(worth_working),
        reviews=5 * dice.between(14, 20),
        seed=dice.between(100_000, 999_999),
    )


def _cells(line: Line) -> tuple[object, ...]:
    dollars = (f"{cents // 100}.{cents % 100:02}" for cents in (line.paid, line.probable_error))
    return line.service, line.units, *dollars
