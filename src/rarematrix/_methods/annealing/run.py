"""Population annealing (Hukushima and Iba, 2003), with the event as a fixed wall.

1. A population is drawn from a law of the normals under which the event is likely: one with
   wider noise, or a mixture around the likeliest matrix of each route.
2. Its members take pCN steps within the event.
3. They are weighted for a law nearer to the true one, and resampled. The mean weight multiplies P.
4. That is repeated from 2 until the law is the true one.

A route that costs D in -ln P costs about D / noise^2 on the way, so routes keep their order. The
chain moves the threshold instead, and then they need not. A pilot chooses the stages and is
discarded, so that each later population's P is unbiased.
"""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from rarematrix._kernel import BUILD, build_to_resume
from rarematrix._methods.annealing import pilot
from rarematrix._methods.annealing.normals import Normals
from rarematrix._methods.annealing.population import Population
from rarematrix._methods.annealing.space import Space
from rarematrix._methods.annealing.stage import Origin, Stage
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.checkpoint import ForeignState
from rarematrix._methods.checks import weights
from rarematrix._methods.populations import Populations, keep
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

MOST_NORMALS = 20_000
"""Under wider noise, the work grows in proportion to their number."""
FEWEST_MEMBERS, MEMBERS_PER_STAGE = 64, 6
"""These leave a population's ln P a scatter of about 0.4."""
FEWEST, FEWEST_TO_CHECK = 32, 6
"""Populations before a run may end."""
RETRIES = 2
"""How often the populations may start again, each time four times as large."""


