"""A given matrix, from a file or from memory: finite and of the form asked for, or else refused."""

import io
import os

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import arrays, cells, tables
from rarematrix._problems.matrix_files.arrays import Demands, Matrix

__all__ = ["checked_matrix", "read_matrix"]

MAX_BYTES = 100_000_000
"""Room for the largest matrix with every digit, in any encoding."""


def checked_matrix(
    key: str, given: object, symmetric: bool, *, square: bool = True, real: bool = True
) -> Matrix:
    """A new array from an array, nested lists, a DataFrame or a SciPy sparse matrix."""
    try:
        return arrays.matrix(given, Demands(symmetric, square, real))
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def read_matrix(
    key: str,
    path: str | os.PathLike[str],
    symmetric: bool,
    *,
    square: bool = True,
    real: bool = True,
) -> Matrix:
    """The matrix in a text or .npy file. The content tells the format, whatever the file's name."""
    demands = Demands(symmetric, square, real)
    try:
        with open(path, "rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None
    try:
        if len(content) > MAX_BYTES:
            raise arrays.too_large(f"it has over {MAX_BYTES // 10**6} MB")
        if content.startswith(np.lib.format.MAGIC_PREFIX):
            return arrays.matrix(_saved_array(content), demands)
        return tables.matrix(*cells.split(cells.decode(content)), demands)
    except InputError as error:
        raise InputError(f"{key}: {path}: {error}") from None


def _saved_array(content: bytes) -> object:
    try:
        return np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # A damaged header raises errors of many kinds.
        raise InputError(
            f"it is damaged, or holds Python objects ({error}); save an array of floats"
        ) from None
