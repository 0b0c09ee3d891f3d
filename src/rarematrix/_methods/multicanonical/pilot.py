"""The pilot finds the bins and first weights, so that nobody has to guess a range.

1. Independent matrices give the bulk of the distribution.
2. Under a wall at the last edge, the next edge goes where 1/e of the samples lie beyond it.
3. That is repeated until the threshold or the depth is reached.

Edges go between sampled values, never on one, so ties and atoms stay on one side. Below,
`height` is the statistic with the sign that makes the tail at hand the lower one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.moves import FINEST_WALK, Moves
from rarematrix._methods.base import Progress
from rarematrix._methods.multicanonical import reach, scout
from rarematrix._methods.multicanonical.patience import cycle_seconds
from rarematrix._methods.multicanonical.phase import GaveUp
from rarematrix._problems.problem import Problem

if TYPE_CHECKING:
    from rarematrix._methods.multicanonical.walk import Walk

BULK_SAMPLES = 512
BULK_QUANTILES = (0.05, 0.11, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.89, 0.95)
"""A density needs finer bins around its peak than one unit of ln P."""

LEVEL_CYCLES = 40
CROSSINGS = 10
"""Crossings of a new edge that fix its probability to about 0.25; Wang-Landau does the rest."""

PATIENCE = 5
"""After this many doublings of a level, one crossing will do."""
MAX_DOUBLINGS = 10

WALL = 1e3
"""ln of the drop in weight across a wall."""
SOFT_WALL = 4.0
"""ln of the drop in visits across each edge of a soft wall: 2% of the samples are lost."""
BETWEEN = 1.5 / math.pi
"""Where in a gap an edge goes: transcendental, so that it hits no unsampled atom either."""
STEP_RATE = 0.05
"""A blend's step settles within about a hundred tries, a fraction of a level."""
LURE_GROWTH = 3.0
LARGEST_LURE = 100.0
"""Tuning soon undoes a lure that was too large."""
LONGEST_BLOCK = 10.0
"""Seconds' worth of cycles between two looks at the samples."""
MAX_RUNGS = 28
"""The shortest random walk step is then at the rounding of an entry."""


