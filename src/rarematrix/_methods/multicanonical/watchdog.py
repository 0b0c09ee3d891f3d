"""The one judge of whether a chain is stuck or slow.

After each block of cycles, the chain's phase reports a `Status`, and the `Watchdog` answers with a
`Health`. It reads no clock: its seconds are what the steps are worth by `forecast`. So the seed
alone decides where a run ends.
"""

import math
from dataclasses import dataclass, field

import numpy as np

from rarematrix._inputs import MAX_DEPTH
from rarematrix._kernel.arrays import Counts
from rarematrix._kernel.model import Model
from rarematrix._kernel.moves import Moves
from rarematrix._methods.base import Health
from rarematrix._methods.forecast import cycle_seconds, solve_seconds
from rarematrix._methods.multicanonical.phase import Status
from rarematrix._methods.multicanonical.reach import tails_steepen

# When a chain is stuck.
PATIENCE = 70.0
"""Seconds without progress, up to N = 30. They are looked at only after each block of cycles."""
PATIENT_CYCLES = 300_000
"""Where cycles are quick, this many will do: a thousand round trips of a usual chain."""
PATIENT_SIZE, PATIENCE_EXPONENT = 30, 4
"""Beyond this size, patience grows as a round trip does: with the fourth power of N."""
USUAL_GAPS = 20
"""Patience is at least this many of the phase's mean waits for a round trip."""
TRAP_GAPS, SHORTEST_TRAP = 100, 1.5
"""Frozen weights have a trap if a round trip takes this many of tuning's, and this many seconds."""
MOST_EFFORT = 2000
"""A phase that has worked this many times as long as its task usually takes is stuck, even if it
still crawls forward."""

# When a pilot cannot arrive.
HOPELESS_DEPTH, HOPELESS_FACTOR = 300.0, 10
"""From this -ln P on, a forecast of this many times the limit of ln P ends a pilot."""

# When a second method may be the quicker way.
DEEP = 64.0
"""A pilot beyond this -ln P may be on a route that is far less likely than another one. On a
shallower range, tuning finds such a route by itself."""
HEALTHY_SOLVES = 2000
"""Times (ln P)^2, this is twice what a chain of pCN steps takes to an error of 0.1."""
SLOW_ERROR, SHORTEST_SLOW = 0.15, 20.0
"""A chain is slow if its error is still larger after those solves, and after this many seconds."""


@dataclass
class Watchdog:
    health: Health = Health.HEALTHY
    """The latest judgement."""
    seconds: float = 0.0
    """What all the chain's steps are worth. The other fields belong to its present phase."""
    phase_seconds: float = 0.0
    idle_seconds: float = 0.0
    """Since the last progress."""
    trap_seconds: float = math.inf
    """A wait that is too long at any size, because the chain has shown that it can be quick."""
    round_trips: int = 0
    seen: Counts = field(default_factory=lambda: np.empty(0, np.int64))
    """Nonzero for each bin that has been visited since the last round trip."""

    def for_next_phase(self, weights_are_frozen: bool) -> "Watchdog":
        """With frozen weights, a wait is compared with the round trips of the tuning that has just
        ended. Production's own would not do, because a trap makes those long too.
        """
        trap = math.inf
        if weights_are_frozen:
            trap = max(TRAP_GAPS * self.phase_seconds / self.round_trips, SHORTEST_TRAP)
        return Watchdog(self.health, self.seconds, trap_seconds=trap)

    def judge(self, status: Status, model: Model, seconds: float, patience: float) -> Health:
        """Take in a block of cycles that was worth these seconds."""
        self.seconds += seconds
        self.phase_seconds += seconds
        self.idle_seconds += seconds
        if self._note_travel(status) or status.has_new_edge:
            self.idle_seconds = 0.0
        if status.final_depth > MAX_DEPTH and tails_steepen(model):
            self.health = Health.TOO_RARE
        elif _is_hopeless(status, model):
            self.health = Health.HOPELESS
        elif self.idle_seconds > self._longest_wait(patience) or status.effort > MOST_EFFORT:
            self.health = Health.STUCK
        elif self._is_slow(status, model):
            self.health = Health.SLOW
        elif status.is_descending and status.depth > DEEP:
            self.health = Health.DEEP
        else:
            self.health = Health.HEALTHY
        return self.health

    def _note_travel(self, status: Status) -> bool:
        """Whether the chain has made a round trip, or entered a bin not seen since the last one."""
        visits = status.visits
        if visits is None:
            return False
        if status.round_trips != self.round_trips or len(visits) != len(self.seen):
            self.round_trips, self.seen = status.round_trips, np.zeros_like(visits)
            return True
        if (visits[self.seen == 0] > 0).any():
            self.seen = self.seen + visits
            return True
        return False

    def _longest_wait(self, patience: float) -> float:
        usual_gap = 0.0
        if self.round_trips:
            usual_gap = (self.phase_seconds - self.idle_seconds) / self.round_trips
        return min(max(patience, USUAL_GAPS * usual_gap), self.trap_seconds)

    def _is_slow(self, status: Status, model: Model) -> bool:
        healthy_seconds = HEALTHY_SOLVES * status.depth**2 * solve_seconds(model)
        return self.seconds >= max(healthy_seconds, SHORTEST_SLOW) and status.error >= SLOW_ERROR


def patience(model: Model, moves: Moves) -> float:
    """The seconds for which a healthy chain may make no progress."""
    for_small_sizes = min(PATIENCE, PATIENT_CYCLES * cycle_seconds(model, moves))
    return float(for_small_sizes * max(1, model.size / PATIENT_SIZE) ** PATIENCE_EXPONENT)


def _is_hopeless(status: Status, model: Model) -> bool:
    """Whether a pilot only creeps towards its threshold, as it does before a bound.

    The sign is that ln P falls so steeply with the statistic that the forecast for the threshold
    is far past the limit. On the Householder kernel only passing the limit itself counts, for
    there ln P can fall steeply within one peak of the entries' law and then level off.
    """
    if not status.is_descending:
        return False
    points_far = status.depth > HOPELESS_DEPTH and status.final_depth > HOPELESS_FACTOR * MAX_DEPTH
    return status.depth > MAX_DEPTH or (points_far and not model.on_householder)
