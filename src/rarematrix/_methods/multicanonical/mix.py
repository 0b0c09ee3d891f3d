"""Which moves are valid for a model, and how many of each make a cycle.

The counts decide only the speed. Each kind of move gets about the time of one reduction or two, so
cheap moves come in larger numbers. docs/method.md describes the moves.
"""

import math
from dataclasses import replace

from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import Model
from rarematrix._kernel.moves import Moves

INDEPENDENT = Moves(redraw=1)
"""A new matrix in each cycle."""

PAPER_CYCLE = 100
"""Steps of the paper's method between two values of the trace."""

# On the Householder kernel.
STEPS_PER_ENTRY, SPARSE_STEPS_PER_ENTRY, SPARE_ROW_STEPS = 2, 6, 8
"""In a visit to a row. Most proposals in a sparse row leave a zero as it is, and cost nothing."""
ROWS_PER_VISIT = 16
"""Where no sweep along the wall moves all rows, a cycle visits one more row for each so many."""
SPIKES, WARPS = 8, 3
FAR_WALK_STEP, FAR_WALK_RUNGS = 8.0, 3
"""For entries with their own scales: one that is idle in typical matrices may rule a tail, from
far out."""
SPARSE_INDEPENDENT_SHARE = 0.8
"""The lower tail of sparse matrices is reached by losing entries, which no random walk can do."""

# On the general kernel, where each step but an affine one costs a solve.
LEAPS, GRADIENT_STEPS, SINGLE_ENTRY_STEPS = 3, 8, 7
EIGENVALUE_STEPS, PCN_STEPS_BESIDE_EIGENVALUES = 5, 9
PCN_STEPS_BESIDE_SINGLE_ENTRIES, PCN_STEPS_ALONE = 7, 13

# On the spectrum.
RIDGE_TRIES = 12
"""Enough for a cycle on the spectrum. One on the entries costs more, and so gets N more."""
TWEAKS, MOBIUS_STEPS, MOBIUS_STEPS_BESIDE_RIDGE = 3, 12, 6
PARTINGS_AT_RANK, PARTINGS_ANYWHERE = 4, 8
"""An eigenvalue of a given rank says where to part the spectrum. Other statistics do not."""
FUNCTION_TWEAKS, FUNCTION_MOBIUS_STEPS, FUNCTION_PARTINGS = 4, 8, 4
"""For a user's statistic, where every step costs a call."""

# Affine moves, which need no solve.
SHIFTS_ALONE = 16
TABLE_AFFINE, TABLE_STRETCHES = Moves(affine=10, scale_share=0.3), Moves(affine=3, scale_share=1)
"""With and without shifts. These are few, since each stretch looks up every entry in the table."""
FEWEST_AFFINE, MOST_AFFINE = 30, 500
NORMAL_AFFINE_PER_ROW, AFFINE_PER_ROW = 7, 3
"""Between those limits, the count grows with N. It grows fastest for dense normal entries."""

# The random walk of single entries.
LEAST_ACCEPTANCE, ACCEPTANCE_NOISE = 0.3, 3
"""If fewer of the shortest steps are accepted, by so many at least, a shorter one is added."""
MAX_RUNGS = 28
"""The shortest step is then at the rounding of an entry."""


def fast_moves(model: Model, lower: bool, upper: bool) -> Moves:
    """The moves for a run that goes into the lower tail, the upper one, or both."""
    if model.on_spectrum:
        return _spectrum_moves(model)
    if model.on_householder:
        return _householder_moves(model, lower, upper)
    return _general_moves(model)


