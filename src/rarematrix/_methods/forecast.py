"""The one model of how long things take, on a core of about 2025. It is good to a factor of 3.

    time = seconds for a solve  x  solves in a round trip  x  round trips

It reads no clock, so a seed still decides whatever is decided by it. It imports no NumPy, for the
workflow sizes its jobs by it.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rarematrix._kernel.model import Model
    from rarematrix._kernel.moves import Moves

PYTHON_CALL = 15e-6
"""Seconds for a small function of a user."""


def solve_seconds(model: Model) -> float:
    """For one statistic from scratch; on the spectrum, for one step."""
    size = model.size
    if model.gas:
        return PYTHON_CALL / 2 if model.calls_python else 1e-9 * (40 + size)
    if model.statistic is None:
        return 5e-9 * (size + 6) ** 2 * (1 + size / 150)
    per_entry = (40e-9 if model.hermitian else 120e-9) * (2.5 if model.is_complex else 1)
    python = PYTHON_CALL * (bool(model.sampler) + bool(model.statistic.function))
    return python + 1e-6 + per_entry * size**2 * (1 + size / 100) + 15e-9 * model.entries


def cycle_seconds(model: Model, moves: Moves) -> float:
    if model.gas:
        steps = (moves.sweep + moves.part / 4 + moves.redraw) * model.size
        return solve_seconds(model) * (
            steps + moves.tweak + moves.jump + moves.mobius + moves.ridge
        )
    solves = moves.warp + moves.recompute + moves.redraw + moves.blend + moves.leap
    solves += 2 * moves.eigen
    solves += 3 * (moves.rows + moves.wall) + bool(moves.congruence) * 4
    return solve_seconds(model) * max(solves, 1) + 30e-9 * moves.affine
