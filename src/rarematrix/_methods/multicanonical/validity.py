"""Ways in which a run that reached its error can still be wrong. Each returns a reason or ''."""

import math

import numpy as np

from rarematrix._methods import omitted
from rarematrix._methods.multicanonical import single_entry
from rarematrix._methods.multicanonical.histogram import Histogram
from rarematrix._methods.omitted import NEGLIGIBLE
from rarematrix._problems.problem import Problem

IMPOSSIBLY_LOW = 5.0
"""Standard errors by which an estimate may lie below a proven lower bound."""


def _rarest(problem: Problem, histogram: Histogram) -> tuple[float, float]:
    """ln of the smallest probability asked for, and ln of the share of it that may be lost."""
    if problem.cut is None:
        ln_p, error = (
            histogram.ln_p[1:-1].min(initial=0),
            histogram.bin_errors()[1:-1].min(initial=1),
        )
    else:
        ln_p, error = histogram.ln_p_beyond(problem.cut, problem.sides[0])
    return ln_p, math.log(NEGLIGIBLE * max(error, 1e-9))


def cut_off_range(problem: Problem, histogram: Histogram) -> str:
    """The paper neglects what lies beyond its range; continue each tail geometrically."""
    ln_event, ln_allowed = _rarest(problem, histogram)
    for side, bound in zip((-1, 1), problem.bounds, strict=True):
        edges, ln_p = histogram.edges[::-side], histogram.ln_p[::-side]
        if side * (edges[0] - bound) >= 0:
            continue
        widths = abs(np.diff(edges[:3]))
        ln_ratio = ln_p[1] - ln_p[2] - math.log(widths[0] / widths[1])
        lost = ln_p[1] + ln_ratio - math.log(-math.expm1(ln_ratio)) if ln_ratio < 0 else 0
        in_event = problem.cut is not None and side == problem.sides[0]
        if lost - ln_event * in_event > ln_allowed:
            return "the range cuts off a tail that is not negligible at this error; widen it"
    return ""


def cut_off_law(problem: Problem, histogram: Histogram) -> str:
    return omitted.cut_off_law(problem.model, sum(_rarest(problem, histogram)))


def shallow(problem: Problem, histogram: Histogram) -> str:
    if problem.cut is not None:
        return ""
    for side in problem.sides:
        end = 0 if side < 0 else -1
        at_bound = abs(histogram.edges[end] - problem.bounds[end]) < 1e3 * problem.resolution
        if histogram.ln_p[end] > -problem.depth and not at_bound:
            return (
                f"a tail ends at ln P = {histogram.ln_p[end]:.1f}, short of the depth: "
                "no more extreme matrix was found"
            )
    return ""


def missed_large_entry(problem: Problem, histogram: Histogram) -> str:
    model = problem.model
    if 1 not in problem.sides or model.statistic or model.rank > 1 or model.pairs >= 0:
        return ""
    edge = float(histogram.edges[-1])
    ln_p, error = histogram.ln_p_beyond(edge, 1)
    bound = single_entry.ln_lower_bound(model, edge + problem.resolution)
    if ln_p + IMPOSSIBLY_LOW * error < bound:
        return (
            f"matrices with one large entry were missed: they alone give ln P > {bound:.1f} "
            f"at the end of the range, where the run found {ln_p:.1f}"
        )
    return ""
