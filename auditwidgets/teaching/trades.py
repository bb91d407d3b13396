"""The kinds of provider, and what each bills. Every name and fee is invented.

A change here changes the homework that a seed gives, which tests/teaching pins.
"""

from typing import NamedTuple


class Service(NamedTuple):
    """One row of a fee schedule, in dollars a unit.

    `lower_fee` is what is allowed one level down, or zero if a wrong line is disallowed whole.
    `frequency` is a weight among a trade's main services, and a percentage of claims for an extra.
    """

    name: str
    fee: int
    lower_fee: int
    frequency: int
    most_units: int = 1


class Trade(NamedTuple):
    """A claim has one main service, and any of the extras."""

    title: str
    description: str
    main_services: tuple[Service, ...]
    extras: tuple[Service, ...]


TRADES = (
    Trade(
        "Family Clinic",
        "a primary care clinic",
        (
            Service("Brief office visit", 38, 21, 230),
            Service("Standard office visit", 62, 38, 370),
            Service("Extended office visit", 91, 62, 230),
            Service("Complex office visit", 128, 91, 80),
            Service("Skin lesion removal", 145, 96, 45, 3),
            Service("Joint injection", 210, 135, 25, 2),
            Service("Iron infusion", 390, 0, 20, 4),
        ),
        (
            Service("Blood count", 9, 0, 30),
            Service("Urine test", 4, 0, 16),
            Service("Chest X-ray", 34, 25, 10),
            Service("Vaccine", 27, 0, 12, 3),
        ),
    ),
    Trade(
        "Dental Group",
        "a dental practice",
        (
            Service("Routine check-up", 32, 0, 420),
            Service("Full examination", 55, 32, 190),
            Service("Filling", 96, 71, 220, 3),
            Service("Surgical extraction", 165, 88, 90, 4),
            Service("Root canal", 590, 410, 40),
            Service("Crown", 720, 520, 30, 2),
            Service("Full denture", 980, 0, 10, 2),
        ),
        (
            Service("Dental X-rays", 14, 0, 38, 4),
            Service("Cleaning", 48, 35, 30),
            Service("Fluoride varnish", 19, 0, 18),
        ),
    ),
    Trade(
        "Home Care",
        "a home health agency",
        (
            Service("Aide visit, by the hour", 27, 21, 470, 4),
            Service("Nursing visit", 112, 84, 260),
            Service("Physical therapy visit", 124, 93, 130),
            Service("Nursing assessment", 185, 112, 70),
            Service("Shift nursing, by the day", 410, 310, 50, 5),
            Service("Home infusion, by the day", 240, 0, 20, 7),
        ),
        (
            Service("Travel", 6, 0, 35, 4),
            Service("Wound dressings", 17, 0, 16, 3),
            Service("Blood draw", 8, 0, 10),
        ),
    ),
    Trade(
        "Medical Supply",
        "a supplier of medical equipment",
        (
            Service("Glucose test strips", 22, 0, 360, 4),
            Service("Catheters, by the box", 54, 37, 220, 4),
            Service("Oxygen, by the month", 148, 0, 190),
            Service("Walker", 96, 58, 90),
            Service("Custom knee brace", 470, 240, 80, 2),
            Service("Hospital bed", 890, 640, 40),
            Service("Power wheelchair", 2650, 1800, 20),
        ),
        (
            Service("Delivery and setup", 24, 0, 28),
            Service("Replacement parts", 13, 0, 22, 5),
            Service("Fitting", 41, 26, 12),
        ),
    ),
)

# The counts of these two lists and of the trades share no factor, so 1,100 names pass before one
# comes round again.
PLACES = (
    "Alder", "Aspen", "Basalt", "Birch", "Bracken", "Clover", "Copper", "Cypress", "Fern", "Flint",
    "Gorse", "Granite", "Heron", "Juniper", "Kestrel", "Larch", "Linden", "Marten", "Osprey",
    "Plover", "Quartz", "Sorrel", "Tamarack", "Thistle", "Yarrow",
)  # fmt: skip
LANDMARKS = (
    "Bay", "Bluff", "Creek", "Crossing", "Falls", "Grove", "Hollow", "Landing", "Mesa", "Point",
    "Ridge",
)  # fmt: skip
