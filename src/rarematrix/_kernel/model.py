"""What the kernel is told: the laws of the entries, the statistic, and the moves of a cycle."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]

FINEST_WALK = 9
"""Place in a chain's counters of the shortest random walk steps; the moves come before it."""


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


@dataclass(frozen=True, eq=False)
class Model:
    """An array of independent entries, and the statistic that the chain is binned in.

    Without a ``statistic`` that is lambda_1 of a symmetric matrix, on the fast kernel. The
    statistic of cA + tI is ``c**degree * value + shift_gain * t``; NaN means no such rule.
    """

    rows: int
    columns: int
    diagonal: Law
    off_diagonal: Law
    symmetric: bool = True
    has_diagonal: bool = True
    pairs: int = -1
    """The fixed number of nonzero off-diagonal pairs, or -1."""
    statistic: Callable[[Floats], float] | None = None
    degree: float = 1.0
    shift_gain: float = 1.0

    @property
    def entries(self) -> int:
        """The number of independent entries."""
        return self.rows * (self.rows + 1) // 2 if self.symmetric else self.rows * self.columns

    @property
    def off_diagonal_count(self) -> float:
        """The expected number of independent nonzero entries off the diagonal."""
        if self.pairs >= 0:
            return self.pairs
        return (self.entries - self.has_diagonal * self.rows) * self.off_diagonal.density

    @property
    def is_tabulated(self) -> bool:
        return Kind.TABLE in (self.diagonal.kind, self.off_diagonal.kind)

    @property
    def has_atoms(self) -> bool:
        return not (self.diagonal.continuous and self.off_diagonal.continuous)


MOVE_NAMES = (
    "rows", "wall", "spike", "affine", "congruence", "warp", "recompute", "redraw", "screen"
)  # fmt: skip


@dataclass(frozen=True)
class Moves:
    """How many moves of each kind make a cycle, and how entries are proposed."""

    rows: int = 0
    wall: int = 0
    spike: int = 0
    affine: int = 0
    congruence: int = 0
    warp: int = 0
    recompute: int = 0
    redraw: int = 0
    screen: int = 0
    row_steps: int = 1
    """Entry steps in each visit to a row."""
    independent_share: float = 0.5
    """Share of entry proposals drawn from the law itself; the rest are random walk steps."""
    longest_step: float = 2.0
    """The longest random walk step, in units of a draw from the law."""
    rungs: int = 2
    """Number of step lengths, each a quarter of the one before."""
    scale_share: float = 0.7
    """Share of affine tries that stretch; the rest shift."""
    jacobian: float = 1.0
    """The power of every Jacobian. Only the negative controls of the tests change it."""

    @property
    def counts(self) -> list[int]:
        return [getattr(self, name) for name in MOVE_NAMES]
