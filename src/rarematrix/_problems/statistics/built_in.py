"""The statistics that have a name. The command line and the configuration offer `BUILT_IN`."""

import math
from dataclasses import replace

from rarematrix._kernel.model import Measure, Model, Reading
from rarematrix._problems.bounds import eigenvalue_bounds, squares_bounds, trace_bounds
from rarematrix._problems.statistics.base import Statistic


def _has_no_negative_eigenvalue(model: Model) -> bool:
    """Whether the matrix is known to be made of squares, as Wishart's and Jacobi's are."""
    return squares_bounds(model) is not None


class Compiled(Statistic):
    """The kernel reads it from the eigenvalues, under its own name unless ``reading`` differs."""

    degree = 1.0
    shift_gain: float | None = None
    """The statistic of cA + tI is c^degree times that of A, plus shift_gain * t. None means that
    there is no such rule for t."""

    @property
    def reading(self) -> str:
        return self.name

    def measure(self, model: Model) -> Measure:
        return Measure(Reading[self.reading.upper()], self.rank, self.degree, self.shift_gain)

    def bounds(self, model: Model) -> tuple[float, float]:
        """Those of a distance: from 0, and up to the largest eigenvalue if none is negative."""
        if not _has_no_negative_eigenvalue(model):
            return 0, math.inf
        return 0, eigenvalue_bounds(model, 1)[1]


class Eigenvalue(Compiled):
    """The K-th from the top (rank K) or the bottom (-K); without symmetry, by real part."""

    reading = "eigenvalue"
    shift_gain = 1.0

    def __init__(self, rank: int) -> None:
        self.rank, self.least_size = rank, abs(rank)
        end = "largest" if rank > 0 else "smallest"
        self.name = end if abs(rank) == 1 else f"{end}:{abs(rank)}"

    def bounds(self, model: Model) -> tuple[float, float]:
        return eigenvalue_bounds(model, self.rank)


class Spacing(Compiled):
    """The distance between the two largest eigenvalues."""

    name = "spacing"
    shift_gain = 0.0
    least_size = 2

    def has_atoms(self, model: Model) -> bool:
        """Without symmetry it can be exactly 0, for a complex pair shares its real part."""
        return super().has_atoms(model) or not model.hermitian


class Radius(Compiled):
    """The largest modulus of an eigenvalue."""

    name = "radius"

    def bounds(self, model: Model) -> tuple[float, float]:
        return eigenvalue_bounds(model, 1) if _has_no_negative_eigenvalue(model) else (0, math.inf)


class Gap(Compiled):
    """The smallest modulus of an eigenvalue."""

    name = "gap"

    def bounds(self, model: Model) -> tuple[float, float]:
        return eigenvalue_bounds(model, -1) if _has_no_negative_eigenvalue(model) else (0, math.inf)


class Trace(Compiled):
    """The sum of the eigenvalues; its real part, if that is complex."""

    name = "trace"

    def measure(self, model: Model) -> Measure:
        return replace(super().measure(model), shift_gain=model.size)

    def bounds(self, model: Model) -> tuple[float, float]:
        return trace_bounds(model)


class Ratio(Compiled):
    """A statistic that does not depend on the scale of the matrix."""

    degree = 0.0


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
        is_always_singular = Gap().bounds(model)[1] == 0
        if is_always_singular:
            return math.inf, math.inf
        if min(model.shape) == 1 and not model.has_atoms:
            return 1, 1  # There is one singular value, and it is never zero.
        return 1, math.inf


BUILT_IN: dict[str, Statistic] = {
    statistic.name: statistic
    for statistic in (
        Eigenvalue(1),
        Eigenvalue(-1),
        Radius(),
        Gap(),
        Spacing(),
        Trace(),
        Ipr(),
        Condition(),
    )
}
