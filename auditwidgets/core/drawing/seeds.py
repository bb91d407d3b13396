"""Seeds, and the one way that each is written."""

import re
from numbers import Integral, Real

import numpy as np

from auditwidgets.core.checks import AuditError, is_list
from auditwidgets.core.messages import Option

Number = int | float
Seed = Number | tuple[Number, ...]

_MAX_DIGITS = 100
_TYPED = re.compile(rf"[0-9]{{1,{_MAX_DIGITS}}}(\.[0-9]+)?")


def check_seed(seed: object) -> Seed:
    """One seed, or a tuple with one for each stratum."""
    if isinstance(seed, str) and ";" in seed:
        seed = seed.split(";")
    if is_list(seed):
        return tuple(check_one_seed(one) for one in seed)
    return check_one_seed(seed)


def check_one_seed(seed: object) -> Number:
    """A whole seed becomes an int, so that 7, 7.0 and "7" are one seed."""
    if isinstance(seed, str) and _TYPED.fullmatch(seed.strip()):
        seed = float(seed) if "." in seed else int(seed)
    if isinstance(seed, bool) or not isinstance(seed, Real) or not 0 <= seed < 10**_MAX_DIGITS:  # type: ignore[operator]
        raise AuditError(
            Option("seed", seed),
            f" is not usable. Give a number of zero or more, such as 48863.78, "
            f"with no commas and at most {_MAX_DIGITS} digits.",
        )
    if isinstance(seed, Integral):
        return int(seed)
    number = float(seed)
    return int(number) if number.is_integer() else number


def seed_text(seed: Seed) -> str:
    """A seed as it is hashed and recorded. `draw` takes this text back.

    >>> seed_text(48863.78), seed_text(0.00001), seed_text((11, 12.5))
    ('48863.78', '0.00001', '11; 12.5')
    """
    if isinstance(seed, tuple):
        return "; ".join(map(seed_text, seed))
    return str(seed) if isinstance(seed, int) else np.format_float_positional(seed, trim="-")
