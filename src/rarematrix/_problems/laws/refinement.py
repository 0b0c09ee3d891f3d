"""Nodes between which the ln density of a continuous distribution is linear."""

import math
from dataclasses import dataclass

import numpy as np

from rarematrix._inputs import MAX_DEPTH, InputError
from rarematrix._kernel.arrays import Floats
from rarematrix._kernel.law import ln_segment_masses
from rarematrix._problems.laws.distributions import Distribution

TOLERANCE = 1e-6
"""Error of ln density at the middle of a segment near the peak. It grows as the depth^1.5."""

FLOOR = -2 * MAX_DEPTH
"""ln density, from its peak, that stands for zero: deeper than any run goes."""

ABRUPT = -25.0
"""A density that drops to zero from above this ends there. From below, it may be rounding."""

REACH = 1e60
"""Tails are followed this many scales out, so that squares of entries stay finite."""

MAX_NODES = 400_000

LEVELS = np.linspace(0, 1, 65)[1:-1]
"""The quantiles at these span the bulk of a law."""

CROWDED, NOISE = 2048, 32_768
"""Nodes between two seeds. A smooth density needs fewer than the first. Beyond it the tolerance
rises to `MAX_NOISE`, and at the second the density counts as unknown."""
MAX_NOISE = 1e-3

AT_ONCE = 16_384
"""Segments halved in one round, from the centre outwards, so that noise is met where it begins."""


@dataclass(frozen=True)
class Table:
    """ln density at the nodes, measured from a typical value in the bulk, ``peak``."""

    nodes: Floats
    logs: Floats
    peak: float
    centre: float
    scale: float

    @property
    def masses(self) -> Floats:
        return np.exp(ln_segment_masses(self.nodes, self.logs) + self.peak)

    def quantiles(self) -> Floats:
        masses = self.masses / self.masses.sum()
        ends = np.cumsum(masses)
        k = np.searchsorted(ends, LEVELS)
        # Segments that hold much mass are steep only if the density is exactly exponential.
        part, rise = 1 - (ends[k] - LEVELS) / masses[k], np.diff(self.logs)[k].clip(-500, 500)
        part = np.where(rise == 0, part, np.log1p(part * np.expm1(rise)) / rise)
        return np.asarray(self.nodes[k] + part.clip(0, 1) * np.diff(self.nodes)[k])


def allowed_error(logs: Floats) -> Floats:
    return np.asarray(TOLERANCE * np.maximum(1, abs(logs)) ** 1.5)


def ln_density(law: Distribution, x: Floats, peak: float) -> Floats:
    found = law.ln_density(x) - peak
    # A pole is integrable, and one float wide at most: use its neighbour. More is an overflow.
    poles = np.isposinf(found)
    found[poles] = law.ln_density(x[poles] + law.grain(abs(x[poles]) + 1e-60)) - peak
    return np.where(np.isfinite(found), np.maximum(found, FLOOR), FLOOR)


def refine(law: Distribution, quantiles: Floats) -> Table:
    """Start from seeds at every scale, and halve segments until ln density is linear on each."""
    centre, scale = float(quantiles[31]), float(quantiles[47] - quantiles[15]) / 1.35
    peak = float(np.median(law.ln_density(quantiles)))
    if not (math.isfinite(peak) and 0 < scale < math.inf):
        raise InputError(
            f"{law.label} cannot be tabulated: most of its mass lies within the rounding of "
            f"{centre:g}, or has no density; bring loc nearer to zero, or choose a wider law"
        )
    ladder = scale * np.geomspace(1 / REACH, REACH, 800)
    around = [quantiles, law.landmarks, centre - ladder[380:], centre + ladder[380:]]
    seeds = np.unique(np.concatenate([*around, law.lower + ladder, law.upper - ladder]))
    seeds = seeds[(law.lower < seeds) & (seeds < law.upper)]
    nodes, logs = seeds, ln_density(law, seeds, peak)
    rough = np.ones(len(nodes), bool)  # of the segment to the right of each node
    while len(nodes) <= MAX_NODES:
        crowd = np.diff(np.searchsorted(nodes, seeds))
        noise = seeds[:-1][crowd > NOISE], seeds[1:][crowd > NOISE]
        known = _known(law, nodes, logs, *noise, quantiles)
        nodes, logs, rough = nodes[known], logs[known], rough[known]
        left = np.flatnonzero(rough[:-1])
        if not len(left):
            return Table(nodes, logs, peak, centre, scale)
        left = np.sort(left[np.argsort(abs(nodes[left] - centre), kind="stable")[:AT_ONCE]])
        middle, half = (nodes[left] + nodes[left + 1]) / 2, (nodes[left + 1] - nodes[left]) / 2
        found, grain = ln_density(law, middle, peak), law.grain(middle)
        error = abs(found - (logs[left] + logs[left + 1]) / 2)
        crowding = crowd[np.searchsorted(seeds, nodes[left], "right") - 1] / CROWDED
        allowed = np.maximum(allowed_error(found), np.minimum(TOLERANCE * crowding**4, MAX_NOISE))
        # Rounding x moves ln density by its slope times a grain, which no halving cures.
        gentler = np.minimum(abs(found - logs[left]), abs(found - logs[left + 1]))
        allowed += 4 * grain * gentler / half
        # Between exp(-745) and exp(-700) a density computed without logarithms is only noise.
        denormal = (found < -700) & (found > -760) & (error < 1)
        split = (half > np.maximum(scale / REACH, grain)) & ~denormal & (error > allowed)
        rough[left] = split
        places = left[split] + 1
        rough = np.insert(rough, places, True)
        nodes, logs = np.insert(nodes, places, middle[split]), np.insert(logs, places, found[split])
    raise InputError(
        f"{law.label} cannot be tabulated: its density is too noisy or too rough for "
        f"{MAX_NODES} nodes; choose a law with a smoother density"
    )


def _known(
    law: Distribution, nodes: Floats, logs: Floats, starts: Floats, ends: Floats, bulk: Floats
) -> slice:
    """The nodes between the stretches of noise that are nearest to the centre.

    What a law without gaps returns beyond its first zero is noise too.
    """
    if law.catalogued:
        zeros = nodes[(logs <= FLOOR) & ((nodes < bulk[0]) | (nodes > bulk[-1]))]
        starts, ends = np.append(starts, zeros), np.append(ends, zeros)
    first = ends[starts < bulk[31]].max(initial=-np.inf)
    last = starts[starts >= bulk[31]].min(initial=np.inf)
    return slice(np.searchsorted(nodes, first), np.searchsorted(nodes, last, "right"))
