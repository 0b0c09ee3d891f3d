"""Dense Hermitian matrices with independent entries."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rarematrix._problems.ensembles.base import Cost, Definition, Values

if TYPE_CHECKING:
    from rarematrix._kernel.model import Gas, Model


class Wigner(Definition):
    def definite_depth(self, size: int) -> float:
        return size**2 / 4


class Goe(Wigner):
    """Symmetric and normal, with variance 1 on the diagonal and 1/2 off it."""

    name = "goe"
    cost = Cost(30, 40, 5)

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Model
        from rarematrix._problems.laws import normal

        return Model(size, size, normal(1), normal(math.sqrt(0.5)))

    def gas(self, size: int, values: Values) -> Gas:
        from rarematrix._kernel.model import Gas

        return Gas(size, beta=1)


class Uniform(Wigner):
    """Symmetric and uniform, with the variances of the GOE."""

    name = "uniform"
    cost = Cost(60, 30, 5)

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Model
        from rarematrix._problems.laws import uniform

        on, off = math.sqrt(3), math.sqrt(1.5)
        return Model(size, size, uniform(-on, on), uniform(-off, off))


class Gue(Wigner):
    """Hermitian, with a density proportional to exp(-tr H^2)."""

    name = "gue"

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Form, Model
        from rarematrix._problems.laws import normal

        return Model(size, size, normal(math.sqrt(0.5)), normal(0.5), Form.HERMITIAN)

    def gas(self, size: int, values: Values) -> Gas:
        from rarematrix._kernel.model import Gas

        return Gas(size, beta=2)

    def definite_depth(self, size: int) -> float:
        return size**2 / 2
