"""Independent populations that follow the pilot's stages."""

import copy
import math
from dataclasses import asdict, dataclass, field
from typing import Any, Self

import numpy as np

from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._kernel.growth.model import BLOCK, Setup, Stage, triangle
from rarematrix._methods.checks.ordered import Ordered
from rarematrix._methods.growth.population import Population, ln_chance
from rarematrix._methods.growth.tuning import with_moves
from rarematrix._methods.populations import effective_count, keep, ln_mean, ln_mean_variance

ENLARGEMENT = 4
"""Of the work of a production that starts again. It halves the scatter at least."""
LARGE_EVERY, LARGE = 8, 4
"""Every eighth population is four times as large, to show any dependence on that."""
DOUBLING = 48
"""Populations after which their count doubles, so that a small error needs few of them."""
MOST_NUMBERS = 16_000_000
"""Entries of one population: 128 MB."""
MOST_MATRICES = 2**17
"""More would only leave the processor's cache."""
NEAR_WALL = 3e-8
"""A pivot below this share of its diagonal entry leaves an inverse with too few digits."""


def fitting(count: float, size: int) -> int:
    """The nearest number of matrices in whole blocks that memory allows."""
    most = min(MOST_NUMBERS // (triangle(size) + size // 4), MOST_MATRICES)
    return min(math.ceil(min(count, most) / BLOCK), most // BLOCK) * BLOCK


@dataclass
class Production:
    """What the populations have found so far. The field names are part of the stored format."""

    stages: list[Stage]
    least_count: int
    kept: Floats
    """Matrices from the event. Each is from a population drawn in proportion to its weight."""
    families: Counts
    """The index of that population, or -1 if it is not known."""
    dense_pairs: float = 0.0
    dense_ln_p: float = -math.inf
    """The pilot found at least this ln P in matrices with at least so many nonzero pairs."""
    ln_p: list[Floats] = field(default_factory=list)
    variances: list[Floats] = field(default_factory=list)
    """For each finished population, at every size: ln P, and its variance by the stages."""
    counts: list[int] = field(default_factory=list)
    effective: list[float] = field(default_factory=list)
    ordered: list[float] = field(default_factory=list)
    dense: list[float] = field(default_factory=list)
    """These two are the shares of its weight on ordered matrices, and on dense ones."""
    near_wall: float = 0.0
    """The largest share of a stage's weight on rows that nearly touch the wall, summed."""
    # The population that is under way.
    place: int = 0
    path: Floats = field(default_factory=lambda: np.empty(0))
    variance: Floats = field(default_factory=lambda: np.empty(0))
    fewest: float = math.inf
    nearest: float = 0.0

    def state(self) -> dict[str, Any]:
        return asdict(self) | {"ln_p": np.array(self.ln_p), "variances": np.array(self.variances)}

    @classmethod
    def restored(cls, state: dict[str, Any]) -> Self:
        fields = copy.deepcopy(state)
        fields["variances"] = list(fields["variances"])
        fields["stages"] = [Stage(**stage) for stage in state["stages"]]
        return cls(**fields | {"ln_p": list(fields["ln_p"])})

    def anew(self, setup: Setup) -> "Production":
        """With more matrices, or more moves if memory forbids that or if rows are tempered: the
        many small steps fail where the moves lag behind the wall.
        """
        stages, count = self.stages, fitting(self.least_count * ENLARGEMENT, setup.size)
        if any(stage.relief_after for stage in stages):
            count = self.least_count
        more = ENLARGEMENT * self.least_count / count
        stages = [
            with_moves(each, setup, more * each.visits / max(each.start, 1)) for each in stages
        ]
        return Production(
            stages, count, self.kept, self.families, self.dense_pairs, self.dense_ln_p
        )

    def count(self, index: int) -> int:
        """The matrices of a population."""
        large = LARGE if index % LARGE_EVERY == LARGE_EVERY - 1 else 1
        doubled = 2 ** min(index // DOUBLING, 20)
        return fitting(self.least_count * large * doubled, self.stages[-1].end)

    def start(self) -> int:
        """Make ready for another population, and say how many matrices it has."""
        self.place, self.fewest, self.nearest = 0, math.inf, 0.0
        self.path = np.full(self.stages[-1].end, -np.inf)
        self.variance = np.zeros_like(self.path)
        return self.count(len(self.counts))

    def absorb(self, population: Population, ordered: Ordered, rng: np.random.Generator) -> bool:
        """Take in a stage, and resample for the next. True if the population has ended."""
        stage = population.stage
        self.place += 1
        last = self.place == len(self.stages)
        if stage.end > stage.start + 1:
            earlier, paths = slice(stage.start, stage.end - 1), population.paths[:, :-1]
            self.path[earlier] = population.ln_product + ln_mean(paths)
            self.variance[earlier] += ln_mean_variance(paths)
        shares = population.conclude(stage.density if last else self.stages[self.place].density)
        ln_p = population.ln_product - _ln_chance_of_pairs(stage)
        self.path[stage.end - 1] = -np.inf if stage.relief_after else ln_p
        self.fewest = min(self.fewest, effective_count(shares))
        self.variance[stage.end - 1 :] += max(float(shares @ shares) - 1 / len(shares), 0)
        near = population.reports["least_pivot"] < NEAR_WALL
        self.nearest = max(self.nearest, float(shares @ near))
        if self.fewest and not last:
            population.resample(shares, rng)
            return False
        self.ln_p.append(self.path)
        self.variances.append(self.variance)
        self.counts.append(len(population))
        self.effective.append(self.fewest)
        self.ordered.append(ordered.share(population.matrices, shares))
        self.dense.append(float(shares @ (population.reports["nonzero"] >= self.dense_pairs)))
        self.near_wall += self.nearest
        if self.fewest:
            ln_totals = np.array([path[-1] for path in self.ln_p]) + np.log(self.counts)
            seed = int(rng.integers(2**62))
            keep(self.kept, self.families, ln_totals, population.matrices, shares, seed)
        return True


def _ln_chance_of_pairs(stage: Stage) -> float:
    """P(event | m pairs) = P(event and m pairs) / P(m pairs), for independent entries."""
    if stage.pull_after < math.inf:
        return 0.0
    pairs, places = round(stage.due_after), triangle(stage.end - 1)
    return math.log(math.comb(places, pairs)) + float(ln_chance(pairs, places, stage.density))
