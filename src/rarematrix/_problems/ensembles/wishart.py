"""Matrices that are made of normal samples: Wishart's, and Jacobi's from two of those."""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import scipy

from rarematrix._catalog import MAX_COLUMNS, Values
from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.model import Form, Model, Sampler, gram
from rarematrix._problems.ensembles.base import Definition, spectrum_alone
from rarematrix._problems.laws import normal


@dataclass(frozen=True)
class Wishart(Definition):
    """A = G G*, with G normal and N x M, and E|g|^2 = 1; with a residual, (A + B)^-1 A."""

    name: str
    beta: int | None = None
    """None if it is a parameter."""

    def model(self, size: int, values: Values) -> Model:
        beta, samples, residual = self._numbers(size, values)
        if beta not in (1, 2):
            return spectrum_alone(Gas.of_samples(size, beta, samples, residual))
        parts = int(beta)
        if samples % 1 or residual % 1 or max(samples, residual) > MAX_COLUMNS:
            return _by_bartlett(size, parts, [samples, residual][: 1 + bool(residual)])
        law, form = normal(math.sqrt(1 / parts)), Form.FACTOR if parts == 1 else Form.COMPLEX_FACTOR
        return Model(
            size, parts * round(samples + residual), law, law, form,
            degree=math.nan if residual else 2, residual=round(residual),
        )  # fmt: skip

    def gas(self, size: int, values: Values) -> Gas | None:
        return Gas.of_samples(size, *self._numbers(size, values))

    def _numbers(self, size: int, values: Values) -> tuple[float, float, float]:
        """beta, M, and R or 0."""
        samples = values.get("samples") or round(values["aspect"] * size)
        return self.beta or values["beta"], samples, values.get("residual", 0)


def _by_bartlett(size: int, parts: int, degrees: list[float]) -> Model:
    """Where G would have too many columns, or no whole number of them, a triangle stands for it."""
    count, law = len(degrees) * parts * size**2, normal(1)
    matrix = partial(_from_triangles, size, parts, np.array(degrees))
    sampler = Sampler(matrix, (size, size), parts == 2, True, False, np.zeros(count, bool))
    return Model(
        1, count, law, law, Form.DRAWS, degree=math.nan, shift_gain=math.nan, sampler=sampler
    )


def _from_triangles(size: int, parts: int, degrees: Floats, normals: Floats) -> Matrix:
    """Bartlett's decomposition: row i has i normals, and then a chi of beta (M - i) degrees."""
    g = np.array(normals).view(np.complex128 if parts == 2 else np.float64).reshape(-1, size, size)
    z, shape = g.diagonal(0, 1, 2).real, parts / 2 * (degrees[:, None] - np.arange(size))
    tail, exists = scipy.special.ndtr(-abs(z)), shape > 0
    lower, upper = scipy.special.gammaincinv(shape, tail), scipy.special.gammainccinv(shape, tail)
    chi = np.sqrt(2 * np.maximum(np.where(z < 0, lower, upper), 1e-300), where=exists, out=0 * z)
    triangles = np.tril(g, -1) * exists[:, None] + chi[:, None] * np.eye(size)
    return gram(np.hstack(list(triangles)) / math.sqrt(parts), size * (len(degrees) - 1))
