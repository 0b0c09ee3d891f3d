"""A given matrix, from a file or from memory: square, real and finite, or else refused."""

import io
import os
from pathlib import Path

import numpy as np

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import arrays, cells, tables
from rarematrix._problems.matrix_files.arrays import Floats

__all__ = ["checked_matrix", "read_matrix"]


def checked_matrix(key: str, given: object, symmetric: bool) -> Floats:
    """A new array from an array, nested lists, a DataFrame or a SciPy sparse matrix."""
    try:
        return arrays.matrix(given, symmetric)
    except InputError as error:
        raise InputError(f"{key}: {error}") from None


def read_matrix(key: str, path: str | os.PathLike[str], symmetric: bool) -> Floats:
    """The matrix in a text or .npy file. The content tells the format, whatever the file's name."""
    try:
        content = Path(path).read_bytes()
    except OSError as error:
        raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None
    try:
        if content.startswith(np.lib.format.MAGIC_PREFIX):
            return arrays.matrix(_saved_array(content), symmetric)
        return tables.matrix(*cells.split(cells.decode(content)), symmetric)
    except InputError as error:
        raise InputError(f"{key}: {path}: {error}") from None


def _saved_array(content: bytes) -> object:
    try:
        return np.load(io.BytesIO(content), allow_pickle=False)
    except Exception as error:  # A damaged header raises errors of many kinds.
        raise InputError(
            f"it is damaged, or holds Python objects ({error}); save an array of floats"
        ) from None
