"""Matrices in the event that pass through the stages together. Field names are stored."""

import math
from dataclasses import dataclass

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.populations import (
    effective_count,
    ln_mean,
    ln_mean_variance,
    normalized,
    systematic,
)


@dataclass
class Population:
    count: int
    z: Floats
    """The normals of each member."""
    drawn: int = 0
    place: int = 0
    moves: int = 0
    """The stage that it is in, and the moves that it has made there."""
    ln_p: float = 0.0
    variance: float = 0.0
    """Of ln P, were the stages independent."""
    fewest: float = math.inf
    """The least effective sample size so far."""

    def resample(self, ln_weights: Floats, rng: np.random.Generator) -> None:
        shares = normalized(ln_weights)
        self.ln_p += float(ln_mean(ln_weights))
        self.variance += float(ln_mean_variance(ln_weights))
        self.fewest = min(self.fewest, effective_count(shares))
        self.z = self.z[systematic(shares, self.count, rng)]
