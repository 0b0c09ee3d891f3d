"""A continuous distribution as a table that the kernel reads without calling Python."""

import math
from dataclasses import replace

import numpy as np

from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import Kind, Law
from rarematrix._problems.laws.distributions import Distribution
from rarematrix._problems.laws.refinement import (
    ABRUPT,
    FLOOR,
    LEVELS,
    REACH,
    TOLERANCE,
    Table,
    allowed_error,
    ln_density,
    refine,
)

MASS_TOLERANCE = 30 * TOLERANCE

SCANS = (2**11, 2**15, 2**19)
"""Points over 60 decades, in ever finer searches for the mass of a law without quantiles."""

PROBES = np.sinh(np.linspace(-8, 8, 2**14))
"""In scales from the centre: where a user's density is compared with its table."""

END_GRAINS = 64
"""Closer than this many roundings to an end of the support, a density cannot be resolved."""

MAX_POLE = 0.05
"""The largest mass that may lie so close to an end. No run goes into that sliver."""


def tabulate(law: Distribution) -> Law:
    """Refine a table, find where the law really ends, and check the mass against one."""
    stated = (law.lower, law.upper)
    law, quantiles = _bulk(law)
    table = refine(law, quantiles)
    if not law.catalogued:
        if len(missed := _missed(law, table)):
            law = replace(law, landmarks=np.append(law.landmarks, missed))
            table = refine(law, quantiles)
        if (ends := (_end(law, table, 0), _end(law, table, -1))) != stated:
            law = replace(law, lower=ends[0], upper=ends[1])
            table = refine(law, quantiles)
    alive = np.flatnonzero(table.logs > FLOOR)
    if len(alive) < 2:
        raise law.refusal(0, "choose a law with a smoother density")
    table = _part(table, slice(alive[0], alive[-1] + 1))
    omitted = max(_ln_omitted(law, table, end) for end in (0, -1))
    table, low_pole = _with_pole(law, table, 0)
    table, high_pole = _with_pole(law, table, -1)
    masses = table.masses
    # A law that spreads over many decades has much of its mass where the table is less exact.
    inexact = float(masses @ allowed_error(np.maximum(table.logs[1:], table.logs[:-1])))
    allowed = MASS_TOLERANCE + min(inexact, 10 * MASS_TOLERANCE) + 0.01 * (low_pole + high_pole)
    if not abs(masses.sum() - 1) < allowed:
        raise law.refusal(masses.sum(), "choose a law with milder poles or lighter tails")
    # An end that was found, not stated, is the last node. A summary tells them apart by that.
    lower = law.lower if law.lower == stated[0] else float(table.nodes[0])
    upper = law.upper if law.upper == stated[1] else float(table.nodes[-1])
    return Law(
        Kind.TABLE, lower, upper, table.centre, table.scale,
        nodes=table.nodes, log_density=table.logs, cumulative=np.cumsum(masses) / masses.sum(),
        ln_omitted=omitted,
    )  # fmt: skip


def _part(table: Table, part: slice) -> Table:
    return replace(table, nodes=table.nodes[part], logs=table.logs[part])


def _bulk(law: Distribution) -> tuple[Distribution, Floats]:
    """The quantiles: the law's own, or else those of a first table from a search for its mass."""
    # A density that is too slow is refused here, before its quantiles take many times longer.
    start = min(max(law.loc, law.lower), law.upper - min(1, law.upper - law.lower))
    law.ln_density(start + min(1, law.upper - law.lower) * np.linspace(0, 1, 130)[1:-1])
    try:
        if law.quantile and np.isfinite(quantiles := law.quantile(LEVELS)).all():
            return law, np.sort(quantiles)
    except (ArithmeticError, RuntimeError, TypeError, ValueError):
        pass  # The density may still be sound.
    anchors = [x for x in {law.loc, law.lower, law.upper} if math.isfinite(x)]
    for count in SCANS:
        ladder = np.geomspace(1e-30, 1e30, count)
        x = np.unique(np.add.outer(anchors, np.append(-ladder, ladder)))
        x = x[(law.lower < x) & (x < law.upper)]
        logs = ln_density(law, x, 0)
        scan = Table(x, logs, 0, math.nan, math.nan)
        if abs((mass := scan.masses.sum()) - 1) < 0.1:
            break
    if not 0 < mass < 1e6:
        raise law.refusal(mass, "set loc near its mass")
    if count > SCANS[0]:
        summits = (logs[1:-1] > logs[:-2] + TOLERANCE) & (logs[1:-1] >= logs[2:])
        law = replace(law, landmarks=np.append(law.landmarks, x[1:-1][summits][:1000]))
    return law, refine(law, scan.quantiles()).quantiles()


