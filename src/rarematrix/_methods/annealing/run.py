"""Population annealing (Hukushima and Iba, 2003), with the event as a fixed wall.

1. A population is drawn from a law of the normals under which the event is likely: one with
   wider noise, or a mixture around the likeliest matrix of each route.
2. Its members take pCN steps within the event.
3. They are weighted for a law nearer to the true one, and resampled. The mean weight multiplies P.
4. That is repeated from 2 until the law is the true one.

The chain moves the threshold instead, and so follows whichever route is cheapest at each level. A
pilot chooses the stages and is discarded, so that each later population's P is unbiased.

Design points serve narrow routes, and wider noise serves many or broad ones. Where there may be
both kinds, the event is divided in two parts, whose probabilities are added.
"""

from dataclasses import asdict
from typing import Any

import numpy as np

from rarematrix._kernel import BUILD, build_to_resume
from rarematrix._kernel.model import FixedPairs, Spectrum
from rarematrix._methods.annealing.normals import Normals
from rarematrix._methods.annealing.part import Empty, NoWay, Part
from rarematrix._methods.annealing.population import Population
from rarematrix._methods.annealing.search import Search
from rarematrix._methods.annealing.space import Space
from rarematrix._methods.base import ForeignState, Outcome, Progress, Run
from rarematrix._methods.checks import weights
from rarematrix._methods.populations import Populations, keep
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

MOST_NORMALS = 20_000
"""Under wider noise, the work grows in proportion to their number."""
FEWEST, FEWEST_TO_CHECK = 32, 6
"""Populations before a run may end."""
NEGLIGIBLE = 10.0
"""A part whose best population lies this far below the sum of all is not judged."""
RETRIES = 2
"""How often the populations may start again, each time four times as large."""


