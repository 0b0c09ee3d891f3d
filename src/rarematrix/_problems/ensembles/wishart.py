"""G G*, with G normal and N x M, and E|g|^2 = 1."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rarematrix._inputs import MAX_SIZE, InputError
from rarematrix._problems.ensembles.base import Definition, Parameter, Values, is_whole

if TYPE_CHECKING:
    from rarematrix._kernel.model import Gas, Model


class Wishart(Definition):
    name = "wishart"
    parameters = (Parameter("aspect", "ratio M / N of columns to rows", 1.0),)
    parts = 1
    """Real numbers in an entry of G."""

    def check(self, size: int, values: Values) -> None:
        count = values["aspect"] * size
        if not size <= count <= 4 * MAX_SIZE or not is_whole(count):
            raise InputError(
                f"aspect: {values['aspect']:g} at size {size} gives M = {count:g} columns; "
                f"choose it so that M is a whole number from N to {4 * MAX_SIZE}"
            )

    def model(self, size: int, values: Values) -> Model:
        from rarematrix._kernel.model import Form, Model
        from rarematrix._problems.laws import normal

        law, columns = normal(math.sqrt(1 / self.parts)), round(values["aspect"] * size)
        form = Form.FACTOR if self.parts == 1 else Form.COMPLEX_FACTOR
        return Model(size, self.parts * columns, law, law, form, degree=2)

    def gas(self, size: int, values: Values) -> Gas:
        from rarematrix._kernel.model import Gas

        return Gas(size, beta=self.parts, samples=round(values["aspect"] * size))


class WishartComplex(Wishart):
    name = "wishart-complex"
    parts = 2
