"""Matrices that are made of normal samples: Wishart's, and Jacobi's from two of those."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np
import scipy

from rarematrix._catalog import ENSEMBLES, MAX_COLUMNS, Values
from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._kernel.gas import Gas
from rarematrix._kernel.model import (
    Factor,
    FromNormals,
    JacobiFactor,
    Model,
    Sampler,
    ShapedFactor,
    Spectrum,
    gram,
)
from rarematrix._problems import moments
from rarematrix._problems.ensembles.base import Definition, digest
from rarematrix._problems.laws import normal


@dataclass(frozen=True, eq=False)
class Wishart(Definition):
    """A = X X*, with X = mean + root G, G normal and N x M, and E|g|^2 = 1. With a residual it is
    (A + B)^-1 A.
    """

    name: str
    beta: int | None = None
    """None if it is a parameter."""
    matrices: Mapping[str, Matrix] = field(default_factory=dict)
    """The covariance and the mean, as far as they are given."""

    def given(self, parameters: Mapping[str, object]) -> Self:
        matrices = {
            key: moments.read(key, parameters[key], self.beta == 2)
            for key in ENSEMBLES[self.name].matrices
            if parameters.get(key) is not None
        }
        rows = [len(each) for each in matrices.values()]
        if len(set(rows)) > 1:
            raise InputError(
                key="mean", cause=f"it has {rows[1]} rows, but the covariance has {rows[0]}"
            )
        return replace(self, matrices=matrices)

    def own_size(self) -> int | None:
        return next(map(len, self.matrices.values()), None)

    def values(self, size: int, given: Mapping[str, object]) -> dict[str, Any]:
        """A matrix is recorded by its shape and a digest."""
        mean = self.matrices.get("mean")
        if mean is not None and given.get("aspect") is given.get("samples") is None:
            given = {**given, "samples": mean.shape[1]}
        values = super().values(size, given)
        samples = self._numbers(size, values)[1]
        if mean is not None and samples != mean.shape[1]:
            raise InputError(
                key="mean", cause=f"it has {mean.shape[1]} columns, but M is {samples:g}"
            )
        if self.matrices and not _are_columns(samples):
            raise InputError(
                key="samples",
                cause=f"{samples:g} must be a whole number up to {MAX_COLUMNS} for a covariance",
            )
        for key, matrix in self.matrices.items():
            values[key] = f"{len(matrix)} x {matrix.shape[1]}, {digest(matrix)}"
        return values

    def model(self, size: int, values: Values) -> Model:
        beta, samples, residual = self._numbers(size, values)
        if beta not in (1, 2):
            return Spectrum(Gas.of_samples(size, beta, samples, residual))
        parts = int(beta)
        if not (_are_columns(samples) and _are_columns(residual)):
            return _by_bartlett(size, parts, [samples, residual][: 1 + bool(residual)])
        law = normal(math.sqrt(1 / parts))
        if residual:
            return JacobiFactor(size, law, law, round(samples + residual), parts, round(residual))
        if not self.matrices:
            return Factor(size, law, law, round(samples), parts)
        kind = complex if parts == 2 else float
        root = moments.root(self.matrices.get("covariance", np.eye(size, dtype=kind)))
        mean = self.matrices.get("mean", np.zeros((size, round(samples)), kind))
        return ShapedFactor(size, law, law, round(samples), parts, mean, root)

    def gas(self, size: int, values: Values) -> Gas | None:
        return None if self.matrices else Gas.of_samples(size, *self._numbers(size, values))

    def _numbers(self, size: int, values: Values) -> tuple[float, float, float]:
        """beta, M, and R or 0."""
        samples = values.get("samples") or round(values["aspect"] * size)
        return self.beta or values["beta"], samples, values.get("residual", 0)


def _are_columns(degrees: float) -> bool:
    return degrees % 1 == 0 and degrees <= MAX_COLUMNS


def _by_bartlett(size: int, parts: int, degrees: list[float]) -> Model:
    """Where G would have too many columns, or no whole number of them, a triangle stands for it."""
    count = len(degrees) * parts * size**2
    matrix = partial(_from_triangles, size, parts, np.array(degrees))
    return FromNormals(
        Sampler(matrix, (size, size), parts == 2, True, False, np.zeros(count, bool))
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
