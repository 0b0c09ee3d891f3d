"""The statistics that have a name."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from rarematrix._problems.statistics.base import Statistic

if TYPE_CHECKING:
    from rarematrix._kernel.model import Measure, Model


class Compiled(Statistic):
    """The kernel reads it from the eigenvalues, under its own name unless ``reading`` differs."""

    degree = 1.0

    @property
    def reading(self) -> str:
        return self.name

    def measure(self, model: Model) -> Measure:
        from rarematrix._kernel.model import Measure, Reading

        return Measure(Reading[self.reading.upper()], self.rank)

    def bounds(self, model: Model) -> tuple[float, float]:
        return 0, math.inf


class Eigenvalue(Compiled):
    """The K-th from the top (rank K) or the bottom (-K); without symmetry, by real part."""

    reading = "eigenvalue"
    shift_gain = 1.0

    def __init__(self, rank: int) -> None:
        self.rank, self.least_size = rank, abs(rank)
        self.name = ("largest" if rank > 0 else "smallest") + f":{abs(rank)}" * (abs(rank) > 1)

    def bounds(self, model: Model) -> tuple[float, float]:
        from rarematrix._problems.bounds import eigenvalue_bounds

        return eigenvalue_bounds(model, self.rank)

    def resolution(self, model: Model, on_spectrum: bool) -> float:
        # A small eigenvalue of a Wishart matrix is the square of a singular value.
        return model.eigenvalue_rounding ** (2 if model.is_factor and self.rank != 1 else 1)


class Spacing(Compiled):
    """The distance between the two largest eigenvalues."""

    name = "spacing"
    shift_gain = 0.0
    least_size = 2


class Radius(Compiled):
    """The largest modulus of an eigenvalue."""

    name = "radius"


class Gap(Compiled):
    """The smallest modulus of an eigenvalue."""

    name = "gap"

    def resolution(self, model: Model, on_spectrum: bool) -> float:
        return 0 if on_spectrum else model.eigenvalue_rounding ** (2 if model.is_factor else 1)


class Ratio(Compiled):
    """A statistic that does not depend on the scale of the matrix."""

    degree = 0.0

    def resolution(self, model: Model, on_spectrum: bool) -> float:
        return model.relative_rounding


class Ipr(Ratio):
    """The sum of |v_i|^4 over the unit eigenvector with the largest real part."""

    name = "ipr"
    shift_gain = 0.0
    of_eigenvalues = False

    def bounds(self, model: Model) -> tuple[float, float]:
        return 1 / model.size, 1


class Condition(Ratio):
    """The largest singular value over the smallest."""

    name = "condition"
    needs_square = False
    largest_threshold = 1e13

    def bounds(self, model: Model) -> tuple[float, float]:
        return 1, 1 if min(model.shape) == 1 and not model.has_atoms else math.inf
