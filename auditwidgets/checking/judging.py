"""When a point is not checkable, when it differs, and when it only follows from another."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from auditwidgets.checking.results import DIFFERS, UNCHECKED, Point
from auditwidgets.tables.choices import in_series

# The earlier points whose faults can make a point fail. A mistyped payment moves no claim.
_CAUSES = {
    "membership": ("frame",),
    "amounts": ("frame",),
    "strata": ("frame",),
    "seeds": ("frame", "membership", "strata"),
    "arithmetic": ("frame", "membership", "amounts", "strata"),
    "randomness": ("frame", "membership", "strata", "seeds"),
}


class Lacking(Exception):
    """A point cannot be checked without the input that is `wanted`.

    `tried` is a sentence on what could be found without it, and `shown` has more of its fields.
    """

    def __init__(self, wanted: str, tried: str = "", **shown: Any) -> None:
        self.wanted, self.tried, self.shown = wanted, tried, shown


def attempt(key: str, check: Callable[..., Point], *arguments: Any) -> Point:
    """The point that `check` gives, or else one that names what it lacks."""
    try:
        return check(*arguments)
    except Lacking as need:
        point = Point.lacking(key, need.wanted)
        return replace(point, sentence=f"{point.sentence} {need.tried}".rstrip(), **need.shown)


@dataclass(frozen=True)
class Flaw:
    """Something that is wrong, with every claim that it concerns.

    It follows from earlier faults if they name all of those claims, or if one of them is not
    confined to any. A flaw that names no claim follows only if it is a `symptom`, which almost any
    fault would produce. The claims that are `displaced` by those of `ids` are named too.
    """

    sentence: str
    ids: Sequence[str] = ()
    symptom: bool = False
    displaced: Sequence[str] = ()

    def follows_from(self, causes: Sequence[Point]) -> bool:
        if not self.ids:
            return self.symptom and bool(causes)
        named = {name for cause in causes for name in cause.ids}
        return set(self.ids) <= named or not all(cause.ids for cause in causes)


def judged(point: Point, flaws: Iterable[Flaw], earlier: Sequence[Point] = ()) -> Point:
    """`point` is what stands if there are no flaws. One fault gets one accusation."""
    causes = [p for p in earlier if p.status == DIFFERS and p.key in _CAUSES[point.key]]
    own: list[Flaw] = []
    following: list[Flaw] = []
    for flaw in flaws:
        (following if flaw.follows_from(causes) else own).append(flaw)
    if own:
        ids = tuple(dict.fromkeys(name for flaw in own for name in [*flaw.ids, *flaw.displaced]))
        sentence = " ".join(flaw.sentence for flaw in own)
        return replace(point, status=DIFFERS, sentence=sentence, ids=ids)
    if not following:
        return point
    which = in_series([f"“{cause.title}”" for cause in causes])
    sentence = f"This cannot be settled until the fault under {which} is. It is no further fault."
    # Claims that a flaw names are innocent of it, so they are not repeated here.
    seen = tuple(flaw.sentence for flaw in following if not flaw.ids)
    return replace(point, status=UNCHECKED, sentence=sentence, details=seen)
