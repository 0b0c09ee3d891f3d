"""Matrices from all along a walk, by which a checkpoint notices that a function was edited."""

import math
from dataclasses import dataclass, field

import numpy as np

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.model import Model
from rarematrix._problems.functions.recognition import TOLERANCE

MOST = 32
"""When there are this many, every other one is dropped, and later ones are taken half as often."""


@dataclass
class Witnesses:
    entries: list[Floats] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    every: int = 1
    blocks: int = 0

    def note(self, chain: Chain) -> None:
        """Look at the chain after a block of cycles."""
        if self.blocks % self.every == 0:
            self.entries.append(chain.matrix.copy())
            self.values.append(chain.value)
        self.blocks += 1
        if len(self.values) == MOST:
            self.entries, self.values = self.entries[::2], self.values[::2]
            self.every *= 2

    def confirm(self, model: Model, chain: Chain) -> bool:
        """Whether the model gives these matrices and the chain's own their values, and leaves the
        chain's kept matrices in the event.
        """
        judge, values = Chain(model, np.random.SFC64(0)), [*self.values, chain.value]
        floor = TOLERANCE * float(np.median(np.abs(values)))

        def value(entries: Floats) -> float:
            judge.place(entries)
            return judge.value

        have_their_values = all(
            math.isclose(value(entries), stored, rel_tol=TOLERANCE, abs_tol=floor)
            for entries, stored in zip([*self.entries, chain.matrix], values, strict=True)
        )
        return have_their_values and all(
            np.searchsorted(chain.edges, value(entries), "right") == chain.event_bin
            for entries in chain.kept[: min(chain.matrices_kept, MOST)]
        )
