"""Checks of the arguments that the exact references have in common."""

import math
import reprlib
from typing import NamedTuple, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rarematrix._inputs import InputError

MAX_SIZE = 2000
"""Well beyond the sampler's reach, and small enough that no call takes minutes."""


class Event(NamedTuple):
    """That a variable lies above a threshold, or below it."""

    threshold: float
    is_above: bool

    def ln_p_outside(self, lower: float, upper: float) -> float | None:
        """ln P, which is 0 or -inf, unless the threshold lies inside this range of the variable."""
        if self.threshold <= lower:
            return 0.0 if self.is_above else -math.inf
        if self.threshold >= upper:
            return -math.inf if self.is_above else 0.0
        return None


def checked_number(name: str, value: SupportsFloat) -> float:
    """One real number, which may be infinite."""
    try:
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name}: {reprlib.repr(value)} is not a number that fits a float"
        ) from None
    if math.isnan(number):
        raise InputError(f"{name} is NaN; give a number")
    return number


def checked_points(name: str, values: ArrayLike) -> NDArray[np.float64]:
    """The points at which a density is wanted, as an array of any shape."""
    try:
        points = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            f"{name}: {reprlib.repr(values)} is not an array of real numbers"
        ) from None
    if np.isnan(points).any():
        raise InputError(f"{name} holds NaN; give numbers")
    return points


def checked_size(size: int, most: int = MAX_SIZE) -> int:
    """The matrix size N."""
    number = checked_number("size", size)
    if isinstance(size, bool) or not number.is_integer() or not 1 <= number <= most:
        raise InputError(f"size: {size!r} is not a whole number from 1 to {most}")
    return int(number)


def checked_event(below: float | None, above: float | None) -> Event:
    """The event that the two keywords ask for. The default is ``below=0``."""
    if below is not None and above is not None:
        raise InputError("give below or above, not both")
    if above is not None:
        return Event(checked_number("above", above), is_above=True)
    if below is not None:
        return Event(checked_number("below", below), is_above=False)
    return Event(0.0, is_above=False)