class Annealing(Run):
    """A step is one solve, and a unit of work is one for each member of a population."""

    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.rng = np.random.Generator(np.random.SFC64(seed))
        self.space, self.builds = Space(problem, BUILD), [BUILD]
        self.search, self.fewest = pilot.Search(), FEWEST
        self.origin: Origin | None = None
        self.stages = [Stage(1.0, np.empty((0, self.space.count)), np.ones(2))]
        self.population = self._empty(pilot.COUNT)
        self.draws = 0.0
        """From the origin, for each member of a population. Zero until the pilot has counted."""
        self.piloting, self.failure, self.retries, self.moved, self.moves = True, "", 0, 0.0, 0
        self.found: list[list[float]] = []
        """ln P, members, least effective sample size and variance of each finished population."""
        self.kept = np.zeros((settings.matrices, self.space.count))
        self.families = np.zeros(settings.matrices, np.int64)

    @classmethod
    def refusal(cls, problem: Problem) -> str:
        model = problem.model
        if problem.cut is None:
            return "annealing gives the probability of one event, not a density; use method fast"
        if model.gas or model.pairs >= 0:
            return "annealing needs independent entries, or a function; use method fast"
        if Normals(model).count > MOST_NORMALS:
            return f"annealing takes up to {MOST_NORMALS} random numbers; use method fast"
        return ""

    def aim(self, settings: Settings, checking: bool) -> None:
        self.settings, self.fewest = settings, FEWEST_TO_CHECK if checking else FEWEST

    def _empty(self, count: int) -> Population:
        return Population(count, np.empty((0, self.space.count)))

    def advance(self, units: int) -> int:
        try:
            if self.origin is None:
                self.origin = self.search.advance(self.space, self.rng)
            elif self.population.fewest == math.inf:
                self._draw(self.origin)
            elif not self.piloting:
                self._follow(self.origin)
            elif pilot.lead(self.population, self.stages, self.origin, self.space, self.rng):
                count = max(FEWEST_MEMBERS, MEMBERS_PER_STAGE * len(self.stages))
                self.piloting, self.population = False, self._empty(count)
        except pilot.NoWay as reason:
            self.failure = str(reason)
        self.steps, self.space.solves = self.steps + self.space.solves, 0
        return 1

    def _draw(self, origin: Origin) -> None:
        """The pilot draws until it has its members. Later populations draw a fixed number."""
        own = self.population
        z = origin.draw(min(own.count, pilot.COUNT), self.rng)
        own.z, own.drawn = np.vstack([own.z, z[self.space.inside(z)]]), own.drawn + len(z)
        if self.piloting and (len(own.z) >= own.count or own.drawn >= own.count**2):
            self.draws = own.drawn / own.count
        if self.draws and own.drawn >= self.draws * own.count:
            if len(own.z) < weights.FEWEST_EFFECTIVE:
                raise pilot.NoWay("too few matrices of the first stage lie in the event")
            own.variance = 1 / len(own.z) - 1 / own.drawn
            own.resample(np.full(len(own.z), math.log(len(own.z) / own.drawn)), self.rng)

    def _follow(self, origin: Origin) -> None:
        """A move of a later population, which takes the pilot's stages."""
        own = self.population
        stage = self.stages[own.place]
        self.moved += float(stage.move(own.z, origin, self.space.inside, self.rng).mean())
        self.moves, own.moves = self.moves + 1, own.moves + 1
        if own.moves < stage.moves:
            return
        own.place, own.moves = own.place + 1, 0
        if own.place == len(self.stages):
            self._conclude(own)
        else:
            cooling = self.stages[own.place].heat - stage.heat
            own.resample(cooling * origin.energy(own.z), self.rng)

    def _conclude(self, own: Population) -> None:
        self.found.append([own.ln_p, own.count, own.fewest, own.variance])
        shares, seed = np.full(own.count, 1 / own.count), int(self.rng.integers(2**62))
        keep(self.kept, self.families, np.array(self.found)[:, 0], own.z, shares, seed)
        found, count = self._estimate(), own.count
        if (
            found
            and len(self.found) >= FEWEST_TO_CHECK
            and weights.uneven(found)
            and self.retries < RETRIES
        ):
            self.found, self.retries, count = [], self.retries + 1, 4 * count
        self.population = self._empty(count)

    def _estimate(self) -> Populations | None:
        if len(self.found) < 2:
            return None
        assert self.problem.cut is not None
        ln_p, counts, effective, variances = np.array(self.found).T
        return Populations(
            self.problem.cut, self.problem.sides[0], np.array([self.problem.size]),
            ln_p[:, None], counts.astype(np.int64), effective, variances[:, None],
        )  # fmt: skip

    @property
    def least_steps(self) -> float:
        """Before it has any estimate, as far as that is known yet."""
        stages = pilot.fewest_stages(self.origin) if self.origin else 0
        return stages * pilot.FEWEST_MOVES * (pilot.COUNT + 2 * MEMBERS_PER_STAGE * stages)

    @property
    def finished(self) -> bool:
        if self.population.drawn or len(self.found) < self.fewest:
            return False
        found = self._estimate()
        assert found
        return found.answer[1] <= self.settings.error or bool(weights.uneven(found))

    @property
    def stuck(self) -> bool:
        return bool(self.failure)

    @property
    def over(self) -> bool:
        return self.stuck or self.finished or max(self.steps, self.least_steps) >= self.max_steps

    def progress(self) -> Progress:
        if not (found := self._estimate()):
            return Progress("pilot" if self.piloting else "annealing")
        ln_p, error = found.answer
        share = min(len(self.found) / self.fewest, (self.settings.error / error) ** 2, 1)
        return Progress("annealing", share, -ln_p, ln_p=ln_p, error=error)

    def state(self) -> dict[str, Any]:
        return {
            "generator": self.rng.bit_generator.state,
            "search": asdict(self.search),
            "origin": self.origin and asdict(self.origin),
            "stages": [asdict(stage) for stage in self.stages],
            "population": asdict(self.population),
            **{name: getattr(self, name) for name in _PLAIN_STATE},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.rng.bit_generator.state = state["generator"]
        self.search = pilot.Search(**state["search"])
        self.origin = state["origin"] and Origin(**state["origin"])
        self.stages = [Stage(**stage) for stage in state["stages"]]
        self.population = Population(**state["population"])
        for name in _PLAIN_STATE:
            setattr(self, name, state[name])
        build = build_to_resume(self.builds[-1])
        self.space = Space(self.problem, build)
        if not self.space.inside(self.population.z).all():
            raise ForeignState("a function of yours gives other values on the matrices in it")
        self.space.solves = 0
        if build not in self.builds and not self.over:
            self.builds.append(build)

    def outcome(self) -> Outcome:
        found, reason = self._estimate(), self.failure
        if not reason and not self.finished:
            reason = (
                f"the budget of {self.max_steps:.3g} steps allowed only "
                f"{len(self.found)} populations"
            )
        count = len(self.kept) if found else 0
        return Outcome(
            found, reason, self.steps,
            self.moved / max(self.moves, 1), self.space.entries(self.kept[:count]),
            tuple(self.builds), families=self.families[:count],
        )  # fmt: skip


_PLAIN_STATE = (
    *("steps", "builds", "draws", "piloting", "failure", "retries", "moved", "moves"),
    *("found", "kept", "families"),
)
