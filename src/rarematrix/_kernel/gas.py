"""The eigenvalues of a classical ensemble, as charges that repel each other."""

import math
from dataclasses import dataclass

import numpy as np

from rarematrix._kernel.arrays import Floats, Matrix


@dataclass(frozen=True)
class Gas:
    """The joint density of a classical ensemble's eigenvalues; _gas.pxi has the formula."""

    size: int
    beta: int
    samples: int = 0
    """M of a Wishart matrix, or 0 for a Gaussian one."""

    @property
    def power(self) -> float:
        return self.beta * (self.samples - self.size + 1) / 2 - 1

    @property
    def reach(self) -> float:
        """About the distance between the two largest eigenvalues."""
        return float(math.sqrt(4 * self.samples or 1) * self.size ** (-1 / 6))

    def matrix(self, eigenvalues: Floats, rng: np.random.Generator) -> Matrix:
        """U diag(x) U* with a Haar-distributed U. The phases that QR leaves on U drop out."""
        normal = rng.standard_normal((self.size, self.beta * self.size))
        basis = np.linalg.qr(normal.view(np.complex128) if self.beta == 2 else normal)[0]
        matrix = basis * eigenvalues @ basis.conj().T
        return np.asarray((matrix + matrix.conj().T) / 2)
