"""Probability that a run leaves out by construction."""

import math

from rarematrix._kernel.arrays import Floats
from rarematrix._methods.base import Outcome
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

NEGLIGIBLE = 1 / 3
"""A bias of this many standard errors adds 5% to the total error."""
LEAST_ERROR = 1e-9
"""A smaller error counts as this, so that some bias is always negligible."""
AT_BOUND = 1e3
"""An edge within so many roundings of a bound of the statistic has reached it."""


def _rarest(problem: Problem, found: Outcome) -> tuple[float, float]:
    """ln of the smallest probability asked for, and ln of the share of it that may be lost."""
    if problem.is_density:
        assert isinstance(found.estimate, Histogram)
        ln_p = found.estimate.ln_p[1:-1].min(initial=0)
        error = found.estimate.bin_errors()[1:-1].min(initial=1)
    else:
        ln_p, error = found.of_event(problem)
    return ln_p, math.log(NEGLIGIBLE * max(error, LEAST_ERROR))


def cut_off_range(problem: Problem, found: Outcome) -> str:
    """The paper neglects what lies beyond its range; continue each tail geometrically."""
    histogram = found.estimate
    if not isinstance(histogram, Histogram) or not histogram.closed:
        return ""
    ln_event, ln_allowed = _rarest(problem, found)
    for side, bound in zip(Tail, problem.bounds, strict=True):
        edges, ln_p = histogram.edges[side.inward], histogram.ln_p[side.inward]
        if side * (edges[0] - bound) >= 0:
            continue
        ln_lost = _ln_beyond_range(edges, ln_p)
        if not problem.is_density and side == problem.sides[0]:
            ln_lost -= ln_event  # There it is a share of the event, and elsewhere of the total.
        if ln_lost > ln_allowed:
            return "the range cuts off a tail that is not negligible at this error; widen it"
    return ""


def _ln_beyond_range(edges: Floats, ln_p: Floats) -> float:
    """ln P beyond the first edge, if the density goes on falling as it does just inside."""
    outer_width, inner_width = abs(edges[1] - edges[0]), abs(edges[2] - edges[1])
    ln_ratio = ln_p[1] - ln_p[2] - math.log(outer_width / inner_width)
    if ln_ratio < 0:
        return float(ln_p[1] + ln_ratio - math.log(-math.expm1(ln_ratio)))
    return 0.0


def cut_off_law(problem: Problem, found: Outcome) -> str:
    """The entries beyond the laws' tables must hold too little probability to matter."""
    model = problem.model
    omitted = max(model.diagonal.ln_omitted, model.off_diagonal.ln_omitted)
    if omitted + math.log(model.entries) > sum(_rarest(problem, found)):
        return f"the law of the entries is known only down to ln P = {omitted:.0f}"
    return ""


def shallow(problem: Problem, found: Outcome) -> str:
    """A density that reaches for its depth by weights must get there, or to a bound."""
    histogram = found.estimate
    if not problem.is_density or found.method != "fast" or not isinstance(histogram, Histogram):
        return ""
    for end in (side.end for side in problem.sides):
        edge = histogram.edges[end]
        rounding = problem.resolution + math.ulp(edge)
        at_bound = abs(edge - problem.bounds[end]) < AT_BOUND * rounding
        if histogram.ln_p[end] > -problem.depth and not at_bound:
            return (
                f"a tail ends at ln P = {histogram.ln_p[end]:.1f}, short of the depth: "
                "no more extreme matrix was found"
            )
    return ""
