"""The limiting spectrum of negative-definite GOE matrices, from Dean and Majumdar."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray

from rarematrix.exact._arguments import checked_points

_WIDTH = math.sqrt(8 / 3)
"""L, fixed by normalisation: the integral of the density is 3 L^2 / 8."""


def dean_majumdar_density(x: ArrayLike) -> NDArray[np.float64]:
    """The density of x = lambda / sqrt(N) as N -> inf, given that all eigenvalues are negative.

    With y = -x it is sqrt((L - y) / y) (L + 2 y) / (2 pi) for 0 < y < L = sqrt(8/3), and else 0.
    """
    y = -checked_points("x", x)
    # The formula gives zero at y = L, which therefore stands in for all points outside.
    y = np.where((y > 0) & (y < _WIDTH), y, _WIDTH)
    return np.asarray(np.sqrt((_WIDTH - y) / y) * (_WIDTH + 2 * y) / (2 * math.pi))
