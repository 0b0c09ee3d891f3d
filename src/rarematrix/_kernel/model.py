"""What the kernel is told: the entries, the matrix that they make, and its statistic."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import IntEnum
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.jacobian import Jacobian, sparse_jacobian
from rarematrix._kernel.law import Kind, Law

HUGE = 1e300
"""Stands for an infinite statistic, so that an edge can still be put below it."""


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
    SPECTRUM = 5
    """It is one row with the ascending eigenvalues, which are not independent: see `Gas`."""
    DRAWS = 6
    """It is one row of standard normals, from which a `Sampler` makes the matrix."""


class Reading(IntEnum):
    """What is read from a matrix. The last two are a user's function."""

    EIGENVALUE = 0
    SPACING = 1
    RADIUS = 2
    GAP = 3
    TRACE = 4
    CONDITION = 5
    IPR = 6
    OF_EIGENVALUES = 7
    OF_ENTRIES = 8


@dataclass(frozen=True)
class Measure:
    """A statistic that is computed from scratch at each step."""

    reading: Reading
    rank: int = 0
    """Of an eigenvalue: 1 is the largest, and -1 the smallest."""
    function: Callable[[Matrix], float] | None = None


@dataclass(frozen=True)
class Sampler:
    """A function that makes a matrix from standard normals, and what is known of that matrix."""

    matrix: Callable[[Floats], Matrix]
    shape: tuple[int, int]
    is_complex: bool
    hermitian: bool
    has_atoms: bool
    stepwise: NDArray[np.bool_]
    """For each normal, whether the matrix follows it only in steps."""

    @cached_property
    def jacobian(self) -> Jacobian | None:
        return sparse_jacobian(self.matrix, ~self.stepwise)


@dataclass(frozen=True)
class Ties:
    """A value between ``lower`` and ``upper`` lies on the threshold if its margin reaches there."""

    threshold: float
    lower: float
    upper: float
    margin: Callable[[Floats], float]

    def settled(self, entries: Floats, value: float) -> float:
        return self.threshold if abs(value - self.threshold) <= self.margin(entries) else value


@dataclass(frozen=True, eq=False)
class Model:
    """An array of independent entries, and the statistic that the chain is binned in.

    Without a ``statistic`` that is an eigenvalue of a real symmetric matrix, on the Householder
    kernel. The statistic of the entries cX + tI is ``c**degree * value + shift_gain * t``; NaN
    means no such rule.
    """

    rows: int
    columns: int
    diagonal: Law
    off_diagonal: Law
    form: Form = Form.SYMMETRIC
    pairs: int = -1
    """The fixed number of nonzero off-diagonal pairs, or -1."""
    statistic: Measure | None = None
    rank: int = 1
    """Without a ``statistic``, which eigenvalue from the top."""
    degree: float = 1.0
    shift_gain: float = 1.0
    mean: Floats | None = None
    scale: Floats | None = None
    """If these two are given, the matrix is mean + scale * entries, entry by entry."""
    root: Matrix | None = None
    """If given, a factor is X = mean + root G in place of G. Both are real or complex as G is."""
    residual: int = 0
    """If a factor has this many further columns, the matrix is a Jacobi one: see `gram`."""
    gas: Gas | None = None
    sampler: Sampler | None = None
    ties: Ties | None = None

    @property
    def symmetric(self) -> bool:
        """Whether one triangle of the entries repeats the other."""
        return self.form == Form.SYMMETRIC

    @property
    def hermitian(self) -> bool:
        return self.sampler.hermitian if self.sampler else self.form != Form.GENERAL

    @property
    def is_complex(self) -> bool:
        if self.gas:
            return self.gas.beta == 2
        if self.sampler:
            return self.sampler.is_complex
        return self.form in (Form.HERMITIAN, Form.COMPLEX_FACTOR)

    @property
    def is_factor(self) -> bool:
        return self.form in (Form.FACTOR, Form.COMPLEX_FACTOR)

    @property
    def has_diagonal(self) -> bool:
        """Whether the diagonal of the entries is that of the matrix."""
        return self.form in (Form.SYMMETRIC, Form.GENERAL, Form.HERMITIAN)

    @property
    def calls_python(self) -> bool:
        return bool(self.sampler or (self.statistic and self.statistic.function))

    @property
    def shape(self) -> tuple[int, int]:
        """That of the matrix."""
        if self.sampler:
            return self.sampler.shape
        rows = self.gas.size + self.gas.zeros if self.gas else self.rows
        return rows, rows

    @property
    def size(self) -> int:
        """N, or for a rectangle its shorter side."""
        return min(self.shape)

    def matrix(self, entries: Floats) -> Matrix:
        """A new array with the matrix that these entries make. A spectrum needs `Gas.matrix`."""
        if self.sampler:
            return self.sampler.matrix(entries[0])
        if self.is_factor:
            g = entries.view(np.complex128) if self.is_complex else entries
            if self.mean is not None and self.root is not None:
                g = self.mean + self.root @ g
            return gram(g, self.residual)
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

    def spectrum(self, gas: Gas) -> "Model":
        """The model of its eigenvalues alone."""
        return replace(
            self, rows=1, columns=gas.size, form=Form.SPECTRUM, residual=0, gas=gas, sampler=None
        )

    @property
    def entries(self) -> int:
        """The number of independent entries."""
        return self.rows * (self.rows + 1) // 2 if self.symmetric else self.rows * self.columns

    @property
    def off_diagonal_count(self) -> float:
        """The expected number of independent nonzero entries off the diagonal."""
        if self.pairs >= 0:
            return self.pairs
        count = self.entries - self.has_diagonal * self.rows
        if self.scale is not None:
            free = np.count_nonzero(self.scale) - np.count_nonzero(self.scale.diagonal())
            count = int(free) // (1 + self.symmetric)
        return count * self.off_diagonal.density

    @property
    def is_tabulated(self) -> bool:
        return Kind.TABLE in (self.diagonal.kind, self.off_diagonal.kind)

    @property
    def has_atoms(self) -> bool:
        """Whether an entry of the matrix can take one value with a positive probability."""
        if self.sampler:
            return self.sampler.has_atoms
        fixed = self.scale is not None and not self.scale.all()
        return fixed or not (self.diagonal.continuous and self.off_diagonal.continuous)

    @property
    def entry_sizes(self) -> Floats:
        """About the modulus of each entry, or one number for all."""
        size = max(abs(law.centre) + law.scale for law in (self.diagonal, self.off_diagonal))
        if self.mean is not None and self.scale is not None:
            return abs(self.mean) + size * abs(self.scale)
        return np.array(size)

    @property
    def coupling(self) -> float:
        """The scale against which the slack under a wall counts as none."""
        noise = self.diagonal.scale + self.off_diagonal.scale
        if self.mean is not None and self.scale is not None:
            return float(abs(np.triu(self.mean, 1)).max() + noise * abs(self.scale).max())
        return noise


def gram(g: Matrix, residual: int = 0) -> Matrix:
    """A = G G*. If the last columns make B instead, it is L^-1 A L^-*, where L L* = A + B."""
    if residual:
        g = np.linalg.solve(np.linalg.cholesky(gram(g)), g[:, :-residual])
    return np.asarray(g @ g.T.conj())


@cache
def _half(size: int) -> Matrix:
    """Turns the entries of a Hermitian matrix H into a P with H = P + P*."""
    return np.triu(np.ones((size, size)), 1) + 1j * np.tri(size, k=-1) + np.eye(size) / 2
