"""P(all eigenvalues negative) for the GOE, by the package flatwalk and `numpy.linalg.eigvalsh`.

It makes the paper's random walk in one entry. flatwalk needs a range, which it is given from
the size alone, and reports no error, so that comes from the scatter over seeds.
"""

import math
import time

import flatwalk
import numpy as np
from numpy.typing import NDArray
from scipy.special import logsumexp

Matrix = NDArray[np.float64]

BIN_WIDTH = 0.2


def _propose(matrix: Matrix, rng: np.random.Generator) -> tuple[Matrix, float]:
    """A symmetric step. The ensemble's density enters as the ratio of the proposal."""
    i, j = divmod(int(rng.random() * matrix.size), len(matrix))
    variance = 1.0 if i == j else 0.5
    old = matrix[i, j]
    new = old + math.sqrt(variance) * rng.standard_normal()
    moved = matrix.copy()
    moved[i, j] = moved[j, i] = new
    return moved, (old * old - new * new) / (2 * variance)


def estimate(size: int, steps: int, seed: int) -> tuple[float, float]:
    """ln P, and the seconds that it took."""
    below, above = math.ceil(6 / size / BIN_WIDTH), math.ceil((math.sqrt(2 * size) + 2) / BIN_WIDTH)
    bins = flatwalk.Bin1D(-below * BIN_WIDTH, above * BIN_WIDTH, below + above)
    start = time.process_time()
    result = flatwalk.WLDriver(flatwalk.WLConfig(bins, log_level="ERROR")).run(
        np.eye(size),
        lambda matrix: 0.0,
        lambda matrix: np.linalg.eigvalsh(matrix)[-1],
        _propose,
        max_trials=steps,
        rng=np.random.default_rng(seed),
    )
    return float(logsumexp(result.g[:below]) - logsumexp(result.g)), time.process_time() - start
