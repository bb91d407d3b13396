"""When a point is not checkable, when it differs, and when it only follows from another."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from auditwidgets.checking.results import DIFFERS, UNCHECKED, Point
from auditwidgets.tables.choices import in_series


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

    A flaw that names no claim may be a `symptom_of` the faults under some earlier points. The
    claims that are `displaced` by those of `ids` are named too.
    """

    sentence: str
    ids: Sequence[str] = ()
    symptom_of: Sequence[str] = ()
    displaced: Sequence[str] = ()

    def causes(self, earlier: Sequence[Point]) -> list[Point]:
        """The earlier faults that name all of its claims, or that concern the whole frame."""
        faults, ids = [point for point in earlier if point.status == DIFFERS], set(self.ids)
        if not ids:
            return [point for point in faults if point.key in self.symptom_of]
        if ids <= {name for point in faults for name in point.ids}:
            return [point for point in faults if ids & set(point.ids)]
        return [point for point in faults if point.key == "frame" and not point.ids]


def judged(point: Point, flaws: Sequence[Flaw], earlier: Sequence[Point] = ()) -> Point:
    """`point` is what stands if there are no flaws. One fault gets one accusation."""
    if own := [flaw for flaw in flaws if not flaw.causes(earlier)]:
        ids = dict.fromkeys(name for flaw in own for name in [*flaw.ids, *flaw.displaced])
        sentence = " ".join(flaw.sentence for flaw in own)
        return replace(point, status=DIFFERS, sentence=sentence, ids=tuple(ids))
    if not flaws:
        return point
    causes = dict.fromkeys(f"“{cause.title}”" for flaw in flaws for cause in flaw.causes(earlier))
    # The claims that such a flaw names may be innocent, so they are not repeated.
    seen = " ".join(flaw.sentence for flaw in flaws if not flaw.ids) or "This does not agree."
    sentence = f"{seen} The fault under {in_series([*causes])} may be why, so nobody is blamed."
    return replace(point, status=UNCHECKED, sentence=sentence, details=())
