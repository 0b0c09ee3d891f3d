"""Where annealing starts: ever wider noise until the event is likely, and then design points."""

import math
from dataclasses import dataclass, field

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._methods.annealing import design_points
from rarematrix._methods.annealing.part import BATCH, NoWay
from rarematrix._methods.annealing.space import Space
from rarematrix._methods.annealing.stage import Origin

NOISES = [2 ** (k / 2) for k in range(15)]
LIKELY = 0.1
FEWEST_HITS = 3
"""In one batch, at the best noise if none makes the event likely."""
MARGIN = 0.8
"""A curved edge widens a route, so the laws around design points are wider by about two stages."""
TRIALS = 16
"""Draws around a design point, one of which must lie in the event."""


@dataclass
class Search:
    """The field names are part of the stored format."""

    hits: list[int] = field(default_factory=list)
    """In a batch at each of `NOISES` so far."""
    starts: Floats | None = None
    descents: list[tuple[Floats, Floats]] = field(default_factory=list)

    def advance(self, space: Space, rng: np.random.Generator) -> list[Origin]:
        """Once it has ended, the origin of each part of the event."""
        if max(self.hits, default=0) < LIKELY * BATCH and len(self.hits) < len(NOISES):
            self._widen(space, rng)
            return []
        if max(self.hits) < FEWEST_HITS:
            raise NoWay("wider noise does not make the event likely")
        none = np.empty((0, space.count))
        wide = Origin(NOISES[int(np.argmax(self.hits))], np.zeros((1, space.count)), none, False)
        if wide.noise == 1 or not (descent := space.descent):
            return [wide]
        if self.starts is None:
            self.starts = descent.starts(wide.noise, rng)
        self.descents.append(descent.descend(self.starts[: descent.at_once]))
        self.starts = self.starts[descent.at_once :]
        if len(self.starts):
            return []
        ends, passed = (np.vstack(each) for each in zip(*self.descents, strict=True))
        found, complete = design_points.centres(ends, passed)
        noise = 1 + MARGIN / math.sqrt(space.count)
        self.descents = []
        found = found[[space.inside(z + rng.normal(size=(TRIALS, len(z)))).any() for z in found]]
        if not len(found):
            return [wide]
        if complete and descent.is_linear:
            return [Origin(noise, found, none, False)]
        return [Origin(noise, found, found, True), Origin(wide.noise, wide.centres, found, False)]

    def _widen(self, space: Space, rng: np.random.Generator) -> None:
        z = NOISES[len(self.hits)] * rng.standard_normal((BATCH, space.count))
        try:
            self.hits.append(int(space.inside(z).sum()))
        except InputError:
            if not self.hits:
                raise
            self.hits.append(0)  # A user's function need not work so far outside its ensemble.
