"""Which moves are valid for a model, and how many of each make a cycle.

The counts decide only the speed. Each kind of move gets about the time of one reduction or two.
"""

import math
from dataclasses import replace

from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import (
    Model,
)
from rarematrix._kernel.moves import Moves

PAPER_CYCLE = 100
"""Steps of the paper's method between two values of the trace."""

RIDGE_TRIES = 12
"""Enough for a cycle on the spectrum. One on the entries costs more, and so gets more."""

MAX_RUNGS = 28
"""The shortest random walk step is then at the rounding of an entry."""

INDEPENDENT = Moves(redraw=1)
"""A new matrix in each cycle."""


def fast_moves(model: Model, lower: bool, upper: bool) -> Moves:
    """The moves for a run that goes into the lower tail, the upper one, or both."""
    if model.on_spectrum:
        return _spectrum_moves(model)
    if not model.on_householder:
        return _general_moves(model)
    size, diagonal, off = model.rows, model.diagonal, model.off_diagonal
    # Most proposals in a sparse row leave a zero as it is, and cost nothing.
    moves = replace(_affine(model), rows=1, row_steps=(6 if off.has_atom else 2) * size + 8)
    if not model.entries_are_alike:
        # An entry that does not matter in typical matrices may rule a tail, from far out.
        moves = replace(moves, longest_step=8, rungs=3)
    dense = not model.has_atoms and model.entries_are_alike and model.is_largest
    if dense and model.is_normal and math.isinf(diagonal.upper):
        moves = replace(moves, spike=8 * upper)
        if off.centre == 0 and size > 1:
            congruence = lower * (size + 1) // 2
            return replace(moves, congruence=congruence, affine=0, ridge=RIDGE_TRIES + size)
    can_warp = diagonal.kind != Kind.DISCRETE or off.kind != Kind.DISCRETE
    # Next to a constant diagonal, a warp of normal entries is just a dearer affine move.
    can_warp &= not (diagonal.kind == Kind.DISCRETE and off.kind == Kind.NORMAL and moves.affine)
    wall = lower and model.is_largest
    return replace(
        moves,
        rows=1 + (upper or not wall) * (size // 16),
        wall=int(wall),
        warp=3 * can_warp,
        independent_share=0.8 if off.has_atom and not upper else 0.5,
    )


def _general_moves(model: Model) -> Moves:
    """Each step but an affine one costs a solve."""
    laws = (model.diagonal, model.off_diagonal)
    # Single entries cross heavy tails, and move the nonzero ones of a fixed count.
    rough = model.is_tabulated or not model.has_independent_entries
    rough |= model.off_diagonal.kind == Kind.DISCRETE
    continuous = any(law.kind != Kind.DISCRETE for law in laws)
    moves = replace(_affine(model), leap=3 * continuous)
    normal = model.is_normal and not model.has_atoms
    eigen = model.symmetric and normal and model.entries_are_alike
    if continuous and model.has_gradient:
        # pCN moves the coins and atoms, and takes over where the gradient does not help.
        moves = replace(moves, hamilton=8, pcn=2 if model.has_coins else 1)
        return replace(moves, recompute=7) if rough else replace(moves, leap=1, eigen=int(eigen))
    if eigen:
        return replace(moves, pcn=9, eigen=5)
    return replace(moves, pcn=7, recompute=7) if rough else replace(moves, pcn=13)


def _spectrum_moves(model: Model) -> Moves:
    size, rank = model.columns, model.statistic.rank
    if model.python_calls:  # Every step costs a call, and collective steps go furthest.
        return Moves(
            sweep=1, tweak=4, jump=int(size > 1), mobius=8 + size // 2, part=4 * (size > 1)
        )
    ridge = RIDGE_TRIES * (rank != 0 and not model.has_hard_edge and size > 1)
    inner = size > 1 and abs(rank) != 1
    return Moves(
        sweep=1, tweak=3, jump=int(size > 1), ridge=ridge,
        mobius=6 if ridge else 12 + size // 2, part=inner * (4 if rank else 8),
    )  # fmt: skip


def _affine(model: Model) -> Moves:
    diagonal, off = model.diagonal, model.off_diagonal
    follows_shift = model.shift_gain is not None
    can_shift = follows_shift and diagonal.continuous
    # A constant diagonal stays put under a stretch about its value, which includes a shift.
    diagonal_stretches = diagonal.kind != Kind.DISCRETE or (
        len(diagonal.nodes) == 1 and follows_shift
    )
    if not diagonal_stretches or off.kind == Kind.DISCRETE or model.degree is None:
        return Moves(affine=16 * can_shift, scale_share=0)
    if off.kind == Kind.TABLE:
        # Each stretch looks up every entry in the table.
        return Moves(affine=10, scale_share=0.3) if can_shift else Moves(affine=3, scale_share=1)
    per_row = 7 if off.kind == Kind.NORMAL and not off.has_atom else 3
    return Moves(affine=min(30 + per_row * model.rows, 500), scale_share=0.7 if can_shift else 1)


def refined(moves: Moves, tried: int, accepted: int) -> Moves:
    """Add a shorter random walk step if well under 30% of the shortest were accepted."""
    too_long = accepted < 0.3 * tried - 3
    return replace(moves, rungs=min(moves.rungs + 1, MAX_RUNGS)) if too_long else moves


def paper_moves(model: Model, independent: bool) -> Moves:
    """One entry and one full reduction at each step, with one of the paper's two proposals."""
    # A random walk cannot enter or leave an atom, so there half the proposals stay independent.
    walking_share = 0.5 if model.has_atoms else 0.0
    share = 1.0 if independent else walking_share
    return Moves(recompute=PAPER_CYCLE, independent_share=share, longest_step=1, rungs=1)
