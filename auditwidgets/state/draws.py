"""The record of every draw, which outlives the page so that no redraw is silent."""

import hashlib
import secrets
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.drawing import Generator, Sample, draw, seed_text
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame import Population
from auditwidgets.core.frame.ordering import ORDERS, Order, fingerprint
from auditwidgets.state.settings import Settings
from auditwidgets.state.state import planned

_STAGES = {"cia", "cia_full"}


@dataclass(frozen=True, kw_only=True)
class Drawn:
    """All that is needed to draw a sample again from its claims. It holds nothing of the claims.

    `file` is the checksum of the claims file, and `picks` that of the positions drawn. `settings`
    is None for a draw that is known only by its seed, from a workbook. `used` orders the draws.
    """

    seed: str
    fingerprint: str
    frame_size: int
    order: Order
    generator: Generator
    spares: int
    file: str
    picks: str
    settings: Settings | None
    key: str = field(default_factory=lambda: secrets.token_hex(8), compare=False)
    used: float = field(default=0.0, compare=False)

    @classmethod
    def of(cls, sample: Sample, settings: Settings, file: str) -> Self:
        return cls(
            seed=seed_text(sample.seed),
            fingerprint=sample.fingerprint,
            frame_size=sample.plan.claims.size,
            order=sample.order,
            generator=sample.generator,
            spares=sample.spares,
            file=file,
            picks=_picks(sample),
            settings=settings,
        )

    def is_from(self, claims: Population) -> bool:
        # The size is compared first, since the fingerprint of a large frame takes seconds.
        same_size = claims.size == self.frame_size
        return same_size and self.fingerprint == fingerprint(claims, order=self.order)

    def repeats(self, other: "Drawn") -> bool:
        """The same plan and seed, picking the same claims, are the same draw and not a redraw."""
        ours, theirs = self.settings, other.settings
        return bool(ours and theirs and ours.plans_like(theirs)) and (self.seed, self.picks) == (
            other.seed,
            other.picks,
        )

    def is_stage_of(self, other: "Drawn") -> bool:
        """Whether these are a discovery sample and the full one that continues its draw."""
        rules = {each.settings.rule for each in (self, other) if each.settings}
        return rules == _STAGES and (self.seed, self.generator) == (other.seed, other.generator)

    def to_data(self) -> dict[str, Any]:
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        return data | {"settings": self.settings and self.settings.to_json()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        drawn = replace(cls(**data), settings=None, used=float(data["used"]))
        check_seed(drawn.seed)
        check_choice("order", drawn.order, ORDERS)
        with suppress(AuditError, TypeError):  # without its settings, its seed is still on record
            return replace(drawn, settings=Settings.from_json(data["settings"]))
        return drawn


class DrawLog:
    """The draws of this page, and those that the browser or a workbook remembers."""

    def __init__(self) -> None:
        self._draws: dict[str, Drawn] = {}
        self._own: set[str] = set()
        self._data: list[dict[str, Any]] | None = None
        self._made: tuple[Population | None, Drawn | None, Sample | None] = (None, None, None)

    def __len__(self) -> int:
        return len(self._draws)

    def add(
        self, sample: Sample, settings: Settings, file: str, history: Sequence[str] | None = None
    ) -> None:
        """Record a sample as the one in use. With `history`, it comes from a workbook."""
        claims, drawn = sample.plan.claims, Drawn.of(sample, settings, file)
        known = self.from_claims(claims)
        same = [each for each in known if each.repeats(drawn)]
        if history is not None:
            same += [each for each in known if each.is_stage_of(drawn)]
        others = Counter(each.seed for each in known if each not in same)
        for seed in (Counter(history) - others).elements():
            self._use(replace(drawn, seed=seed, picks="", settings=None, key=secrets.token_hex(8)))
        self._made = (claims, self._use(replace(drawn, key=same[0].key) if same else drawn), sample)

    def remember(self, stored: Iterable[Any]) -> None:
        """Add the draws that a browser kept. One that this page has already is left as it is."""
        for data in stored:
            with suppress(AuditError, TypeError, LookupError, ValueError):
                drawn = Drawn.from_data(data)
                self._draws.setdefault(drawn.key, drawn)
        self._data = None

    def to_data(self) -> list[dict[str, Any]]:
        if self._data is None:  # asked for at every move of a slider
            self._data = [drawn.to_data() for drawn in self._draws.values()]
        return self._data

    def from_claims(self, claims: Population) -> list[Drawn]:
        return [drawn for drawn in list(self._draws.values()) if drawn.is_from(claims)]

    def latest(self, claims: Population) -> Drawn | None:
        """The draw in use for these claims. A later draw in another tab does not replace it."""
        made_for, drawn, _ = self._made
        return drawn if made_for is claims else _last(self.from_claims(claims))

    def latest_from_file(self, checksum: str) -> Drawn | None:
        return _last([each for each in self._draws.values() if checksum and each.file == checksum])

    def count_from_file(self, checksum: str) -> int:
        return sum(drawn.file == checksum for drawn in self._draws.values())

    def is_remembered(self, drawn: Drawn) -> bool:
        """Whether it was drawn before this page was opened."""
        return drawn.key not in self._own

    def sample(self, claims: Population) -> Sample | None:
        """The sample of the latest draw from these claims, drawn again if need be."""
        made_for, _, sample = self._made
        if made_for is claims:
            return sample
        drawn = self.latest(claims)
        if drawn is None:
            return None
        sample = _draw_again(drawn, claims)
        self._made = (claims, drawn, sample)
        return sample

    def _use(self, drawn: Drawn) -> Drawn:
        # A clock that is coarse, or was put back, must not reorder the draws.
        now = max([time.time(), *(each.used + 0.001 for each in self._draws.values())])
        self._draws[drawn.key] = replace(drawn, used=now)
        self._own.add(drawn.key)
        self._data = None
        return self._draws[drawn.key]


def _last(draws: Sequence[Drawn]) -> Drawn | None:
    return max((each for each in draws if each.settings), key=lambda each: each.used, default=None)


def _draw_again(drawn: Drawn, claims: Population) -> Sample | None:
    """None if the record no longer gives the very same claims."""
    assert drawn.settings is not None
    with suppress(AuditError):
        plan = planned(claims, drawn.settings).plan
        assert plan is not None
        sample = draw(
            plan, seed=drawn.seed, spares=drawn.spares, generator=drawn.generator, order=drawn.order
        )
        if _picks(sample) == drawn.picks:
            return sample
    return None


def _picks(sample: Sample) -> str:
    positions = [(row.stratum, row.position, row.pennies) for row in sample.rows]
    return hashlib.sha256(repr(positions).encode()).hexdigest()[:16]
