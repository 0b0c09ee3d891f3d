"""The likeliest matrix on each route by which one eigenvalue can leave the others.

These are the design points of structural reliability: the local minima of |z|^2 on the event. They
are found from many starts, by the iteration of Hasofer, Lind, Rackwitz and Fiessler. It needs the
derivative of the matrix in its normals z, and so serves matrices that are linear in those.
"""

from typing import Self

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._methods.annealing.normals import Normals
from rarematrix._problems.problem import Problem

RANDOM_STARTS = 200
ITERATIONS = 40
SETTLED, NEAR = 0.12, 0.8
"""Lengths of a step at a design point, and on the floor of the valley that leads to one."""
APART = 1.0
"""Closer points serve as one centre for a normal law of unit variance."""
MOST_CENTRES = 64
NEGLIGIBLE = 15.0
"""A route that costs this much more in -ln P than the cheapest is left out."""


class LinearModel:
    """A = centre + J z, turned so that the event is a height above a level. An eigenvalue's height
    is its real part, or its modulus.
    """

    def __init__(self, problem: Problem, normals: Normals) -> None:
        from scipy import sparse  # Here, for most jobs never need it.

        assert problem.cut is not None
        self.normals, self.side = normals, problem.sides[0]
        self.level, self.radial = self.side * problem.cut, problem.statistic.name == "radius"
        self.centre = self._exact(np.zeros(normals.count))
        units = (np.eye(1, normals.count, k)[0] for k in range(normals.count))
        rows = [sparse.csr_array((self._exact(z) - self.centre).reshape(1, -1)) for z in units]
        self.jacobian = sparse.vstack(rows, "csr")
        self.at_once = max(1, 500_000 // (len(self.centre) + 4) ** 3)
        """Starts whose descent takes under a second."""

    @classmethod
    def of(cls, problem: Problem, normals: Normals) -> Self | None:
        """None unless a single eigenvalue makes the event, and the matrix is linear."""
        outward = 1 if problem.statistic.name == "radius" else problem.statistic.extreme
        if outward != problem.question.sides[0]:
            return None
        rng = np.random.default_rng(0)
        for spread in np.geomspace(1, 30, 12):
            pair = spread * rng.standard_normal((2, normals.count))
            corners = normals.entries(np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) @ pair)
            try:
                centre, first, second, both = map(normals.model.matrix, corners)
            except InputError:
                return None
            allowed = 1e-6 * (abs(first - centre) + abs(second - centre)) + 1e-12 * abs(centre)
            if (abs(both - first - second + centre) > allowed).any():
                return None
        return cls(problem, normals)

    def _exact(self, z: Floats) -> Matrix:
        return np.asarray(self.side * self.normals.model.matrix(self.normals.entries(z[None])[0]))

    def aim(self, z: Floats, ranks: NDArray[np.int64] | int = 0) -> Floats:
        """For each row, the shortest z that would put an eigenvalue on the level if it were linear
        in z. Rank 0 is the highest. Its derivative is u v' / (u'v), with left and right vectors.
        """
        every = np.arange(len(z))
        self.normals.solves += 3 * len(z)
        values, right = np.linalg.eig(
            self.centre + (z @ self.jacobian).reshape(-1, *self.centre.shape)
        )
        heights = abs(values) if self.radial else values.real
        k = np.argsort(-heights)[every, ranks]
        turn = np.exp(-1j * np.angle(values[every, k]))[:, None] if self.radial else 1
        left = turn * np.linalg.inv(right + 1e-14 * np.eye(len(self.centre)))[every, k]
        slopes = left[:, :, None] * right[every, :, k][:, None]
        gradient = (slopes.reshape(len(z), -1) @ self.jacobian.T).real
        way = self.level - heights[every, k] + (gradient * z).sum(axis=1)
        # In this order, an eigenvalue that no noise moves gives zero, however far away it is.
        return np.asarray(gradient / ((gradient**2).sum(axis=1) + 1e-300)[:, None] * way[:, None])

    def starts(self, noise: float, rng: np.random.Generator) -> Floats:
        """One for each eigenvalue of a nearly noiseless matrix, and some under wide noise."""
        size, count = len(self.centre), self.normals.count
        each = self.aim(0.3 * rng.standard_normal((size, count)), np.arange(size))
        return np.vstack([_within(each, 100), noise * rng.standard_normal((RANDOM_STARTS, count))])

    def descend(self, z: Floats) -> tuple[Floats, Floats]:
        """The design points to which these starts lead, and the points near their valleys' floors
        that were passed. Where the edge curves as the sphere does, a valley is long and matters.
        """
        ends, passed = [], []
        for k in range(ITERATIONS):
            change = self.aim(z) - z
            length = np.linalg.norm(change, axis=1)
            settled = length < SETTLED
            ends.append((z + change)[settled])
            passed.append((z + change)[length < NEAR])
            # Full steps would oscillate where the edge of the event is curved.
            z = (z + _within(change, np.linalg.norm(z, axis=1) + 1) / (1.2 + k / 5))[~settled]
            if not len(z):
                break
        return np.vstack(ends), _spaced(np.vstack(passed))


def _within(z: Floats, length: Floats | float) -> Floats:
    return np.asarray(z * np.minimum(1, length / (np.linalg.norm(z, axis=1) + 1e-300))[:, None])


def centres(ends: Floats, passed: Floats) -> Floats:
    """Points that cover every route that matters. None at all if few starts shared an end, for
    then the routes form a continuum, which no mixture covers.
    """
    if 3 * len(_spaced(ends)) > len(_cheap(ends)):
        return ends[:0]
    return _spaced(np.vstack([ends, passed]))[:MOST_CENTRES] if len(ends) else ends


def _cheap(points: Floats) -> Floats:
    """Those that matter, the cheapest first."""
    costs = (points**2).sum(axis=1) / 2
    return points[np.argsort(costs)[: np.sum(costs < costs.min(initial=np.inf) + NEGLIGIBLE)]]


def _spaced(points: Floats) -> Floats:
    found, left = [points[:0]], _cheap(points)
    while len(left):
        found.append(left[:1])
        left = left[np.linalg.norm(left - left[0], axis=1) > APART]
    return np.vstack(found)
