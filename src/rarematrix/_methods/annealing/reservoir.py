"""A weighted sample of a fixed size, from a stream that may be much longer."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Counts, Floats


@dataclass
class Reservoir:
    """Each slot holds one of the rows that it was offered, drawn in proportion to their weights,
    and it stands for the sum of those weights.
    """

    rows: Floats
    ln_weights: Floats

    @classmethod
    def empty(cls, slots: int, length: int) -> Self:
        return cls(np.zeros((slots, length)), np.full(slots, -np.inf))

    def offer(
        self, slots: Counts, rows: Floats, ln_weights: Floats | float, rng: np.random.Generator
    ) -> None:
        """Offer one row to each of these slots."""
        self.ln_weights[slots] = np.logaddexp(self.ln_weights[slots], ln_weights)
        taken = rng.random(len(slots)) < np.exp(ln_weights - self.ln_weights[slots])
        self.rows[slots[taken]] = rows[taken]
