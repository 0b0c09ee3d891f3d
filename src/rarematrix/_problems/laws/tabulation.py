"""SciPy's distributions as tables that the kernel reads without calling Python."""

import math
import warnings
from typing import Any

import numpy as np

from rarematrix._inputs import MAX_DEPTH, InputError
from rarematrix._kernel.model import Floats, Kind, Law, ln_segment_masses

TOLERANCE = 1e-6
"""Error of ln density at the middle of a segment, for each unit by which it is below the peak."""

FLOOR = -2 * MAX_DEPTH
"""ln density, from its peak, that stands for zero: deeper than any run goes."""

REACH = 1e60
"""Tails are followed this many scales out, so that squares of entries stay finite."""

MAX_NODES = 400_000


def tabulate(name: str, frozen: Any) -> Law:
    """Halve segments until ln density is linear on each, then check the mass against one."""
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        lower, upper = map(float, frozen.support())
        quantiles = frozen.ppf(np.linspace(0, 1, 65)[1:-1])
        centre, scale = float(quantiles[31]), float(quantiles[47] - quantiles[15]) / 1.35
        ladder = scale * np.geomspace(1 / REACH, REACH, 800)
        seeds = [quantiles, centre - ladder[380:], centre + ladder[380:]]
        nodes = np.unique(np.concatenate([*seeds, lower + ladder, upper - ladder]))
        nodes = nodes[(lower < nodes) & (nodes < upper)]
        peak = float(np.median(frozen.logpdf(quantiles)))

        def ln_density(x: Floats) -> Floats:
            found = frozen.logpdf(x) - peak
            # A pole is integrable, and one float wide at most: use its neighbour.
            poles = np.isposinf(found)
            found[poles] = frozen.logpdf(x[poles] + np.spacing(abs(x[poles]) + 1e-60)) - peak
            return np.asarray(np.fmax(found, FLOOR))

        nodes, logs = _refine(nodes, ln_density, scale / REACH)
    alive = np.flatnonzero(logs > FLOOR)
    if len(alive) > 1:
        nodes, logs = nodes[alive[0] : alive[-1] + 1], logs[alive[0] : alive[-1] + 1]
    masses = np.exp(ln_segment_masses(nodes, logs) + peak)
    if len(nodes) > MAX_NODES or not abs(masses.sum() - 1) < 30 * TOLERANCE:
        raise InputError(
            f"{name}: the density of {frozen.dist.name} cannot be tabulated accurately (its mass "
            f"comes to {masses.sum():.6g}); choose a law with a smoother density or lighter tails"
        )
    # Beyond an end lies about density times distance: true of a power law, generous otherwise.
    omitted = [
        logs[end] + peak + math.log(abs(nodes[end] - centre))
        for end, bound in ((0, lower), (-1, upper))
        if math.isinf(bound)
    ]
    return Law(
        Kind.TABLE, lower, upper, centre, scale,
        nodes=nodes, log_density=logs, cumulative=np.cumsum(masses) / masses.sum(),
        ln_omitted=max(omitted, default=-math.inf),
    )  # fmt: skip


def _refine(nodes: Floats, ln_density: Any, narrowest: float) -> tuple[Floats, Floats]:
    logs = ln_density(nodes)
    rough = np.ones(len(nodes) - 1, bool)
    while rough.any() and len(nodes) <= MAX_NODES:
        left = np.flatnonzero(rough)
        middle = (nodes[left] + nodes[left + 1]) / 2
        found = ln_density(middle)
        error = abs(found - (logs[left] + logs[left + 1]) / 2)
        wide = middle - nodes[left] > np.maximum(narrowest, np.spacing(abs(middle)))
        # Between exp(-745) and exp(-700) a density computed without logarithms is only noise.
        noisy = (found < -700) & (found > -760) & (error < 1)
        split = wide & ~noisy & (error > TOLERANCE * np.maximum(1, abs(found)) ** 1.5)
        rough[left] = split
        rough = np.insert(rough, left[split] + 1, True)
        nodes = np.insert(nodes, left[split] + 1, middle[split])
        logs = np.insert(logs, left[split] + 1, found[split])
    return nodes, logs


def enumerate_values(name: str, frozen: Any) -> tuple[Floats, Floats, float]:
    """The values of a discrete law, their ln masses, and ln of the mass left out."""
    lower, upper = frozen.support()
    if hasattr(frozen.dist, "xk"):
        with np.errstate(divide="ignore"):
            return frozen.dist.xk + (lower - frozen.dist.xk[0]), np.log(frozen.dist.pk), -math.inf
    median = frozen.median()
    values = np.arange(max(lower, median - MAX_NODES // 2), min(upper, median + MAX_NODES // 2) + 1)
    with np.errstate(all="ignore"):
        logs = frozen.logpmf(values)
    values, logs = values[logs > FLOOR], logs[logs > FLOOR]
    if not abs(np.exp(logs).sum() - 1) < TOLERANCE:
        raise InputError(
            f"{name}: {frozen.dist.name} spreads over more than {MAX_NODES} values; "
            "use a continuous law"
        )
    omitted = [
        logs[end] + math.log(len(values))
        for end, bound in ((0, lower), (-1, upper))
        if values[end] != bound
    ]
    return values, logs, max(omitted, default=-math.inf)
