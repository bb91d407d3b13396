"""The check that ends each "Try it yourself"."""

import numpy as np
from numpy.typing import ArrayLike


def check(yours: ArrayLike | None, expected: ArrayLike, *, within: float = 0.005) -> None:
    """Print whether an answer is right. It never raises, so the rest of a notebook still runs.

    Parameters
    ----------
    yours : number, sequence of numbers or None
        The student's answer. None means that the exercise has not been tried yet.
    expected : number or sequence of numbers
        The right answer.
    within : float
        How far each number may be from the right one.

    Examples
    --------
    >>> check(0.1 + 0.2, 0.3)
    Correct: 0.3.
    >>> check([1, 2], [1, 3])
    Not yet. You have 1, 2, and the answer is 1, 3.
    """
    if yours is None:
        print("Not tried yet. Put your answer in place of None, and run this cell again.")
        return
    right = np.asarray(expected, dtype=float).ravel()
    try:
        given = np.asarray(yours, dtype=float).ravel()
    except (TypeError, ValueError):
        print(f"Not yet. The answer is made of numbers, and yours is a {type(yours).__name__}.")
        return
    if given.size != right.size:
        print(f"Not yet. The count of numbers should be {right.size}, and yours is {given.size}.")
    elif np.allclose(given, right, rtol=0, atol=within):
        print(f"Correct: {_listed(right)}.")
    else:
        print(f"Not yet. You have {_listed(given)}, and the answer is {_listed(right)}.")


def _listed(numbers: np.ndarray) -> str:
    return ", ".join(f"{number:,.4f}".rstrip("0").rstrip(".") for number in numbers)
