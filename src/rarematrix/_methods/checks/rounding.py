"""Rounding must not decide a share of the event that matters."""

import math

from rarematrix._methods.base import Outcome
from rarematrix._methods.checks.omissions import NEGLIGIBLE
from rarematrix._problems.problem import Problem


def decided_by_rounding(problem: Problem, found: Outcome) -> str:
    """Beside a true tie lies a gap. Where values go on instead, as many as lie just inside the
    event may have been put on the wrong side.
    """
    if problem.cut is None:
        return ""
    rounding, [side] = problem.rounding, problem.sides
    if rounding.undecided:
        return (
            "rounding decides the event: many matrices lie within rounding of the threshold, but "
            "not clearly on it; put it on their value, or further away"
        )
    ln_p, error = found.beyond(problem.cut, side)
    lost = ln_p - found.beyond(problem.cut + side * rounding.blur, side)[0]
    if math.isnan(lost):  # The method knows this one threshold only.
        lost = (1 - ln_p) * rounding.blur / rounding.spread
    if lost > NEGLIGIBLE * max(error, 1e-9):
        return (
            f"rounding decides a share of the event: values within {rounding.blur:.0e} of the "
            "threshold cannot be told from it; shift or rescale entries that dwarf the rest"
        )
    return ""
