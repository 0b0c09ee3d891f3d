"""One part of the event: a pilot population that chooses the stages, and then those that count."""

import math
from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.annealing.population import Population
from rarematrix._methods.annealing.space import Space
from rarematrix._methods.annealing.stage import Inside, Origin, Stage

BATCH = 256
"""Matrices in the pilot's population, and in each batch of independent ones."""
MOST_DRAWS, FEWEST_HITS = 40 * BATCH, 40
"""If the pilot draws so many and has fewer hits, its part counts as empty."""
WEIGHT_SPREAD = 0.6
"""Of ln of the weights between stages. The effective sample size is then 70%."""
TRAVEL = 2.0
"""The summed squares of a stage's changes of energy, over its variance. With less, a population
in a continuum of routes collapses onto a few."""
FEWEST_MOVES, MOST_MOVES = 4, 300
FEWEST_MEMBERS, MEMBERS_PER_STAGE = 64, 6
"""These leave a population's ln P a scatter of about 0.4."""


class NoWay(Exception):
    """Annealing does not serve this event. The message says why."""


class Empty(NoWay):
    pass


@dataclass
class Part:
    """The field names are part of the stored format."""

    origin: Origin
    stages: list[Stage]
    population: Population
    piloting: bool = True
    draws: float = 0.0
    """From the origin, for each member of a population. Zero until the pilot has counted."""
    found: list[list[float]] = field(default_factory=list)
    """ln P, members, least effective sample size and variance of each finished population."""
    accepted: float = 0.0
    moves: int = 0

    @classmethod
    def of(cls, origin: Origin) -> Self:
        none = origin.centres[:0]
        return cls(origin, [Stage(1.0, none, np.ones(2))], Population(BATCH, none))

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        own = {
            "origin": Origin(**state["origin"]),
            "stages": [Stage(**stage) for stage in state["stages"]],
            "population": Population(**state["population"]),
        }
        return cls(**state | own)

    @property
    def least_steps(self) -> float:
        """Before it has an estimate, from the stages that the spread of |z|^2 alone calls for."""
        origin = self.origin
        stages = math.log(origin.noise) * math.sqrt(2 * origin.centres.shape[1]) / WEIGHT_SPREAD
        return stages * FEWEST_MOVES * (BATCH + 2 * MEMBERS_PER_STAGE * stages)

    def begin(self, count: int) -> None:
        self.population = Population(count, self.origin.centres[:0])

    def advance(self, space: Space, rng: np.random.Generator) -> Population | None:
        """One solve for each member. Returns a population that has ended."""

        def inside(z: Floats) -> NDArray[np.bool_]:
            found = self.origin.owns(z)
            found[found] = space.inside(z[found])
            return found

        own = self.population
        if own.fewest == math.inf:
            self._draw(own, self.origin.draw(min(own.count, BATCH), rng), inside, rng)
        elif not self.piloting:
            return self._follow(own, inside, rng)
        elif self._lead(own, inside, rng):
            self.piloting = False
            self.begin(max(FEWEST_MEMBERS, MEMBERS_PER_STAGE * len(self.stages)))
        return None

    def _draw(self, own: Population, z: Floats, inside: Inside, rng: np.random.Generator) -> None:
        """The pilot draws until it has its members. Later populations draw a fixed number."""
        own.z, own.drawn = np.vstack([own.z, z[inside(z)]]), own.drawn + len(z)
        if self.piloting and (len(own.z) >= own.count or own.drawn >= MOST_DRAWS):
            self.draws = own.drawn / max(len(own.z), 1)
        if self.draws and (self.piloting or own.drawn >= self.draws * own.count):
            if len(own.z) < (FEWEST_HITS if self.piloting else 1):
                raise Empty("too few matrices of the first stage lie in the event")
            own.variance = 1 / len(own.z) - 1 / own.drawn
            own.resample(np.full(len(own.z), math.log(len(own.z) / own.drawn)), rng)

    def _lead(self, own: Population, inside: Inside, rng: np.random.Generator) -> bool:
        """A move of the pilot, which tunes the last stage. Once the moves have carried the energy
        over its whole spread, a cooler stage follows. True when the heat is gone.
        """
        stage, origin = self.stages[-1], self.origin
        if not stage.moves:
            stage.align(own.z, origin)
        before = origin.energy(own.z)
        stage.adapt(stage.move(own.z, origin, inside, rng))
        after = origin.energy(own.z)
        stage.moves += 1
        stage.travelled += float(np.mean((after - before) ** 2))
        if stage.moves < FEWEST_MOVES or stage.travelled < TRAVEL * after.var():
            if stage.moves == MOST_MOVES:
                raise NoWay("the matrices no longer move within the event")
            return False
        if not stage.heat:
            return True
        heat = max(stage.heat - WEIGHT_SPREAD / (float(after.std()) + 1e-300), 0.0)
        own.resample((heat - stage.heat) * after, rng)
        self.stages.append(Stage(heat, stage.directions, stage.steps))
        return False

    def _follow(
        self, own: Population, inside: Inside, rng: np.random.Generator
    ) -> Population | None:
        """A move of a later population, which takes the pilot's stages."""
        stage = self.stages[own.place]
        self.accepted += float(stage.move(own.z, self.origin, inside, rng).mean())
        self.moves, own.moves = self.moves + 1, own.moves + 1
        if own.moves < stage.moves:
            return None
        own.place, own.moves = own.place + 1, 0
        if own.place < len(self.stages):
            cooling = self.stages[own.place].heat - stage.heat
            own.resample(cooling * self.origin.energy(own.z), rng)
            return None
        self.found.append([own.ln_p, own.count, own.fewest, own.variance])
        self.begin(own.count)
        return own
