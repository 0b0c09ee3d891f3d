"""The eigenvalues of a classical ensemble, as charges that repel each other."""

import math
from dataclasses import dataclass

import numpy as np

from rarematrix._kernel.arrays import Floats, Matrix


@dataclass(frozen=True)
class Gas:
    """Hermite's ensemble; with ``samples`` Laguerre's; and with ``residual`` too, Jacobi's.

    spectrum/gas.pxi has their densities.
    """

    size: int
    """The number of eigenvalues that move."""
    beta: float
    samples: float = 0
    residual: float = 0
    zeros: int = 0
    """The number of further eigenvalues, which are exactly zero."""

    @classmethod
    def of_samples(cls, size: int, beta: float, samples: float, residual: float = 0) -> "Gas":
        """With fewer samples than rows, the nonzero eigenvalues are those of the transpose."""
        if samples > size - 1:
            return cls(size, beta, samples, residual)
        zeros = size - round(samples)
        return cls(size - zeros, beta, size, residual and residual - zeros, zeros)

    @property
    def power(self) -> float:
        """The weight of an eigenvalue x goes as x to this power, next to zero."""
        return self.beta * (self.samples - self.size + 1) / 2 - 1

    @property
    def reach(self) -> float:
        """About the distance between the two largest eigenvalues."""
        return float(math.sqrt(4 * self.samples or 1) * self.size ** (-1 / 6))

    def eigenvalues(self, state: Floats) -> Floats:
        """All of them, from the row that the kernel holds. For Jacobi that has x / (1 - x)."""
        moving = state / (1 + state) if self.residual else state
        return np.append(np.zeros(self.zeros), moving)

    def matrix(self, state: Floats, rng: np.random.Generator) -> Matrix:
        """U diag(x) U* with a Haar-distributed U, or diag(x) where beta is neither 1 nor 2.

        The phases that QR leaves on U drop out.
        """
        x = self.eigenvalues(state)
        if self.beta not in (1, 2):
            return np.diag(x)
        normal = rng.standard_normal((len(x), int(self.beta) * len(x)))
        basis = np.linalg.qr(normal.view(np.complex128) if self.beta == 2 else normal)[0]
        matrix = basis * x @ basis.conj().T
        return np.asarray((matrix + matrix.conj().T) / 2)
