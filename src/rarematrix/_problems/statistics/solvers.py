"""Statistics that the slower kernel computes from scratch at every step.

LAPACK is called directly: at these sizes NumPy's wrappers cost more than the work.
"""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from rarematrix._kernel.model import HUGE, Floats, Matrix, Model


def _checked(outputs: Any) -> Any:
    if outputs[-1]:
        raise ArithmeticError("LAPACK did not converge on a sampled matrix")
    return outputs


def _singular_values(matrix: Matrix) -> Any:
    solve: Any = lapack.zgesvd if matrix.dtype.kind == "c" else lapack.dgesvd
    return _checked(solve(matrix, compute_uv=0))[1]


def spectrum(model: Model, entries: Floats) -> Any:
    """The real parts of the eigenvalues, ascending."""
    if model.is_factor:
        # From G, for forming G G* would lose the small eigenvalues.
        return _singular_values(model.factor(entries))[::-1] ** 2
    if not model.hermitian:
        return np.sort(_checked(lapack.dgeev(entries, compute_vl=0, compute_vr=0))[0])
    matrix = model.matrix(entries)
    solve: Any = lapack.zheev if matrix.dtype.kind == "c" else lapack.dsyev
    return _checked(solve(matrix, compute_v=0))[0]


def ipr(model: Model, entries: Floats) -> float:
    """The sum of |v_i|^4 over the unit eigenvector with the largest real part."""
    matrix = model.matrix(entries)
    if model.hermitian:
        solve: Any = lapack.zheev if matrix.dtype.kind == "c" else lapack.dsyev
        vector = _checked(solve(matrix))[1][:, -1]
    else:
        values, vectors = np.linalg.eig(matrix)
        vector = vectors[:, values.real.argmax()]
    squares = (vector * vector.conj()).real
    return float(squares @ squares)


def condition(model: Model, entries: Floats) -> float:
    """The ratio of the extreme singular values; infinite where the smaller is only rounding."""
    values = _singular_values((model.factor if model.is_factor else model.matrix)(entries))
    if values[-1] <= 1e-15 * values[0]:
        return HUGE
    return float((values[0] / values[-1]) ** (2 if model.is_factor else 1))
