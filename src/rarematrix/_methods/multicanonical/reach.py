"""What the pilot's edges so far say of the way ahead."""

import math

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind, Law
from rarematrix._kernel.model import Model, Reading
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

SLOPE_EDGES = 16
"""The slope of ln P over this many edges is good to about a tenth."""
SLOPE_SHARE = 0.6
"""A forecast uses only this share of that slope, so that it does not overstate the depth."""
LONGEST_FORECAST = 3
"""Where ln P may level off, the progress display expects at most this many times the depth."""
STAYS_HIGH = 12.0
"""A density that stays high at the end of its support is followed this much further in -ln P."""


def density_depth(edges: Floats, ln_p: Floats, tail: Tail) -> float:
    """How deep a density's tail has been followed: both its probability beyond the last edge, and
    the density in the last closed bin, are at most exp(-depth).
    """
    if len(edges) < 2:
        return -math.inf
    (outer, inner), (beyond, last) = edges[tail.inward][:2], ln_p[tail.inward][:2]
    ln_density = last - math.log(abs(outer - inner))
    return float(-max(beyond, min(ln_density, beyond + STAYS_HIGH)))


def expected_depth(problem: Problem, edges: Floats, depth: float, tail: Tail) -> float:
    """A guess at the range of ln P that the finished run will cover."""
    ahead = final_depth(problem, edges, depth, tail)
    if not tails_steepen(problem.model):
        ahead = min(ahead, LONGEST_FORECAST * depth)
    if problem.is_density:
        return max(ahead, len(problem.sides) * problem.depth)
    return ahead or math.nan


def final_depth(problem: Problem, edges: Floats, depth: float, tail: Tail) -> float:
    """-ln P at the threshold, were ln P to go on at a little less than its present slope."""
    if problem.is_density or len(edges) <= SLOPE_EDGES:
        return depth
    outer, inner = edges[tail.inward][[0, SLOPE_EDGES]]
    spans_left = float((problem.cut - outer) / (outer - inner))
    return depth + SLOPE_SHARE * SLOPE_EDGES * max(0.0, spans_left)


def tails_steepen(model: Model) -> bool:
    """Whether ln P of an eigenvalue only gets steeper in its tails, as with log-concave laws.

    Where a law has two peaks, ln P falls steeply within one of them and then levels off.
    """
    if model.on_spectrum:
        return model.statistic.reading < Reading.CONDITION
    if not model.on_householder or not model.entries_are_alike:
        return False
    return _has_one_peak(model.diagonal) and _has_one_peak(model.off_diagonal)


def _has_one_peak(law: Law) -> bool:
    if law.kind == Kind.DISCRETE:
        return len(law.nodes) == 1
    return law.kind != Kind.TABLE and not (law.has_atom and law.centre)