def _missed(law: Distribution, table: Table) -> Floats:
    """Points on narrow peaks and in narrow gaps, which halving has stepped over."""
    x = table.centre + table.scale * PROBES
    x = x[(table.nodes[0] < x) & (x < table.nodes[-1])]
    found, tabulated = ln_density(law, x, table.peak), np.interp(x, table.nodes, table.logs)
    higher = np.maximum(found, tabulated)
    return np.asarray(x[(higher > -700) & (abs(found - tabulated) > 1e3 * allowed_error(higher))])


def _end(law: Distribution, table: Table, end: int) -> float:
    """Where the density jumps or falls to zero. If it merely underflows, the stated end."""
    stated, alive = (law.lower, law.upper)[end], np.flatnonzero(table.logs > FLOOR)
    if not len(alive) or table.logs[end] > FLOOR:
        return stated
    edge = float(table.nodes[alive[end] + (1 if end else -1)])
    inside = edge + (table.centre - edge) * np.array([1e-4, 1e-8])
    far, near = np.interp(inside, table.nodes, table.logs)
    if near < ABRUPT and not -700 < near < far - 1:
        return stated
    if abs(edge - stated) <= END_GRAINS * law.grain(edge):
        return stated
    return 0.0 if abs(edge) < 4 * table.scale / REACH else edge


def _sliver(law: Distribution, table: Table, bound: float) -> float:
    return float(END_GRAINS * max(law.grain(bound), table.scale / REACH))


def _ln_omitted(law: Distribution, table: Table, end: int) -> float:
    """Beyond a table lies density times distance, or more if a tail is heavier than Cauchy's."""
    bound, last = (law.lower, law.upper)[end], table.nodes[end]
    if math.isfinite(bound) and abs(bound - last) <= _sliver(law, table, bound):
        return -math.inf
    distance = min(abs(last - table.centre), abs(bound - last))
    nearer = np.interp(table.centre + (last - table.centre) / math.e, table.nodes, table.logs)
    index = np.clip(nearer - table.logs[end] - 1, 0.01, 1) if math.isinf(bound) else 1
    return float(table.logs[end] + table.peak + np.log(distance / index))


def _with_pole(law: Distribution, table: Table, end: int) -> tuple[Table, float]:
    """At an end with a pole, spread evenly the mass that lies within rounding of it.

    That mass, which is returned too, follows from the power law further in.
    """
    bound, inward = (law.lower, law.upper)[end], -1 if end else 1
    if math.isinf(bound):
        return table, 0.0
    width = _sliver(law, table, bound)
    near, far = width * 2.0**10, width * 2.0**16
    if far > abs(table.centre - bound) or abs(table.nodes[end] - bound) > width:
        return table, 0.0
    at_near, at_far = ln_density(law, bound + inward * np.array([near, far]), table.peak)
    power = 1 + (at_far - at_near) / math.log(far / near)
    if not 0 < power < 0.99:
        return table, 0.0
    at_width = at_near + (power - 1) * math.log(width / near)
    level = at_width - math.log(power)
    if (mass := width * math.exp(level + table.peak)) > MAX_POLE:
        return table, 0.0
    x, logs = table.nodes[::inward], table.logs[::inward]
    kept = abs(x - bound) > width * (1 + 1 / END_GRAINS)
    sliver = bound + inward * width * np.array([1, END_GRAINS, END_GRAINS + 1]) / END_GRAINS
    x, logs = np.append(sliver, x[kept]), np.append([level, level, at_width], logs[kept])
    return replace(table, nodes=x[::inward].copy(), logs=logs[::inward].copy()), mass
