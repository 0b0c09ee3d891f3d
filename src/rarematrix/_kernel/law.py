"""The law of one entry, as the kernel reads it, with its distribution function and quantiles.

SciPy is imported only where it is used, because most jobs never need it.
"""

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import lru_cache

import numpy as np

from rarematrix._kernel.arrays import Counts, Floats


class Kind(IntEnum):
    NORMAL = 0
    UNIFORM = 1
    TABLE = 2
    DISCRETE = 3


@dataclass(frozen=True, eq=False)
class Law:
    """The law p_ij of one entry.

    The entry is zero with probability ``1 - density``, which is called the atom. Otherwise it
    follows the rest of the law, which the other fields describe.
    """

    kind: Kind
    lower: float
    upper: float
    """The ends of the rest. A normal law is whole, or is cut off at its centre."""
    centre: float
    scale: float
    density: float = 1.0
    has_atom: bool = False
    nodes: Floats = field(default_factory=lambda: np.empty(0))
    """The values of a discrete law, or the points between which a table's ln density is linear."""
    log_density: Floats = field(default_factory=lambda: np.empty(0))
    """At each node: ln of the mass, or of the density."""
    cumulative: Floats = field(default_factory=lambda: np.empty(0))
    """The running sum of the masses of the values, or of a table's segments."""
    ln_omitted: float = -math.inf
    """ln of the mass in unbounded tails beyond the last nodes."""

    @property
    def is_negative_half(self) -> bool:
        """Whether it is the half of a normal law that lies below its centre."""
        return self.kind == Kind.NORMAL and self.upper == self.centre

    @property
    def continuous(self) -> bool:
        """Whether the law has a density, with no atom."""
        return self.kind != Kind.DISCRETE and not self.has_atom

    @property
    def support(self) -> tuple[float, float]:
        if self.has_atom:
            return min(self.lower, 0), max(self.upper, 0)
        return self.lower, self.upper

    def ln_cdf(self, x: float) -> float:
        """ln P(entry < x)"""
        with np.errstate(divide="ignore"):
            of_rest = np.log(self.density) + min(_ln_cdf_of_rest(self, x), 0)
            of_atom = np.log1p(-self.density) if x > 0 else -math.inf
        return float(np.logaddexp(of_rest, of_atom))

    def ln_sf(self, x: float) -> float:
        """ln P(entry > x)"""
        return _mirror_image(self).ln_cdf(-x)

    def quantile(self, ln_p: Floats) -> Floats:
        """The x at which the distribution function of the rest reaches exp(ln_p)."""
        if self.kind == Kind.UNIFORM:
            return np.asarray(self.lower + (self.upper - self.lower) * np.exp(ln_p))
        if self.kind == Kind.NORMAL:
            return self.centre + self.scale * _standard_normal_quantile(self, ln_p)
        ln_masses, ln_sums = _ln_masses_and_sums(self)
        ln_below = ln_p + ln_sums[-1]
        places = ln_sums.searchsorted(ln_below)
        if self.kind == Kind.DISCRETE:
            return np.asarray(self.nodes[places])
        ln_mass = ln_masses[places]
        share_above = np.exp(ln_sums[places] - ln_mass) - np.exp(ln_below - ln_mass)
        return _within_segments(self, places, np.clip(share_above, 0, 1))

    def from_normal(self, z: Floats) -> Floats:
        """Values of the rest, from standard normal numbers.

        Each has the rank of its normal. Both tails are counted from their own ends, so that neither
        loses digits.
        """
        if self.kind == Kind.NORMAL:
            return self.centre + self.scale * (-abs(z) if self.is_negative_half else z)
        from scipy.special import log_ndtr

        values, is_low = np.empty(z.shape), z < 0
        values[is_low] = self.quantile(log_ndtr(z[is_low]))
        values[~is_low] = -_mirror_image(self).quantile(log_ndtr(-z[~is_low]))
        return values

    def negated(self) -> "Law":
        """The law of -x."""
        masses = np.diff(self.cumulative, prepend=0)
        return replace(
            self,
            lower=-self.upper,
            upper=-self.lower,
            centre=-self.centre,
            nodes=-self.nodes[::-1],
            log_density=self.log_density[::-1].copy(),
            cumulative=np.cumsum(masses[::-1]),
        )


