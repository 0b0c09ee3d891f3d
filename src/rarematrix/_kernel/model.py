"""What the kernel is told: the entries, the matrix that they make, and its statistic.

There are three kinds of `Model`:

- `Entries`: an array of random entries, from which the matrix is made in one of a few fixed ways.
- `Spectrum`: the eigenvalues themselves, for ensembles whose joint density is known.
- `FromNormals`: a row of standard normals, from which a user's function makes the matrix.

A sampler never asks which class a model is. It asks for the property that it needs.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from enum import IntEnum
from functools import cache, cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.jacobian import Jacobian, sparse_jacobian
from rarematrix._kernel.law import Kind, Law

HUGE = 1e300
"""Stands for an infinite statistic, so that an edge can still be put below it."""
STANDARD_NORMAL = Law(Kind.NORMAL, -math.inf, math.inf, 0.0, 1)
TALL = 4
"""With this many times more rows than columns, a gradient costs far more than singular values."""
LEAST_EIGENVALUE = 1e-300
"""The kernel draws no smaller eigenvalue, and its moves reach only a little further."""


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

    @property
    def has_gradient(self) -> bool:
        """Whether the kernel knows how it changes with the matrix."""
        return self not in (Reading.IPR, Reading.OF_EIGENVALUES, Reading.OF_ENTRIES)


@dataclass(frozen=True)
class Measure:
    """How the kernel reads a statistic. That of cA + tI is ``c**degree * value + shift_gain * t``,
    as far as there is such a rule.
    """

    reading: Reading
    rank: int = 0
    """Of an eigenvalue: 1 is the largest, and -1 the smallest."""
    degree: float | None = None
    shift_gain: float | None = None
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
class Model(ABC):
    """The array that the chain walks on, the laws of its entries, and the statistic."""

    rows: int
    diagonal: Law
    off_diagonal: Law
    _: KW_ONLY
    statistic: Measure = Measure(Reading.EIGENVALUE, 1, degree=1, shift_gain=1)
    ties: Ties | None = None

    symmetric = False
    """Whether one triangle of the entries repeats the other."""
    has_diagonal = False
    """Whether the diagonal of the entries is that of the matrix."""
    on_spectrum = False
    has_independent_entries = True
    entries_are_alike = True
    """Whether the two laws say all, so that no entry has a mean or a scale of its own."""
    keeps_small_eigenvalues = False
    """Whether the kernel finds each eigenvalue to its own precision, however small it is."""

    @abstractmethod
    def matrix(self, entries: Floats) -> Matrix:
        """A new array with the matrix that these entries make."""

    @property
    def columns(self) -> int:
        return self.rows

    @property
    def shape(self) -> tuple[int, int]:
        """That of the matrix."""
        return self.rows, self.rows

    @property
    def size(self) -> int:
        """N, or for a rectangle its shorter side."""
        return min(self.shape)

    @property
    def hermitian(self) -> bool:
        return True

    @property
    def is_complex(self) -> bool:
        return False

    @property
    def degree(self) -> float | None:
        """Entries c X give c**degree times the statistic, if there is such a rule."""
        return self.statistic.degree

    @property
    def shift_gain(self) -> float | None:
        """Entries X + tI add shift_gain * t to it, if there is such a rule."""
        return self.statistic.shift_gain if self.has_diagonal else None

    @property
    def on_householder(self) -> bool:
        """Whether the statistic is an eigenvalue from the top of a real symmetric matrix."""
        return self.symmetric and self.statistic.rank > 0

    @property
    def is_largest(self) -> bool:
        """Whether it is the largest of those."""
        return self.symmetric and self.statistic.rank == 1

    @property
    def python_calls(self) -> int:
        """The calls of a user's functions that one value of the statistic takes."""
        return 0 if self.statistic.function is None else 1

    def negated(self) -> Self:
        """The model of minus the entries."""
        on, off = self.diagonal.negated(), self.off_diagonal.negated()
        return replace(self, diagonal=on, off_diagonal=off)

    @property
    def entries(self) -> int:
        """The number of independent entries."""
        return self.rows * (self.rows + 1) // 2 if self.symmetric else self.rows * self.columns

    @property
    def off_diagonal_count(self) -> float:
        """The expected number of independent nonzero entries off the diagonal."""
        places = self.entries - self.rows if self.has_diagonal else self.entries
        return places * self.off_diagonal.density

    @property
    def entry_means(self) -> Floats:
        """What is added to each entry, after it has been multiplied by its `entry_scales`."""
        return np.zeros((self.rows, self.columns))

    @property
    def entry_scales(self) -> Floats:
        """Where one of these is zero, the entry is not random."""
        return np.ones((self.rows, self.columns))

    @property
    def on_diagonal(self) -> NDArray[np.bool_]:
        """For each entry, whether it follows the law `diagonal`."""
        return np.eye(self.rows, self.columns, dtype=bool) & self.has_diagonal

    @property
    def stepwise(self) -> NDArray[np.bool_]:
        """For each entry, whether the matrix can change with it only in jumps."""
        on, off = (law.kind == Kind.DISCRETE for law in (self.diagonal, self.off_diagonal))
        return np.where(self.on_diagonal, on, off)

    @property
    def has_coins(self) -> bool:
        """Whether some random choices, beside the values of the entries, are between few cases."""
        return self.off_diagonal.has_atom

    @property
    def has_gradient(self) -> bool:
        """Whether the kernel can find the statistic's gradient in the entries, and cheaply."""
        rows, columns = self.shape
        return self.statistic.reading.has_gradient and rows <= TALL * columns

    @property
    def has_one_route(self) -> bool:
        """Whether every way to an event can be turned into any other at no cost in probability.

        That holds for a built-in statistic of centred normal entries, which look alike in any
        basis, and of a spectrum, whose eigenvalues can exchange their places.
        """
        random = [law for law in (self.diagonal, self.off_diagonal) if law.lower < law.upper]
        are_normal = all(law.kind == Kind.NORMAL and law.continuous for law in random)
        are_centred = self.entries_are_alike and not self.off_diagonal.centre
        return are_normal and are_centred and not self.python_calls

    @property
    def has_hard_edge(self) -> bool:
        """Whether the array holds eigenvalues that must be positive."""
        return False

    def share_lost_to_underflow(self, size: float) -> float:
        """Of the matrices whose statistic is below ``size``, the share that cannot be sampled."""
        return 0.0

    @property
    def is_normal(self) -> bool:
        """Whether both laws are normal, apart from any atom at zero."""
        return self.diagonal.kind == self.off_diagonal.kind == Kind.NORMAL

    @property
    def is_tabulated(self) -> bool:
        return Kind.TABLE in (self.diagonal.kind, self.off_diagonal.kind)

    @property
    def has_atoms(self) -> bool:
        """Whether an entry of the matrix can take one value with a positive probability."""
        return not (self.diagonal.continuous and self.off_diagonal.continuous)

    @property
    def entry_sizes(self) -> Floats:
        """About the modulus of each entry, or one number for all."""
        laws = self.diagonal, self.off_diagonal
        return np.array(max(abs(law.centre) + law.scale for law in laws))

    @property
    def coupling(self) -> float:
        """About the size of the couplings between rows. Far less room than this, between the
        largest eigenvalue and a wall, counts as none.
        """
        return self.diagonal.scale + self.off_diagonal.scale


