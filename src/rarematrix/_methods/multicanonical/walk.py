"""One chain, led through its phases. Each method says which phase follows which."""

import math
from abc import abstractmethod
from dataclasses import asdict
from typing import Any, ClassVar

import numpy as np

from rarematrix._kernel import BUILD, Chain, build_to_resume, chain_of
from rarematrix._kernel.model import FINEST_WALK, Floats, Moves
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.multicanonical import mix, validity
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.multicanonical.phase import GaveUp, Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.production import Production
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

_COUNTERS = ("visits", "tried", "accepted", "tally")


class Walk(Run):
    """A unit of work is one cycle of moves."""

    phases: ClassVar[tuple[type[Phase], ...]] = (Pilot, Production)
    margin = 0.0
    """How far, in ln P, the pilot goes beyond the threshold."""

    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.generator = np.random.SFC64(seed)
        self.chain = Chain(problem.model, self.generator)
        self.chain.draw()
        self.builds = [BUILD]
        self.failure = ""
        # The cycles that the phase asked for, and how many of them are done.
        self.moves = Moves()
        self.trace: Floats = np.empty(0)
        self.done = 0
        moves = mix.fast_moves(problem.model, -1 in problem.sides, 1 in problem.sides)
        self.phase: Phase = Pilot(moves, [*problem.sides])
        try:
            self.phase = self.first(self.phase)
        except GaveUp as reason:
            self.failure = str(reason)

    def first(self, pilot: Pilot) -> Phase:
        """The phase to begin with, given the usual one."""
        return pilot

    @abstractmethod
    def following(self, phase: Phase) -> Phase:
        """The phase after one that is complete, other than production."""

    def spare(self, depth: float) -> float:
        """How much deeper than asked the pilot takes a density, for its ln P is uncertain."""
        return 2 + 0.03 * depth + math.sqrt(depth)

    def deep_enough(self, edges: Floats, ln_p: Floats, side: int) -> bool:
        """Whether the tail's probability, and the density in the last closed bin, are at the depth.

        A density that stays high at the end of its support is followed only a little further.
        """
        if len(edges) < 2:
            return False
        if side > 0:
            edges, ln_p = -edges[::-1], ln_p[::-1]
        ln_density = ln_p[1] - math.log(edges[1] - edges[0])
        return bool(max(ln_p[0], min(ln_density, ln_p[0] + 12)) <= -self.problem.depth)

    def objection(self, histogram: Histogram) -> str:
        """Why a run that reached its error is still not to be trusted, or an empty string."""
        return validity.cut_off_law(self.problem, histogram)

    def unweighted(self, edges: Floats, moves: Moves) -> Production:
        """Production from independent matrices."""
        return Production.start(self, moves, edges, np.zeros(len(edges) + 1))

    @property
    def converged(self) -> bool:
        return isinstance(self.phase, Production) and self.phase.finished(self.settings)

    @property
    def over(self) -> bool:
        if len(self.trace):
            return False
        return bool(self.failure) or self.converged or self.steps >= self.max_steps

    def advance(self, units: int) -> int:
        chain = self.chain
        if not len(self.trace):
            self.moves, count = self.phase.prepare(self)
            self.trace, self.done = np.zeros(count), 0
        part = self.trace[self.done : self.done + units]
        before = int(chain.tried[:FINEST_WALK].sum())
        chain.run(self.moves, part)
        self.steps += int(chain.tried[:FINEST_WALK].sum()) - before
        self.done += len(part)
        if self.done == len(self.trace):
            trace, self.trace, self.done = self.trace, np.empty(0), 0
            try:
                if self.phase.absorb(self, trace) and not isinstance(self.phase, Production):
                    self.phase = self.following(self.phase)
            except GaveUp as reason:
                self.failure = str(reason)
        return len(part)

    def progress(self) -> Progress:
        if isinstance(self.phase, Production):
            return Progress("production", min(self.phase.progress(self.settings), 1))
        return Progress("pilot" if isinstance(self.phase, Pilot) else "tuning", 0)

    def state(self) -> dict[str, Any]:
        chain = self.chain
        return {
            "phase": type(self.phase).__name__.lower(),
            "phase_state": asdict(self.phase),
            "moves": asdict(self.moves),
            "trace": self.trace,
            "done": self.done,
            "steps": self.steps,
            "failure": self.failure,
            "builds": self.builds,
            "generator": self.generator.state,
            "matrix": chain.matrix,
            "value": chain.value,
            "bins": [chain.edges, chain.log_weight, chain.log_factor, chain.closed],
            "keep": [len(chain.kept) // 2, chain.event_bin],
            "kept": chain.kept[: chain.matrices_kept],
            **{name: getattr(chain, name) for name in _COUNTERS},
        }

    def restore(self, state: dict[str, Any]) -> None:
        build, fields = build_to_resume(state["builds"][-1]), state["phase_state"]
        chain = self.chain = chain_of(build)(self.problem.model, self.generator)
        [kind] = [each for each in self.phases if each.__name__.lower() == state["phase"]]
        self.phase = kind(**{**fields, "moves": Moves(**fields["moves"])})
        self.moves, self.trace, self.done = Moves(**state["moves"]), state["trace"], state["done"]
        self.steps, self.failure, self.builds = state["steps"], state["failure"], state["builds"]
        self.generator.state = state["generator"]
        chain.place(state["matrix"], state["value"])
        chain.set_bins(*state["bins"])
        chain.keep(*state["keep"])
        chain.kept[: len(state["kept"])] = state["kept"]
        for name in _COUNTERS:
            getattr(chain, name)[:] = state[name]
        if build not in self.builds and not self.over:
            self.builds.append(build)

    def outcome(self) -> Outcome:
        chain, phase = self.chain, self.phase
        histogram, reason, kept = None, self.failure, 0
        if isinstance(phase, Production):
            histogram, kept = phase.histogram(), chain.matrices_kept
        if not reason and not self.converged:
            reason = f"the budget of {self.max_steps:.3g} steps ran out "
            if isinstance(phase, Production):
                reason += f"with {phase.shortfall(self.settings)}"
            else:
                reason += f"in the {self.progress().phase} phase"
        if not reason and histogram:
            reason = self.objection(histogram)
        count = min(kept, self.settings.matrices)
        entries = chain.kept[[math.floor(k * kept / count) for k in range(count)]]
        tried, accepted = (int(a[:FINEST_WALK].sum()) for a in (chain.tried, chain.accepted))
        acceptance = accepted / max(tried, 1)
        return Outcome(histogram, reason, self.steps, acceptance, entries, tuple(self.builds))