class Annealing(Run):
    """A step is one solve, and a unit of work is one for each member of a population."""

    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.rng = np.random.Generator(np.random.SFC64(seed))
        self.space = Space(problem, BUILD)
        self.search, self.fewest = Search(), FEWEST
        self.parts: list[Part] = []
        self.retries = 0
        self.totals: list[float] = []
        """ln P of each finished population, of whichever part."""
        self.kept = np.zeros((settings.matrices, self.space.count))
        self.families = np.zeros(settings.matrices, np.int64)

    @classmethod
    def refusal(cls, problem: Problem) -> str:
        model = problem.model
        if problem.cut is None:
            return "annealing gives the probability of one event, not a density; use method fast"
        if isinstance(model, Spectrum | FixedPairs):
            return "annealing needs independent entries, or a function; use method fast"
        if Normals(model).count > MOST_NORMALS:
            return f"annealing takes up to {MOST_NORMALS} random numbers; use method fast"
        return ""

    def aim(self, settings: Settings, checking: bool) -> None:
        self.settings, self.fewest = settings, FEWEST_TO_CHECK if checking else FEWEST

    @property
    def _busy(self) -> Part:
        """Parts take turns. But the first is the quick one, and alone it gives a lower bound."""
        if len(self.parts[0].found) < FEWEST_TO_CHECK:
            return self.parts[0]
        return min(self.parts, key=lambda part: len(part.found))

    def advance(self, units: int) -> int:
        try:
            if not self.parts:
                self.parts = list(map(Part.of, self.search.advance(self.space, self.rng)))
            elif ended := self._busy.advance(self.space, self.rng):
                self._conclude(ended)
        except NoWay as reason:
            if (
                isinstance(reason, Empty)
                and self._busy.piloting
                and self._busy is not self.parts[0]
            ):
                del self.parts[1]
            else:
                self.failure = str(reason)
        self.steps, self.space.solves = self.steps + self.space.solves, 0
        return 1

    def _conclude(self, ended: Population) -> None:
        self.totals.append(ended.ln_p)
        shares, seed = np.full(ended.count, 1 / ended.count), int(self.rng.integers(2**62))
        keep(self.kept, self.families, np.array(self.totals), ended.z, shares, seed)
        if self._rounds < FEWEST_TO_CHECK:
            return
        whole = np.logaddexp.reduce(self.totals)
        for part in self.parts:
            # Uneven populations mostly come out far too low, so even a small part must be sound.
            own = self._estimate([part])
            assert own
            if not (doubt := weights.uneven(own)) or own.ln_p.max() < whole - NEGLIGIBLE:
                continue
            if self.retries == RETRIES:
                self.failure = doubt if self._rounds >= FEWEST else ""
                return
            part.begin(4 * part.population.count)
            self.totals, self.retries = [], self.retries + 1
            for each in self.parts:
                each.found = []
            return

    @property
    def _rounds(self) -> int:
        """Populations that every part has had, or 0 while one is under way."""
        counts = {len(part.found) for part in self.parts}
        idle = not any(part.population.drawn for part in self.parts)
        return counts.pop() if idle and len(counts) == 1 else 0

    def _estimate(self, parts: list[Part] | None = None) -> Populations | None:
        """From the parts that have one. A population of each makes a population of the whole."""
        if not (tables := [part.found for part in parts or self.parts if len(part.found) > 1]):
            return None
        assert self.problem.cut is not None
        ln_p, counts, effective, variances = np.array(list(zip(*tables, strict=False))).T
        whole = np.logaddexp.reduce(ln_p)
        shares = np.exp(ln_p - whole)
        return Populations(
            self.problem.cut, self.problem.sides[0], np.array([self.problem.size]), whole[:, None],
            counts.sum(axis=0).astype(np.int64), 1 / (shares**2 / effective).sum(axis=0),
            (shares**2 * variances).sum(axis=0)[:, None],
        )  # fmt: skip

    @property
    def finished(self) -> bool:
        if self._rounds < self.fewest or not (found := self._estimate()):
            return False
        return found.answer[1] <= self.settings.error

    @property
    def is_whole(self) -> bool:
        return all(len(part.found) > 1 for part in self.parts)

    @property
    def over(self) -> bool:
        least = self._busy.least_steps if self.parts else 0
        return self.stuck or self.finished or max(self.steps, least) >= self.max_steps

    def progress(self) -> Progress:
        if not (self.is_whole and (found := self._estimate())):
            return Progress("annealing" if self.parts and not self._busy.piloting else "pilot")
        ln_p, error = found.answer
        share = min(len(found.counts) / self.fewest, (self.settings.error / error) ** 2, 1)
        return Progress("annealing", share, -ln_p, ln_p=ln_p, error=error)

    def state(self) -> dict[str, Any]:
        return {
            "generator": self.rng.bit_generator.state,
            "search": asdict(self.search),
            "parts": [asdict(part) for part in self.parts],
            **{name: getattr(self, name) for name in _PLAIN_STATE},
        }

    def restore(self, state: dict[str, Any]) -> None:
        self.rng.bit_generator.state = state["generator"]
        self.search = Search(**state["search"])
        self.parts = list(map(Part.restored, state["parts"]))
        for name in _PLAIN_STATE:
            setattr(self, name, state[name])
        build = build_to_resume(self.builds[-1])
        self.space = Space(self.problem, build)
        if not all(self.space.inside(part.population.z).all() for part in self.parts):
            raise ForeignState("a function of yours gives other values on the matrices in it")
        self.space.solves = 0
        self.note_build(build)

    def outcome(self) -> Outcome:
        found, reason = self._estimate(), self.failure
        if not reason and not self.finished:
            reason = f"the budget of {self.max_steps:.3g} steps is too small"
            reason += ", and the value holds only a part of the event" * (not self.is_whole)
        count, moves = len(self.kept) if found else 0, sum(part.moves for part in self.parts)
        return Outcome(
            found, reason, self.steps, sum(part.accepted for part in self.parts) / max(moves, 1),
            self.space.entries(self.kept[:count]), tuple(self.builds), self.families[:count],
        )  # fmt: skip


_PLAIN_STATE = ("steps", "builds", "failure", "retries", "totals", "kept", "families")
