"""The likeliest matrix on each route by which one eigenvalue can leave the others.

These are the design points of structural reliability: the local minima of |z|^2 on the event. They
are found from many starts, by the iteration of Hasofer, Lind, Rackwitz and Fiessler.
"""

from typing import Self

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Counts, Floats, Matrix
from rarematrix._kernel.jacobian import NUDGE, sparse_jacobian
from rarematrix._kernel.law import Kind
from rarematrix._kernel.model import FromNormals
from rarematrix._methods.annealing.normals import Normals
from rarematrix._problems.problem import Problem

RANDOM_STARTS, COPIES = 200, 2
"""Starts under wide noise, and for each eigenvalue."""
ITERATIONS = 40
SETTLED, NEAR = 0.12, 0.8
"""Lengths of a step at a design point, and on the floor of the valley that leads to one."""
APART = 1.0
"""Closer points serve as one centre for a normal law of unit variance."""
NEGLIGIBLE = 15.0
"""A route that costs this much more in -ln P than the cheapest gets no centre."""
MOST_PASSED = 48
LONELY = 0.05
"""If a larger share of the random starts end alone, then as many may lead to routes that were not
found (Good and Turing). The routes may even form a continuum."""
MOST_SLOPES = 10**7


class Descent:
    """The matrix as a smooth function of z, turned so that the event is a height above a level. An
    eigenvalue's height is its real part, or its modulus.
    """

    def __init__(self, problem: Problem, normals: Normals) -> None:
        assert problem.cut is not None
        self.normals, self.side, self.size = normals, problem.sides[0], problem.model.size
        self.level, self.radial = self.side * problem.cut, problem.statistic.name == "radius"
        self.at_once = max(1, 500_000 // (self.size + 4) ** 3)
        """Starts whose descent takes under a second."""
        count = normals.count
        self.sparse = sparse_jacobian(lambda z: self._matrices(z[None])[0], np.ones(count, bool))
        self.dense = np.empty((0, 0))
        """Otherwise the Jacobian at zero stands for all."""
        if not self.sparse and count * self.size**2 <= MOST_SLOPES:
            nudged = _flat(self._matrices(NUDGE * np.eye(count + 1, count)))
            self.dense = (nudged[:-1] - nudged[-1]) / NUDGE

    @classmethod
    def of(cls, problem: Problem, normals: Normals) -> Self | None:
        """None unless a single eigenvalue makes the event, and no draw is a coin."""
        model = problem.model
        outward = 1 if problem.statistic.name == "radius" else problem.statistic.extreme
        laws = [law for law in (model.diagonal, model.off_diagonal) if law.lower < law.upper]
        coins = any(law.kind == Kind.DISCRETE or law.has_atom for law in laws)
        coins |= isinstance(model, FromNormals) and bool(model.sampler.stepwise.any())
        if coins or outward != problem.question.sides[0]:
            return None
        found = cls(problem, normals)
        return found if found.sparse or found.dense.size else None

    def _matrices(self, z: Floats) -> Matrix:
        return self.side * np.array([self.normals.model.matrix(x) for x in self.normals.entries(z)])

    @property
    def is_linear(self) -> bool:
        rng = np.random.default_rng(0)
        for spread in np.geomspace(1, 30, 12):
            pair = spread * rng.standard_normal((2, self.normals.count))
            try:
                centre, first, second, both = self._matrices(
                    [[0, 0], [1, 0], [0, 1], [1, 1]] @ pair
                )
            except InputError:
                return False
            allowed = 1e-6 * (abs(first - centre) + abs(second - centre)) + 1e-12 * abs(centre)
            if (abs(both - first - second + centre) > allowed).any():
                return False
        return True

    def _pull_back(self, z: Floats, matrices: Matrix, derivatives: Matrix) -> Floats:
        """Derivatives in the normals, from those in the matrices which they make."""
        if not self.sparse:
            return _flat(derivatives) @ self.dense.T
        found = np.zeros((len(z), self.normals.count + 1))
        for k, (nudge, owners) in enumerate(
            zip(self.sparse.nudges, self.sparse.owners, strict=True)
        ):
            if self.sparse.constant is None:
                slopes = _flat(self._matrices(z + nudge) - matrices) / NUDGE
            else:
                slopes = self.sparse.constant[k]
            np.add.at(found.T, owners, (slopes * _flat(derivatives)).T)
        return found[:, :-1]

    def aim(self, z: Floats, ranks: Counts | int = 0) -> Floats:
        """For each row, the shortest z that would put an eigenvalue on the level if it were linear
        in z. Rank 0 is the highest. Its derivative is u v' / (u'v), with left and right vectors.
        """
        every, matrices = np.arange(len(z)), self._matrices(z)
        self.normals.solves += 3 * len(z)
        values, right = np.linalg.eig(matrices)
        heights = abs(values) if self.radial else values.real
        k = np.argsort(-heights)[every, ranks]
        turn = np.exp(-1j * np.angle(values[every, k]))[:, None] if self.radial else 1
        left = turn * np.linalg.inv(right + 1e-14 * np.eye(self.size))[every, k]
        slopes = (left[:, :, None] * right[every, :, k][:, None]).conj().astype(np.complex128)
        gradient = self._pull_back(
            z, matrices, slopes if np.iscomplexobj(matrices) else slopes.real
        )
        way = self.level - heights[every, k] + (gradient * z).sum(axis=1)
        length = np.linalg.norm(gradient, axis=1) + 1e-100
        return np.asarray(gradient * (np.clip(way / length, -100, 100) / length)[:, None])

    def starts(self, noise: float, rng: np.random.Generator) -> Floats:
        """Some under wide noise, and then some for each eigenvalue of a nearly noiseless matrix."""
        count = self.normals.count
        ranks = np.arange(COPIES * self.size) // COPIES
        each = self.aim(0.3 * rng.standard_normal((len(ranks), count)), ranks)
        return np.vstack([noise * rng.standard_normal((RANDOM_STARTS, count)), each])

    def descend(self, z: Floats) -> tuple[Floats, Floats]:
        """The design point of each start, or NaNs if it does not settle; and the points near their
        valleys' floors that were passed. Where the edge curves as the sphere does, those matter.
        """
        ends, passed, left = np.full(z.shape, np.nan), [z[:0]], np.arange(len(z))
        for k in range(ITERATIONS):
            try:
                change = self.aim(z) - z
            except InputError:  # A user's function need not work so far outside its ensemble.
                break
            length = np.linalg.norm(change, axis=1)
            settled = length < SETTLED
            ends[left[settled]] = (z + change)[settled]
            passed.append((z + change)[length < NEAR])
            # Full steps would oscillate where the edge of the event is curved.
            share = np.minimum((np.linalg.norm(z, axis=1) + 1) / (length + 1e-100), 1) / (
                1.2 + k / 5
            )
            z, left = (z + share[:, None] * change)[~settled], left[~settled]
            if not len(z):
                break
        return ends, _spaced(np.vstack(passed))


def _flat(matrices: Matrix) -> Floats:
    return np.ascontiguousarray(matrices).reshape(len(matrices), -1).view(np.float64)


def centres(ends: Floats, passed: Floats) -> tuple[Floats, bool]:
    """Points that cover the routes and their valleys, and whether the random starts kept coming
    back to the same ones. If not, only the routes that several starts found are covered.
    """
    company = np.array([np.sum(np.linalg.norm(ends - end, axis=1) < APART) for end in ends])
    unsettled, lonely = (np.mean(company[:RANDOM_STARTS] == count) for count in (0, 1))
    if lonely > LONELY or unsettled > 0.5:
        return _spaced(ends[company >= COPIES]), False
    return _spaced(np.vstack([ends[company > 0], _spaced(passed)[:MOST_PASSED]])), True


def _spaced(points: Floats) -> Floats:
    """Those that matter and are not too close to a cheaper one, the cheapest first."""
    costs = (points**2).sum(axis=1) / 2
    left = points[np.argsort(costs)[: np.sum(costs < costs.min(initial=np.inf) + NEGLIGIBLE)]]
    found = [points[:0]]
    while len(left):
        found.append(left[:1])
        left = left[np.linalg.norm(left - left[0], axis=1) > APART]
    return np.vstack(found)
