"""What the kernel is told: the laws of the entries, the statistic, and the moves of a cycle."""

import math
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import IntEnum
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Counts = NDArray[np.int64]
Matrix = NDArray[Any]

HUGE = 1e300
"""Stands for an infinite statistic, so that an edge can still be put below it."""

ROUNDING = 64 * sys.float_info.epsilon
"""Bounds the error of an eigenvalue, relative to N times a typical entry."""

DEFECTIVE_ROUNDING = 1e-4
"""The same for discrete matrices without symmetry, where a triple root moves by eps^(1/3)."""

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


def ln_segment_masses(nodes: Floats, log_density: Floats) -> Floats:
    """ln of the integral of a table's density between each node and the next."""
    from scipy.special import exprel

    widths = np.diff(nodes) * exprel(-abs(np.diff(log_density)))
    return np.asarray(np.maximum(log_density[1:], log_density[:-1]) + np.log(widths))


class Form(IntEnum):
    """How an array of independent entries makes a matrix."""

    SYMMETRIC = 0
    """It is the matrix, and one triangle repeats the other."""
    GENERAL = 1
    """It is the matrix."""
    HERMITIAN = 2
    """Real parts lie above the diagonal, and imaginary parts below it."""
    FACTOR = 3
    """It is G, and the matrix is G G*."""
    COMPLEX_FACTOR = 4
    """The same, with each complex entry as two neighbours."""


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
    form: Form = Form.SYMMETRIC
    pairs: int = -1
    """The fixed number of nonzero off-diagonal pairs, or -1."""
    statistic: Callable[[Floats], float] | None = None
    rank: int = 1
    """Without a ``statistic``, which eigenvalue from the top."""
    degree: float = 1.0
    shift_gain: float = 1.0
    mean: Floats | None = None
    scale: Floats | None = None
    """If these two are given, the matrix is mean + scale * entries, entry by entry."""

    @property
    def symmetric(self) -> bool:
        return self.form == Form.SYMMETRIC

    @property
    def hermitian(self) -> bool:
        return self.form != Form.GENERAL

    @property
    def is_factor(self) -> bool:
        return self.form in (Form.FACTOR, Form.COMPLEX_FACTOR)

    @property
    def has_diagonal(self) -> bool:
        """Whether the diagonal of the entries is that of the matrix."""
        return not self.is_factor

    @property
    def shape(self) -> tuple[int, int]:
        """That of the matrix."""
        return self.rows, self.rows

    def factor(self, entries: Floats) -> Matrix:
        """G, where the matrix is G G*."""
        return entries.view(np.complex128) if self.form == Form.COMPLEX_FACTOR else entries

    def matrix(self, entries: Floats) -> Matrix:
        """A new array with the matrix that these entries make."""
        if self.is_factor:
            g = self.factor(entries)
            return np.asarray(g @ g.T.conj())
        if self.form == Form.HERMITIAN:
            part = _half(self.rows) * entries
            return np.asarray(part + part.T.conj())
        if self.mean is not None and self.scale is not None:
            return self.mean + self.scale * entries
        return np.array(entries)

    def negated(self) -> "Model":
        """The model of -A."""
        on, off = self.diagonal.negated(), self.off_diagonal.negated()
        mean = None if self.mean is None else -self.mean
        return replace(self, diagonal=on, off_diagonal=off, mean=mean)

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

    @property
    def typical_entry(self) -> float:
        return max(abs(law.centre) + law.scale for law in (self.diagonal, self.off_diagonal))

    @property
    def relative_rounding(self) -> float:
        return ROUNDING * self.rows

    @property
    def eigenvalue_rounding(self) -> float:
        if not self.hermitian and self.diagonal.kind == self.off_diagonal.kind == Kind.DISCRETE:
            return DEFECTIVE_ROUNDING * self.typical_entry
        return self.relative_rounding * self.typical_entry

    @property
    def largest_bounds(self) -> tuple[float, float]:
        """Of lambda_1: below, from a 2 x 2 minor or else the trace; above, from Gershgorin."""
        (least, most), off = self.diagonal.support, self.off_diagonal
        if self.rows == 1 or self.pairs == 0:
            return least, most
        lower, upper = off.support
        nearest = abs(off.nodes).min() if off.kind == Kind.DISCRETE else max(lower, -upper, 0)
        return least + nearest * self.symmetric, most + (self.rows - 1) * max(-lower, upper)


@cache
def _half(size: int) -> Matrix:
    """Turns the entries of a Hermitian matrix H into a P with H = P + P*."""
    return np.triu(np.ones((size, size)), 1) + 1j * np.tri(size, k=-1) + np.eye(size) / 2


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
