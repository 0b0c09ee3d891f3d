"""Random indices and orders as functions of a 1-D array z of standard normals."""

from typing import Any

import numpy as np
from scipy import special

from rarematrix._problems.functions import quantiles
from rarematrix._problems.functions.tails import Floats

MOST_PER_NORMAL = 2**32
"""The most values that one normal chooses among. A float resolves 1e-16 of the unit interval, so
their chances are then equal to within 1e-6."""

WIDE_DIGITS = 3
"""Normals for an index among more values. Their 96 bits split even 2^64 values evenly to 1e-9."""


def uniform(z: Floats, length: Any) -> Any:
    """For each z, one of 0 to length - 1 with equal chances. The length is at most 2^32."""
    return (np.minimum(special.ndtr(z), quantiles.BELOW_ONE) * length).astype(np.int64)


def wide_uniform(z: Floats, length: Any) -> Any:
    """As ``uniform``, for any length, as Python's integers. Each takes ``WIDE_DIGITS`` normals.

    The normals give the digits, to the base 2^32, of a fraction of the length.
    """
    digits = uniform(z, MOST_PER_NORMAL).astype(object).reshape(WIDE_DIGITS, -1)
    numerator = digits[0]
    for digit in digits[1:]:
        numerator = numerator * MOST_PER_NORMAL + digit
    return numerator * length // MOST_PER_NORMAL**WIDE_DIGITS


def weighted(z: Floats, chances: Floats) -> Any:
    """For each z, an index into the chances, drawn with those chances.

    Each border between two indices is placed by the sum from the nearer end. A sum from the other
    end would be close to 1, and a tiny chance would be lost in its rounding.
    """
    up_to, beyond = chances.cumsum()[:-1], chances[::-1].cumsum()[-2::-1]
    borders = special.ndtri(np.minimum(up_to, beyond) / chances.sum())
    return np.where(up_to < beyond, borders, -borders).searchsorted(z)


def weighted_order(z: Floats, chances: Floats) -> Any:
    """All indices into the chances, in the order of drawing them without replacement.

    Each index gets an exponential waiting time, whose rate is its chance. The shortest of any set
    of such times belongs to each member in proportion to its rate.
    """
    with np.errstate(divide="ignore"):
        log_times = quantiles.log_exponential(-z) - np.log(chances)
    return log_times.argsort(kind="stable")


def start_of_shuffle(partners: list[int]) -> Any:
    """The first items of 0, 1, 2, ... after each place k in turn is swapped with ``partners[k]``.

    These are the first steps of Fisher and Yates's shuffle. Only the items that move are stored.
    """
    moved: dict[int, int] = {}
    for place, partner in enumerate(partners):
        moved[place], moved[partner] = moved.get(partner, partner), moved.get(place, place)
    return np.array([moved[place] for place in range(len(partners))], np.int64)
