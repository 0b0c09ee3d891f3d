"""A discrete distribution as a list of values and masses."""

import math
from dataclasses import replace

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Law
from rarematrix._problems.laws.basic import discrete
from rarematrix._problems.laws.distributions import Distribution
from rarematrix._problems.laws.refinement import LN_ABRUPT, LN_ZERO, MAX_NODES, TOLERANCE
from rarematrix._tail import Tail

FIRST_HALF_WIDTH = 4096
"""Values on each side of the median that are always looked at."""

WIDENING = 8
"""A window that proves too narrow grows by this factor, so that three tries reach the widest."""

MAX_HALF_WIDTH = MAX_NODES // 2
"""So that a list is no longer than the table of a continuous law may be."""


def enumerate_values(law: Distribution) -> Law:
    """List the values around the median, and estimate the mass of those that are left out.

    The support stays the stated one, unless the masses show that the law ends sooner.
    """
    values, logs = _window(law)
    mass = np.exp(logs).sum()
    if not abs(mass - 1) < TOLERANCE:
        raise law.mass_error(mass, f"use a continuous law if it spreads over {MAX_NODES} values")
    nonzero = np.flatnonzero(logs > LN_ZERO)
    ends = {tail: law.end(tail) for tail in Tail}
    ln_omitted = -math.inf
    for tail in Tail:
        last = nonzero[tail.end]
        zeros_follow = values[last] != values[tail.end]
        is_abrupt = len(nonzero) == 1 or (not law.catalogued and logs[last] > LN_ABRUPT)
        if zeros_follow and is_abrupt:
            ends[tail] = values[last]
        elif values[last] != ends[tail]:
            # The law goes on beyond the list. The last mass times the length of the list is
            # about what a tail like 1 / k^2 leaves out, and more than a lighter tail does.
            ln_omitted = max(ln_omitted, logs[last] + math.log(len(nonzero)))
    return replace(
        discrete(values[nonzero] + law.loc, logs[nonzero]),
        lower=ends[Tail.LOWER] + law.loc,
        upper=ends[Tail.UPPER] + law.loc,
        ln_omitted=ln_omitted,
    )


def _window(law: Distribution) -> tuple[Floats, Floats]:
    """Integers around the median, and their ln masses.

    The window widens until it holds all the mass and its outer half is empty, or can grow no more.
    """
    middle = float(law.quantile(0.5)) if law.quantile else math.nan
    if not math.isfinite(middle):
        middle = min(max(0.0, law.lower), law.upper)
    half_width = MAX_HALF_WIDTH if law.upper - law.lower < MAX_NODES else FIRST_HALF_WIDTH
    while True:
        first, last = max(law.lower, middle - half_width), min(law.upper, middle + half_width)
        values = np.arange(first, last + 1)
        logs = law.ln_density(values)
        logs[np.isposinf(logs)] = -np.inf  # No mass is infinite: its formula has overflowed.
        outer_half = logs[abs(values - middle) > half_width / 2]
        is_complete = np.exp(logs).sum() > 1 - TOLERANCE and not (outer_half > LN_ZERO).any()
        if is_complete or half_width == MAX_HALF_WIDTH:
            return values, logs
        half_width = min(WIDENING * half_width, MAX_HALF_WIDTH)