class Entries(Model):
    """Each subclass is one way in which random entries make a matrix."""


@dataclass(frozen=True, eq=False)
class Square(Entries):
    """The entries are the matrix."""

    symmetric: bool = field(default=True, kw_only=True)
    has_diagonal = True

    def matrix(self, entries: Floats) -> Matrix:
        return np.array(entries)

    @property
    def hermitian(self) -> bool:
        return self.symmetric


@dataclass(frozen=True, eq=False)
class FixedPairs(Square):
    """A symmetric matrix with a fixed number of nonzero pairs off its diagonal."""

    pairs: int
    symmetric: bool = field(default=True, init=False)
    has_independent_entries = False

    @property
    def off_diagonal_count(self) -> float:
        return self.pairs


@dataclass(frozen=True, eq=False)
class Scaled(Square):
    """The matrix is mean + scale * entries, entry by entry."""

    mean: Floats
    scale: Floats
    degree = shift_gain = None
    entries_are_alike = False

    @property
    def entry_means(self) -> Floats:
        return self.mean

    @property
    def entry_scales(self) -> Floats:
        return self.scale

    def matrix(self, entries: Floats) -> Matrix:
        return self.mean + self.scale * entries

    def negated(self) -> Self:
        return replace(super().negated(), mean=-self.mean)

    @property
    def off_diagonal_count(self) -> float:
        free = np.count_nonzero(self.scale) - np.count_nonzero(self.scale.diagonal())
        independent = free // 2 if self.symmetric else free
        return int(independent) * self.off_diagonal.density

    @property
    def has_atoms(self) -> bool:
        return not self.scale.all() or super().has_atoms

    @property
    def entry_sizes(self) -> Floats:
        return abs(self.mean) + super().entry_sizes * abs(self.scale)

    @property
    def coupling(self) -> float:
        return float(abs(np.triu(self.mean, 1)).max() + super().coupling * abs(self.scale).max())


