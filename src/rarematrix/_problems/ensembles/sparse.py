"""The paper's two definitions of a sparse symmetric matrix."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING

from rarematrix._inputs import InputError
from rarematrix._problems.ensembles.base import Cost, Definition, Parameter, Values, is_whole

if TYPE_CHECKING:
    from rarematrix._kernel.law import Law
    from rarematrix._kernel.model import Model


class Sparse(Definition):
    parameters = (Parameter("gamma", "mean number of nonzero entries in a row"),)
    cost = Cost(6, 30, 4)

    def check(self, size: int, values: Values) -> None:
        if values["gamma"] > size:
            raise InputError(
                f"gamma: {values['gamma']:g} nonzero entries do not fit in a row of {size}; "
                "lower gamma or raise the size"
            )


class SparseFixed(Sparse):
    """Diagonal -1, and a fixed number of standard normal pairs."""

    name = "sparse-fixed"

    def check(self, size: int, values: Values) -> None:
        super().check(size, values)
        self._pairs(size, values["gamma"])

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Model
        from rarematrix._problems.laws import discrete, normal

        off = replace(normal(1), has_atom=True)
        return Model(size, size, discrete([-1]), off, pairs=self._pairs(size, values["gamma"]))

    @staticmethod
    def _pairs(size: int, gamma: float) -> int:
        """gamma N nonzero entries, less the diagonal, in two triangles."""
        count = (gamma - 1) * size / 2
        if count < 0 or not is_whole(count):
            raise InputError(
                f"gamma: {gamma:g} at size {size} gives (gamma - 1) N / 2 = {count:g} pairs; "
                "choose a gamma of at least 1 and a size that make this a whole number"
            )
        return round(count)


class SparseBernoulli(Sparse):
    """Each entry is standard normal with probability gamma / N, and otherwise zero."""

    name = "sparse-bernoulli"

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Model
        from rarematrix._problems.laws import diluted, normal

        law = diluted(normal(1), values["gamma"] / size)
        return Model(size, size, law, law)

    def negative_diagonal(self, size: int, values: Values) -> tuple[Law, float]:
        from rarematrix._problems.laws import normal

        return replace(normal(1), upper=0.0), size * math.log(values["gamma"] / (2 * size))
