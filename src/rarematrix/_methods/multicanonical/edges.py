"""Where the pilot puts its edges: between sampled values, so that ties stay on one side.

A `height` is the statistic with the sign that makes the tail at hand the lower one.
"""

import math

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._problems.problem import Problem

BULK_QUANTILES = (0.05, 0.11, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.89, 0.95)
"""A density needs finer bins around its peak than one unit of ln P."""
BETWEEN = 1.5 / math.pi
"""Where in a gap an edge goes: transcendental, so that it hits no unsampled atom either."""
NEAR_TARGET = 0.2
"""With this share of the samples beyond the threshold, the next edge goes there."""
LONGEST_STEP = 1e3
"""Into a gap, in sizes of the value before it. The next value may stand for infinity."""
TIED_WITHIN = 4
"""Values within so many resolutions of each other count as one."""


def across_bulk(problem: Problem, values: Floats) -> tuple[Floats, Floats]:
    """Edges at quantiles of independent values, and ln of the share in each bin."""
    edges, shares = in_gaps(problem, values)
    if not len(edges):
        return edges, np.zeros(1)
    chosen = np.unique([abs(shares - quantile).argmin() for quantile in BULK_QUANTILES])
    return edges[chosen], np.log(np.diff(shares[chosen], prepend=0, append=1))


def next_level(problem: Problem, heights: Floats, target: float, first_gap: bool) -> float | None:
    """The height of the next edge, or None if all samples are tied and lie above the target.

    That is the target if it is near. Else it has 1/e of the samples below it, or with ``first_gap``
    it lies just below the highest of them.
    """
    edges, shares = in_gaps(problem, heights)
    past_target = np.mean(heights < target) if len(heights) else 0
    if past_target > NEAR_TARGET:
        return target
    if not len(edges):
        return None
    nearest_to_one_in_e = abs(np.log(shares) + 1).argmin()
    edge = float(edges[-1 if first_gap else nearest_to_one_in_e])
    # Stopping a little early avoids a sliver of a bin next to the threshold.
    return target if np.mean(heights < edge) <= past_target else edge


def just_below(problem: Problem, height: float) -> float:
    """The nearest edge that has all ties of this height above it."""
    return float(height - 2 * _least_gap(problem, np.asarray(height)) - 1e-300)


def in_gaps(problem: Problem, values: Floats) -> tuple[Floats, Floats]:
    """An edge in each gap between distinct values, and the share of values below it."""
    ordered = np.sort(values)
    widths = np.diff(ordered)
    wide = np.flatnonzero(widths > _least_gap(problem, ordered[1:]))
    step = np.minimum(widths[wide], LONGEST_STEP * (1 + abs(ordered[wide])))
    return ordered[wide] + BETWEEN * step, (wide + 1) / len(values)


def _least_gap(problem: Problem, values: Floats) -> Floats:
    """Values closer than this are tied."""
    return TIED_WITHIN * problem.resolution + problem.rounding.relative * abs(values)
