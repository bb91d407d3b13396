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

    It follows from earlier faults that name all of those claims, or from those under the points
    that it may be a `symptom_of`. The claims that are `displaced` by those of `ids` are named too.
    """

    sentence: str
    ids: Sequence[str] = ()
    symptom_of: Sequence[str] = ()
    displaced: Sequence[str] = ()

    def causes(self, earlier: Sequence[Point]) -> list[Point]:
        faults, ids = [point for point in earlier if point.status == DIFFERS], set(self.ids)
        are_named = ids <= {name for point in faults for name in point.ids}
        return [p for p in faults if p.key in self.symptom_of or (are_named and ids & set(p.ids))]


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
    seen = " ".join(flaw.sentence for flaw in flaws if not flaw.ids) or "Some claims do not agree."
    sentence = f"{seen} The fault under {in_series([*causes])} may be why, so nobody is blamed."
    return replace(point, status=UNCHECKED, sentence=sentence, details=())
