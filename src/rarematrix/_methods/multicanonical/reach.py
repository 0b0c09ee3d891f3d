"""What the pilot's edges so far say of the way ahead: whether it is too long, and how long."""

import math

from rarematrix._inputs import MAX_DEPTH, InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import Model, Reading
from rarematrix._methods.multicanonical.patience import GaveUp
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

SLOPE_EDGES = 16
"""The slope of ln P over this many edges is good to about a tenth."""
HOPELESS_DEPTH = 300.0
"""From here on, the slope of any statistic's ln P is believed if it points far beyond the limit."""
RUN_PER_PILOT = 15.0
"""Steps of a whole run to an error of 0.1, over those of its pilot: from about 5 to 70."""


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
    """Refuse an event that is too rare, as early as that can be told."""
    ahead = _final_depth(problem, edges, depth, tail)
    if (ahead if _steepens(problem.model) else depth) > MAX_DEPTH:
        raise InputError(
            f"the event is rarer than the limit of ln P = -{MAX_DEPTH:g}; "
            "choose a milder threshold or a smaller size"
        )
    if problem.model.statistic and depth > HOPELESS_DEPTH and ahead > 10 * MAX_DEPTH:
        raise GaveUp(
            f"the chain has stopped approaching the threshold: at ln P = {-depth:.0f} the "
            f"statistic has reached only {edges[tail.end]:.6g}"
        )


def work_ahead(
    problem: Problem, error: float, edges: Floats, depth: float, tail: Tail, tails: int
) -> float:
    """A rough forecast of the whole run's cycles, over those that the pilot has made."""
    if not depth:
        return math.nan
    ahead = _final_depth(problem, edges, depth, tail)
    if not _steepens(problem.model):
        ahead = min(ahead, 3 * depth)
    precision = max((0.1 / error) ** 2, 0.25)
    return max(ahead, tails * problem.depth) / depth * RUN_PER_PILOT * precision


def _final_depth(problem: Problem, edges: Floats, depth: float, tail: Tail) -> float:
    """-ln P at the threshold, were ln P to go on at a little less than its present slope."""
    if problem.cut is None or len(edges) <= SLOPE_EDGES:
        return depth
    outer, inner = edges[tail.inward][[0, SLOPE_EDGES]]
    return depth + 0.6 * SLOPE_EDGES * max(0.0, float((problem.cut - outer) / (outer - inner)))


def _steepens(model: Model) -> bool:
    """With normal or bounded entries, ln P of an eigenvalue only gets steeper in its tails."""
    if model.gas and model.statistic:
        return model.statistic.reading < Reading.CONDITION
    laws = (model.diagonal, model.off_diagonal)
    endless = any(law.kind == Kind.DISCRETE and math.isinf(law.upper - law.lower) for law in laws)
    return not (model.statistic or model.is_tabulated or endless) and model.scale is None
