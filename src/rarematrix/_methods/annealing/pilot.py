"""The pilot finds where annealing starts, and then its stages. Field names are stored."""

import math
from dataclasses import dataclass, field

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._methods.annealing import design_points
from rarematrix._methods.annealing.population import Population
from rarematrix._methods.annealing.space import Space
from rarematrix._methods.annealing.stage import Origin, Stage

COUNT = 256
"""Matrices in the pilot's population, and in each batch of independent ones."""
NOISES = [2 ** (k / 2) for k in range(15)]
LIKELY = 0.1
FEWEST_HITS = 3
"""In one batch, at the best noise if none makes the event likely."""
MARGIN = 0.8
"""A curved edge widens a route, so the laws around design points are wider by about two stages."""
WEIGHT_SPREAD = 0.6
"""Of ln of the weights between stages. The effective sample size is then 70%."""
FEWEST_MOVES, MOST_MOVES = 4, 300


class NoWay(Exception):
    """Annealing does not serve this event. The message says why."""


@dataclass
class Search:
    """Ever wider noise until the event is likely, and from there a descent to design points."""

    hits: list[int] = field(default_factory=list)
    """In a batch at each of `NOISES` so far."""
    starts: Floats | None = None
    descents: list[tuple[Floats, Floats]] = field(default_factory=list)

    def advance(self, space: Space, rng: np.random.Generator) -> Origin | None:
        if max(self.hits, default=0) < LIKELY * COUNT and len(self.hits) < len(NOISES):
            self._widen(space, rng)
            return None
        if max(self.hits) < FEWEST_HITS:
            raise NoWay("wider noise does not make the event likely")
        noise = NOISES[int(np.argmax(self.hits))]
        if noise > 1 and (linear := space.linear):
            if self.starts is None:
                self.starts = linear.starts(noise, rng)
            self.descents.append(linear.descend(self.starts[: linear.at_once]))
            self.starts = self.starts[linear.at_once :]
            if len(self.starts):
                return None
            ends, passed = (np.vstack(each) for each in zip(*self.descents, strict=True))
            if len(centres := design_points.centres(ends, passed)):
                return Origin(1 + MARGIN / math.sqrt(space.count), centres)
        return Origin(noise, np.zeros((1, space.count)))

    def _widen(self, space: Space, rng: np.random.Generator) -> None:
        z = NOISES[len(self.hits)] * rng.standard_normal((COUNT, space.count))
        try:
            self.hits.append(int(space.inside(z).sum()))
        except InputError:
            if not self.hits:
                raise
            self.hits.append(0)  # A user's function need not work so far outside its ensemble.


def lead(
    population: Population, stages: list[Stage], origin: Origin, space: Space,
    rng: np.random.Generator,
) -> bool:  # fmt: skip
    """One move of the pilot's population, which tunes the last stage. Once the moves have carried
    the energy over its whole spread, a cooler stage follows. True when the heat is gone.
    """
    stage, z = stages[-1], population.z
    if not stage.moves:
        stage.align(z, origin)
    before = origin.energy(z)
    stage.adapt(stage.move(z, origin, space.inside, rng))
    after = origin.energy(z)
    stage.moves += 1
    stage.travelled += float(np.mean((after - before) ** 2))
    if stage.moves < FEWEST_MOVES or stage.travelled < after.var():
        if stage.moves == MOST_MOVES:
            raise NoWay("the matrices no longer move within the event")
        return False
    if not stage.heat:
        return True
    heat = max(stage.heat - WEIGHT_SPREAD / (float(after.std()) + 1e-300), 0.0)
    population.resample((heat - stage.heat) * after, rng)
    stages.append(Stage(heat, stage.directions, stage.steps))
    return False


def fewest_stages(origin: Origin) -> float:
    """Those that the spread of |z|^2 alone calls for."""
    return math.log(origin.noise) * math.sqrt(2 * origin.centres.shape[1]) / WEIGHT_SPREAD
