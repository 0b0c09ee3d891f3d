"""The weights under which the pilot samples beyond its last edge.

Each function takes ln of the probability of every bin, and returns ln of its weight.
"""

import math

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._tail import Tail

SOFT_WALL = 4.0
"""ln of the drop in visits across each edge of a soft wall: 2% of the samples are lost."""


def soft_wall(ln_p: Floats, tail: Tail) -> Floats:
    """A hard wall would accept any long step that got past it, however absurd the entry."""
    return tail * SOFT_WALL * np.arange(len(ln_p)) - ln_p


def no_wall(ln_p: Floats, tail: Tail, drift: bool) -> Floats:
    """Multicanonical weights, with half of the time beyond the last edge.

    What lies there may fall into pieces, between which the walker can now pass through the bulk.
    Among hundreds of bins it needs an outward `drift` to come back.
    """
    log_weight = -ln_p
    if drift:
        log_weight += tail * np.arange(len(ln_p))
    log_weight[tail.end] += math.log(len(ln_p))
    return log_weight
