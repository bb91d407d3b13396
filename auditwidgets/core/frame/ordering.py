"""The order that numbers a frame's claims, and the fingerprint of the frame in that order."""

import hashlib
from collections.abc import Iterator
from typing import Literal, get_args

import numpy as np

from auditwidgets.core.arrays import Floats, Ints, Texts, read_only, to_cents
from auditwidgets.core.checks import check_choice
from auditwidgets.core.frame.population import Population, check_population

Order = Literal["sorted", "file"]
ORDERS: tuple[Order, ...] = get_args(Order)
ORDER_NAMES: dict[Order, str] = {
    "sorted": "by id: shorter ids first, then by character code",
    "file": "as in the file",
}
_ROWS_AT_ONCE = 100_000


def order_used(claims: Population, order: Order) -> Order:
    """Claims without ids have nothing but their place to be known by."""
    return order if check_choice("order", order, ORDERS) == "sorted" and claims.has_ids else "file"


def frame_order(claims: Population, order: Order) -> Ints:
    """Where in `claims` the frame's first, second, ... claim is."""
    if order_used(claims, order) == "file":
        return np.arange(claims.size)
    return claims.memo.get("order by id", lambda: read_only(_by_id(claims.ids)[0]))


def _by_id(ids: Texts) -> tuple[Ints, Ints]:
    """The order with shorter ids first, and the order by character code alone."""
    names = ids.tolist()
    by_text = np.array(sorted(range(len(names)), key=names.__getitem__))
    lengths = np.fromiter(map(len, names), np.int64, len(names))
    return by_text[np.argsort(lengths[by_text], kind="stable")], by_text


def usual_orders(
    ids: Texts, amounts: Floats, *, only_by_amount: bool
) -> Iterator[tuple[str, Ints]]:
    """How others number a frame, with each claim's rank. Sorting waits until it is needed."""
    if not only_by_amount:
        yield "in the file's order", np.arange(len(ids))
    by_number, by_text = map(np.argsort, _by_id(ids))
    if not only_by_amount:
        yield "sorted by claim id", by_number
        yield "sorted by claim id as text", by_text
    for way, key in (("smallest", to_cents(amounts)), ("largest", -to_cents(amounts))):
        words = f"sorted by amount, {way} first"
        yield words, np.argsort(np.argsort(key, kind="stable"))
        yield f"{words}, and then by claim id", np.argsort(np.lexsort((by_number, key)))


def fingerprint(claims: Population, *, order: Order = "sorted") -> str:
    """A checksum that shows whether two frames are the same.

    Parameters
    ----------
    claims : Population
        The frame.
    order : {"sorted", "file"}
        Whether the claims are numbered in order of id, or as they were given.

    Returns
    -------
    str
        The SHA-256 of a text with one line per claim: its id, a tab, and its amount in cents.

    Examples
    --------
    >>> fingerprint(Population([12.5, 3], ids=["B", "A"]))[:23]
    'sha256:c50431895ee90d6c'
    """
    order = order_used(check_population(claims), order)

    def digest() -> str:
        index, hashed = frame_order(claims, order), hashlib.sha256()
        for start in range(0, claims.size, _ROWS_AT_ONCE):
            part = index[start : start + _ROWS_AT_ONCE]
            rows = zip(claims.ids[part], to_cents(claims.amounts[part]).tolist(), strict=True)
            text = "".join([f"{name}\t{cents}\n" for name, cents in rows])
            hashed.update(text.encode("utf-8", "surrogatepass"))
        # The prefix also keeps a spreadsheet from taking the digits for a number.
        return f"sha256:{hashed.hexdigest()}"

    return claims.memo.get(("fingerprint", order), digest)
