"""The settings of a stage, from what the last trial measured.

No setting biases the estimate. But a bad one can make rows that matter too rare to be met.
"""

import math
from dataclasses import replace

import numpy as np

from rarematrix._kernel.growth.model import Proposal, Setup, Stage
from rarematrix._kernel.law import Kind
from rarematrix._methods.growth.measures import Measures

MOST_TRIES, MOST_REDRAW_TRIES = 256, 32
SPARSE = 0.25
"""Below this share of nonzero entries, a plain try is far cheaper than a pass over a matrix."""
ORDERING = 0.4
"""Only above about this density can a full matrix outweigh the many emptier ones."""
STEEPEST = 1e5
"""The largest t q. Weights are differences of such numbers, and must keep their digits."""
SLACK = 3.0
"""The largest t times the pivot. F falls by about e over a pivot, so a steeper tilt does not follow
the wall: it follows the fine structure of one peak of the law, and hides the others."""
QUIET = 0.5
"""Tries with less noise are good enough. A steeper tilt would only hide rare ordered rows."""
BLOCK_WORK = 4e8
"""Multiplications for one matrix in one stage. A block of them then takes under a second."""
ENTRY_MOVE_WORK, ROW_WORK = 3, 6
"""Multiplications, in units of N^2: for the moves of one visit, and for a row with its inverse."""
TILTED_WORK, COMPONENT_WORK = 20, 30
"""Beside its factorization, a tilted row takes so many passes over the matrix. Each component of
the mixture counts as so many further columns."""
TILTED_REDRAW_SHARE = 1 / 8
"""Of `BLOCK_WORK`, for tilted redraws. Single entries do the rest of the moving."""
FEW_ENTRIES = 3
"""A try with fewer nonzero entries is sparse at any density."""
ALMOST_FULL = 1 - 1e-12
"""The largest density whose odds are still finite."""
TILT_CHANGE = 3
"""Newton's step may change the tilt by about this factor at most."""
VERY_QUIET = QUIET / 10
"""Where entries cannot order, the tilt may rise until the noise is this small."""
SPARE_SPREAD, SPARE_ENTRIES, SPARE_WIDTH = 0.1, 0.05, 0.15
"""A plain try has more entries than the target, by this share of their Poisson spread and by this
many. They are also wider, by this share over the root of their number."""

LANES = 8
"""Sparse and tilted tries are made so many at once, and so are asked for in multiples of this."""
LEAST_NOISE = 0.01
"""Added to the noise of tilted tries, so that even exact ones fill the lanes once."""
TRIES_PER_NOISE = 4
"""Dense tries for a new row, which leave it a relative variance of a quarter."""
SPARSE_DOUBLING_SIZE, MOST_SPARSE_FACTOR = 20, 6
"""Sparse tries cost the same at any N, while the update of the inverse that follows grows. So each
so many rows pay for as many tries again, up to this factor."""
REDRAW_BASE, REDRAW_SIZE = 0.2, 80
"""The same for redraws, whose factor is the base plus N over this size."""


def with_density(stage: Stage, setup: Setup, density: float) -> Stage:
    """The stage for another share of nonzero entries, with the moments of such an entry."""
    law = setup.off_diagonal
    variance = density * (law.scale**2 + (1 - density) * law.centre**2)
    thinned = density if density == 1 else min(stage.thinned, density)
    return replace(
        stage, density=density, thinned=thinned, centre=density * law.centre, variance=variance
    )


def shifted(density: float, step: float) -> float:
    """The density whose odds are e^step times as large. It stays clear of 1."""
    odds = density / (1 - density) * math.exp(step)
    return min(odds / (1 + odds), ALMOST_FULL)


def lane_proposal(setup: Setup, stage: Stage) -> Proposal | None:
    """The proposal of cholesky.h that suits the stage, if there is one.

    Those draw a whole dense row at once, and are far quicker than the others. GAUSSIAN serves
    normal entries. BALL serves uniform ones, by a point from the ball of rows that keep the event.
    """
    on, off = setup.diagonal, setup.off_diagonal
    has_given_scales = setup.scale is not None
    if has_given_scales or stage.density < 1:
        return None
    if off.is_centred_normal and on.kind != Kind.TABLE:
        return Proposal.GAUSSIAN
    if on.kind == off.kind == Kind.UNIFORM and on.density == 1:
        # An entry of a point in that ball is nearly normal, and `width` is sqrt(2) times its
        # standard deviation. Under one entry in a row should fall outside the law's support.
        width = (setup.wall - on.lower) * math.sqrt(2 / (stage.start + 3))
        outside = (math.erfc(off.upper / width) + math.erfc(-off.lower / width)) / 2
        if outside * stage.start < 1 and off.lower < 0 < off.upper:
            return Proposal.BALL
    return None


def can_fill(setup: Setup) -> bool:
    """Whether nearly full, ordered matrices may rule the event, as the complete graph can.

    Tries must then keep the law's own density, or they would never propose such rows.
    """
    return setup.can_order and setup.off_diagonal.density > ORDERING


