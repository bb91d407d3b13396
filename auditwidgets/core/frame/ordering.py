"""The order that numbers a frame's claims, and the fingerprint of the frame in that order."""

import hashlib
from typing import Literal, get_args

import numpy as np

from auditwidgets.core.arrays import Ints, read_only, to_cents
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

    def by_id() -> Ints:
        ids = claims.ids.tolist()
        by_text = np.array(sorted(range(claims.size), key=ids.__getitem__))
        lengths = np.fromiter(map(len, ids), np.int64, claims.size)
        return read_only(by_text[np.argsort(lengths[by_text], kind="stable")])

    return claims.memo.get("order by id", by_id)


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
