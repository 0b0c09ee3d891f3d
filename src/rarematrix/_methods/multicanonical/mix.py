"""Which moves are valid for a model, and how many of each make a cycle.

The counts decide only the speed. Each kind of move gets about the time of one reduction or two.
"""

import math
from dataclasses import replace

from rarematrix._kernel.model import Kind, Model, Moves

PAPER_CYCLE = 100
"""Steps of the paper's method between two values of the trace."""

INDEPENDENT = Moves(redraw=1)
"""A new matrix in each cycle."""


def fast_moves(model: Model, lower: bool, upper: bool) -> Moves:
    """The moves for a run that goes into the lower tail, the upper one, or both."""
    size, diagonal, off = model.rows, model.diagonal, model.off_diagonal
    moves = _affine(model)
    can_warp = diagonal.kind != Kind.DISCRETE or off.kind != Kind.DISCRETE
    if model.statistic is not None:
        steps = min(model.entries + 4, 32)
        return replace(moves, recompute=steps, warp=can_warp * max(1, steps // 8))

    # Most proposals in a sparse row leave a zero as it is, and cost nothing.
    moves = replace(moves, rows=1, row_steps=(6 if off.has_atom else 2) * size + 8)
    dense = not model.has_atoms
    congruent = dense and off.kind != Kind.TABLE and off.centre == 0 and size > 1
    if dense and diagonal.kind == off.kind == Kind.NORMAL and math.isinf(diagonal.upper):
        moves = replace(moves, spike=8 * upper)
        if congruent:
            return replace(moves, congruence=(size + 1) // 2)
    # Next to a constant diagonal, a warp of normal entries is just a dearer affine move.
    can_warp &= not (diagonal.kind == Kind.DISCRETE and off.kind == Kind.NORMAL and moves.affine)
    return replace(
        moves,
        rows=1 + upper * (size // 16),
        wall=int(lower),
        congruence=congruent * (1 + size // 8),
        warp=3 * can_warp,
        independent_share=0.8 if off.has_atom and not upper else 0.5,
    )


def _affine(model: Model) -> Moves:
    diagonal, off = model.diagonal, model.off_diagonal
    follows_shift = model.has_diagonal and not math.isnan(model.shift_gain)
    can_shift = follows_shift and diagonal.continuous
    # A constant diagonal stays put under a stretch about its value, which includes a shift.
    diagonal_stretches = diagonal.kind != Kind.DISCRETE or (
        len(diagonal.nodes) == 1 and follows_shift
    )
    if not diagonal_stretches or off.kind == Kind.DISCRETE or math.isnan(model.degree):
        return Moves(affine=16 * can_shift, scale_share=0)
    if off.kind == Kind.TABLE:
        # Each stretch looks up every entry in the table.
        return Moves(affine=10, scale_share=0.3) if can_shift else Moves(affine=3, scale_share=1)
    per_row = 7 if off.kind == Kind.NORMAL and not off.has_atom else 3
    return Moves(affine=min(30 + per_row * model.rows, 500), scale_share=0.7 if can_shift else 1)


def paper_moves(model: Model, independent: bool) -> Moves:
    """One entry and one full reduction at each step, with one of the paper's two proposals."""
    # A random walk cannot enter or leave an atom, so there half the proposals stay independent.
    walking_share = 0.5 if model.has_atoms else 0.0
    share = 1.0 if independent else walking_share
    return Moves(recompute=PAPER_CYCLE, independent_share=share, longest_step=1, rungs=1)
