"""Wider noise for the entries that coins alone decide.

A wider normal leaves a random sign as it was, so a route through a block of signs would never
become likely. Such entries are therefore stretched by the width themselves, as continuous ones are.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._methods.annealing.normals import Normals

TRIALS = 32
"""Matrices by which such entries are found. One that is too seldom seen to change is decided by a
rare coin, and a wider normal does make that likely."""
DITHER = 0.2
"""The spread of ln of the stretch between matrices."""


@dataclass(frozen=True)
class DiscreteEntries:
    share: Floats
    """1 for each entry of the matrix that changes with the coins alone, and else 0."""
    centres: Matrix
    """The values from which they are stretched."""

    @classmethod
    def of(cls, normals: Normals) -> Self | None:
        """None if the model has no such entry."""
        if not normals.coins.any():
            return None
        first, fresh = np.random.default_rng(0).standard_normal((2, TRIALS, normals.count))
        matrices = normals.matrices(first)
        with_same_coins = normals.matrices(np.where(normals.coins, first, fresh))
        varies = (matrices != matrices[0]).any(axis=0)
        is_discrete = varies & (matrices == with_same_coins).all(axis=0)
        if not is_discrete.any():
            return None
        # An absent link stays absent, for a statistic may count the links.
        can_be_zero = (matrices == 0).any(axis=0)
        middles = (matrices.real.min(axis=0) + matrices.real.max(axis=0)) / 2
        return cls(is_discrete.astype(float), np.where(can_be_zero, 0, middles))

    def stretched(self, matrices: Matrix, width: float, coins: Floats) -> Matrix:
        """Each matrix is stretched a little differently, by the size of its coins' normals.

        Many matrices share one value of the statistic. With one stretch for all, they would all
        leave the event at the same width, and none might be left.
        """
        standardized_size = (coins**2 - 1).sum(axis=1) / math.sqrt(2 * coins.shape[1])
        stretches = (width - 1) * np.exp(DITHER * standardized_size)
        deviations = self.share * (matrices - self.centres)
        return np.asarray(matrices + stretches[:, None, None] * deviations)
