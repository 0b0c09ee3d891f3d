"""Which differences between a function's matrices are rounding.

Each entry is judged on its own scale. With one tolerance for the whole matrix, a single huge entry
would hide real differences among the others.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rarematrix._problems.functions.calling import Matrix

TYPICAL_ROUNDING = 1e-11
"""The share of an entry's variation that is taken for rounding in a typical matrix. It leaves the
function's own arithmetic five of a float's sixteen digits to lose."""

RARE_ROUNDING = 1e-6
"""The same for a rare matrix, which may be ill-conditioned and lose more."""

LAST_BITS = 256 * float(np.finfo(np.float64).eps)
"""The share of an entry's own value that is rounding, however little the entry varies."""

SHARE_OF_DIAGONAL = 0.01
"""Entry [i, j] is taken to vary by at least this share of the steadier of [i, i] and [j, j].
A rotation leaves rounding in entries that should be zero, and those have no scale of their own."""


class Spread:
    """Where each entry lies in typical matrices, and how much it varies.

    Attributes:
        centre: The median of each entry.
        variation: The lower quartile of its changes from one matrix to the next. Unlike a standard
            deviation, that is inflated by neither a heavy tail nor an occasional huge value.
    """

    def __init__(self, typical: Sequence[Matrix]) -> None:
        self.centre = np.sort(typical, axis=0)[len(typical) // 2]
        changes = np.abs(np.diff(typical, axis=0))
        self.variation = np.sort(changes, axis=0)[len(changes) // 4]

    def differing(
        self, matrix: Matrix, other: Matrix, rounding: float = TYPICAL_ROUNDING
    ) -> NDArray[np.bool_]:
        """A mask of the entries in which the other differs from the matrix by more than rounding.

        ``rounding`` is a share of each entry's variation plus its distance from its centre.
        """
        scale = self.variation + np.abs(matrix - self.centre)
        rows, columns = scale.shape
        if rows == columns:
            steadier = np.minimum.outer(scale.diagonal(), scale.diagonal())
            scale = np.maximum(scale, SHARE_OF_DIAGONAL * steadier)
        return np.asarray(np.abs(matrix - other) > rounding * scale + LAST_BITS * np.abs(matrix))
