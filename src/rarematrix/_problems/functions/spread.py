"""Which differences between a function's matrices are rounding. Each entry is judged alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from rarematrix._problems.functions.calling import Matrix

ROUNDING = 1e-11
"""The share of an entry's variation that is taken for rounding in a typical matrix."""

LATE_ROUNDING = 1e-6
"""The same for a rare matrix, which may be ill-conditioned."""

LAST_BITS = 256 * float(np.finfo(np.float64).eps)
"""The share of an entry's own value that is rounding, however little the entry varies."""

SPILL = 0.01
"""A rotation spills rounding into entries that should be zero. So entry [i, j] is taken to vary by
at least this share of the steadier of [i, i] and [j, j]."""


class Spread:
    """The median of each entry over typical matrices, and its variation.

    That is the lower quartile of its changes, which neither a heavy tail nor an occasional huge
    value inflates.
    """

    def __init__(self, typical: Sequence[Matrix]) -> None:
        self.centre = np.sort(typical, axis=0)[len(typical) // 2]
        changes = np.abs(np.diff(typical, axis=0))
        self.variation = np.sort(changes, axis=0)[len(changes) // 4]

    def apart(self, matrix: Matrix, other: Matrix, share: float = ROUNDING) -> NDArray[np.bool_]:
        """The entries in which the other differs from the matrix by more than rounding."""
        scale = self.variation + np.abs(matrix - self.centre)
        if len(scale) == len(scale.T):
            scale = np.maximum(scale, SPILL * np.minimum.outer(scale.diagonal(), scale.diagonal()))
        return np.asarray(np.abs(matrix - other) > share * scale + LAST_BITS * np.abs(matrix))
