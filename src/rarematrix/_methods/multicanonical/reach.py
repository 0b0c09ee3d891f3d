"""What the pilot's edges so far say of the way ahead: whether it is too long, and how long."""

import math

from rarematrix._inputs import MAX_DEPTH, InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind, Law
from rarematrix._kernel.model import Model, Reading, Scaled
from rarematrix._methods.multicanonical.patience import GaveUp
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

SLOPE_EDGES = 16
"""The slope of ln P over this many edges is good to about a tenth."""
HOPELESS_DEPTH = 300.0
"""From here on, the slope of any statistic's ln P is believed if it points far beyond the limit."""


def density_depth(edges: Floats, ln_p: Floats, tail: Tail) -> float:
    """-ln of the tail's probability or of the density in the last closed bin, whichever is less.

    A density that stays high at the end of its support is followed only a little further.
    """
    if len(edges) < 2:
        return -math.inf
    (outer, inner), (beyond, last) = edges[tail.inward][:2], ln_p[tail.inward][:2]
    ln_density = last - math.log(abs(outer - inner))
    return float(-max(beyond, min(ln_density, beyond + 12)))


def check(problem: Problem, edges: Floats, depth: float, tail: Tail) -> None:
    """End a run that is too long. It says that the event is too rare only where that follows."""
    ahead = _final_depth(problem, edges, depth, tail)
    if _steepens(problem.model) and ahead > MAX_DEPTH:
        raise InputError(
            f"the event is rarer than the limit of ln P = -{MAX_DEPTH:g}; "
            "choose a milder threshold or a smaller size"
        )
    hopeless = depth > HOPELESS_DEPTH and ahead > 10 * MAX_DEPTH
    if (hopeless and not problem.model.on_householder) or depth > MAX_DEPTH:
        raise GaveUp(
            f"the chain has stopped approaching the threshold: at ln P = {-depth:.0f} the "
            f"statistic has reached only {edges[tail.end]:.6g}"
        )


def expected_depth(problem: Problem, edges: Floats, depth: float, tail: Tail) -> float:
    """A guess at the range of ln P that the finished run will cover."""
    ahead = _final_depth(problem, edges, depth, tail)
    if not _steepens(problem.model):
        ahead = min(ahead, 3 * depth)
    return max(ahead, len(problem.sides) * problem.depth) or math.nan


def _final_depth(problem: Problem, edges: Floats, depth: float, tail: Tail) -> float:
    """-ln P at the threshold, were ln P to go on at a little less than its present slope."""
    if problem.cut is None or len(edges) <= SLOPE_EDGES:
        return depth
    outer, inner = edges[tail.inward][[0, SLOPE_EDGES]]
    return depth + 0.6 * SLOPE_EDGES * max(0.0, float((problem.cut - outer) / (outer - inner)))


def _steepens(model: Model) -> bool:
    """Whether ln P of an eigenvalue only gets steeper in its tails, as with log-concave laws.

    Where a law has two peaks, ln P falls steeply within one of them and then levels off.
    """
    if model.on_spectrum:
        return model.statistic.reading < Reading.CONDITION
    if not model.on_householder or isinstance(model, Scaled):
        return False
    return _has_one_peak(model.diagonal) and _has_one_peak(model.off_diagonal)


def _has_one_peak(law: Law) -> bool:
    if law.kind == Kind.DISCRETE:
        return len(law.nodes) == 1
    return law.kind != Kind.TABLE and not (law.has_atom and law.centre)
