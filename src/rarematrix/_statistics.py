"""Statistics that the slower kernel computes from scratch at every step.

LAPACK is called directly: at these sizes NumPy's wrappers cost more than the work.
"""

import math
import numbers
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import lapack

from rarematrix._ensembles import Family, Matrix
from rarematrix._inputs import InputError
from rarematrix._kernel.model import Floats, Model

HUGE = 1e300
"""Stands for an infinite value, so that an edge can still be put below it."""


def _checked(outputs: Any) -> Any:
    if outputs[-1]:
        raise ArithmeticError("LAPACK did not converge on a sampled matrix")
    return outputs


def _singular_values(matrix: Matrix) -> Any:
    solve: Any = lapack.zgesvd if matrix.dtype.kind == "c" else lapack.dgesvd
    return _checked(solve(matrix, compute_uv=0))[1]


def _spectrum(family: Family, entries: Floats) -> Any:
    """The real parts of the eigenvalues, ascending."""
    if family.factor is not None:
        # From G, for forming G G* would lose the small eigenvalues.
        return _singular_values(family.factor(entries))[::-1] ** 2
    if not family.hermitian:
        return np.sort(_checked(lapack.dgeev(entries, compute_vl=0, compute_vr=0))[0])
    matrix = family.assemble(entries)
    solve: Any = lapack.zheev if matrix.dtype.kind == "c" else lapack.dsyev
    return _checked(solve(matrix, compute_v=0))[0]


def _spacing(family: Family, entries: Floats) -> Any:
    values = _spectrum(family, entries)
    return values[-1] - values[-2]


def _ipr(family: Family, entries: Floats) -> Any:
    """The sum of |v_i|^4 over the unit eigenvector with the largest real part."""
    matrix = family.assemble(entries)
    if family.hermitian:
        solve: Any = lapack.zheev if matrix.dtype.kind == "c" else lapack.dsyev
        vector = _checked(solve(matrix))[1][:, -1]
    else:
        values, vectors = np.linalg.eig(matrix)
        vector = vectors[:, values.real.argmax()]
    squares = (vector * vector.conj()).real
    return squares @ squares


def _condition(family: Family, entries: Floats) -> Any:
    """The ratio of the extreme singular values; infinite where the smaller is only rounding."""
    values = _singular_values((family.factor or family.assemble)(entries))
    if values[-1] <= 1e-15 * values[0]:
        return HUGE
    return (values[0] / values[-1]) ** (2 if family.factor else 1)


# Each with its degree and shift gain: the statistic of cA + tI is c^degree value + gain t.
_BUILT_IN: dict[str, tuple[Callable[[Family, Floats], Any], float, float]] = {
    "largest": (lambda family, entries: _spectrum(family, entries)[-1], 1, 1),
    "smallest": (lambda family, entries: _spectrum(family, entries)[0], 1, 1),
    "spacing": (_spacing, 1, 0),
    "ipr": (_ipr, 0, 0),
    "condition": (_condition, 0, math.nan),
}


def with_built_in(family: Family, name: str) -> Model:
    """The family's model, binned in a named statistic."""
    function, degree, shift_gain = _BUILT_IN[name]
    return replace(
        family.model,
        statistic=lambda entries: function(family, entries),
        degree=degree * (2 if family.factor else 1),
        shift_gain=shift_gain,
    )


def with_function(family: Family, name: str, function: Callable[[Matrix], float]) -> Model:
    """The family's model, binned in a user's function, which gets a copy of each matrix."""

    def statistic(entries: Floats) -> float:
        try:
            value: object = function(family.assemble(entries))
        except Exception as error:
            raise InputError(
                f"statistic: {name} raised {error!r} on the matrix\n{family.assemble(entries)}"
            ) from error
        if isinstance(value, np.ndarray | np.generic) and value.size == 1:
            value = value.item()
        if not isinstance(value, numbers.Real) or math.isnan(value):
            raise InputError(
                f"statistic: {name} returned {value!r}, but must return one real number that is "
                f"not NaN, on the matrix\n{family.assemble(entries)}"
            )
        return max(-HUGE, min(float(value), HUGE))

    return replace(family.model, statistic=statistic, degree=math.nan, shift_gain=math.nan)