def _householder_moves(model: Model, lower: bool, upper: bool) -> Moves:
    """Visits to single rows serve every law. The collective moves depend on the law."""
    size, diagonal, off = model.rows, model.diagonal, model.off_diagonal
    per_entry = SPARSE_STEPS_PER_ENTRY if off.has_atom else STEPS_PER_ENTRY
    moves = replace(_affine(model), rows=1, row_steps=per_entry * size + SPARE_ROW_STEPS)
    if not model.entries_are_alike:
        moves = replace(moves, longest_step=FAR_WALK_STEP, rungs=FAR_WALK_RUNGS)

    is_gaussian = model.is_normal and not model.has_atoms and math.isinf(diagonal.upper)
    if is_gaussian and model.entries_are_alike and model.is_largest:
        moves = replace(moves, spike=SPIKES if upper else 0)
        if off.centre == 0 and size > 1:
            congruences = (size + 1) // 2 if lower else 0
            return replace(moves, congruence=congruences, affine=0, ridge=RIDGE_TRIES + size)

    if lower and model.is_largest:
        moves = replace(moves, wall=1)
    if upper or not moves.wall:
        moves = replace(moves, rows=1 + size // ROWS_PER_VISIT)
    if _warps_help(model, moves):
        moves = replace(moves, warp=WARPS)
    if off.has_atom and not upper:
        moves = replace(moves, independent_share=SPARSE_INDEPENDENT_SHARE)
    return moves


def _warps_help(model: Model, moves: Moves) -> bool:
    """A warp needs continuous entries. Beside a constant diagonal, a warp of normal entries is just
    a dearer affine move.
    """
    if model.diagonal.kind != Kind.DISCRETE:
        return True
    if model.off_diagonal.kind == Kind.NORMAL:
        return not moves.affine
    return model.off_diagonal.kind != Kind.DISCRETE


def _general_moves(model: Model) -> Moves:
    """Steps along the gradient where there is one, and else pCN steps."""
    is_continuous = any(law.kind != Kind.DISCRETE for law in (model.diagonal, model.off_diagonal))
    moves = replace(_affine(model), leap=LEAPS if is_continuous else 0)
    # Single entries cross heavy tails, change discrete values, and move the nonzero pairs of a
    # fixed count.
    needs_single_entries = (
        model.is_tabulated
        or model.off_diagonal.kind == Kind.DISCRETE
        or not model.has_independent_entries
    )
    is_gaussian = model.is_normal and not model.has_atoms
    can_move_eigenvalues = is_gaussian and model.symmetric and model.entries_are_alike

    if is_continuous and model.has_gradient:
        # pCN moves the coins, and takes over where the gradient does not help.
        moves = replace(moves, hamilton=GRADIENT_STEPS, pcn=2 if model.has_coins else 1)
        if needs_single_entries:
            return replace(moves, recompute=SINGLE_ENTRY_STEPS)
        return replace(moves, leap=1, eigen=1 if can_move_eigenvalues else 0)
    if can_move_eigenvalues:
        return replace(moves, pcn=PCN_STEPS_BESIDE_EIGENVALUES, eigen=EIGENVALUE_STEPS)
    if needs_single_entries:
        return replace(moves, pcn=PCN_STEPS_BESIDE_SINGLE_ENTRIES, recompute=SINGLE_ENTRY_STEPS)
    return replace(moves, pcn=PCN_STEPS_ALONE)


def _spectrum_moves(model: Model) -> Moves:
    """Each cycle sweeps over the eigenvalues once. Collective steps go furthest."""
    size, rank = model.columns, model.statistic.rank
    if model.python_calls:
        moves = Moves(sweep=1, tweak=FUNCTION_TWEAKS, mobius=FUNCTION_MOBIUS_STEPS + size // 2)
        return replace(moves, jump=1, part=FUNCTION_PARTINGS) if size > 1 else moves

    moves = Moves(sweep=1, tweak=TWEAKS, mobius=MOBIUS_STEPS + size // 2)
    if size == 1:
        return moves
    moves = replace(moves, jump=1)
    if rank and not model.has_hard_edge:
        moves = replace(moves, ridge=RIDGE_TRIES, mobius=MOBIUS_STEPS_BESIDE_RIDGE)
    if abs(rank) != 1:  # An extreme eigenvalue has nothing beyond it to part from.
        moves = replace(moves, part=PARTINGS_AT_RANK if rank else PARTINGS_ANYWHERE)
    return moves


def _affine(model: Model) -> Moves:
    """Shifts of the diagonal and stretches of all entries, as far as the model allows them."""
    diagonal, off = model.diagonal, model.off_diagonal
    follows_shift = model.shift_gain is not None
    can_shift = follows_shift and diagonal.continuous
    # A constant diagonal stays put under a stretch about its value, which includes a shift.
    is_constant = len(diagonal.nodes) == 1
    diagonal_stretches = diagonal.kind != Kind.DISCRETE or (is_constant and follows_shift)
    can_stretch = diagonal_stretches and off.kind != Kind.DISCRETE and model.degree is not None
    if not can_stretch:
        return Moves(affine=SHIFTS_ALONE if can_shift else 0, scale_share=0)
    if off.kind == Kind.TABLE:
        return TABLE_AFFINE if can_shift else TABLE_STRETCHES
    is_gaussian = off.kind == Kind.NORMAL and not off.has_atom
    per_row = NORMAL_AFFINE_PER_ROW if is_gaussian else AFFINE_PER_ROW
    moves = Moves(affine=min(FEWEST_AFFINE + per_row * model.rows, MOST_AFFINE))
    return moves if can_shift else replace(moves, scale_share=1)


def refined(moves: Moves, tried: int, accepted: int) -> Moves:
    """The same with a shorter random walk step, if too few of the shortest were accepted."""
    too_long = accepted < LEAST_ACCEPTANCE * tried - ACCEPTANCE_NOISE
    return replace(moves, rungs=min(moves.rungs + 1, MAX_RUNGS)) if too_long else moves


def paper_moves(model: Model, independent: bool) -> Moves:
    """One entry and one full reduction at each step, with one of the paper's two proposals."""
    # A random walk cannot enter or leave an atom, so there half the proposals stay independent.
    walking_share = 0.5 if model.has_atoms else 0.0
    share = 1.0 if independent else walking_share
    return Moves(recompute=PAPER_CYCLE, independent_share=share, longest_step=1, rungs=1)
