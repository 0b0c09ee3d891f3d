"""A model's entries as a function of independent standard normals, so that these can be widened."""

from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._kernel.arrays import Floats, Matrix
from rarematrix._kernel.law import Law
from rarematrix._kernel.model import Model

MODEL_FAILURES = (InputError, ArithmeticError, np.linalg.LinAlgError)
"""Neither a user's function nor LAPACK need work on matrices far outside the ensemble."""


class Normals:
    """Each random entry takes one normal, and a second one if it is diluted with zeros."""

    def __init__(self, model: Model) -> None:
        self.model = model
        own = model.entry_scales != 0
        if model.symmetric:
            own = np.tril(own)
        diagonal = model.on_diagonal
        self.groups = [
            (law, np.nonzero(own & where)[0], np.nonzero(own & where)[1])
            for law, where in ((model.diagonal, diagonal), (model.off_diagonal, ~diagonal))
        ]
        self.count = sum(len(rows) * _needed(law) for law, rows, _ in self.groups)
        self.coins = self._coins()
        """For each normal, whether the matrix follows it only in jumps."""

    def _coins(self) -> NDArray[np.bool_]:
        flags: list[bool] = []
        for law, rows, columns in self.groups:
            # First come the normals of the values, and then any that switch entries on.
            if _needed(law):
                flags += self.model.stepwise[rows, columns].tolist()
            if _needed(law) == 2:
                flags += [True] * len(rows)
        return np.array(flags, bool)

    def matrices(self, normals: Floats) -> Matrix:
        """The matrix of each row of normals."""
        return np.array([self.model.matrix(entries) for entries in self.entries(normals)])

    def entries(self, normals: Floats) -> Floats:
        """An array of entries for each row of normals."""
        found, used = np.zeros((len(normals), self.model.rows, self.model.columns)), 0
        for law, rows, columns in self.groups:
            start, used = used, used + len(rows) * _needed(law)
            values = np.full(len(rows), law.lower)
            if _needed(law):
                values = law.from_normal(normals[:, start : start + len(rows)])
            if _needed(law) == 2:
                values *= normals[:, used - len(rows) : used] < NormalDist().inv_cdf(law.density)
            found[:, rows, columns] = values
            if self.model.symmetric:
                found[:, columns, rows] = values
        return found


def _needed(law: Law) -> int:
    """The normals that one entry takes."""
    if law.density < 1:
        return 2
    return 1 if law.lower < law.upper else 0
