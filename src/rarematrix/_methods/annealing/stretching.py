"""Wider noise for the entries that wider normals leave as they are.

A wider normal does nothing to a random sign, so a route through a block of signs would never become
likely. Such entries are therefore stretched by the width themselves.
"""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._methods.annealing.normals import MODEL_FAILURES, Normals

TRIALS, TRIAL_WIDTH = 128, 3
"""So many matrices are compared with themselves under this much wider noise."""
LEAST_WIDENING = 1.2
"""An entry is stretched if its mean distance from the middle of its range grows by less than this.
That of a uniform entry grows by 1.6."""
FEW_VALUES = 12
"""An entry that takes no more values in all those matrices is stretched too."""
DITHER = 0.2
"""The spread of ln of the stretch between matrices."""


@dataclass(frozen=True)
class Stretching:
    chosen: Floats
    """1 for each entry of the matrix that is stretched, and else 0."""
    centres: Floats
    """The values from which they are stretched."""

    @classmethod
    def of(cls, normals: Normals) -> Self | None:
        """None if the model has no entry that needs it."""
        pairs = []
        for row in np.random.default_rng(0).standard_normal((TRIALS, normals.count)):
            with suppress(*MODEL_FAILURES):
                pairs.append(normals.matrices(np.array([row, TRIAL_WIDTH * row])))
        if not pairs:
            return None
        typical, wide = np.swapaxes(pairs, 0, 1)
        middles = (typical.real.min(axis=0) + typical.real.max(axis=0)) / 2
        before, after = (abs(each - middles).mean(axis=0) for each in (typical, wide))
        ordered = np.sort(np.concatenate([typical, wide]), axis=0)
        values = 1 + np.count_nonzero(np.diff(ordered, axis=0), axis=0)
        varies = (typical != typical[0]).any(axis=0)
        chosen = varies & ((after < LEAST_WIDENING * before) | (values <= FEW_VALUES))
        if not chosen.any():
            return None
        # An absent link stays absent, for a statistic may count the links.
        can_be_zero = (typical == 0).any(axis=0)
        return cls(chosen.astype(float), np.where(can_be_zero, 0, middles))

    def applied(self, matrices: Matrix, width: float, normals: Floats) -> Matrix:
        """Each matrix is stretched a little differently, by the size of its normals.

        Many matrices may share one value of the statistic. With one stretch for all, they would all
        leave the event at the same width, and none might be left.
        """
        standardized_size = (normals**2 - 1).sum(axis=1) / math.sqrt(2 * normals.shape[1])
        stretches = (width - 1) * np.exp(DITHER * standardized_size)
        deviations = self.chosen * (matrices - self.centres)
        return np.asarray(matrices + stretches[:, None, None] * deviations)
