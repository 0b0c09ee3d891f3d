"""One replica of growth: a pilot, then populations until their mean has the error asked for."""

import copy
import math
from typing import Any

import numpy as np

from rarematrix._inputs import MAX_DEPTH
from rarematrix._kernel import build_to_resume
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.growth import Grower
from rarematrix._kernel.growth.model import BLOCK, Setup, Stage, triangle
from rarematrix._kernel.model import FixedPairs, Scaled
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.checks import weights
from rarematrix._methods.checks.ordered import Ordered, passes_to_minors
from rarematrix._methods.growth import tuning
from rarematrix._methods.growth.measures import Measures
from rarematrix._methods.growth.pilot import DenseSearch, DiedOut, Pilot
from rarematrix._methods.growth.population import Population
from rarematrix._methods.growth.production import Production, fitting
from rarematrix._methods.populations import Populations
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

PILOT_COUNT = 256
"""Matrices of the pilot for entries that can order, up to N = 30. Smoother weights need half."""
SCATTER = 0.47
"""Of one population's ln P, as the pilot foresees it."""
CORRELATION = 1.1
"""By how much the variance of ln P exceeds the sum over stages, for moves leave some memory."""
FEWEST_MATRICES = 24
FEWEST_ORDERING = 256
"""Up to N = 25. If entries can order, a population must hold the rare ordered ones."""
FEWEST_POPULATIONS = 24
"""Their scatter gives the error to 15%, where the stages do not reveal it."""
FIRST_JUDGEMENT = 6
"""Populations after which the checks may call for better ones."""
RETRIES = 3
"""How often a production may start again, each time with four times the work."""
OFTEN_NEAR_WALL = 1e-3
"""Share of rows that nearly touch the wall. Continuous laws stay a hundred times below it."""
SECOND_PILOT = 16
"""A pilot that has died out is repeated with this many times more matrices."""
FINAL_SWEEPS = 6
"""Of the matrices that are handed back, which parts copies of one matrix."""
MOST_STORED = 4_000_000
"""A population with more entries (32 MB) is not saved: a resumed run repeats it exactly."""


