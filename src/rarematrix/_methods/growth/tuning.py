"""The settings of a stage, from what the last trial measured. They decide only the speed."""

import math
from dataclasses import replace

import numpy as np

from rarematrix._kernel.growth.model import Proposal, Setup, Stage
from rarematrix._kernel.law import Kind
from rarematrix._methods.growth.measures import Measures

MOST_TRIES = 256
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


def with_density(stage: Stage, setup: Setup, density: float) -> Stage:
    law = setup.off_diagonal
    variance = density * (law.scale**2 + (1 - density) * law.centre**2)
    thinned = density if density == 1 else min(stage.thinned, density)
    return replace(
        stage, density=density, thinned=thinned, centre=density * law.centre, variance=variance
    )


def shifted(density: float, step: float) -> float:
    """The density whose odds are e^step times as large. It stays clear of 1."""
    odds = density / (1 - density) * math.exp(step)
    return min(odds / (1 + odds), 1 - 1e-12)


def lane_proposal(setup: Setup, stage: Stage) -> Proposal | None:
    """The proposal of cholesky.h that suits the stage, if there is one."""
    on, off = setup.diagonal, setup.off_diagonal
    if setup.scale is not None or stage.density < 1:
        return None
    if off.is_centred_normal and on.kind != Kind.TABLE:
        return Proposal.GAUSSIAN
    if on.kind == off.kind == Kind.UNIFORM and on.density == 1:
        # An entry of a try is nearly normal, and should seldom leave its support.
        width = (setup.wall - on.lower) * math.sqrt(2 / (stage.start + 3))
        outside = (math.erfc(off.upper / width) + math.erfc(-off.lower / width)) / 2
        if outside * stage.start < 1 and off.lower < 0 < off.upper:
            return Proposal.BALL
    return None


def can_fill(setup: Setup) -> bool:
    """Whether a row with many nonzero entries can have a small q, and be likely too."""
    return setup.can_order and setup.off_diagonal.density > ORDERING


def is_sparse(stage: Stage, setup: Setup) -> bool:
    """Whether a plain try has few entries."""
    free = 1 if setup.scale is None else np.count_nonzero(setup.scale) / setup.scale.size
    return bool(stage.thinned * free < SPARSE or stage.thinned * stage.end < 3)


def retuned(stage: Stage, setup: Setup, found: Measures) -> Stage:
    """Bring the moments of the proposal to those of the target."""
    if stage.proposal == Proposal.PLAIN:
        return _thinned(stage, setup, found) if setup.scale is None else stage
    if not found.tried_spread or not found.tried_form or stage.proposal == Proposal.BALL:
        return stage
    # Newton's step, for the mean of q falls with t at the rate of its variance.
    tilt = stage.tilt + (found.tried_form - found.form) / found.tried_spread**2
    highest = min(3 * (stage.tilt + 1 / found.tried_spread), STEEPEST / abs(found.tried_form))
    if found.noise < QUIET * (1 if setup.can_order else 0.1):
        highest = stage.tilt
    if found.pivot > 0:
        highest = min(highest, SLACK / found.pivot)
    return replace(stage, tilt=min(max(tilt, stage.tilt / 3), highest))


def _thinned(stage: Stage, setup: Setup, found: Measures) -> Stage:
    """Stay a little wider than the target, which keeps the weights bounded."""
    if stage.density == 1 or stage.end < 2 or stage.pull_after == math.inf or can_fill(setup):
        return stage
    if not found.ess:
        return replace(stage, thinned=stage.thinned / 2)
    count, law, shrink = found.row_nonzero, setup.off_diagonal, 1.0
    thinned = min((count + 0.1 * math.sqrt(count) + 0.05) / (stage.end - 1), stage.density)
    if law.is_centred_normal and setup.diagonal.kind != Kind.TABLE and found.row_squares:
        shrink = math.sqrt(found.row_squares / count) / law.scale
        shrink = min(shrink * (1 + 0.15 / math.sqrt(max(count, 1))), 1)
    return replace(stage, thinned=thinned, shrink=shrink)


def with_tries(stage: Stage, setup: Setup, noise: float) -> Stage:
    """Tries are cheap beside the moves, if there are few new rows."""
    rows = max(stage.end - stage.start, 1)
    noise = min(noise, MOST_TRIES)
    tries, redraw_tries = min(4 * noise, noise * stage.end / rows), 2 + round(noise)
    if stage.proposal == Proposal.PLAIN and is_sparse(stage, setup):
        # The larger the matrix, the more of these an update of its inverse is worth.
        tries = 8 * math.ceil(noise * min(1 + stage.end / 20, 6))
        redraw_tries = 8 * math.ceil((0.5 + noise) * (0.2 + stage.end / 80))
    elif stage.proposal == Proposal.TILTED:
        tries = 8 * math.ceil(noise + 0.01)
    return replace(
        stage,
        tries=min(max(math.ceil(tries), 1), MOST_TRIES),
        redraw_tries=min(redraw_tries, MOST_TRIES // 8),
    )


def row_work(stage: Stage, setup: Setup) -> float:
    """Multiplications for one new or redrawn row, roughly."""
    size = max(stage.end, 1)
    if stage.proposal == Proposal.TILTED:
        return size**3 / 6 + 20 * size * (size + 30 * len(setup.mixture.means))
    return 6 * size**2


def with_moves(stage: Stage, setup: Setup, sweeps: float) -> Stage:
    """Whole rows are redrawn where that is cheap, and single entries move elsewhere."""
    size = stage.start
    visits = redraws = min(round(sweeps * size), int(BLOCK_WORK / (3 * max(size, 1) ** 2)))
    entrywise = False
    if stage.proposal == Proposal.TILTED:
        redraws = min(visits, int(BLOCK_WORK / 8 / row_work(stage, setup)))
        entrywise = True
    elif stage.proposal == Proposal.PLAIN:
        entrywise = not is_sparse(stage, setup) or stage.relief_before > 0
    entrywise = entrywise and not stage.pull_before  # single entries ignore the pull
    return replace(stage, visits=visits, redraws=redraws, entrywise=entrywise)
