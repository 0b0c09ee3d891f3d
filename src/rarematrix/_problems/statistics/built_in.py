"""The statistics that have a name."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rarematrix._inputs import InputError
from rarematrix._problems.statistics.base import Statistic

if TYPE_CHECKING:
    from rarematrix._kernel.model import Floats, Model


class Largest(Statistic):
    """The largest eigenvalue; without symmetry, the largest real part."""

    name = "largest"
    degree = shift_gain = 1.0
    extreme = 1

    def value(self, model: Model, entries: Floats) -> float:
        from rarematrix._problems.statistics.solvers import spectrum

        return float(spectrum(model, entries)[-1 if self.extreme > 0 else 0])

    def bounds(self, model: Model) -> tuple[float, float]:
        if model.is_factor:
            return 0, math.inf
        if model.symmetric or self.extreme > 0:
            return model.largest_bounds
        return super().bounds(model)


class Smallest(Largest):
    name = "smallest"
    extreme = -1

    def resolution(self, model: Model) -> float:
        # That of a Wishart matrix is the square of a singular value.
        return model.eigenvalue_rounding ** (2 if model.is_factor else 1)


class Spacing(Statistic):
    """The distance between the two largest eigenvalues."""

    name = "spacing"
    degree, shift_gain = 1.0, 0.0

    def value(self, model: Model, entries: Floats) -> float:
        from rarematrix._problems.statistics.solvers import spectrum

        values = spectrum(model, entries)
        return float(values[-1] - values[-2])

    def binned(self, model: Model) -> Model:
        if model.rows < 2:
            raise InputError(
                "size: 1 gives a single eigenvalue, and so no spacing; give at least 2"
            )
        return super().binned(model)

    def bounds(self, model: Model) -> tuple[float, float]:
        return 0, math.inf


class Ratio(Statistic):
    """A statistic that does not depend on the scale of the matrix."""

    degree = 0.0

    def resolution(self, model: Model) -> float:
        return model.relative_rounding


class Ipr(Ratio):
    """The sum of |v_i|^4 over the unit eigenvector with the largest real part."""

    name = "ipr"
    shift_gain = 0.0

    def value(self, model: Model, entries: Floats) -> float:
        from rarematrix._problems.statistics.solvers import ipr

        return ipr(model, entries)

    def bounds(self, model: Model) -> tuple[float, float]:
        return 1 / model.rows, 1


class Condition(Ratio):
    """The largest singular value over the smallest."""

    name = "condition"
    largest_threshold = 1e13

    def value(self, model: Model, entries: Floats) -> float:
        from rarematrix._problems.statistics.solvers import condition

        return condition(model, entries)

    def bounds(self, model: Model) -> tuple[float, float]:
        return 1, 1 if model.rows == 1 and not model.has_atoms else math.inf
