"""An event as a set in the space of standard normals, with a count of the solves that it took."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel import chain_of
from rarematrix._kernel.arrays import Floats
from rarematrix._methods.annealing.design_points import Descent
from rarematrix._methods.annealing.normals import Normals
from rarematrix._problems.problem import Problem
from rarematrix._tail import Tail


class Space(Normals):
    def __init__(self, problem: Problem, build: str) -> None:
        super().__init__(problem.model)
        self.problem, self._judge = problem, chain_of(build)(problem.model, np.random.SFC64(0))

    def inside(self, z: Floats) -> NDArray[np.bool_]:
        """For each row, whether its matrix lies in the event."""
        assert self.problem.cut is not None
        self.solves += len(z)
        below = self._judge.values(self.entries(z)) < self.problem.cut
        return below if self.problem.sides[0] is Tail.LOWER else ~below

    @cached_property
    def descent(self) -> Descent | None:
        return Descent.of(self.problem, self)
