"""When a walk has stopped making progress. It is judged in steps, so that a seed decides it."""

from dataclasses import dataclass, field

import numpy as np

from rarematrix._kernel.arrays import Counts
from rarematrix._kernel.model import Model
from rarematrix._kernel.moves import Moves

PATIENCE = 70.0
"""Seconds' worth of steps without progress, up to N = 30. A block of cycles may add as many."""
PATIENT_SIZE = 30
"""Beyond this size, patience grows as a round trip does: with the fourth power of N."""
USUAL_GAPS = 20
"""Patience is at least this many of the run's mean waits for a round trip."""
PYTHON_CALL = 15e-6
"""Seconds for a small function of a user."""


def solve_seconds(model: Model) -> float:
    """A rough time for one statistic from scratch, on a processor of about 2025."""
    size = model.size
    if model.gas:
        return PYTHON_CALL / 2 if model.calls_python else 1e-9 * (40 + size)
    if model.statistic is None:
        return 5e-9 * (size + 6) ** 2 * (1 + size / 150)
    per_entry = (40e-9 if model.hermitian else 120e-9) * (2.5 if model.is_complex else 1)
    python = PYTHON_CALL * (bool(model.sampler) + bool(model.statistic.function))
    return python + 1e-6 + per_entry * size**2 * (1 + size / 100) + 15e-9 * model.entries


def cycle_seconds(model: Model, moves: Moves) -> float:
    """The same for one cycle."""
    if model.gas:
        steps = (moves.sweep + moves.part / 4 + moves.redraw) * model.size
        return solve_seconds(model) * (
            steps + moves.tweak + moves.jump + moves.mobius + moves.ridge
        )
    solves = moves.warp + moves.recompute + moves.redraw + moves.blend + moves.leap
    solves += 2 * moves.eigen
    solves += 3 * (moves.rows + moves.wall) + bool(moves.congruence) * 4
    return solve_seconds(model) * max(solves, 1) + 30e-9 * moves.affine


@dataclass
class Patience:
    """Progress is a new phase or edge, a round trip, or a bin not seen since the last of those."""

    idle: float = 0.0
    """Seconds' worth of steps since then."""
    spent: float = 0.0
    """The same since the round trips began to be counted."""
    round_trips: int = 0
    seen: Counts = field(default_factory=lambda: np.empty(0, np.int64))

    def note(self, seconds: float, round_trips: int, visits: Counts) -> None:
        """Take in a block of cycles."""
        self.spent += seconds
        self.idle += seconds
        if round_trips != self.round_trips or len(visits) != len(self.seen):
            self.idle, self.round_trips, self.seen = 0.0, round_trips, np.zeros_like(visits)
        elif (visits[self.seen == 0] > 0).any():
            self.idle, self.seen = 0.0, self.seen + visits

    def is_lost(self, size: int) -> bool:
        usual = (self.spent - self.idle) / self.round_trips if self.round_trips else 0
        return self.idle > max(PATIENCE * max(1, size / PATIENT_SIZE) ** 4, USUAL_GAPS * usual)
