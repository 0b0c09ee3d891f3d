"""Sparse matrices, with their indices checked.

SciPy's compiled routines trust the indices. One that is out of range moves its entry to another
place, or crashes the process.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError


def sizes(numbers: Sequence[Any] | NDArray[Any]) -> tuple[int, ...]:
    """The sizes or counts that a file states, perhaps as floats or as text."""
    for number in map(float, numbers):
        if number < 0 or not number.is_integer():
            raise ValueError(f"it states a size of {number:g}")
    return tuple(int(float(number)) for number in numbers)


def summed(
    shape: tuple[int, ...], rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]
) -> Any:
    """The sparse array of these entries, with repeats added up. Rows and columns count from 1."""
    from scipy import sparse

    indices = []
    for kind, numbers, size in zip(("row", "column"), (rows, columns), shape, strict=True):
        valid = (numbers >= 1) & (numbers <= size) & (numbers == np.floor(numbers))
        if not valid.all():
            raise ValueError(
                f"it has {size} {kind}s, but an entry in {kind} {numbers[~valid][0]:g}"
            )
        indices.append(numbers.astype(np.int64) - 1)
    matrix = sparse.coo_array((values, (indices[0], indices[1])), shape=(shape[0], shape[1]))
    matrix.sum_duplicates()
    return matrix


def from_triplets(
    shape: tuple[int, ...], rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any]
) -> Any:
    """The sparse array of a file that must list each entry once. Rows and columns count from 1."""
    matrix = summed(shape, rows, columns, values)
    if matrix.nnz < len(values):
        raise InputError(
            "it lists an entry twice; give each once, and only one triangle if the file's header "
            "calls the matrix symmetric"
        )
    return matrix


def dense(matrix: Any) -> NDArray[Any]:
    """The array of a sparse matrix in any of SciPy's layouts."""
    try:
        # Copying checks the layouts that have no index pointer. It also spares the caller's
        # matrix, which check_format may alter.
        matrix = matrix.copy()
        if hasattr(matrix, "indptr"):
            matrix.check_format(full_check=True)
            # SciPy leaves out this check if the pointer ends at zero.
            if (np.diff(matrix.indptr) < 0).any():
                raise ValueError("its index pointer decreases")
        return np.asarray(matrix.toarray())
    except ValueError as error:
        raise InputError(f"it is not a valid sparse matrix ({error})") from None
