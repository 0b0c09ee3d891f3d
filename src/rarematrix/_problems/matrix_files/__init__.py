"""A given matrix, from a file or from memory: finite and of the form asked for, or else refused."""

import os

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import arrays, contents, edge_lists, formats, limits, tables
from rarematrix._problems.matrix_files.arrays import Demands, Matrix
from rarematrix._problems.matrix_files.cells import Table
from rarematrix._problems.matrix_names import file_and_name

__all__ = ["checked_matrix", "read_matrix"]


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
    """The matrix in a file. ``web.mat:A`` chooses one of several."""
    demands, (file, name) = Demands(symmetric, square, real), file_and_name(path)
    try:
        with open(file, "rb") as stream:
            content = stream.read(limits.MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"{key}: cannot read {path}: {error.strerror}") from None
    try:
        found = formats.read(content, name)
        name = contents.chosen(found, name, square, file.name)
        if isinstance(found[name], Table):
            return _from_table(found[name], demands, str(file), name)
        return arrays.matrix(found[name], demands)
    except InputError as error:
        raise InputError(f"{key}: {path}: {error}") from None


def _from_table(table: Table, demands: Demands, file: str, sheet: str) -> Matrix:
    """The matrix in a table. An edge list is refused with the code that converts it."""
    try:
        if edge_lists.is_headed(table):
            raise InputError("its header is that of a list of links; if it is none, rename that")
        return tables.matrix(table, demands)
    except InputError as error:
        if advice := edge_lists.advice(table, file, sheet, demands.symmetric):
            raise InputError(f"{error}.\n{advice}") from None
        raise