class Growth(Run):
    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        assert problem.cut is not None
        self.grower = Grower(Setup.of(problem.model, problem.cut))
        self.ordered = Ordered(self.grower)
        self.rng = np.random.Generator(np.random.SFC64(seed))
        self.redraws = self.moved = self.retries = 0
        self.population: Population | None = None
        self.production: Production | None = None
        self._before_population: dict[str, Any] = {}
        self.pilot: Pilot | None = self._new_pilot()
        """Until there is a production it chooses the stages, and then it may be a search."""
        self._judge()

    @classmethod
    def refusal(cls, problem: Problem) -> str:
        model = problem.model
        if problem.cut is None:
            return "growth gives the probability of one event, not a density; use method fast"
        if not model.symmetric:
            return "growth needs a real symmetric matrix of independent entries; use method fast"
        if not passes_to_minors(problem):
            return (
                "growth serves largest below a threshold and smallest above one, for only these "
                "pass from a matrix to its minors; use method fast"
            )
        return ""

    @property
    def over(self) -> bool:
        return self.stuck or self.finished or self.steps >= self.max_steps

    def advance(self, units: int) -> int:
        """A unit is one block of matrices in one stage."""
        population = self.population or self._populate()
        stage = population.stage
        affordable = math.ceil((self.max_steps - self.steps) / (BLOCK * stage.steps))
        made = population.advance(max(min(units, affordable), 1))
        self.steps += made * BLOCK * stage.steps
        if population.stage_is_over:
            self.redraws += len(population) * min(stage.redraws, stage.visits)
            self.moved += int(population.reports["moved"].sum())
            if self.pilot:
                self._advance_pilot(self.pilot, population)
            else:
                self._advance_production(population)
        return made

    def _begin(self, population: Population, stage: Stage) -> None:
        population.begin(stage, int(self.rng.integers(2**62)))

    def _populate(self) -> Population:
        size = self.problem.size
        if self.pilot:
            share = min(max(30 / size, 0.3), 1) if self.grower.setup.can_order else 0.5
            count = PILOT_COUNT * share * SECOND_PILOT**self.retries
            count, stage = fitting(count, size), self.pilot.trial
        else:
            assert self.production
            count, stage = self.production.start(), self.production.stages[0]
        if count * triangle(size) > MOST_STORED:
            self._before_population = self.state()
        self.population = Population(self.grower, count)
        self._begin(self.population, stage)
        return self.population

    def _new_pilot(self) -> Pilot:
        setup, model = self.grower.setup, self.problem.model
        if isinstance(model, FixedPairs):
            return Pilot.at(setup, model.pairs / max(triangle(setup.size - 1), 1), model.pairs)
        return Pilot.at(setup, setup.off_diagonal.density)

    def _advance_pilot(self, pilot: Pilot, population: Population) -> None:
        setup, found = self.grower.setup, Measures.of(population)
        try:
            pilot.learn(found)
        except DiedOut as end:
            self.pilot = self.population = None
            if not self.production:
                self._give_up_or_retry(end, len(population))
            return
        if not pilot.done:
            if pilot.fresh and pilot.trial.start:
                shares = population.conclude(pilot.trial.density, pilot.capped)
                population.resample(shares, self.rng)
            self._begin(population, pilot.trial)
            return
        self.pilot = self.population = None
        if self.production:
            self.production.dense_pairs, self.production.dense_ln_p = DenseSearch.bound(found)
            return
        self._start_production(pilot)
        if tuning.can_fill(setup) and setup.off_diagonal.density < 1 and found.ln_p < -setup.size:
            self.pilot = DenseSearch.of(setup)

    def _advance_production(self, population: Population) -> None:
        assert self.production
        if self.production.absorb(population, self.ordered, self.rng):
            self.population = None
            self._judge()
        else:
            self._begin(population, self.production.stages[self.production.place])

    def _give_up_or_retry(self, end: DiedOut, count: int) -> None:
        """Only where entries have atoms can a larger population find what tempering did not."""
        model, self.pilot = self.problem.model, self._new_pilot()
        if end.too_deep:
            self.failure = f"the event is impossible, or rarer than about ln P = -{MAX_DEPTH:g}"
        elif (
            not model.off_diagonal.continuous
            and not self.retries
            and count < fitting(math.inf, model.rows)
        ):
            self.retries += 1
        else:
            self.failure = (
                f"no matrix of {end.size} rows was found in the event: it may be impossible, or "
                "made of matrices whose minors are rare"
            )

    def _start_production(self, pilot: Pilot) -> None:
        size, fewest = self.problem.size, float(FEWEST_MATRICES)
        if self.grower.setup.can_order:
            fewest = max(FEWEST_ORDERING * min(25 / size, 1) ** 2, fewest)
        count = max(CORRELATION * sum(pilot.variances) / SCATTER**2, fewest)
        count = max(count, 2.5 * weights.FEWEST_EFFECTIVE * (1 + max(pilot.variances)))
        kept = np.zeros((self.settings.matrices, triangle(size)))
        families = np.full(len(kept), -1)
        self.production = Production(pilot.stages, fitting(count, size), kept, families)
        self.retries = 0

    def _estimate(self) -> Populations | None:
        production, problem = self.production, self.problem
        if production is None or len(production.counts) < 2:
            return None
        # A parameter such as gamma sets the law by N, and the minors then have another gamma.
        nested = not problem.parameters and not isinstance(problem.model, Scaled)
        sizes = np.arange(1 if nested else problem.size, problem.size + 1)
        known = {
            "ordered": (self.ordered.ln_p, production.ordered),
            "dense": (production.dense_ln_p, production.dense),
        }
        found = Populations(
            self.grower.setup.wall, Tail.LOWER, sizes, np.array(production.ln_p)[:, sizes - 1],
            np.array(production.counts), np.array(production.effective),
            np.array(production.variances)[:, sizes - 1],
            {kind: (due, np.array(seen)) for kind, (due, seen) in known.items() if due > -math.inf},
        )  # fmt: skip
        return found if found.effective.any() else None

    def _judge(self) -> None:
        """After each population. Those that cannot be trusted make way for better ones."""
        production, found = self.production, self._estimate()
        self.answer, self.finished = found.answer if found else (math.nan, math.nan), False
        if production is None or (done := len(production.counts)) < FIRST_JUDGEMENT:
            return
        if production.near_wall / done > OFTEN_NEAR_WALL:
            self.failure = (
                "the threshold is within rounding of an eigenvalue that many matrices share; "
                "put it on that value, or at least 1e-6 of it away"
            )
        elif found and not weights.doubt(found):
            self.finished = done >= FEWEST_POPULATIONS and self.answer[1] <= self.settings.error
        elif self.retries < RETRIES:
            self.production, self.retries = production.anew(self.grower.setup), self.retries + 1
            self._judge()
        elif done >= FEWEST_POPULATIONS:
            self.failure = weights.doubt(found) if found else "every population died out"

    def progress(self) -> Progress:
        if self.pilot or not self.production:
            return Progress("pilot")
        production, (ln_p, error) = self.production, self.answer
        grown, variance = sum(production.counts), SCATTER**2 * production.least_count
        if len(production.counts) >= FIRST_JUDGEMENT and math.isfinite(error):
            variance = error**2 * grown
        fewest = sum(map(production.count, range(FEWEST_POPULATIONS)))
        left = max(variance / self.settings.error**2, fewest) - grown
        steps = [stage.steps for stage in production.stages]
        under_way = len(self.population) * sum(steps[: production.place]) if self.population else 0
        share = self.steps / (self.steps + max(left * sum(steps) - under_way, 1))
        return Progress("growth", share, -ln_p, ln_p=ln_p, error=error)

    def state(self) -> dict[str, Any]:
        if self.population and self.population.numbers > MOST_STORED:
            return self._before_population
        return {
            "generator": self.rng.bit_generator.state,
            "pilot": self.pilot.state() if self.pilot else None,
            "production": self.production.state() if self.production else None,
            "population": self.population.state() if self.population else None,
            **{name: copy.copy(getattr(self, name)) for name in _PLAIN_STATE},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.rng.bit_generator.state = state["generator"]
        for name in _PLAIN_STATE:
            setattr(self, name, copy.copy(state[name]))
        self.pilot = self.production = self.population = None
        if fields := state["production"]:
            self.production = Production.restored(fields)
        if pilot := state["pilot"]:
            self.pilot = (DenseSearch if fields else Pilot).restored(self.grower.setup, pilot)
        elif not fields:
            self.pilot = self._new_pilot()
        self._judge()
        build = build_to_resume(self.builds[-1])
        self.grower = Grower(self.grower.setup, build)
        if state["population"]:
            self.population = Population.restored(self.grower, state["population"])
        self.note_build(build)
        self._before_population = state

    def outcome(self) -> Outcome:
        found, reason = self._estimate(), self.failure
        if not reason and not self.finished:
            reason = f"the budget of {self.max_steps:.3g} steps ran out {self._shortfall()}"
        acceptance = self.moved / self.redraws if self.redraws else 1.0
        entries = self._matrices() if found else np.empty((0, self.problem.size, self.problem.size))
        families = self.production.families if self.production else np.empty(0, np.int64)
        families = families[: len(entries)]
        return Outcome(found, reason, self.steps, acceptance, entries, tuple(self.builds), families)

    def _shortfall(self) -> str:
        if self.pilot or not self.production:
            return "in the pilot phase"
        done = len(self.production.counts)
        if done < FEWEST_POPULATIONS:
            return f"with {done} of the {FEWEST_POPULATIONS} populations that an error bar needs"
        return f"with an error of {self.answer[1]:.2g}"

    def _matrices(self) -> Floats:
        assert self.production
        kept, size = self.production.kept, self.problem.size
        stage = self.production.stages[-1].continued(size)
        stage = tuning.with_moves(stage, self.grower.setup, FINAL_SWEEPS)
        triangles = np.resize(kept, (math.ceil(len(kept) / BLOCK) * BLOCK, kept.shape[1]))
        key = int(copy.deepcopy(self.rng).integers(2**62))
        for first in range(0, len(triangles), BLOCK):
            self.grower.grow(stage, triangles[first : first + BLOCK], key + first)
        rows, columns = self.grower.setup.order[np.array(np.tril_indices(size))]
        entries = np.zeros((len(kept), size, size))
        entries[:, rows, columns] = entries[:, columns, rows] = triangles[: len(kept)]
        return entries


_PLAIN_STATE = ("steps", "redraws", "moved", "retries", "failure", "builds")
