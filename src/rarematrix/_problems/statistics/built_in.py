"""The statistics that have a name. The command line and the configuration offer `BUILT_IN`."""

import math
from dataclasses import replace

from rarematrix._kernel.model import Measure, Model, Reading
from rarematrix._problems.bounds import eigenvalue_bounds, squares_bounds, trace_bounds
from rarematrix._problems.statistics.base import Statistic


class Compiled(Statistic):
    """The kernel reads it from the eigenvalues, under its own name unless ``reading`` differs."""

    degree = 1.0
    shift_gain: float | None = None
    """See `Measure` for both."""

    @property
    def reading(self) -> str:
        return self.name

    def measure(self, model: Model) -> Measure:
        return Measure(Reading[self.reading.upper()], self.rank, self.degree, self.shift_gain)

    def bounds(self, model: Model) -> tuple[float, float]:
        return 0, math.inf if squares_bounds(model) is None else eigenvalue_bounds(model, 1)[1]


class Eigenvalue(Compiled):
    """The K-th from the top (rank K) or the bottom (-K); without symmetry, by real part."""

    reading = "eigenvalue"
    shift_gain = 1.0

    def __init__(self, rank: int) -> None:
        self.rank, self.least_size = rank, abs(rank)
        self.name = ("largest" if rank > 0 else "smallest") + f":{abs(rank)}" * (abs(rank) > 1)

    def bounds(self, model: Model) -> tuple[float, float]:
        return eigenvalue_bounds(model, self.rank)


class Spacing(Compiled):
    """The distance between the two largest eigenvalues."""

    name = "spacing"
    shift_gain = 0.0
    least_size = 2

    def has_atoms(self, model: Model) -> bool:
        """The two of a complex pair have one real part."""
        return super().has_atoms(model) or not model.hermitian


class Radius(Compiled):
    """The largest modulus of an eigenvalue."""

    name = "radius"

    def bounds(self, model: Model) -> tuple[float, float]:
        return (0, math.inf) if squares_bounds(model) is None else eigenvalue_bounds(model, 1)


class Gap(Compiled):
    """The smallest modulus of an eigenvalue."""

    name = "gap"

    def bounds(self, model: Model) -> tuple[float, float]:
        return (0, math.inf) if squares_bounds(model) is None else eigenvalue_bounds(model, -1)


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
        if Gap().bounds(model)[1] == 0:
            return math.inf, math.inf
        return 1, 1 if min(model.shape) == 1 and not model.has_atoms else math.inf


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