def ln_segment_masses(nodes: Floats, log_density: Floats) -> Floats:
    """ln of the integral of a table's density between each node and the next."""
    from scipy.special import exprel

    widths = np.diff(nodes) * exprel(-abs(np.diff(log_density)))
    return np.asarray(np.maximum(log_density[1:], log_density[:-1]) + np.log(widths))


@lru_cache(8)
def _mirror_image(law: Law) -> Law:
    return law.negated()


@lru_cache(8)
def _ln_masses_and_sums(law: Law) -> tuple[Floats, Floats]:
    """ln of the mass of each value or segment, and ln of their running sums."""
    ln_masses = law.log_density
    if law.kind == Kind.TABLE:
        ln_masses = ln_segment_masses(law.nodes, ln_masses)
    return ln_masses, np.logaddexp.accumulate(ln_masses)


def _ln_cdf_of_rest(law: Law, x: float) -> float:
    """ln P(entry < x), given that the entry is not in the atom. It may exceed 0 beyond the law."""
    if law.kind == Kind.UNIFORM:
        return float(np.log(max(x - law.lower, 0) / (law.upper - law.lower)))
    if law.kind == Kind.NORMAL:
        return _ln_standard_normal_cdf(law, (x - law.centre) / law.scale)
    ln_sums = np.append(-math.inf, _ln_masses_and_sums(law)[1])
    nodes_below = int(law.nodes.searchsorted(x))
    if law.kind == Kind.DISCRETE or nodes_below == 0:
        return float(ln_sums[nodes_below] - ln_sums[-1])
    # The whole segments below x, and the part of the one that holds it.
    ends = np.array([law.nodes[nodes_below - 1], min(x, law.nodes[-1])])
    [ln_part] = ln_segment_masses(ends, np.interp(ends, law.nodes, law.log_density))
    return float(np.logaddexp(ln_sums[nodes_below - 1], ln_part) - ln_sums[-1])


def _ln_standard_normal_cdf(law: Law, z: float) -> float:
    from scipy.special import log_ndtr

    if law.is_negative_half:
        return math.log(2) + float(log_ndtr(z))
    if law.lower == law.centre:
        return float(np.log(max(math.erf(z / math.sqrt(2)), 0)))
    return float(log_ndtr(z))


def _standard_normal_quantile(law: Law, ln_p: Floats) -> Floats:
    from scipy.special import erfinv, ndtri_exp

    if law.is_negative_half:
        return np.asarray(ndtri_exp(ln_p - math.log(2)))
    if law.lower == law.centre:
        return np.asarray(math.sqrt(2) * erfinv(np.exp(ln_p)))
    return np.asarray(ndtri_exp(ln_p))


def _within_segments(law: Law, places: Counts, share_above: Floats) -> Floats:
    """The point in each of these segments of a table that has this share of its mass above it.

    Within a segment the density is exponential. It is followed from the denser end, so that no
    exponential can overflow.
    """
    rise = law.log_density[places + 1] - law.log_density[places]
    is_rising = rise > 0
    share = np.where(is_rising, share_above, 1 - share_above)
    fall = -np.maximum(abs(rise), 1e-300)  # A flat segment is the limit of a small fall.
    with np.errstate(divide="ignore"):
        way = np.minimum(np.log1p(share * np.expm1(fall)) / fall, 1)
    width = law.nodes[places + 1] - law.nodes[places]
    return np.asarray(law.nodes[places] + width * np.where(is_rising, 1 - way, way))
