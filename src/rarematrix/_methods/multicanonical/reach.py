"""What the pilot's edges so far say of the way ahead: whether it is too long, and how long."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rarematrix._inputs import MAX_DEPTH, InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import Model, Reading
from rarematrix._methods.multicanonical.phase import GaveUp
from rarematrix._problems.problem import Problem

if TYPE_CHECKING:
    from rarematrix._methods.multicanonical.walk import Walk

SLOPE_EDGES = 16
"""The slope of ln P over this many edges is good to about a tenth."""
HOPELESS_DEPTH = 300.0
"""From here on, the slope of any statistic's ln P is believed if it points far beyond the limit."""
RUN_PER_PILOT = 15.0
"""Steps of a whole run to an error of 0.1, over those of its pilot: from about 5 to 70."""


def check(problem: Problem, edges: Floats, depth: float, side: int) -> None:
    """Refuse an event that is too rare, as early as that can be told."""
    ahead = _final_depth(problem, edges, depth, side)
    if (ahead if _steepens(problem.model) else depth) > MAX_DEPTH:
        raise InputError(
            f"the event is rarer than the limit of ln P = -{MAX_DEPTH:g}; "
            "choose a milder threshold or a smaller size"
        )
    if problem.model.statistic and depth > HOPELESS_DEPTH and ahead > 10 * MAX_DEPTH:
        raise GaveUp(
            f"the chain has stopped approaching the threshold: at ln P = {-depth:.0f} the "
            f"statistic has reached only {edges[-(side > 0)]:.6g}"
        )


def work_ahead(walk: Walk, edges: Floats, depth: float, side: int, tails: int) -> float:
    """A rough forecast of the whole run's cycles, over those that the pilot has made."""
    problem = walk.problem
    if not depth:
        return math.nan
    ahead = _final_depth(problem, edges, depth, side)
    if not _steepens(problem.model):
        ahead = min(ahead, 3 * depth)
    precision = max((0.1 / walk.settings.error) ** 2, 0.25)
    return max(ahead, tails * problem.depth) / depth * RUN_PER_PILOT * precision


def _final_depth(problem: Problem, edges: Floats, depth: float, side: int) -> float:
    """-ln P at the threshold, were ln P to go on at a little less than its present slope."""
    if problem.cut is None or len(edges) <= SLOPE_EDGES:
        return depth
    outer, inner = edges[::-side][[0, SLOPE_EDGES]]
    return depth + 0.6 * SLOPE_EDGES * max(0.0, float((problem.cut - outer) / (outer - inner)))


def _steepens(model: Model) -> bool:
    """With normal or bounded entries, ln P of an eigenvalue only gets steeper in its tails."""
    if model.gas and model.statistic:
        return model.statistic.reading < Reading.CONDITION
    laws = (model.diagonal, model.off_diagonal)
    endless = any(law.kind == Kind.DISCRETE and math.isinf(law.upper - law.lower) for law in laws)
    return not (model.statistic or model.is_tabulated or endless) and model.scale is None