@dataclass
class Pilot:
    moves: Moves
    sides: list[int]
    """The tails still to enter."""
    edges: Floats = field(default_factory=lambda: np.empty(0))
    ln_p: Floats = field(default_factory=lambda: np.zeros(1))
    """ln of the probability of each bin, the open ones included."""
    heights: Floats = field(default_factory=lambda: np.empty(0))
    doublings: int = 0
    cycles: int = 0
    goal: float = math.inf
    """For the paper's method, the depth at which this side ends once past the threshold."""
    log_step: Floats = field(default_factory=lambda: np.zeros(1))
    """ln of a blend's step in each bin."""
    lure: float = 0.0
    """ln of the extra weight beyond the one value that all samples under the wall have had."""
    scouted: int = 0
    """The number of edges when a scout last went out."""
    parked: list[Any] = field(default_factory=list)
    """While one is out, the walker's entries and their statistic."""

    def prepare(self, walk: Walk) -> tuple[Moves, int]:
        chain, problem, side = walk.chain, walk.problem, self.sides[0]
        doublings = min(self.doublings, MAX_DOUBLINGS)
        if not len(self.edges) and not self.lure:
            chain.set_bins(self.edges, np.zeros(1))
            return Moves(redraw=1), BULK_SAMPLES << doublings // 2
        if self.scouted < len(self.edges) and scout.is_due(walk, self):
            return scout.prepare(walk, self)
        edges, log_step = self.edges, self.log_step
        if doublings > 2:
            # The region under a wall may fall into pieces: let the walker leave and come back.
            log_weight = -self.ln_p
            if doublings % 2 == 0:  # Among hundreds of bins it would never find its own way.
                log_weight += side * np.arange(len(log_weight))
            log_weight[0 if side < 0 else -1] += math.log(len(log_weight))
            if self.lure:
                edge = (
                    self.heights[0] - 2 * _least_gap(self.heights[0], problem.resolution) - 1e-300
                )
                edges = _extended(edges, side, -side * edge)
                log_weight = _extended(log_weight, side, log_weight[-(side > 0)] + self.lure)
                log_step = _extended(log_step, side, log_step[-(side > 0)])
            chain.set_bins(edges, log_weight)
        elif problem.model.is_tabulated or problem.model.scale is not None or self._leaps:
            # A hard wall would accept any leap that gets past it, however absurd the entry.
            slope = side * SOFT_WALL * np.arange(len(self.ln_p))
            chain.set_bins(edges, slope - self.ln_p)
        else:
            walls = edges[:3] if side < 0 else edges[-3:]
            chain.set_bins(walls, side * WALL * np.arange(len(walls) + 1.0))
        if self.moves.blend:
            chain.set_steps(log_step, STEP_RATE)
        chain.tried[FINEST_WALK] = chain.accepted[FINEST_WALK] = 0
        longest = math.ceil(LONGEST_BLOCK / cycle_seconds(problem.model, self.moves))
        return self.moves, min(LEVEL_CYCLES << doublings, max(longest, 8 * LEVEL_CYCLES))

    @property
    def _leaps(self) -> bool:
        return bool(self.moves.blend or self.moves.mobius or self.moves.ridge)

    def absorb(self, walk: Walk, trace: Floats) -> bool:
        """Take in one run's values. True once the bins are complete."""
        chain, problem = walk.chain, walk.problem
        if self.parked:
            scout.absorb(walk, self)
            return False
        self.cycles += len(trace) if len(self.edges) else 0
        if self.moves.blend and len(self.edges):
            self.log_step = chain.log_step[:: -self.sides[0]][bool(self.lure) :][:: -self.sides[0]]
        if chain.accepted[FINEST_WALK] < 0.3 * chain.tried[FINEST_WALK] - 3:
            self.moves = replace(self.moves, rungs=min(self.moves.rungs + 1, MAX_RUNGS))
        side = self.sides[0]
        if problem.cut is None and not len(self.edges):
            self._split_bulk(problem, trace)
        else:
            heights = -side * trace
            self.heights = np.append(self.heights, heights[heights < self._wall(side)])
            self._descend(walk, side)
        while self.sides and self._arrived(walk, self.sides[0]):
            self._next_side()
            chain.draw()
        return not self.sides

    def _wall(self, side: int) -> float:
        return float(-side * self.edges[0 if side < 0 else -1]) if len(self.edges) else math.inf

    def _depth(self, side: int) -> float:
        return float(-self.ln_p[0 if side < 0 else -1])

    def _next_side(self) -> None:
        self.sides, self.goal = self.sides[1:], math.inf
        self.heights, self.doublings, self.lure = np.empty(0), 0, 0.0

    def _split_bulk(self, problem: Problem, values: Floats) -> None:
        edges, shares = _gaps(values, problem.resolution)
        if not len(edges):
            raise GaveUp(f"the statistic was {values[0]:g} for every matrix drawn")
        chosen = np.unique([abs(shares - quantile).argmin() for quantile in BULK_QUANTILES])
        self.edges = edges[chosen]
        self.ln_p = np.log(np.diff(shares[chosen], prepend=0, append=1))
        self.log_step = np.zeros(len(self.ln_p))

    def _descend(self, walk: Walk, side: int) -> None:
        """Add an edge if the samples support one, and otherwise ask for twice as many."""
        problem = walk.problem
        edges, shares = _gaps(self.heights, problem.resolution)
        edge = None
        if len(edges):
            edge = edges[-1 if self.lure else abs(np.log(shares) + 1).argmin()]
        if problem.cut is not None and side == problem.sides[0]:
            target = -side * problem.cut
            share = np.mean(self.heights < target) if len(self.heights) else 0
            # Stopping a little early avoids a sliver of a bin next to the threshold.
            reached = edge is not None and np.mean(self.heights < edge) <= share
            if target < self._wall(side) and (share > 0.2 or reached):
                edge = target
        if edge is not None:
            beyond = self.heights < edge
            needed = CROSSINGS if self.doublings < PATIENCE and not self.lure else 1
            if np.count_nonzero(np.diff(beyond)) >= needed or beyond.all():
                share = (beyond.sum() + 0.5) / (len(beyond) + 1)
                self._add_edge(side, -side * edge, share * math.exp(-self.lure))
                reach.check(problem, self.edges, self._depth(side), side)
                return
        self.doublings += 1
        # The next value of a count can be so rare that only patience or a lure finds it.
        can_wait = self._leaps and problem.model.statistic is not None and problem.cut is not None
        if can_wait and self.doublings > 2 and len(self.heights) and not len(edges):
            self.heights, self.lure = self.heights[:1], min(self.lure + LURE_GROWTH, LARGEST_LURE)
        if walk.out_of_patience or (self.doublings > MAX_DOUBLINGS and not can_wait):
            self._stall(problem, side)

    def _add_edge(self, side: int, edge: float, share: float) -> None:
        parts = -self._depth(side) + np.log([share, 1 - share])
        if side < 0:
            self.edges, self.ln_p = np.append(edge, self.edges), np.append(parts, self.ln_p[1:])
        else:
            self.edges = np.append(self.edges, edge)
            self.ln_p = np.append(self.ln_p[:-1], parts[::-1])
        self.log_step = _extended(self.log_step, side, self.log_step[-(side > 0)])
        self.heights, self.doublings, self.lure = np.empty(0), 0, 0.0

    def _stall(self, problem: Problem, side: int) -> None:
        before_threshold = problem.cut is not None and self.goal == math.inf
        if len(self.edges) and not (before_threshold and side == problem.sides[0]):
            self._next_side()  # the end of the support; the result says if that is too early
            return
        raise GaveUp(
            f"the chain got stuck at about ln P = {0 - self._depth(side):.0f}, and found no more "
            "extreme matrix: the event is out of its moves' reach, or finer than rounding, or "
            "cannot happen"
        )

    def _arrived(self, walk: Walk, side: int) -> bool:
        problem = walk.problem
        if not len(self.edges):
            return False
        depth = self._depth(side)
        if problem.cut is None:
            return walk.deep_enough(self.edges, self.ln_p + walk.spare(depth), side)
        if side != problem.sides[0]:
            return depth > walk.margin
        if self._wall(side) == -side * problem.cut and self.goal == math.inf:
            self.goal = depth + walk.margin
        return depth >= self.goal

    def progress(self, walk: Walk) -> tuple[Progress, float]:
        side = (self.sides or walk.problem.sides)[0]
        depth = self._depth(side)
        growth = reach.work_ahead(walk, self.edges, depth, side, len(self.sides))
        return Progress("pilot", depth=depth, round_trips=0), self.cycles * (growth - 1)


def _extended(values: Floats, side: int, outer: float) -> Floats:
    return np.append(outer, values) if side < 0 else np.append(values, outer)


def _least_gap(values: Floats, resolution: float) -> Floats:
    return 4 * resolution + 1e-13 * abs(values)


def _gaps(values: Floats, resolution: float) -> tuple[Floats, Floats]:
    """An edge in each gap between distinct values, and the share of values below it."""
    ordered = np.sort(values)
    widths = np.diff(ordered)
    wide = np.flatnonzero(widths > _least_gap(ordered[1:], resolution))
    # Next to a value that stands for infinity, stay by the finite one.
    step = np.minimum(widths[wide], 1e3 * (1 + abs(ordered[wide])))
    return ordered[wide] + BETWEEN * step, (wide + 1) / len(values)
