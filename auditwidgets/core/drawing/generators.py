"""The two random number generators. Neither uses numpy's or Python's, which may change."""

import hashlib
import secrets
import struct
from collections.abc import Iterator
from itertools import count as count_from
from itertools import islice
from typing import Literal, get_args

from auditwidgets.core.checks import AuditError, check_count
from auditwidgets.core.designs.design import distinct
from auditwidgets.core.drawing.seeds import Number, Seed, check_one_seed, seed_text
from auditwidgets.core.messages import Option
from auditwidgets.core.summary import counted

Generator = Literal["sha256", "ratstats"]
GENERATORS: tuple[Generator, ...] = get_args(Generator)
GENERATOR_NAMES: dict[Generator, str] = {
    "sha256": "SHA-256 in counter mode",
    "ratstats": "Wichmann–Hill, seeded as RAT-STATS 2010 does",
}
MAX_NUMBERS = 1_000_000
# Wichmann–Hill has about 2.8e13 values, so a wider range would leave items out.
MAX_RATSTATS_ITEM = 10**12

_MODULI = (30269, 30307, 30323)
# Seeds from this to twice this reach each of RAT-STATS's 65,536 streams equally often.
_RATSTATS_SEEDS = 2**20


def ratstats_numbers(seed: float, low: int, high: int, count: int) -> list[int]:
    """The random numbers that RAT-STATS draws from a seed.

    Parameters
    ----------
    seed : float
        The seed, as typed into RAT-STATS.
    low, high : int
        The lowest and highest numbers that may be drawn.
    count : int
        How many to draw.

    Returns
    -------
    list of int
        Distinct numbers, in order of selection.

    References
    ----------
    .. [1] HHS-OIG, RAT-STATS 2010 User Guide and Companion Manual.

    Examples
    --------
    >>> ratstats_numbers(48863.78, 1, 1000, 4)  # RAT-STATS 2010 User Guide, page 2-7
    [718, 643, 247, 236]
    """
    low = check_count("low", low, -MAX_RATSTATS_ITEM, MAX_RATSTATS_ITEM)
    high = check_count("high", high, low, MAX_RATSTATS_ITEM)
    count = check_count("count", count, 0, min(high - low + 1, MAX_NUMBERS))
    numbers = selection("ratstats", check_one_seed(seed), 1, high - low + 1)
    return [low - 1 + number for number in islice(numbers, count)]


def selection(generator: Generator, seed: Number, stratum: int, items: int) -> Iterator[int]:
    """The numbers from 1 to `items`, each once, in order of selection."""
    return distinct(random_numbers(generator, seed, stratum, items), items)


def random_numbers(generator: Generator, seed: Number, stratum: int, items: int) -> Iterator[int]:
    """An endless stream of numbers from 1 to `items`, in which a number may repeat."""
    if generator == "sha256":
        return _hashed(seed, stratum, items)
    if items > MAX_RATSTATS_ITEM:
        raise AuditError(
            Option("generator", "ratstats"),
            f" cannot reach all of {items:,} items. Use ",
            Option("generator", "sha256"),
            ".",
        )
    return _wichmann_hill(seed, items)


def make_seed(generator: Generator) -> int:
    """A seed from the operating system, short enough for a spreadsheet to show in full."""
    if generator == "ratstats":
        return _RATSTATS_SEEDS + secrets.randbelow(_RATSTATS_SEEDS)
    return 10**10 + secrets.randbelow(9 * 10**10)


def stratum_seeds(generator: Generator, seed: Seed, strata: int) -> tuple[Number, ...]:
    if isinstance(seed, tuple):
        if len(seed) != strata:
            raise AuditError(
                Option("seed", list(seed)),
                f" has {counted(len(seed), 'seed')} for "
                f"{counted(strata, 'stratum', 'strata')}. Give one seed, or one for each stratum.",
            )
        return seed
    if generator == "sha256":
        return (seed,) * strata
    # One RAT-STATS seed would pick the same places in every stratum, so it leads to others.
    by_stream = {ratstats_stream(seed): seed}
    offsets = _hashed(seed, 0, _RATSTATS_SEEDS)
    while len(by_stream) < strata:
        following = _RATSTATS_SEEDS + next(offsets)
        by_stream.setdefault(ratstats_stream(following), following)
    return tuple(by_stream.values())


def ratstats_stream(seed: Number) -> int:
    """All that RAT-STATS keeps of a seed: 16 bits."""
    upper, lower = struct.unpack(">HH", struct.pack(">d", seed)[:4])
    return int(upper ^ lower)


def _hashed(seed: Number, stratum: int, items: int) -> Iterator[int]:
    prefix = f"{seed_text(seed)},{stratum},"
    for counter in count_from(1):
        digest = hashlib.sha256(f"{prefix}{counter}".encode("ascii")).digest()
        yield int.from_bytes(digest, "big") % items + 1


def _wichmann_hill(seed: Number, items: int) -> Iterator[int]:
    first, second, third = _starting_state(seed)
    m1, m2, m3 = _MODULI
    while True:
        first, second, third = 171 * first % m1, 172 * second % m2, 170 * third % m3
        yield int((first / m1 + second / m2 + third / m3) % 1 * items) + 1


def _starting_state(seed: Number) -> list[int]:
    mixer = 256 * ratstats_stream(seed) + 134
    state = []
    for modulus in _MODULI:
        value = modulus
        while value == modulus:
            mixer = (1140671485 * mixer + 12820163) % 2**24
            value = modulus * mixer // 2**24 + 1
        state.append(value)
    return state
