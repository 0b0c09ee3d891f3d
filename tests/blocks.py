"""Matrices of independent blocks, whose chance of an eigenvalue above zero is known at any size.

Each block is one route to that event, so P = 1 - prod(1 - P_block). A block's distance from zero
and its ln P can be chosen independently, which lets one route hide behind another:

    slow = entry(distance=0.06).with_ln_p(-24)
    noisy = ginibre(11, distance=1).with_ln_p(-18)
    blocks = Blocks((slow, noisy))
    rarematrix.probability(blocks.ensemble(), above=0)  # should find blocks.ln_p()

Only rarematrix's public names are used.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import integrate, linalg, optimize, special, stats

from rarematrix import Ensemble, exact

REACH = 8.0
"""This far beyond the edge of a Ginibre spectrum, its density has fallen by more than exp(-32)."""
NODES = 96
"""Of Gauss's rule, in each direction. Doubling them changes ln P by under 1e-9 up to N = 100."""


def _real_density(size, x):
    """Of the real eigenvalues of a real Ginibre matrix (Edelman, Kostlan and Shub 1994)."""
    half = (size - 1) / 2
    ln_factor = (half - 1) * math.log(2) + special.gammaln(half) - special.gammaln(size - 1)
    ln_power = special.xlogy(size - 1, abs(x))
    edge = np.exp(ln_factor + ln_power - x**2 / 2) * special.gammainc(half, x**2 / 2)
    bulk = special.gammaincc(size - 1, x**2)
    return (bulk + edge) / math.sqrt(2 * math.pi)


def _complex_density(size, x, y):
    """Of its eigenvalues x + iy in the upper half plane (Edelman 1997)."""
    repulsion_from_axis = math.sqrt(2 / math.pi) * y * special.erfcx(math.sqrt(2) * y)
    return repulsion_from_axis * special.gammaincc(size - 1, x**2 + y**2)


def ginibre_count(size, above):
    """The expected number of real eigenvalues and complex pairs with a real part above a value.

    The matrix has at least two rows of standard normal entries. The count exceeds the chance P of
    at least one, because it counts a matrix with two of them twice. Independent eigenvalues would
    make its logarithm too high by P / 2, and these repel each other, so the error is below P.
    """
    edge = math.sqrt(size)

    def density_of_real_parts(x):
        pairs, _ = integrate.fixed_quad(
            lambda y: _complex_density(size, x[:, None], y), 0, edge + REACH, n=NODES
        )
        return _real_density(size, x) + pairs

    count, _ = integrate.fixed_quad(density_of_real_parts, above, max(above, edge) + REACH, n=NODES)
    return float(count)


def ln_p_any(ln_ps):
    """ln P that at least one of several independent events happens, from the ln P of each."""
    ln_none = sum(math.log1p(-math.exp(ln_p)) for ln_p in ln_ps)
    return math.log(-math.expm1(ln_none))


@dataclass(frozen=True)
class Block:
    """noise * X - distance * I, where X is a GOE matrix if symmetric, and else a Ginibre matrix."""

    size: int
    distance: float
    noise: float
    symmetric: bool

    def __str__(self):
        if self.size == 1:
            kind = "entry"
        else:
            kind = f"{'GOE' if self.symmetric else 'Ginibre'} {self.size}"
        return f"{kind} at {-self.distance:.3g} with noise {self.noise:.3g}"

    @property
    def mean(self):
        return np.diag(np.full(self.size, -float(self.distance)))

    @property
    def scale(self):
        """The standard deviation of each entry."""
        off_diagonal = math.sqrt(0.5) if self.symmetric else 1.0
        return self.noise * np.where(np.eye(self.size), 1.0, off_diagonal)

    def ln_p(self, above=0.0):
        """ln P of an eigenvalue with a real part above the value.

        It is exact, except that for a Ginibre block it is too high by less than P.
        """
        threshold = (above + self.distance) / self.noise
        if self.size == 1:
            return float(special.log_ndtr(-threshold))
        if self.symmetric:
            return exact.goe_ln_p(self.size, above=threshold)
        return math.log(ginibre_count(self.size, threshold))

    def with_ln_p(self, ln_p):
        """The block at the same distance, with the noise that gives this ln P, from -200 to -1."""

        def with_threshold(threshold):
            return replace(self, noise=self.distance / threshold)

        beyond = math.sqrt(2 * self.size) + math.sqrt(-2 * ln_p) + 1
        found = optimize.brentq(lambda t: with_threshold(t).ln_p() - ln_p, 0.1, beyond, xtol=1e-10)
        return with_threshold(found)


def entry(distance, noise=1.0):
    return Block(1, distance, noise, symmetric=True)


def goe(size, distance, noise=1.0):
    return Block(size, distance, noise, symmetric=True)


def ginibre(size, distance, noise=1.0):
    return Block(size, distance, noise, symmetric=False)


@dataclass(frozen=True)
class Blocks:
    """Blocks along the diagonal. Single entries go with GOE or with Ginibre blocks, not both."""

    blocks: tuple[Block, ...]
    order: tuple[int, ...] | None = None
    """A permutation of the rows and the columns."""

    def __post_init__(self):
        if len({block.symmetric for block in self.blocks if block.size > 1}) > 1:
            raise ValueError("an Ensemble cannot hold both GOE and Ginibre blocks")

    @property
    def size(self):
        return sum(block.size for block in self.blocks)

    @property
    def symmetric(self):
        return all(block.symmetric for block in self.blocks)

    @property
    def mean(self):
        return self.permuted(linalg.block_diag(*(block.mean for block in self.blocks)))

    @property
    def scale(self):
        return self.permuted(linalg.block_diag(*(block.scale for block in self.blocks)))

    def permuted(self, matrix):
        if self.order is None:
            return matrix
        return matrix[np.ix_(self.order, self.order)]

    def ln_p(self, above=0.0):
        return ln_p_any(block.ln_p(above) for block in self.blocks)

    def ensemble(self):
        law = stats.norm()
        return Ensemble(law, law, mean=self.mean, scale=self.scale, symmetric=self.symmetric)

    def function(self):
        """The same ensemble as a user's function of the size and a generator."""
        mean, scale, symmetric = self.mean, self.scale, self.symmetric

        def model(size, rng):
            normals = rng.normal(size=(size, size))
            if symmetric:
                normals = np.triu(normals) + np.triu(normals, 1).T
            return mean + scale * normals

        return model
