"""Probability that a run leaves out by construction."""

import math

import numpy as np

from rarematrix._methods.base import Outcome
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

NEGLIGIBLE = 1 / 3
"""A bias of this many standard errors adds 5% to the total error."""


def _rarest(problem: Problem, found: Outcome) -> tuple[float, float]:
    """ln of the smallest probability asked for, and ln of the share of it that may be lost."""
    if not problem.is_density:
        ln_p, error = found.of_event(problem)
    else:
        assert isinstance(found.estimate, Histogram)
        ln_p = found.estimate.ln_p[1:-1].min(initial=0)
        error = found.estimate.bin_errors()[1:-1].min(initial=1)
    return ln_p, math.log(NEGLIGIBLE * max(error, 1e-9))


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
        widths = abs(np.diff(edges[:3]))
        ln_ratio = ln_p[1] - ln_p[2] - math.log(widths[0] / widths[1])
        lost = ln_p[1] + ln_ratio - math.log(-math.expm1(ln_ratio)) if ln_ratio < 0 else 0
        in_event = not problem.is_density and side == problem.sides[0]
        if lost - ln_event * in_event > ln_allowed:
            return "the range cuts off a tail that is not negligible at this error; widen it"
    return ""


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
        at_bound = abs(edge - problem.bounds[end]) < 1e3 * (problem.resolution + math.ulp(edge))
        if histogram.ln_p[end] > -problem.depth and not at_bound:
            return (
                f"a tail ends at ln P = {histogram.ln_p[end]:.1f}, short of the depth: "
                "no more extreme matrix was found"
            )
    return ""
