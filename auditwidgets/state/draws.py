"""The record of every draw, which outlives the page so that no redraw is silent."""

import hashlib
import secrets
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Self

from auditwidgets.core.advice.plan import plan
from auditwidgets.core.checks import AuditError, check_choice
from auditwidgets.core.drawing import Generator, Sample, Selection, draw, seed_text
from auditwidgets.core.drawing.seeds import check_seed
from auditwidgets.core.frame import Population
from auditwidgets.core.frame.ordering import ORDERS, Order, fingerprint
from auditwidgets.record.records import Record
from auditwidgets.state.settings import Settings

_STAGES = {"cia", "cia_full"}
# Stands before a fingerprint, for another frame of the same file whose own is not known.
_BESIDE = "beside "


@dataclass(frozen=True, kw_only=True)
class Drawn:
    """All that is needed to draw a sample again from its claims. It holds nothing of the claims.

    `file` is the checksum of the claims file, and `picks` that of the positions drawn. `settings`
    is None for a draw that is known only by its seed, from a workbook. `made` and `used` are times.
    `frame` is the frame's fingerprint in order of id, whatever `order` is. A draw `is_remembered`
    if it was made before this page was opened.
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
    made: float = field(default=0.0, compare=False)
    frame: str = ""
    rule: str = ""
    is_remembered: bool = field(default=False, compare=False)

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
            picks=_picks(sample.rows),
            settings=settings,
            frame=sample.fingerprint
            if sample.order == "sorted"
            else fingerprint(sample.plan.claims),
            rule=settings.rule or "",
        )

    @classmethod
    def recorded(cls, record: Record) -> Self:
        """A workbook's draw, without its claims."""
        made = record.draw
        return cls(
            seed=made.seed,
            fingerprint=made.fingerprint,
            frame_size=record.frame.size,
            order=made.order,
            generator=made.generator,
            spares=made.spares,
            file="",
            picks=_picks(made.rows),
            settings=None,
            frame=made.fingerprint,
            rule=record.rule.key if record.rule else "",
        )

    def is_from(self, claims: Population) -> bool:
        # The size is compared first, since the fingerprint of a large frame takes seconds.
        same_size = claims.size == self.frame_size
        return same_size and self.fingerprint == fingerprint(claims, order=self.order)

    def repeats(self, other: "Drawn") -> bool:
        ours, theirs = self.settings, other.settings
        is_alike = ours is None or theirs is None or ours.plans_like(theirs)
        marks = [(each.fingerprint, each.seed, each.picks) for each in (self, other)]
        return is_alike and marks[0] == marks[1]

    def again(self, claims: Population) -> Sample | None:
        """The sample, or None if the record no longer gives the very same claims."""
        if settings := self.settings:
            with suppress(AuditError):
                made = plan(claims, settings.error_model, **settings.plan_options)
                how: dict[str, Any] = {
                    n: getattr(self, n) for n in ("seed", "spares", "generator", "order")
                }
                if _picks((sample := draw(made, **how)).rows) == self.picks:
                    return sample
        return None

    def to_data(self) -> dict[str, Any]:
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        return data | {"settings": self.settings and self.settings.to_json()}

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> Self:
        drawn = replace(cls(**data), settings=None, used=float(data["used"]), is_remembered=True)
        drawn = replace(
            drawn, made=float(drawn.made or drawn.used), frame=drawn.frame or drawn.fingerprint
        )
        check_seed(drawn.seed)
        check_choice("order", drawn.order, ORDERS)
        with suppress(AuditError, TypeError):  # without its settings, its seed is still on record
            return replace(drawn, settings=Settings.from_json(data["settings"]))
        return drawn


