"""One chain, led through its phases. Each method says which phase follows which."""

import math
from abc import abstractmethod
from dataclasses import asdict, fields, replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from rarematrix._kernel import Chain, build_to_resume, chain_of
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.moves import FINEST_WALK, Moves
from rarematrix._methods.base import Outcome, Progress, Run
from rarematrix._methods.checkpoint import ForeignState
from rarematrix._methods.forecast import cycle_seconds
from rarematrix._methods.multicanonical import mix, patience
from rarematrix._methods.multicanonical.patience import GaveUp, Patience
from rarematrix._methods.multicanonical.phase import Phase
from rarematrix._methods.multicanonical.pilot import Pilot
from rarematrix._methods.multicanonical.production import Production
from rarematrix._methods.multicanonical.witnesses import Witnesses
from rarematrix._methods.settings import Settings
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

_MOVE_COUNTERS = ("tried", "accepted")
_COUNTERS = ("visits", "tally")
_STORED_KEYS = {"pcn": "blend", "bias": "lure"}
"""The fields that checkpoints hold under another name."""

Kind = TypeVar("Kind")


class Walk(Run):
    """A unit of work is one cycle of moves."""

    pilot: ClassVar[type[Pilot]] = Pilot
    later_phases: ClassVar[tuple[type[Phase], ...]] = (Production,)
    patient = False
    """Whether only the budget ends a run that makes no progress."""

    def __init__(self, problem: Problem, settings: Settings, seed: np.random.SeedSequence) -> None:
        super().__init__(problem, settings, seed)
        self.generator = np.random.SFC64(seed)
        self.chain = Chain(problem.model, self.generator)
        self.chain.draw()
        self.patience, self.witnesses = Patience(), Witnesses()
        self.steps_per_cycle = math.nan
        # The cycles that the phase asked for, and how many of them are done.
        self.moves = Moves()
        self.trace: Floats = np.empty(0)
        self.done = 0
        moves = mix.fast_moves(problem.model, *(tail in problem.sides for tail in Tail))
        self.phase: Phase = self.pilot(moves, [*problem.sides])
        try:
            self.phase = self.first(self.phase)
        except GaveUp as reason:
            self.failure = str(reason)

    def first(self, pilot: Pilot) -> Phase:
        """The phase to begin with, given the usual one."""
        return pilot

    @abstractmethod
    def following(self, phase: Phase) -> Phase:
        """The phase after this one, which is not production; or the same, if it is to go on."""

    def new_patience(self) -> Patience:
        """For the phase that has just begun."""
        return Patience()

    def production(
        self, moves: Moves, edges: Floats, log_weight: Floats | None = None
    ) -> Production:
        """Start to count, and to keep matrices of the event. No weights mean no chain."""
        chain, bins = self.chain, len(edges) + 1
        chain.keep(self.settings.matrices, self.problem.sides[0].end % bins)
        chain.tried[:] = chain.accepted[:] = 0
        batches = np.zeros((1, bins), np.int64)
        if log_weight is None:
            return Production(moves, edges, np.zeros(bins), batches, independent=True)
        return Production(moves, edges, log_weight, batches)

    @property
    def converged(self) -> bool:
        return isinstance(self.phase, Production) and self.phase.finished(self.settings)

    @property
    def over(self) -> bool:
        if len(self.trace):
            return False
        return self.stuck or self.converged or self.steps >= self.max_steps

    def advance(self, units: int) -> int:
        chain = self.chain
        if not len(self.trace):
            self.moves, count = self.phase.prepare(chain, self.problem)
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
        model, phase = self.problem.model, self.phase
        seconds = len(trace) * cycle_seconds(model, self.moves)
        self.seconds += seconds
        self.patience.spend(seconds)
        self.patience.limit = math.inf if self.patient else patience.limit(model, self.moves)
        if model.python_calls:
            self.witnesses.note(self.chain)
        phase.absorb(self.chain, self.problem, trace, self.patience)
        if not isinstance(phase, Production):
            self.phase = self.following(phase)
        if self.phase is not phase:
            self.patience = self.new_patience()

    def progress(self) -> Progress:
        found, cycles_left = self.phase.progress(self.problem, self.settings)
        left = max(cycles_left - self.done, 0) * self.steps_per_cycle
        total = min(self.steps + left, max(self.max_steps, self.steps))
        share = self.steps / total if total else math.nan
        return replace(found, share=share, round_trips=self.patience.round_trips)

    def state(self) -> dict[str, Any]:
        chain = self.chain
        return {
            "phase": self.phase.name,
            "phase_state": _stored(asdict(self.phase)),
            "moves": _stored(asdict(self.moves)),
            "trace": self.trace,
            "done": self.done,
            "steps": self.steps,
            "seconds": self.seconds,
            "failure": self.failure,
            "builds": self.builds,
            "generator": self.generator.state,
            "matrix": chain.matrix,
            "value": chain.value,
            "blend": [chain.log_step, chain.step_rate],
            "hamilton": [chain.momentum, chain.memory],
            "patience": asdict(self.patience),
            "witnesses": asdict(self.witnesses),
            "bins": [chain.edges, chain.log_weight, chain.log_factor, chain.closed],
            "keep": [len(chain.kept) // 2, chain.event_bin],
            "kept": chain.kept[: chain.matrices_kept],
            **{name: getattr(chain, name) for name in (*_MOVE_COUNTERS, *_COUNTERS)},
        }

    def restore(self, state: dict[str, Any]) -> None:
        build, stored = build_to_resume(state["builds"][-1]), state["phase_state"]
        chain = self.chain = chain_of(build)(self.problem.model, self.generator)
        [kind] = [each for each in (self.pilot, *self.later_phases) if each.name == state["phase"]]
        self.phase = _restored(kind, stored | {"moves": self._valid(stored["moves"])})
        self.moves = self._valid(state["moves"])
        self.trace, self.done = state["trace"], state["done"]
        self.steps, self.failure, self.builds = state["steps"], state["failure"], state["builds"]
        self.generator.state = state["generator"]
        chain.place(state["matrix"], state["value"])
        chain.set_bins(*state["bins"])
        chain.set_steps(*state.get("blend", [np.empty(0)]))
        if "hamilton" in state:
            chain.momentum[:], chain.memory[:] = state["hamilton"]
        chain.keep(*state["keep"])
        chain.kept[: len(state["kept"])] = state["kept"]
        for name in _COUNTERS:
            getattr(chain, name)[:] = state[name]
        for name in _MOVE_COUNTERS:  # An earlier release knew fewer moves.
            counts = getattr(chain, name)
            counts[: len(state[name]) - 1], counts[-1] = state[name][:-1], state[name][-1]
        if parked := stored.get("parked"):  # An earlier release's pilot could leave its walker.
            chain.place(*parked)
            self.trace, self.done = np.empty(0), 0
        self.patience = Patience(**state.get("patience", {}))
        cycles = self.steps / max(
            sum(self.moves.counts) + self.moves.rows * self.moves.row_steps, 1
        )
        self.seconds = state.get("seconds", cycles * cycle_seconds(self.problem.model, self.moves))
        self.witnesses = Witnesses(**state.get("witnesses", {}))
        if self.problem.model.python_calls and not self.witnesses.confirm(
            self.problem.model, chain
        ):
            raise ForeignState("a function of yours gives other values on the matrices in it")
        self.note_build(build)

    def _valid(self, stored: dict[str, Any]) -> Moves:
        """Earlier releases had congruence moves for more laws."""
        moves = _restored(Moves, stored)
        usual = mix.fast_moves(self.problem.model, lower=True, upper=True)
        return moves if usual.congruence else replace(moves, congruence=0)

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


def _stored(values: dict[str, Any]) -> dict[str, Any]:
    return {
        _STORED_KEYS.get(name, name): _stored(value) if isinstance(value, dict) else value
        for name, value in values.items()
    }


def _restored(kind: type[Kind], stored: dict[str, Any]) -> Kind:
    """Keys that only an earlier release knew are passed over."""
    keys = {each.name: _STORED_KEYS.get(each.name, each.name) for each in fields(kind)}  # type: ignore[arg-type]
    return kind(**{name: stored[key] for name, key in keys.items() if key in stored})