def is_sparse(stage: Stage, setup: Setup) -> bool:
    """Whether a plain try has few entries."""
    free = 1 if setup.scale is None else np.count_nonzero(setup.scale) / setup.scale.size
    return bool(stage.thinned * free < SPARSE or stage.thinned * stage.end < FEW_ENTRIES)


def retuned(stage: Stage, setup: Setup, found: Measures) -> Stage:
    """Bring the moments of the proposal to those of the target."""
    if stage.proposal == Proposal.PLAIN:
        return _thinned(stage, setup, found) if setup.scale is None else stage
    if not found.tried_spread or not found.tried_form or stage.proposal == Proposal.BALL:
        return stage
    # Newton's step, for the mean of q falls with t at the rate of its variance.
    tilt = stage.tilt + (found.tried_form - found.form) / found.tried_spread**2
    highest = TILT_CHANGE * (stage.tilt + 1 / found.tried_spread)
    highest = min(highest, STEEPEST / abs(found.tried_form))
    if found.noise < (QUIET if setup.can_order else VERY_QUIET):
        highest = stage.tilt
    if found.pivot > 0:
        highest = min(highest, SLACK / found.pivot)
    return replace(stage, tilt=min(max(tilt, stage.tilt / TILT_CHANGE), highest))


def _thinned(stage: Stage, setup: Setup, found: Measures) -> Stage:
    """Give plain tries about as few and as small entries as the rows in the event have.

    They stay a little wider than that, which keeps the weights bounded.
    """
    if stage.density == 1 or stage.end < 2 or stage.fixes_pairs or can_fill(setup):
        return stage
    if not found.ess:
        return replace(stage, thinned=stage.thinned / 2)
    count, law, shrink = found.row_nonzero, setup.off_diagonal, 1.0
    wanted = count + SPARE_SPREAD * math.sqrt(count) + SPARE_ENTRIES
    thinned = min(wanted / (stage.end - 1), stage.density)
    if law.is_centred_normal and setup.diagonal.kind != Kind.TABLE and found.row_squares:
        shrink = math.sqrt(found.row_squares / count) / law.scale
        shrink = min(shrink * (1 + SPARE_WIDTH / math.sqrt(max(count, 1))), 1)
    return replace(stage, thinned=thinned, shrink=shrink)


def with_tries(stage: Stage, setup: Setup, noise: float) -> Stage:
    """The numbers of tries that even out this noise. They are cheap beside the moves, unless the
    stage adds many rows.
    """
    rows = max(stage.end - stage.start, 1)
    noise = min(noise, MOST_TRIES)
    # All new rows together get no more tries than a sweep takes, which is `noise` for each row.
    tries, redraw_tries = min(TRIES_PER_NOISE * noise, noise * stage.end / rows), 2 + round(noise)
    if stage.proposal == Proposal.PLAIN and is_sparse(stage, setup):
        for_new_row = min(1 + stage.end / SPARSE_DOUBLING_SIZE, MOST_SPARSE_FACTOR)
        for_redraw = REDRAW_BASE + stage.end / REDRAW_SIZE
        tries = LANES * math.ceil(noise * for_new_row)
        redraw_tries = LANES * math.ceil((0.5 + noise) * for_redraw)
    elif stage.proposal == Proposal.TILTED:
        tries = LANES * math.ceil(noise + LEAST_NOISE)
    return replace(
        stage,
        tries=min(max(math.ceil(tries), 1), MOST_TRIES),
        redraw_tries=min(redraw_tries, MOST_REDRAW_TRIES),
    )


def row_work(stage: Stage, setup: Setup) -> float:
    """Multiplications for one new or redrawn row, roughly."""
    size = max(stage.end, 1)
    if stage.proposal == Proposal.TILTED:
        factorization = size**3 / 6
        columns = size + COMPONENT_WORK * len(setup.mixture.means)
        return factorization + TILTED_WORK * size * columns
    return ROW_WORK * size**2


def with_moves(stage: Stage, setup: Setup, sweeps: float) -> Stage:
    """The stage with so many sweeps. A sweep visits each row once.

    A visit redraws the whole row where that is cheap. Where redraws are dear or seldom accepted, as
    under a lifted wall, it moves the row's entries one by one.
    """
    size = stage.start
    affordable = int(BLOCK_WORK / (ENTRY_MOVE_WORK * max(size, 1) ** 2))
    visits = redraws = min(round(sweeps * size), affordable)
    entrywise = False
    if stage.proposal == Proposal.TILTED:
        redraws = min(visits, int(TILTED_REDRAW_SHARE * BLOCK_WORK / row_work(stage, setup)))
        entrywise = True
    elif stage.proposal == Proposal.PLAIN:
        entrywise = not is_sparse(stage, setup) or stage.lift_before > 0
    entrywise = entrywise and not stage.stiffness_before  # Single entries ignore the steering.
    return replace(stage, visits=visits, redraws=redraws, entrywise=entrywise)
