"""Ways in which a run that reached its error can still be wrong. Each returns a reason or ''."""

import math

import numpy as np
from scipy.special import chdtrc

from rarematrix._sampling import single_entry
from rarematrix._sampling.estimate import Histogram
from rarematrix._sampling.plan import Plan

NEGLIGIBLE = 1 / 3
"""A bias of this many standard errors adds 5% to the total error."""
IMPOSSIBLY_LOW = 5.0
"""Standard errors by which an estimate may lie below a proven lower bound."""
DISAGREEMENT = 1e-4
"""Replicas whose scatter is less likely than this do not share one answer."""


def objection(plan: Plan, histogram: Histogram) -> str:
    if plan.threshold is None:
        ln_p, error = (
            histogram.ln_p[1:-1].min(initial=0),
            histogram.bin_errors()[1:-1].min(initial=1),
        )
    else:
        ln_p, error = histogram.ln_p_beyond(plan.threshold, plan.sides[0])
    ln_allowed = math.log(NEGLIGIBLE * max(error, 1e-9))
    return (
        _cut_off_range(plan, histogram, ln_p, ln_allowed)
        or _cut_off_law(plan, ln_p + ln_allowed)
        or _shallow(plan, histogram)
        or _missed_large_entry(plan, histogram)
    )


def _cut_off_range(plan: Plan, histogram: Histogram, ln_event: float, ln_allowed: float) -> str:
    """The paper neglects what lies beyond its range; continue each tail geometrically."""
    if not histogram.closed:
        return ""
    for side, bound in zip((-1, 1), plan.bounds, strict=True):
        edges, ln_p = histogram.edges[::-side], histogram.ln_p[::-side]
        if side * (edges[0] - bound) >= 0:
            continue
        widths = abs(np.diff(edges[:3]))
        ln_ratio = ln_p[1] - ln_p[2] - math.log(widths[0] / widths[1])
        lost = ln_p[1] + ln_ratio - math.log(-math.expm1(ln_ratio)) if ln_ratio < 0 else 0
        in_event = plan.threshold is not None and side == plan.sides[0]
        if lost - ln_event * in_event > ln_allowed:
            return "the range cuts off a tail that is not negligible at this error; widen it"
    return ""


def _cut_off_law(plan: Plan, ln_allowed: float) -> str:
    model = plan.model
    omitted = max(model.diagonal.ln_omitted, model.off_diagonal.ln_omitted)
    if omitted + math.log(model.entries) > ln_allowed:
        return f"the law of the entries is known only down to ln P = {omitted:.0f}"
    return ""


def _shallow(plan: Plan, histogram: Histogram) -> str:
    if plan.threshold is not None or plan.method != "fast":
        return ""
    for side in plan.sides:
        end = 0 if side < 0 else -1
        at_bound = abs(histogram.edges[end] - plan.bounds[end]) < 1e3 * plan.resolution
        if histogram.ln_p[end] > -plan.depth and not at_bound:
            return (
                f"a tail ends at ln P = {histogram.ln_p[end]:.1f}, short of the depth: "
                "no more extreme matrix was found"
            )
    return ""


def _missed_large_entry(plan: Plan, histogram: Histogram) -> str:
    model = plan.model
    if 1 not in plan.sides or model.statistic is not None or model.pairs >= 0 or histogram.closed:
        return ""
    edge = float(histogram.edges[-1])
    ln_p, error = histogram.ln_p_beyond(edge, 1)
    bound = single_entry.ln_lower_bound(model, edge + plan.resolution)
    if ln_p + IMPOSSIBLY_LOW * error < bound:
        return (
            f"matrices with one large entry were missed: they alone give ln P > {bound:.1f} "
            f"at the end of the range, where the run found {ln_p:.1f}"
        )
    return ""


def disagreement(estimates: list[tuple[float, float]]) -> str:
    """Compare the scatter of replicas with their errors."""
    values, errors = np.array(estimates).T
    if len(values) < 2 or not (np.isfinite(values).all() and errors.all()):
        return ""
    chi_squared = float((((values - np.average(values, weights=errors**-2)) / errors) ** 2).sum())
    if chdtrc(len(values) - 1, chi_squared) < DISAGREEMENT:
        return f"the {len(values)} replicas disagree: chi-squared is {chi_squared:.1f}"
    return ""
