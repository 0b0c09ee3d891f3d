"""The law of one entry, as the kernel reads it."""

import math
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from rarematrix._kernel.arrays import Floats


class Kind(IntEnum):
    NORMAL = 0
    UNIFORM = 1
    TABLE = 2
    DISCRETE = 3


@dataclass(frozen=True, eq=False)
class Law:
    """The law p_ij of one entry.

    A continuous law is zero with probability ``1 - density``. A normal law whose ``upper`` is
    its ``centre`` is the negative half. A table's ln density is linear between its nodes, and a
    discrete law's nodes are its values; ``cumulative`` sums the masses of segments or values.
    """

    kind: Kind
    lower: float
    upper: float
    centre: float
    scale: float
    density: float = 1.0
    has_atom: bool = False
    nodes: Floats = field(default_factory=lambda: np.empty(0))
    log_density: Floats = field(default_factory=lambda: np.empty(0))
    cumulative: Floats = field(default_factory=lambda: np.empty(0))
    ln_omitted: float = -math.inf
    """ln of the mass in unbounded tails beyond the last nodes."""

    @property
    def continuous(self) -> bool:
        """Whether the law has a density, with no atom."""
        return self.kind != Kind.DISCRETE and not self.has_atom

    @property
    def support(self) -> tuple[float, float]:
        if self.has_atom:
            return min(self.lower, 0), max(self.upper, 0)
        return self.lower, self.upper

    def below(self, x: float) -> float:
        """P(entry < x)"""
        if self.kind == Kind.NORMAL:
            share = math.erfc((self.centre - x) / self.scale / math.sqrt(2)) / 2
            share *= 2 if self.upper == self.centre else 1
        elif self.kind == Kind.UNIFORM:
            share = (x - self.lower) / (self.upper - self.lower)
        elif self.kind == Kind.DISCRETE:
            share = np.append(0, self.cumulative)[np.searchsorted(self.nodes, x)]
        elif x <= self.nodes[0]:
            share = 0
        else:
            cut = np.append(self.nodes[self.nodes < x], min(x, self.nodes[-1]))
            with np.errstate(divide="ignore"):
                part = ln_segment_masses(cut, np.interp(cut, self.nodes, self.log_density))
            whole = ln_segment_masses(self.nodes, self.log_density)
            share = math.exp(np.logaddexp.reduce(part) - np.logaddexp.reduce(whole))
        return float(self.density * min(max(share, 0), 1) + (1 - self.density) * (x > 0))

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
