"""The weights under which the pilot samples beyond its last edge.

Each function takes ln of the probability of every bin, and returns ln of its weight.
"""

import math

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._tail import Tail

HARD_WALL = 1e3
"""ln of the drop in weight across a wall that is never crossed."""
SOFT_WALL = 4.0
"""ln of the drop in visits across each edge of a soft wall: 2% of the samples are lost."""


def hard_wall(ln_p: Floats, tail: Tail) -> Floats:
    """The walker only ever moves outward."""
    return tail * HARD_WALL * np.arange(len(ln_p), dtype=np.float64)


def soft_wall(ln_p: Floats, tail: Tail) -> Floats:
    """A long step past the wall pays for itself only if the ensemble allows it at that depth."""
    return tail * SOFT_WALL * np.arange(len(ln_p)) - ln_p


def no_wall(ln_p: Floats, tail: Tail, drift: bool) -> Floats:
    """Multicanonical weights, with half of the time beyond the last edge.

    What lies there may fall into pieces, between which the walker can now pass through the bulk.
    Among hundreds of bins it needs an outward `drift` to come back.
    """
    log_weight = drift * tail * np.arange(len(ln_p)) - ln_p
    log_weight[tail.end] += math.log(len(ln_p))
    return log_weight