class Hermitian(Entries):
    """Real parts lie above the diagonal, and imaginary parts below it."""

    has_diagonal = is_complex = True

    def matrix(self, entries: Floats) -> Matrix:
        part = _half(self.rows) * entries
        return np.asarray(part + part.T.conj())


@dataclass(frozen=True, eq=False)
class Factor(Entries):
    """The entries are G, and the matrix is G G*."""

    samples: int
    parts: int
    """2 if each entry of G is complex, and lies in two neighbours. Else 1."""
    keeps_small_eigenvalues = True

    def matrix(self, entries: Floats) -> Matrix:
        return gram(self._factor(entries))

    def _factor(self, entries: Floats) -> Matrix:
        return entries.view(np.complex128) if self.is_complex else entries

    @property
    def columns(self) -> int:
        return self.parts * self.samples

    @property
    def is_complex(self) -> bool:
        return self.parts == 2

    @property
    def degree(self) -> float | None:
        return self.statistic.degree and 2 * self.statistic.degree


@dataclass(frozen=True, eq=False)
class ShapedFactor(Factor):
    """X = mean + root G stands in place of G. Both are real or complex as G is."""

    mean: Matrix
    root: Matrix

    def _factor(self, entries: Floats) -> Matrix:
        return np.asarray(self.mean + self.root @ super()._factor(entries))

    @property
    def degree(self) -> float | None:
        return None if self.mean.any() else super().degree

    @property
    def has_one_route(self) -> bool:
        return not self.mean.any() and super().has_one_route


@dataclass(frozen=True, eq=False)
class JacobiFactor(Factor):
    """The last ``residual`` of the samples make a second matrix: see `gram`."""

    residual: int
    degree = None
    has_gradient = False

    def matrix(self, entries: Floats) -> Matrix:
        return gram(self._factor(entries), self.residual)


@dataclass(frozen=True, eq=False)
class Row(Model):
    """The kernel holds a single row, which is no part of the matrix."""

    rows: int = field(default=1, init=False)
    _: KW_ONLY
    diagonal: Law = STANDARD_NORMAL
    off_diagonal: Law = STANDARD_NORMAL
    degree = None


