"""The one model of how long things take, on a core of about 2025. It is good to a factor of 3.

    time = seconds for a solve  x  solves in a round trip  x  round trips

It reads no clock, so a seed still decides whatever is decided by it.
"""

from __future__ import annotations

from enum import Enum, auto
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rarematrix._kernel.model import Model
    from rarematrix._kernel.moves import Moves

PYTHON_CALL = 15e-6
"""Seconds for a small function of a user."""
STEERED_STEP = 1.4
"""Solves that a step along the gradient is worth: 1.2 when compiled, and 1.7 for a function."""
MIN_ROUND_TRIPS = 64
"""With fewer, the error estimate is itself off by more than about an eighth."""
VARIANCE_PER_TRIP = 2.5
"""The variance of ln P times the number of round trips: from about 1.7 to 4. No error uses it."""
GROWTH_STEP = 4e-8
"""Seconds for one entry of a new or a moved row."""
ANNEALING_STEP, NORMAL_ENTRY, OTHER_ENTRY = 4e-6, 6e-8, 4e-7
"""Seconds of NumPy's work beside a solve: for each matrix, and for each of its entries."""
SCREENED_ROW, AFFINE_STEP = 20e-9, 30e-9
"""Seconds for the two moves that need no solve."""
UNSYMMETRIC_EFFORT, COMPLEX_EFFORT = 3, 2.5
"""A solve takes this many times as long as that of a real symmetric matrix."""
ROW_SOLVES, CONGRUENCE_SOLVES = 3, 4
"""Solves that are worth a visit to a row or a sweep along the wall, and a cycle's congruences."""
REDRAW_SWEEPS, PARTINGS_PER_SWEEP = 8, 4
"""On the spectrum: a new one costs so many sweeps, and so many partings cost one."""


class Kernel(Enum):
    SPECTRUM = auto()
    HOUSEHOLDER = auto()
    GENERAL = auto()

    @classmethod
    def of(cls, model: Model) -> Kernel:
        if model.on_householder:
            return cls.HOUSEHOLDER
        return cls.SPECTRUM if model.on_spectrum else cls.GENERAL

    def solve_seconds(self, size: int, effort: float = 1) -> float:
        """For one statistic from scratch, by formulas that were fitted to measured times.

        ``effort`` is 1 for a real symmetric matrix.
        """
        if self is Kernel.SPECTRUM:
            return 1e-9 * (40 + size) * size  # a step of every eigenvalue
        if self is Kernel.HOUSEHOLDER:
            return 5e-9 * (size + 6) ** 2 * (1 + size / 150)
        return 1e-6 + size**2 * (15e-9 + 40e-9 * effort * (1 + size / 100))

    def trip_solves(self, depth: float) -> float:
        """Solves in a round trip to ln P = -depth. Without collective moves it is a diffusion."""
        if self is Kernel.SPECTRUM:
            return 4 * depth
        if self is Kernel.HOUSEHOLDER:
            return 30 * depth
        return (30 + 4 * depth) * depth


def round_trips(error: float) -> float:
    return max(MIN_ROUND_TRIPS, VARIANCE_PER_TRIP / error**2)


def chain_solves(kernel: Kernel, depth: float, error: float) -> float:
    return kernel.trip_solves(depth) * round_trips(error)


def solve_seconds(model: Model) -> float:
    effort = 1.0 if model.hermitian else UNSYMMETRIC_EFFORT
    if model.is_complex:
        effort *= COMPLEX_EFFORT
    calls: float = model.python_calls
    if model.on_spectrum:  # A sweep has a call for each eigenvalue, with no matrix to hand over.
        calls *= model.size / 2
    return Kernel.of(model).solve_seconds(model.size, effort) + PYTHON_CALL * calls


def step_seconds(method: str, model: Model) -> float:
    """Growth's step is one entry. Annealing's is a solve, and NumPy's work on each normal."""
    if method == "growth":
        return GROWTH_STEP
    per_entry = NORMAL_ENTRY if model.is_normal else OTHER_ENTRY
    return solve_seconds(model) + ANNEALING_STEP + model.entries * per_entry


def cycle_seconds(model: Model, moves: Moves) -> float:
    """For one cycle of these moves."""
    solve = solve_seconds(model)
    if moves.screen:  # Most matrices are settled by a few entries, and only those take time.
        return max(solve, moves.screen * moves.diagonal_chance * SCREENED_ROW * model.rows)
    if model.on_spectrum and moves.redraw:
        sweep = Kernel.SPECTRUM.solve_seconds(model.size)
        return REDRAW_SWEEPS * sweep + PYTHON_CALL * model.python_calls
    if model.on_spectrum:
        steps = moves.tweak + moves.jump + moves.mobius + moves.ridge
        return solve * (moves.sweep + moves.part / PARTINGS_PER_SWEEP + steps / model.size)
    solves = moves.warp + moves.recompute + moves.redraw + moves.pcn + moves.leap
    solves += 2 * moves.eigen + ROW_SOLVES * (moves.rows + moves.wall)
    if moves.congruence:
        solves += CONGRUENCE_SOLVES
    return solve * max(solves + STEERED_STEP * moves.hamilton, 1) + AFFINE_STEP * moves.affine
