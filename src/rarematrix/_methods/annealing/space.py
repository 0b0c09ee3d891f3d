"""An event as a set in the space of standard normals, with a count of the solves that it took."""

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._kernel import chain_of
from rarematrix._kernel.arrays import Floats
from rarematrix._methods.annealing.normals import Normals
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail

Flags = NDArray[np.bool_]

MODEL_FAILURES = (InputError, ArithmeticError, np.linalg.LinAlgError)
"""Neither a user's function nor LAPACK need work on matrices far outside the ensemble."""


class Space(Normals):
    def __init__(self, problem: Problem, build: str) -> None:
        super().__init__(problem.model)
        self.problem = problem
        self.solves = 0
        """Since `take_solves` was last called."""
        self._solver = chain_of(build)(problem.model, np.random.SFC64(0))

    def inside(self, normals: Floats) -> Flags:
        """For each row, whether its matrix lies in the event."""
        self.solves += len(normals)
        below = self._solver.values(self.entries(normals)) < self.problem.cut
        return below if self.problem.sides[0] is Tail.LOWER else ~below

    def probe(self, normals: Floats) -> Flags:
        """The same for a search. A matrix on which the model fails counts as a miss."""
        try:
            return self.inside(normals)
        except MODEL_FAILURES:
            if len(normals) == 1:
                return np.zeros(1, bool)
            return np.concatenate([self.probe(row[None]) for row in normals])

    def take_solves(self) -> int:
        solves, self.solves = self.solves, 0
        return solves