@dataclass(frozen=True, eq=False)
class Spectrum(Row):
    """The row has the ascending eigenvalues, which are not independent."""

    gas: Gas
    on_spectrum = keeps_small_eigenvalues = True
    has_independent_entries = False

    def matrix(self, entries: Floats) -> Matrix:
        """A diagonal one. `Gas.matrix` adds eigenvectors."""
        return np.diag(self.gas.eigenvalues(entries[0]))

    @property
    def columns(self) -> int:
        return self.gas.size

    @property
    def shape(self) -> tuple[int, int]:
        return self.gas.size + self.gas.zeros, self.gas.size + self.gas.zeros

    @property
    def is_complex(self) -> bool:
        return self.gas.beta == 2

    @property
    def has_hard_edge(self) -> bool:
        return bool(self.gas.samples)

    def share_lost_to_underflow(self, size: float) -> float:
        """Next to zero, the chance that an eigenvalue lies below x goes as x^exponent. Among
        spectra of the size x, the share that is never sampled is therefore (least eigenvalue /
        x)^exponent for each eigenvalue. The share that typical spectra lose too cancels out of P.
        """
        if not (self.has_hard_edge and 0 < size < 1):
            return 0.0
        exponent = self.gas.power + 1
        in_tail = min(LEAST_EIGENVALUE / size, 1) ** exponent
        return float(self.gas.size * (in_tail - LEAST_EIGENVALUE**exponent))


@dataclass(frozen=True, eq=False)
class FromNormals(Row):
    """The row has standard normals, from which a sampler makes the matrix."""

    sampler: Sampler

    def matrix(self, entries: Floats) -> Matrix:
        return self.sampler.matrix(entries[0])

    @property
    def columns(self) -> int:
        return len(self.sampler.stepwise)

    @property
    def shape(self) -> tuple[int, int]:
        return self.sampler.shape

    @property
    def hermitian(self) -> bool:
        return self.sampler.hermitian

    @property
    def is_complex(self) -> bool:
        return self.sampler.is_complex

    @property
    def has_atoms(self) -> bool:
        return self.sampler.has_atoms

    @property
    def stepwise(self) -> NDArray[np.bool_]:
        return self.sampler.stepwise[None]

    @property
    def has_coins(self) -> bool:
        return bool(self.sampler.stepwise.any())

    @property
    def has_gradient(self) -> bool:
        return super().has_gradient and self.sampler.jacobian is not None

    @property
    def python_calls(self) -> int:
        return 1 + super().python_calls


class AnyMatrix:
    """Lets the kernel read a model's statistic from matrices that the model itself cannot make."""

    def __init__(self, model: Model) -> None:
        self._kind = np.complex128 if model.is_complex else np.float64
        self._shape = model.shape
        count = math.prod(model.shape) * (2 if model.is_complex else 1)
        sampler = Sampler(
            matrix=self._matrix,
            shape=model.shape,
            is_complex=model.is_complex,
            hermitian=model.hermitian,
            has_atoms=model.has_atoms,
            stepwise=np.zeros(count, bool),
        )
        self.model = FromNormals(sampler, statistic=model.statistic)
        """Its row of entries is the matrix itself."""

    def _matrix(self, row: Floats) -> Matrix:
        return row.view(self._kind).reshape(self._shape).copy()

    def entries(self, matrices: Matrix) -> Floats:
        """The entries from which that model makes these matrices."""
        numbers = np.ascontiguousarray(matrices, self._kind).view(np.float64)
        return numbers.reshape(len(matrices), 1, self.model.columns)


def gram(g: Matrix, residual: int = 0) -> Matrix:
    """A = G G*. If the last columns make B instead, it is L^-1 A L^-*, where L L* = A + B."""
    if residual:
        g = np.linalg.solve(np.linalg.cholesky(gram(g)), g[:, :-residual])
    return np.asarray(g @ g.T.conj())


@cache
def _half(size: int) -> Matrix:
    """Turns the entries of a Hermitian matrix H into a P with H = P + P*."""
    return np.triu(np.ones((size, size)), 1) + 1j * np.tri(size, k=-1) + np.eye(size) / 2
