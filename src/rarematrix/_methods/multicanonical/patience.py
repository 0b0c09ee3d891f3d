"""When a walk has stopped making progress. It is judged in steps, so that a seed decides it."""

import math
from dataclasses import dataclass, field

import numpy as np

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Counts
from rarematrix._kernel.model import Model
from rarematrix._kernel.moves import Moves
from rarematrix._methods.forecast import cycle_seconds

PATIENCE = 70.0
"""Seconds' worth of steps without progress, up to N = 30. A block of cycles may add as many."""
PATIENT_CYCLES = 300_000
"""Where cycles are quick, this many will do: a thousand round trips of a usual chain."""
PATIENT_SIZE = 30
"""Beyond this size, patience grows as a round trip does: with the fourth power of N."""
USUAL_GAPS = 20
"""Patience is at least this many of the phase's mean waits for a round trip."""
TRAP_GAPS, SHORTEST_TRAP = 100, 1.5
"""Frozen weights have a trap if a round trip takes this many of tuning's, and seconds' worth."""


class GaveUp(Exception):
    """The run cannot reach an estimate. The message is the reason that its result gives."""


def limit(model: Model, moves: Moves) -> float:
    """Seconds' worth of steps for which a healthy chain may make no progress."""
    small = min(PATIENCE, PATIENT_CYCLES * cycle_seconds(model, moves))
    return float(small * max(1, model.size / PATIENT_SIZE) ** 4)


@dataclass
class Patience:
    """The time without progress, in one phase. The phase says what progress is."""

    limit: float = math.inf
    trap: float = math.inf
    """A wait that is too long whatever the limit, for the chain has shown that it can be quick."""
    idle: float = 0.0
    """Seconds' worth of steps since the last progress."""
    spent: float = 0.0
    """The same since the phase began."""
    round_trips: int = 0
    seen: Counts = field(default_factory=lambda: np.empty(0, np.int64))

    def spend(self, seconds: float) -> None:
        self.spent += seconds
        self.idle += seconds

    def renew(self) -> None:
        self.idle = 0.0

    @property
    def is_lost(self) -> bool:
        usual = (self.spent - self.idle) / self.round_trips if self.round_trips else 0
        return self.idle > min(max(self.limit, USUAL_GAPS * usual), self.trap)

    def after_tuning(self) -> "Patience":
        """That of production. Its own waits are no yardstick, for traps make them long."""
        return Patience(trap=max(TRAP_GAPS * self.spent / self.round_trips, SHORTEST_TRAP))

    def expect_travel(self, chain: Chain) -> None:
        """With fixed bins, progress is a round trip, or a bin not seen since the last one."""
        visits = chain.visits
        if chain.round_trips != self.round_trips or len(visits) != len(self.seen):
            self.round_trips, self.seen = chain.round_trips, np.zeros_like(visits)
            self.renew()
        elif (visits[self.seen == 0] > 0).any():
            self.seen = self.seen + visits
            self.renew()
        elif self.is_lost:
            raise GaveUp(
                f"the chain got stuck after {self.round_trips} round trips: it no longer travels "
                "between typical matrices and the rarest"
            )
