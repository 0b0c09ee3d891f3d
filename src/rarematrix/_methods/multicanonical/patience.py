"""When a walk has stopped making progress. It is judged in steps, so that a seed decides it."""

import math
from dataclasses import dataclass, field

import numpy as np

from rarematrix._kernel import Chain
from rarematrix._kernel.arrays import Counts
from rarematrix._kernel.model import Model

PATIENCE = 70.0
"""Seconds' worth of steps without progress, up to N = 30. A block of cycles may add as many."""
PATIENT_SIZE = 30
"""Beyond this size, patience grows as a round trip does: with the fourth power of N."""
USUAL_GAPS = 20
"""Patience is at least this many of the run's mean waits for a round trip."""


class GaveUp(Exception):
    """The run cannot reach an estimate. The message is the reason that its result gives."""


def limit(model: Model) -> float:
    """Seconds' worth of steps for which a healthy chain may make no progress."""
    return float(PATIENCE * max(1, model.size / PATIENT_SIZE) ** 4)


@dataclass
class Patience:
    """The time without progress, in one phase. The phase says what progress is."""

    limit: float = math.inf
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
        return self.idle > max(self.limit, USUAL_GAPS * usual)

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
