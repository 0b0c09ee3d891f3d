"""Rounding must not decide a share of the event that matters."""

import math

from rarematrix._methods.base import Outcome
from rarematrix._methods.checks.omissions import LEAST_ERROR, NEGLIGIBLE
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail


def decided_by_rounding(problem: Problem, found: Outcome) -> str:
    """Beside a true tie lies a gap. Where values go on instead, as many as lie just inside the
    event may have been put on the wrong side.
    """
    if problem.is_density:
        return ""
    rounding, [side] = problem.rounding, problem.sides
    if rounding.undecided:
        return (
            "rounding decides the event: many matrices lie within rounding of the threshold, but "
            "not clearly on it; put it on their value, or further away"
        )
    _, error = found.beyond(problem.cut, side)
    if _share_within_blur(problem, found, problem.cut, side) > NEGLIGIBLE * max(error, LEAST_ERROR):
        return (
            f"rounding decides a share of the event: values within {rounding.blur:.0e} of the "
            "threshold cannot be told from it; shift or rescale entries that dwarf the rest"
        )
    return ""


def _share_within_blur(problem: Problem, found: Outcome, cut: float, side: Tail) -> float:
    """About the share of the event that lies within rounding of its edge."""
    blur = problem.rounding.blur
    ln_p = found.beyond(cut, side)[0]
    lost = ln_p - found.beyond(cut + side * blur, side)[0]
    if not math.isnan(lost):
        return lost
    if isinstance(found.estimate, Histogram):  # Too few values lie further out for an estimate.
        distances = side * (found.estimate.trace - cut)
        in_event = distances[distances > 0]
        if len(in_event):
            return float((in_event < blur).mean())
    return (1 - ln_p) * blur / problem.rounding.spread  # The method knows this one threshold only.


def lost_to_underflow(problem: Problem, found: Outcome) -> str:
    """A lower tail must not hold many spectra with an eigenvalue too small for a float."""
    if Tail.LOWER not in problem.sides:
        return ""
    edge = found.furthest(problem, Tail.LOWER)
    lost = problem.model.share_lost_to_underflow(edge)
    if lost > NEGLIGIBLE * found.beyond(edge, Tail.LOWER)[1]:
        return (
            f"below {edge:.0e}, too many matrices have an eigenvalue that is too small for a "
            "float; choose a milder threshold or depth"
        )
    return ""