@dataclass(frozen=True)
class Draws:
    """Every draw of this page, and those that a browser or workbook remembers. It only grows."""

    entries: tuple[Drawn, ...] = ()

    def __len__(self) -> int:
        return len(self.entries)

    def using(self, drawn: Drawn) -> tuple[Self, Drawn]:
        """With this draw as the latest, and the draw as it is then recorded."""
        # A clock that is coarse, or was put back, must not reorder the draws.
        now = max([time.time(), *(each.used + 0.001 for each in self.entries)])
        drawn = replace(drawn, used=now, made=drawn.made or now, is_remembered=False)
        by_key = {each.key: each for each in self.entries} | {drawn.key: drawn}
        return type(self)(tuple(by_key.values())), drawn

    def adding(self, drawn: Drawn) -> tuple[Self, Drawn]:
        """The same plan and seed, picking the same claims, are the same draw and not a redraw."""
        same = next((each for each in self.entries if each.repeats(drawn)), drawn)
        return self.using(replace(drawn, key=same.key, made=same.made))

    def adding_recorded(self, record: Record, drawn: Drawn) -> tuple[Self, Drawn]:
        """With a workbook's own draw, and those on its record that are not known yet."""
        draws, same = self, self._as_recorded(record)
        known = Counter(each.seed for each in self._from_frame(drawn) if each not in same)
        for seed in (Counter(record.draw.history + record.draw.later) - known).elements():
            draws, _ = draws.using(_by_seed(drawn, seed, drawn.fingerprint))
        for seed in set(record.draw.other_frames) - set(self._from_other_frames(drawn)):
            draws, _ = draws.using(_by_seed(drawn, seed, f"{_BESIDE}{drawn.fingerprint}"))
        for old in same[:1]:
            own = {"settings": drawn.settings or old.settings, "file": drawn.file or old.file}
            drawn = replace(drawn, key=old.key, made=old.made, **own)  # type: ignore[arg-type]
        return draws.using(drawn)

    def remembering(self, stored: Iterable[Any]) -> Self:
        """With the draws that a browser kept. One that this page has already is left as it is."""
        by_key = {each.key: each for each in self.entries}
        for data in stored:
            with suppress(AuditError, TypeError, LookupError, ValueError):
                drawn = Drawn.from_data(data)
                by_key.setdefault(drawn.key, drawn)
        return type(self)(tuple(by_key.values())) if len(by_key) > len(self) else self

    @cached_property
    def data(self) -> list[dict[str, Any]]:
        return [drawn.to_data() for drawn in self.entries]

    def from_claims(self, claims: Population) -> list[Drawn]:
        return [drawn for drawn in self.entries if drawn.is_from(claims)]

    def from_file(self, checksum: str) -> list[Drawn]:
        return [drawn for drawn in self.entries if checksum and drawn.file == checksum]

    def on_record(self, record: Record, file: str = "") -> Record:
        """The record, with every other draw from its frame or its file that it lacks."""
        draw, same = record.draw, self._as_recorded(record)
        own = replace(
            Drawn.recorded(record), file=file or next((e.file for e in same if e.file), "")
        )
        made = min((each.made for each in same), default=0.0)
        history, later, recorded = (
            [*draw.history],
            [*draw.later],
            Counter(draw.history + draw.later),
        )
        for each in self._from_frame(own):
            if each.key not in {other.key for other in same}:
                recorded[each.seed] -= 1
                if recorded[each.seed] < 0:
                    (history if each.made < made else later).append(each.seed)
        others = list(dict.fromkeys([*draw.other_frames, *self._from_other_frames(own)]))
        return replace(
            record, draw=replace(draw, history=history, later=later, other_frames=others)
        )

    def _as_recorded(self, record: Record) -> list[Drawn]:
        """The record's own draw, and the other stage of it under an integrity agreement."""
        own, rule = Drawn.recorded(record), record.rule and record.rule.key
        alike = [each for each in self._from_frame(own) if each.seed == own.seed]
        same = [each for each in alike if each.picks == own.picks]
        return same[:1] + [each for each in alike if {rule, each.rule} == _STAGES]

    def _from_frame(self, drawn: Drawn) -> list[Drawn]:
        frames = {
            drawn.frame,
            *(e.frame for e in self.entries if e.fingerprint == drawn.fingerprint),
        }
        return [each for each in self.entries if each.frame in frames]

    def _from_other_frames(self, drawn: Drawn) -> list[str]:
        same = self._from_frame(drawn)
        files = {each.file for each in [drawn, *same]} - {""}
        return [
            each.seed
            for each in self.entries
            if each.fingerprint == f"{_BESIDE}{drawn.fingerprint}"
            or (each.file in files and each not in same)
        ]


def _by_seed(beside: Drawn, seed: str, fingerprint: str) -> Drawn:
    """A draw of which a workbook records only the seed."""
    frame = beside.frame if fingerprint == beside.fingerprint else fingerprint
    known = {"seed": seed, "fingerprint": fingerprint, "frame": frame, "picks": "", "rule": ""}
    return replace(beside, **known, settings=None, key=secrets.token_hex(8), made=0.0)  # type: ignore[arg-type]


def latest(draws: Sequence[Drawn]) -> Drawn | None:
    """Of those that can be drawn again, the one that was last in use."""
    return max((each for each in draws if each.settings), key=lambda each: each.used, default=None)


def _picks(rows: Sequence[Selection]) -> str:
    positions = [(row.stratum, row.position, row.pennies) for row in rows]
    return hashlib.sha256(repr(positions).encode()).hexdigest()[:16]
