"""One chain, led through its phases: pilot, tuning, production.

A phase prepares the chain for some cycles and absorbs what they gave. The cycles in between
can be run in slices of any length without changing a bit, so time decides only when Python
gets a turn, never the result.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from rarematrix._kernel import BUILD, Chain
from rarematrix._kernel.model import FINEST_WALK, Floats, Moves
from rarematrix._sampling import mix
from rarematrix._sampling.appendix import Appendix
from rarematrix._sampling.estimate import Histogram
from rarematrix._sampling.pilot import Pilot, deep_enough
from rarematrix._sampling.plan import GaveUp, Plan
from rarematrix._sampling.production import Production
from rarematrix._sampling.tuning import Tuning

Phase = Pilot | Tuning | Appendix | Production

COMMON = 2.0
"""Down to this -ln P, independent matrices do as well as a chain."""
TRIM_MARGIN = 2.0
"""Tuned weights are off by about 0.4, so a density's bins go this far beyond its depth."""


@dataclass(frozen=True)
class Outcome:
    """What one chain found. An empty reason means that it converged."""

    histogram: Histogram | None
    reason: str
    steps: int
    tried: int
    accepted: int
    entries: Floats
    """Matrices from the event, as the kernel holds them."""
    builds: tuple[str, ...]


class Run:
    def __init__(self, plan: Plan, seed: np.random.SeedSequence) -> None:
        self.plan = plan
        self.generator = np.random.SFC64(seed)
        self.chain = Chain(plan.model, self.generator)
        self.chain.draw()
        self.builds = [BUILD]
        self.failure = ""
        self.steps = 0
        # The cycles that the phase asked for, and how many of them are done.
        self.moves = Moves()
        self.trace: Floats = np.empty(0)
        self.done = 0
        far_side = [-plan.sides[0]] if plan.method == "paper" and len(plan.sides) == 1 else []
        self.phase: Phase = Pilot(plan.moves, [*plan.sides, *far_side])
        if plan.method == "simple" and plan.threshold is not None:
            self.phase = self._simple(np.array([plan.threshold]))
        elif plan.span:
            try:
                self.phase = Appendix.start(plan, self.chain, np.empty(0))
            except GaveUp as reason:
                self.failure = str(reason)

    @property
    def converged(self) -> bool:
        return isinstance(self.phase, Production) and self.phase.finished(self.plan)

    @property
    def over(self) -> bool:
        if len(self.trace):
            return False
        return bool(self.failure) or self.converged or self.steps >= self.plan.max_steps

    def advance(self, cycles: int) -> int:
        """Run at most this many cycles, and say how many it was."""
        plan, chain = self.plan, self.chain
        if not len(self.trace):
            self.moves, count = self.phase.prepare(plan, chain)
            self.trace, self.done = np.zeros(count), 0
        part = self.trace[self.done : self.done + cycles]
        before = int(chain.tried[:FINEST_WALK].sum())
        chain.run(self.moves, part)
        self.steps += int(chain.tried[:FINEST_WALK].sum()) - before
        self.done += len(part)
        if self.done == len(self.trace):
            trace, self.trace, self.done = self.trace, np.empty(0), 0
            try:
                if self.phase.absorb(plan, chain, trace):
                    self.phase = self._following(self.phase)
            except GaveUp as reason:
                self.failure = str(reason)
        return len(part)

    def _simple(self, edges: Floats) -> Production:
        below = self.plan.threshold is not None and self.plan.sides[0] < 0
        moves = mix.simple_moves(self.plan.model, below and self.plan.method == "simple")
        return Production.start(self.plan, self.chain, moves, edges, np.zeros(len(edges) + 1))

    def _following(self, phase: Phase) -> Phase:
        plan, chain = self.plan, self.chain
        match phase:
            case Pilot() if plan.method == "paper":
                return Appendix.start(plan, chain, phase.edges)
            case Pilot() if plan.method == "simple" or phase.ln_p[-(plan.sides[0] > 0)] > -COMMON:
                return self._simple(phase.edges)  # an event that is not rare needs no weights
            case Pilot():
                return Tuning.start(phase.moves, phase.edges, phase.ln_p, phase.cycles)
            case Tuning():
                edges, ln_p, share = self._trim(phase.edges, phase.ln_p, phase.share)
                return Production.start(plan, chain, phase.moves, edges, np.log(share) - ln_p)
            case Appendix():
                edges, log_weight = phase.edges, phase.log_weight
                if plan.threshold is not None and plan.threshold not in edges:
                    # The two parts of the bin keep its weight, so the chain is unchanged.
                    place = int(np.searchsorted(edges, plan.threshold))
                    edges = np.insert(edges, place, plan.threshold)
                    log_weight = np.insert(log_weight, place, log_weight[place])
                return Production.start(plan, chain, phase.moves, edges, log_weight, closed=True)
        return phase

    def _trim(self, edges: Floats, ln_p: Floats, share: Floats) -> tuple[Floats, Floats, Floats]:
        """Merge the bins of a density that tuning found to be deeper than needed."""
        for side in self.plan.sides if self.plan.threshold is None else ():
            order = slice(None, None, -side)
            while len(edges) > 3:
                merged = np.append(logsumexp(ln_p[order][:2]), ln_p[order][2:])[order]
                fewer = edges[order][1:][order]
                if not deep_enough(self.plan, fewer, merged + TRIM_MARGIN, side):
                    break
                edges, ln_p, share = fewer, merged, share[order][1:][order]
        return edges, ln_p, share

    def progress(self) -> tuple[str, float]:
        """The phase's name, and the share of production that is done."""
        if isinstance(self.phase, Production):
            return "production", min(self.phase.progress(self.plan), 1)
        return "pilot" if isinstance(self.phase, Pilot) else "tuning", 0

    def outcome(self) -> Outcome:
        chain, phase = self.chain, self.phase
        histogram, reason, kept = None, self.failure, 0
        if isinstance(phase, Production):
            histogram, kept = phase.histogram(), chain.matrices_kept
        if not reason and not self.converged:
            reason = f"the budget of {self.plan.max_steps:.3g} steps ran out "
            if isinstance(phase, Production):
                reason += f"with {phase.shortfall(self.plan)}"
            else:
                reason += f"in the {self.progress()[0]} phase"
        count = min(kept, self.plan.matrices)
        entries = chain.kept[[math.floor(k * kept / count) for k in range(count)]]
        tried, accepted = (int(a[:FINEST_WALK].sum()) for a in (chain.tried, chain.accepted))
        return Outcome(histogram, reason, self.steps, tried, accepted, entries, tuple(self.builds))
