"""What a file holds, by name. Its content tells the format, whatever the file is called."""

import gzip
import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from rarematrix._inputs import InputError, suggestion
from rarematrix._problems.matrix_files import cells
from rarematrix._problems.matrix_files.arrays import check_shape, too_large
from rarematrix._problems.matrix_files.cells import Cell, Table

MAX_BYTES = 100_000_000
"""Room for the largest matrix with every digit, in any encoding."""

Held = dict[str, Any]
"""Arrays, sparse matrices and tables of cells. The only one of a format without names is ''."""

_PLAIN_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?", re.ASCII)
_UNREAD = {
    b"MATLAB 7.3": "it is a MATLAB file of version 7.3; save it with the option -v7",
    b"\x89HDF": "it is an HDF5 file; save the matrix as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "it is an old or a locked Excel workbook; save it as plain .xlsx",
}


def _check_bytes(count: int) -> None:
    if count > MAX_BYTES:
        raise too_large(f"it holds over {MAX_BYTES // 10**6} MB")


def held(content: bytes) -> Held:
    _check_bytes(len(content))
    for start, refusal in _UNREAD.items():
        if content.startswith(start):
            raise InputError(refusal)
    for start, kind, reader in _READERS:
        if re.match(start, content, re.DOTALL):
            try:
                return reader(content)
            except InputError:
                raise
            except Exception as error:  # Damage raises errors of many kinds.
                raise InputError(f"it is damaged, or is no {kind} ({error})") from None
    text = cells.decode(content)
    if re.match(r"\s*%+\s*MatrixMarket", text, re.IGNORECASE):
        return _matrix_market(text)
    _, *parts = re.split(r"(?m)^# name: (\w+)\s+# type: ", text)  # Octave's own format
    if len(parts) > 2:
        return {k: cells.split(f"# {v}") for k, v in zip(parts[::2], parts[1::2], strict=True)}
    return {"": cells.split(text)}


def _gzip(content: bytes) -> Held:
    return held(gzip.GzipFile(fileobj=io.BytesIO(content)).read(MAX_BYTES + 1))


def _npy(content: bytes) -> Held:
    try:
        return {"": np.load(io.BytesIO(content), allow_pickle=False)}
    except ValueError as error:
        raise InputError(
            f"it is damaged, or holds Python objects ({error}); save an array of floats"
        ) from None


def _archive(content: bytes) -> Held:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        _check_bytes(sum(member.file_size for member in archive.infolist()))
        names = archive.namelist()
        if "xl/workbook.xml" in names:
            return _workbook(content)
        if not all(name.endswith(".npy") for name in names):
            raise InputError("it is an archive or a spreadsheet, but not .npz or .xlsx; save it so")
        if {"format.npy", "shape.npy", "data.npy"} <= set(names):
            from scipy import sparse

            return {"": sparse.load_npz(io.BytesIO(content))}
        found = {name.removesuffix(".npy"): archive.read(name) for name in names}
    # Names are often saved beside the matrix as Python objects, which are never loaded.
    return {name: _npy(data)[""] for name, data in found.items() if b"'|O'" not in data[:128]}


def _workbook(content: bytes) -> Held:
    import pandas as pd

    sheets = pd.read_excel(io.BytesIO(content), None, header=None, dtype=object, na_filter=False)
    return {
        str(name): Table.of_sheet(
            [
                [Cell.of_value(value, line, field) for field, value in enumerate(row, 1)]
                for line, row in enumerate(sheet.to_numpy().tolist(), 1)
            ]
        )
        for name, sheet in sheets.items()
    }


def _matlab(content: bytes) -> Held:
    from scipy.io import loadmat

    def members(name: str, value: Any) -> Iterator[tuple[str, Any]]:
        if not isinstance(value, np.ndarray) or not value.dtype.hasobject:
            yield name, value
        elif value.dtype.names and value.size == 1:
            for field in value.dtype.names:
                yield from members(f"{name}.{field}", value[field].item())
        else:
            for k, item in enumerate(value.ravel("F").reshape(-1, 1), 1):
                yield from members(f"{name}.{k}", item if value.dtype.names else item[0])

    stream: Any = io.BytesIO(content)
    variables = loadmat(stream).items()
    return dict(pair for k, v in variables if not k.startswith("__") for pair in members(k, v))


def _matrix_market(text: str) -> Held:
    from scipy.io import mminfo, mmread

    banner, *rest = (" ".join(line.split()) for line in text.lower().splitlines() if line.strip())
    lines = [line for line in rest if not line.startswith("%")]
    # SciPy cuts a number short at a strange character, and overlooks missing and extra ones.
    for line in lines:
        if not all(map(_PLAIN_NUMBER.fullmatch, line.split())):
            raise InputError(f"{line[:60]!r} is not a line of finite numbers like -1234.5 or 1e-3")
    kind = re.sub(r"\S*integer", "real", banner.partition("matrixmarket")[2])
    content = "\n".join([f"%%MatrixMarket{kind}", *lines, ""]).encode()
    try:
        rows, columns, count, layout, field, symmetry = mminfo(io.BytesIO(content))
        check_shape((rows, columns))
        if layout == "array" and symmetry != "general":
            count = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
        width = 2 * (layout == "coordinate") + {"pattern": 0, "complex": 2}.get(field, 1)
        if [len(line.split()) for line in lines[1:]] != [width] * min(count, len(lines)):
            raise ValueError(f"its header calls for {count} lines of {width} numbers")
        matrix: Any = mmread(io.BytesIO(content))
    except InputError:
        raise
    except (ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"it is not a valid Matrix Market file ({error})") from None
    if not isinstance(matrix, np.ndarray) and matrix.tocsr().nnz < matrix.nnz:
        raise InputError("it lists an entry twice; a symmetric file must hold only one triangle")
    return {"": matrix}


_READERS: tuple[tuple[bytes, str, Callable[[bytes], Held]], ...] = (
    (rb"\x1f\x8b", "gzip file", _gzip),
    (rb"\x93NUMPY", "array of NumPy", _npy),
    (rb"PK\x03\x04", "spreadsheet or archive of NumPy", _archive),
    (rb"MATLAB 5", "MATLAB file", _matlab),
    (rb"[\x00-\x34]\0\0\0..\0\0..\0\0[\0\1]\0\0\0", "MATLAB file of version 4", _matlab),
)


def _is_matrix(item: Any, square: bool) -> bool:
    """Whether it is more than a number, a vector, a list of names or a note."""
    if isinstance(item, Table):
        return sum(sum(cell.is_number for cell in row) > 1 for row in item.rows) > 1
    shape = np.shape(item)
    sides = len(shape) > 1 and min(shape) > 1 and not (square and len(set(shape)) == len(shape))
    return sides and item.dtype.kind in "biufc"


def chosen(found: Held, name: str, square: bool, file: str) -> str:
    """The name if the file has it, and without one that of the only matrix."""
    if "" in found and name:
        raise InputError(f"it holds one matrix, which has no name; leave out ':{name}'")
    if not found:
        raise InputError("it holds no numbers, or only Python objects; save an array of floats")
    if name:
        if name not in found:
            raise InputError(f"it holds nothing named {name!r}; {suggestion(name, found)}")
        return name
    names = [key for key, item in found.items() if len(found) == 1 or _is_matrix(item, square)]
    if len(names) == 1:
        return names[0]
    what = "several matrices:" if names else f"no {'square ' * square}matrix among"
    names = names or list(found)
    raise InputError(f"it holds {what} {', '.join(names)}; choose one, as in {file}:{names[0]}")
