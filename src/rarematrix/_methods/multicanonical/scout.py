"""A look, from typical matrices, for a quicker route past the pilot's wall than its own.

Deep on one route, the pilot's walker cannot afford a second large entry that would open another.
A typical matrix can, if all that lies beyond the wall weighs as much as the pilot's depth.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from rarematrix._kernel.moves import Moves

if TYPE_CHECKING:
    from rarematrix._methods.multicanonical.pilot import Pilot
    from rarematrix._methods.multicanonical.walk import Walk

FIRST_LOOK = 64
"""Edges before the first look, repeated at each doubling. Tuning finds shallower routes."""
CYCLES_PER_ENTRY = 30
"""Enough for several long steps of each entry."""


def is_due(walk: Walk, pilot: Pilot) -> bool:
    count = len(pilot.edges)
    has_routes = pilot.moves.leap or walk.problem.model.scale is not None
    return bool(has_routes) and count >= FIRST_LOOK and count.bit_count() == 1


def prepare(walk: Walk, pilot: Pilot) -> tuple[Moves, int]:
    chain, end = walk.chain, -(pilot.sides[0] > 0)
    pilot.parked = [chain.matrix.copy(), chain.value]
    log_weight = np.zeros(2)
    log_weight[end] = -pilot.ln_p[end]
    chain.set_bins(pilot.edges[[end]], log_weight)
    chain.draw()
    return pilot.moves, min(CYCLES_PER_ENTRY * (walk.problem.model.entries + 30), pilot.cycles // 2)


def absorb(walk: Walk, pilot: Pilot) -> None:
    """Stay beyond the wall if the walker got there, and otherwise go back to where it was."""
    chain, side = walk.chain, pilot.sides[0]
    if side * (chain.value - chain.edges[0]) < 0:
        chain.place(*pilot.parked)
    pilot.parked, pilot.scouted = [], len(pilot.edges)
