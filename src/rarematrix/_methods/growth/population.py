"""Matrices that pass through the stages together, and are resampled between them."""

import math
from dataclasses import asdict
from typing import Any, Self

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.growth import Grower
from rarematrix._kernel.growth.model import BLOCK, REPORT, Stage, triangle
from rarematrix._methods.populations import ln_mean, normalized, systematic

COPIED_AT_ONCE = 2**19
"""Numbers in a temporary copy: 4 MB."""


def ln_chance(nonzero: Floats | int, pairs: int, density: float) -> Floats:
    """Of one pattern with so many nonzero pairs."""
    return np.asarray(nonzero * math.log(density or 1) + (pairs - nonzero) * math.log1p(-density))


class Population:
    """Lower triangles with room for their final size, and the stage that they are in."""

    def __init__(self, grower: Grower, count: int) -> None:
        self.grower = grower
        self.matrices = np.zeros((count, triangle(grower.setup.size)))
        self.reports = np.zeros(count, REPORT)
        self.ln_product = 0.0
        """ln of the mean weights of the stages before this one: the estimate of ln P."""
        self.begin(Stage(), 0)

    def __len__(self) -> int:
        return len(self.matrices)

    def begin(self, stage: Stage, key: int) -> None:
        self.stage, self.key, self.done = stage, key, 0
        self.paths = np.zeros((len(self), stage.end - stage.start))
        if not stage.start:
            self.ln_product = 0.0

    @property
    def stage_is_over(self) -> bool:
        return self.done == len(self)

    def advance(self, blocks: int) -> int:
        """Take at most so many blocks through the stage, and say how many it was."""
        part = slice(self.done, min(self.done + blocks * BLOCK, len(self)))
        key = self.key + self.done // BLOCK
        self.reports[part], self.paths[part] = self.grower.grow(
            self.stage, self.matrices[part], key
        )
        self.done = part.stop
        return int(part.stop - part.start) // BLOCK

    def conclude(self, next_density: float, capped: float = 0.0) -> Floats:
        """Count the stage's mean weight, and return each matrix's share of it. The next target
        may have another density of nonzero pairs. The share ``capped`` with the fewest counts as
        having no fewer than the rest.
        """
        stage, ln_weights = self.stage, self.reports["ln_weight"]
        if next_density != stage.density:
            nonzero = self.reports["nonzero"]
            least = np.sort(nonzero)[int(capped * len(self))]
            pattern = np.maximum(nonzero, least), self.grower.setup.places(stage.end)
            ln_weights = ln_weights + ln_chance(*pattern, next_density)
            ln_weights -= ln_chance(*pattern, stage.density)
        self.ln_product += float(ln_mean(ln_weights))
        return normalized(ln_weights)

    def resample(self, shares: Floats, rng: np.random.Generator) -> None:
        """Copies overwrite the matrices that drop out, so no second population is needed."""
        chosen = systematic(shares, len(self), rng)
        copied = chosen[1:][chosen[1:] == chosen[:-1]]
        vacant = np.flatnonzero(np.bincount(chosen, minlength=len(self)) == 0)
        used = self.matrices[:, : triangle(self.stage.end)]
        step = math.ceil(COPIED_AT_ONCE / max(used.shape[1], 1))
        for first in range(0, len(vacant), step):
            used[vacant[first : first + step]] = used[copied[first : first + step]]

    @property
    def numbers(self) -> int:
        """Entries that `state` holds."""
        return len(self) * triangle(self.stage.end)

    def state(self) -> dict[str, Any]:
        return {
            "stage": asdict(self.stage),
            "key": self.key,
            "done": self.done,
            "ln_product": self.ln_product,
            "matrices": self.matrices[:, : triangle(self.stage.end)].copy(),
            "reports": self.reports.copy(),
            "paths": self.paths.copy(),
        }

    @classmethod
    def restored(cls, grower: Grower, state: dict[str, Any]) -> Self:
        population = cls(grower, len(state["matrices"]))
        population.begin(Stage(**state["stage"]), state["key"])
        population.done, population.ln_product = state["done"], state["ln_product"]
        population.matrices[:, : state["matrices"].shape[1]] = state["matrices"]
        population.reports[:], population.paths[:] = state["reports"], state["paths"]
        return population
