"""What the growth kernel is told, and what it reports. stage.h holds the same records in C."""

import math
import struct
from dataclasses import dataclass, fields, replace
from enum import IntEnum
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rarematrix._kernel.arrays import Counts, Floats
from rarematrix._kernel.growth.laws import Mixture, Table
from rarematrix._kernel.model import Model

BLOCK = 8
"""Matrices that share a stream of random numbers, and so are worked on together."""

MARGIN = 1e-10
"""Share by which the diagonal of sI - A is shrunk where ties can occur. Rounding in a carried
inverse is a hundred times less, so a matrix on the threshold stays out."""

OFF_CENTRE = 0.1
"""From this mean on, in standard deviations, nonzero entries add up instead of cancelling."""

REPORT = np.dtype(
    [
        ("ln_weight", float),  # of the whole stage
        ("pivot", float),  # M_ii - q of the last row; the next three and `row_...` are of it too
        ("form", float),  # q = a'Ha
        ("tried_form", float),  # q of one try, whatever its weight
        ("concentration", float),  # sum of the squares of the tries' shares of the weight
        ("nonzero", float),  # pairs in the matrix
        ("row_nonzero", float),
        ("row_squares", float),
        ("least_pivot", float),  # of the new rows, as a share of the diagonal entry
        ("moved", float),  # redraws that changed a row
    ]
)
Reports = NDArray[Any]


def triangle(size: int) -> int:
    """Entries in a lower triangle."""
    return size * (size + 1) // 2


class Proposal(IntEnum):
    """How a whole row is drawn. row.h has the first two, and cholesky.h the others."""

    PLAIN = 0
    TILTED = 1
    GAUSSIAN = 2
    BALL = 3


@dataclass(frozen=True)
class Stage:
    """Move matrices of size ``start``, then grow them to size ``end``.

    A *try* is one proposal for a row, and q = a'Ha is the part of its diagonal's room that the
    row's other entries a use up. If the two sizes are equal, no row is added. The wall of the last
    row, which tempering has lifted, is lowered instead.
    """

    start: int = 0
    end: int = 0
    proposal: int = Proposal.PLAIN
    tries: int = 1
    """For each new row."""
    visits: int = 0
    """Rows that are moved."""
    redraws: int = 0
    """How many of the visits redraw their row. With GAUSSIAN and BALL, all do."""
    redraw_tries: int = 2
    """For each redraw, with the present row."""
    entrywise: bool = False
    """Whether each visit also moves single entries."""
    tilt: float = 0.0
    """t, in F(s - q) ~ exp(-tq)."""
    density: float = 1.0
    """The share of nonzero entries off the diagonal, in the target."""
    thinned: float = 1.0
    """The same in a PLAIN try."""
    shrink: float = 1.0
    """The width of a PLAIN try's entries over that of their law, which must be centred normal."""
    centre: float = 0.0
    variance: float = 1.0
    """With ``centre``, the normal law that a TILTED try takes for the entries still to come."""
    lift_before: float = 0.0
    """By how much the wall of the last row is raised, during the moves."""
    lift_after: float = 0.0
    """The same at the end."""
    target_pairs_before: float = 0.0
    stiffness_before: float = 0.0
    """During the moves, the target has the factor exp(-stiffness (pairs - target pairs)^2 / 2),
    which steers the number of nonzero pairs towards one that is fixed.
    """
    target_pairs_after: float = 0.0
    stiffness_after: float = 0.0
    """The same at the end. An infinite stiffness fixes the number of pairs."""

    def continued(self, end: int) -> Self:
        """A stage with the same settings, which starts where this one ends."""
        return replace(
            self,
            start=self.end,
            end=end,
            lift_before=self.lift_after,
            target_pairs_before=self.target_pairs_after,
            stiffness_before=self.stiffness_after,
        )

    def packed(self) -> bytes:
        """As the C struct, which has the same fields in the same order."""
        return _STAGE.pack(*vars(self).values())

    @property
    def fixes_pairs(self) -> bool:
        """Whether it must end with exactly the target number of nonzero pairs."""
        return self.stiffness_after == math.inf

    @property
    def steps(self) -> int:
        """Entries of one matrix that are moved or drawn."""
        return max(self.visits * self.start + triangle(self.end) - triangle(self.start), 1)


_STAGE = struct.Struct("".join("d" if each.type is float else "i" for each in fields(Stage)))


@dataclass(frozen=True, eq=False)
class Setup:
    """The matrices mean + scale * X with lambda_1 < wall. The kernel holds X."""

    size: int
    wall: float
    margin: float
    diagonal: Table
    negated_diagonal: Table
    off_diagonal: Table
    mixture: Mixture
    mean: Floats | None
    scale: Floats | None
    order: Counts
    """The model's row in each place. Rows that cannot give way to the others come first."""
    can_order: bool

    @classmethod
    def of(cls, model: Model, wall: float) -> Self:
        """Rows with a fixed diagonal go first, and among equals the most strongly coupled."""
        order, mean, scale = np.arange(model.rows), None, None
        if not model.entries_are_alike:
            mean, scale = model.entry_means, model.entry_scales
            coupling = (mean**2).sum(axis=1) - mean.diagonal() ** 2
            order = np.lexsort([-coupling, scale.diagonal() != 0])
            mean, scale = (
                np.ascontiguousarray(given[np.ix_(order, order)], float) for given in (mean, scale)
            )
        diagonal, off_diagonal = Table.of(model.diagonal), Table.of(model.off_diagonal)
        negated = diagonal if scale is None else Table.of(model.diagonal.negated())
        margin = MARGIN if model.has_atoms or scale is not None else 0.0
        return cls(
            model.rows, wall, margin, diagonal, negated, off_diagonal, Mixture.of(off_diagonal),
            mean, scale, order, entries_can_order(model),
        )  # fmt: skip

    @cached_property
    def free(self) -> NDArray[np.bool_]:
        """For each place of a lower triangle, whether it is random and off the diagonal."""
        rows, columns = np.tril_indices(self.size)
        return np.asarray(
            (rows != columns) & (self.scale is None or self.scale[rows, columns] != 0)
        )

    def places(self, size: int) -> int:
        """The random pairs among the first so many rows."""
        return int(np.count_nonzero(self.free[: triangle(size)]))


def entries_can_order(model: Model) -> bool:
    """Whether matrices can fall into kinds with barriers between them, by their pairs' law.

    The event is convex, so with a concave ln p they cannot. Nor does an atom at zero part them, if
    the other entries have mean zero: a row then loses its entries one by one.
    """
    law = Table.of(model.off_diagonal)
    shifted = bool(np.tril(model.entry_means, -1).any())
    aligned = shifted or abs(law.centre) > OFF_CENTRE * law.scale
    return model.off_diagonal_count * law.density > 0 and (
        law.has_peaks or (law.has_atom and aligned)
    )
