"""The Matrix Market format: a banner, a line of sizes, and then a line for each entry.

SciPy's reader is not used, because it cuts a number short at a character that it does not expect,
takes an index written 2.0 for two numbers, and overlooks missing and extra numbers.
"""

import re
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import limits, sparse_matrices

BANNER = re.compile(r"^[ \t]*%+[ \t]*MatrixMarket(.*)", re.IGNORECASE | re.MULTILINE)

_NUMBER = re.compile(r"[-+]?(\d++\.?\d*|\.\d+)([ed][-+]?\d+)?", re.ASCII)
_NUMBERS_IN_A_VALUE = {
    "pattern": 0,
    "real": 1,
    "double": 1,
    "integer": 1,
    "unsigned-integer": 1,
    "complex": 2,
}
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")


def read(text: str) -> Any:
    """The matrix as a sparse array."""
    layout, field, symmetry = _banner(text)
    stated, *lines = _lines_of_numbers(text)
    width = _NUMBERS_IN_A_VALUE[field]
    if len(stated) != (3 if layout == "coordinate" else 2):
        raise ValueError(f"its line of sizes does not fit the layout {layout!r}")
    sizes = sparse_matrices.sizes(stated)
    shape = sizes[:2]
    limits.check_shape(shape)
    if symmetry != "general" and shape[0] != shape[1]:
        raise ValueError(f"it is called {symmetry}, but is not square")

    if layout == "coordinate":
        numbers = _table(lines, sizes[2], 2 + width)
        rows, columns, parts = numbers[:, 0], numbers[:, 1], numbers[:, 2:]
    else:
        rows, columns = _places_in_array(shape, symmetry)
        parts = _table(lines, len(rows), width)
    values = _values(parts, field)
    if symmetry != "general":
        rows, columns, values = _with_other_triangle(rows, columns, values, symmetry)
    return sparse_matrices.from_triplets(shape, rows, columns, values)


def _banner(text: str) -> tuple[str, str, str]:
    """The layout, the field of numbers and the symmetry."""
    words = BANNER.findall(text)[0].lower().split()
    match words:
        case ["matrix", "coordinate" | "array" as layout, field, symmetry, *_]:
            if field in _NUMBERS_IN_A_VALUE and symmetry in _SYMMETRIES:
                return layout, field, symmetry
    raise ValueError(
        f"its banner says {' '.join(words)[:60]!r}, and not, say, 'matrix coordinate real general'"
    )


def _lines_of_numbers(text: str) -> list[list[float]]:
    lines = []
    for line in text.lower().splitlines():
        words = line.split()
        if not words or words[0].startswith("%"):
            continue
        if not all(map(_NUMBER.fullmatch, words)):
            raise InputError(
                f"{line.strip()[:60]!r} is not a line of finite numbers like -1234.5 or 1e-3"
            )
        lines.append([float(word.replace("d", "e")) for word in words])
    if not lines:
        raise ValueError("it has no line of sizes")
    return lines


def _table(lines: list[list[float]], count: int, width: int) -> NDArray[np.float64]:
    if len(lines) != count or any(len(line) != width for line in lines):
        raise ValueError(f"its header calls for {count} lines of {width} numbers")
    return np.array(lines, float).reshape(count, width)


def _places_in_array(shape: tuple[int, ...], symmetry: str) -> tuple[NDArray[Any], NDArray[Any]]:
    """The rows and columns, from 1, of the entries that an array lists column by column."""
    listed = np.ones(shape, bool)
    if symmetry == "skew-symmetric":
        listed = np.tril(listed, -1)
    elif symmetry != "general":
        listed = np.tril(listed)
    columns, rows = np.nonzero(listed.T)
    return rows + 1, columns + 1


def _values(parts: NDArray[np.float64], field: str) -> NDArray[Any]:
    if field == "pattern":
        return np.ones(len(parts))
    if field == "complex":
        return np.array([complex(real, imaginary) for real, imaginary in parts])
    return parts[:, 0]


def _with_other_triangle(
    rows: NDArray[Any], columns: NDArray[Any], values: NDArray[Any], symmetry: str
) -> tuple[NDArray[Any], NDArray[Any], NDArray[Any]]:
    """The listed entries, and the mirror image of each that is off the diagonal."""
    images = {"symmetric": values, "skew-symmetric": -values, "hermitian": values.conj()}[symmetry]
    on_diagonal = rows == columns
    if (images != values)[on_diagonal].any():
        raise ValueError(f"its diagonal is not that of a {symmetry} matrix")
    return (
        np.concatenate([rows, columns[~on_diagonal]]),
        np.concatenate([columns, rows[~on_diagonal]]),
        np.concatenate([values, images[~on_diagonal]]),
    )
