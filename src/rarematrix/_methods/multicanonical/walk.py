"""One chain, led through its phases. Each method says which phase follows which."""

import math
from abc import abstractmethod
from dataclasses import asdict, replace
from typing import Any, ClassVar

import numpy as np

from rarematrix._kernel import BUILD, Chain, build_to_resume, chain_of
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.moves import FINEST_WALK, Moves
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.checkpoint import ForeignState
from rarematrix._methods.multicanonical import mix
from rarematrix._methods.multicanonical.patience import Patience, cycle_seconds
from rarematrix._methods.multicanonical.phase import GaveUp, Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.production import Production
from rarematrix._methods.multicanonical.tuning import Tuning
from rarematrix._methods.multicanonical.witnesses import Witnesses
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem

_MOVE_COUNTERS = ("tried", "accepted")
_COUNTERS = ("visits", "tally")


class Walk(Run):
    """A unit of work is one cycle of moves."""

    phases: ClassVar[tuple[type[Phase], ...]] = (Pilot, Production)
    margin = 0.0
    """How far, in ln P, the pilot goes beyond the threshold."""
    patient = False
    """Whether only the budget ends a run that makes no progress."""

    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.generator = np.random.SFC64(seed)
        self.chain = Chain(problem.model, self.generator)
        self.chain.draw()
        self.builds = [BUILD]
        self.failure = ""
        self.patience, self.witnesses = Patience(), Witnesses()
        self.steps_per_cycle = math.nan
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

    def is_outrun(self, tuning: Tuning) -> bool:
        """Whether independent matrices would be quicker than the chain that is being tuned."""
        return False

    def unweighted(self, edges: Floats, moves: Moves) -> Production:
        """Production from independent matrices."""
        return Production.start(self, moves, edges, np.zeros(len(edges) + 1))

    @property
    def converged(self) -> bool:
        return isinstance(self.phase, Production) and self.phase.finished(self.settings)

    @property
    def out_of_patience(self) -> bool:
        return not self.patient and self.patience.is_lost(self.problem.model.size)

    @property
    def stuck(self) -> bool:
        return bool(self.failure)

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
        steps = int(chain.tried[:FINEST_WALK].sum()) - before
        self.steps, self.steps_per_cycle = self.steps + steps, steps / len(part)
        self.done += len(part)
        if self.done == len(self.trace):
            trace, self.trace, self.done = self.trace, np.empty(0), 0
            try:
                self._absorb(trace)
            except GaveUp as reason:
                self.failure = str(reason)
        return len(part)

    def _absorb(self, trace: Floats) -> None:
        chain, phase = self.chain, self.phase
        seconds = len(trace) * cycle_seconds(self.problem.model, self.moves)
        if self.problem.model.calls_python:
            self.witnesses.note(chain)
        if isinstance(phase, Pilot):  # Its bins change, and only a new edge or side is progress.
            self.patience.idle += seconds
            complete = phase.absorb(self, trace)
            self.patience.idle *= phase.doublings > 0
        else:
            self.patience.note(seconds, chain.round_trips, chain.visits)
            complete = phase.absorb(self, trace)
            if not complete and self.out_of_patience:
                raise GaveUp(
                    f"the chain got stuck after {self.patience.round_trips} round trips: it no "
                    "longer travels between typical matrices and the rarest"
                )
        if complete and not isinstance(phase, Production):
            self.phase, self.patience = self.following(phase), Patience()

    def progress(self) -> Progress:
        found, cycles_left = self.phase.progress(self)
        left = max(cycles_left - self.done, 0) * self.steps_per_cycle
        total = min(self.steps + left, max(self.max_steps, self.steps))
        return replace(found, share=self.steps / total if total else math.nan)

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
            "blend": [chain.log_step, chain.step_rate],
            "patience": asdict(self.patience),
            "witnesses": asdict(self.witnesses),
            "bins": [chain.edges, chain.log_weight, chain.log_factor, chain.closed],
            "keep": [len(chain.kept) // 2, chain.event_bin],
            "kept": chain.kept[: chain.matrices_kept],
            **{name: getattr(chain, name) for name in (*_MOVE_COUNTERS, *_COUNTERS)},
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
        chain.set_steps(*state.get("blend", [np.empty(0)]))
        chain.keep(*state["keep"])
        chain.kept[: len(state["kept"])] = state["kept"]
        for name in _COUNTERS:
            getattr(chain, name)[:] = state[name]
        for name in _MOVE_COUNTERS:  # An earlier release knew fewer moves.
            counts = getattr(chain, name)
            counts[: len(state[name]) - 1], counts[-1] = state[name][:-1], state[name][-1]
        self.patience = Patience(**state.get("patience", {}))
        self.witnesses = Witnesses(**state.get("witnesses", {}))
        if self.problem.model.calls_python and not self.witnesses.confirm(
            self.problem.model, chain
        ):
            raise ForeignState("a function of yours gives other values on the matrices in it")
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
                reason += f"in the {'pilot' if isinstance(phase, Pilot) else 'tuning'} phase"
        count = min(kept, self.settings.matrices)
        entries = chain.kept[[math.floor(k * kept / count) for k in range(count)]]
        tried, accepted = (int(a[:FINEST_WALK].sum()) for a in (chain.tried, chain.accepted))
        acceptance = accepted / max(tried, 1)
        return Outcome(histogram, reason, self.steps, acceptance, entries, tuple(self.builds))
