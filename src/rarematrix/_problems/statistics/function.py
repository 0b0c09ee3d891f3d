"""A user's function of the matrix."""

import math
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._kernel import Chain
from rarematrix._kernel.model import HUGE, Floats, Matrix, Model
from rarematrix._problems.statistics.base import Statistic


class Function(Statistic):
    """The function gets a copy of each matrix."""

    def __init__(self, function: Callable[[Matrix], float]) -> None:
        self.function = function
        self.name = f"{getattr(function, '__name__', type(function).__name__)}()"

    def value(self, model: Model, entries: Floats) -> float:
        try:
            value: object = self.function(model.matrix(entries))
        except Exception as error:
            raise InputError(
                f"statistic: {self.name} raised {error!r} on the matrix\n{model.matrix(entries)}"
            ) from error
        if isinstance(value, np.ndarray | np.generic) and value.size == 1:
            value = value.item()
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise InputError(
                f"statistic: {self.name} returned {value!r}, but must return one real number that "
                f"is not NaN, on the matrix\n{model.matrix(entries)}"
            )
        return max(-HUGE, min(float(value), HUGE))

    def resolution(self, model: Model) -> float:
        return model.relative_rounding * model.typical_entry * model.has_atoms

    def identity(self, model: Model) -> dict[str, Any]:
        """It is known by its values on a few fixed matrices of the ensemble."""
        chain, values = Chain(model, np.random.SFC64(0)), []
        for _ in range(3):
            chain.draw()
            values.append(f"{chain.value:.6g}")
        return {"function": " ".join(values)}
