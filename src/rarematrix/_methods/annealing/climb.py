"""Directions in which the normals push one eigenvalue furthest, whichever eigenvalue it is.

A climb starts at a nearly noiseless matrix, and keeps to the eigenvalue that it started on, even
while another one lies further out. It seeks the highest point of a sphere |z| = radius, where the
gradient points along z. It needs neither the threshold nor the statistic, so it serves a user's own
statistic too.
"""

from enum import StrEnum
from typing import Self

import numpy as np

from rarematrix._kernel.arrays import Counts, Floats, Matrix
from rarematrix._kernel.jacobian import NUDGE, Jacobian, sparse_jacobian
from rarematrix._methods.annealing.space import Space
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

ITERATIONS = 8
"""A direction need only be good to a few degrees, since a border lies short of its point."""
DAMPING = 0.3
"""The share of the old direction in the next. Full steps would oscillate on a curved ridge."""
SOLVES_PER_ITERATION = 8
"""What NumPy's eigenvalues with both sets of vectors cost, in solves of the kernel."""
MOST_SLOPES = 10**7
"""Numbers in a dense Jacobian: 80 MB."""
TINY = 1e-100
"""Keeps a division by the length of a zero gradient finite."""
REGULARIZATION = 1e-14
"""Keeps the eigenvectors of a defective matrix invertible."""


class Outward(StrEnum):
    """The way in which an eigenvalue is pushed."""

    RIGHT = "right"
    LEFT = "left"
    RADIAL = "radial"

    @classmethod
    def for_event(cls, problem: Problem) -> list["Outward"]:
        """The one way that makes the event, if that is known, and else all of them."""
        side = problem.question.sides[0]
        if problem.statistic.extreme == side:
            # The kernel may hold minus the matrix, and its side says where the eigenvalue goes.
            return [cls.RIGHT if problem.sides[0] is Tail.UPPER else cls.LEFT]
        if problem.statistic.name == "radius" and side is Tail.UPPER:
            return [cls.RADIAL]
        return list(cls)

    def phases(self, eigenvalues: Matrix) -> Matrix:
        """The unit numbers that turn each eigenvalue's way out into the positive real axis."""
        if self is Outward.RADIAL:
            return np.exp(-1j * np.angle(eigenvalues))
        return np.full(eigenvalues.shape, 1.0 if self is Outward.RIGHT else -1.0)


class Climber:
    """The matrix as a smooth function of the normals that are no coins."""

    def __init__(self, space: Space, sparse: Jacobian | None, dense: Floats) -> None:
        """Without a sparse Jacobian, the dense one at the noiseless matrix stands for all."""
        self.space, self.sparse, self.dense = space, sparse, dense

    @classmethod
    def of(cls, space: Space, coins: float | None) -> Self | None:
        """For climbs on which every coin has this value, or is drawn if it is None.

        Returns None if the matrix has no eigenvalues, or no Jacobian that is affordable.
        """
        model, smooth = space.model, ~space.coins
        if model.shape[0] != model.shape[1] or not smooth.any():
            return None

        def matrices(normals: Floats) -> Matrix:
            return space.matrices(normals if coins is None else np.where(smooth, normals, coins))

        if sparse := sparse_jacobian(lambda normals: matrices(normals[None])[0], smooth):
            return cls(space, sparse, np.empty((0, 0)))
        if space.count * model.size**2 > MOST_SLOPES:
            return None
        nudged = _as_real_rows(matrices(np.diag(np.where(smooth, NUDGE, 0.0))))
        noiseless = _as_real_rows(matrices(np.zeros((1, space.count))))
        return cls(space, None, (nudged - noiseless) / NUDGE)

    def directions(self, starts: Floats, ranks: Counts, way: Outward, radius: float) -> Floats:
        """Where the climb from each start ends, as a unit row that is zero in the coins.

        ``ranks`` says which eigenvalue each follows, with 0 for the one that lies furthest out. The
        coins stay as they are in the start.
        """
        every, coins = np.arange(len(starts)), self.space.coins
        normals, direction = starts, np.zeros_like(starts)
        projectors = None
        for _ in range(ITERATIONS):
            matrices = self.space.matrices(normals)
            self.space.solves += SOLVES_PER_ITERATION * len(normals)
            values, right = np.linalg.eig(matrices)
            left = np.linalg.inv(right + REGULARIZATION * np.eye(len(values.T)))
            phases = way.phases(values)
            if projectors is None:
                followed = np.argsort(-(phases * values).real)[every, ranks]
            else:
                # The eigenvalue whose own projector overlaps most with the last one.
                overlaps = np.einsum("nki,nik->nk", left, projectors @ right)
                followed = overlaps.real.argmax(axis=1)
            projectors = right[every, :, followed][:, :, None] * left[every, followed][:, None, :]
            # The derivative of an eigenvalue in the matrix is the transpose of its projector.
            derivatives = (phases[every, followed][:, None, None] * projectors).conj().mT
            gradient = _unit(self._pull_back(normals, matrices, derivatives))
            direction = _unit(DAMPING * direction + (1 - DAMPING) * gradient)
            normals = np.where(coins, starts, radius * direction)
        return direction

    def _pull_back(self, normals: Floats, matrices: Matrix, derivatives: Matrix) -> Floats:
        """Derivatives in the normals, from those in the matrices which they make."""
        derivatives = derivatives.astype(complex) if np.iscomplexobj(matrices) else derivatives.real
        if not self.sparse:
            return _as_real_rows(derivatives) @ self.dense.T
        return np.array(list(map(self.sparse.pull_back, normals, matrices, derivatives)))


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / (np.linalg.norm(rows, axis=1, keepdims=True) + TINY))


def _as_real_rows(matrices: Matrix) -> Floats:
    """Each matrix as one row, with the real and the imaginary part of an entry side by side."""
    return np.ascontiguousarray(matrices).reshape(len(matrices), -1).view(np.float64)
