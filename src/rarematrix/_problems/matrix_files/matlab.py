"""MATLAB's ``.mat`` files before version 7.3.

From version 5 on, a file is a header and then a sequence of elements, each of which is a type, a
length and that many bytes. A variable is an element that holds further ones: its flags, its shape,
its name, and then its numbers or its members. It may be compressed as a whole.

SciPy's ``loadmat`` is not used, because its compiled code trusts these types and lengths. One wrong
byte can crash the process or keep it busy for minutes, and nothing bounds what it unpacks.
"""

import math
import struct
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import limits, sparse_matrices
from rarematrix._problems.matrix_files.contents import Contents, is_named

START_OF_VERSION_4 = rb"(?s)[\x00-\x34]\0\0\0..\0\0..\0\0[\0\1]\0\0\0"
"""That version has no signature. This is the header of a first variable: type, shape, complex."""

MAX_ARRAYS = 100_000
"""Variables, cells and fields that are looked at. This many take about two seconds."""

PREVIEW_BYTES = 4096
"""Enough of a compressed variable for its length and its name."""

_HEADER_BYTES, _TAG_BYTES = 128, 8
_PARTS_OF_A_FULL_ARRAY = 4  # Its flags, its shape, its name and its real numbers.
# The types of elements.
_NUMBER_TYPES = {
    1: "i1",
    2: "u1",
    3: "i2",
    4: "u2",
    5: "i4",
    6: "u4",
    7: "f4",
    9: "f8",
    12: "i8",
    13: "u8",
}
_ARRAY, _COMPRESSED = 14, 15
# The classes of arrays, which are the lowest byte of the flags, and two other bits of the flags.
_CELL, _STRUCT, _OBJECT, _TEXT, _SPARSE, _FUNCTION, _OPAQUE = 1, 2, 3, 4, 5, 16, 17
_NUMERIC = range(6, 16)
_LOGICAL, _COMPLEX = 0x200, 0x800


@dataclass(frozen=True)
class _Element:
    type: int
    data: memoryview
    byte_order: str

    def numbers(self) -> NDArray[Any]:
        if self.type not in _NUMBER_TYPES:
            raise ValueError(f"it has numbers of the unknown type {self.type}")
        code = _NUMBER_TYPES[self.type]
        return np.frombuffer(self.data, self.byte_order + code).astype(code, copy=False)


def _elements(data: memoryview, byte_order: str) -> Iterator[_Element]:
    position = 0
    while position < len(data):
        kind, length = struct.unpack_from(f"{byte_order}II", data, position)
        start = position + _TAG_BYTES
        if kind >> 16:  # Up to four bytes of data stand in the second half of the tag itself.
            kind, length, start, end = kind & 0xFFFF, kind >> 16, position + 4, start
        elif kind == _COMPRESSED:
            end = start + length
        else:
            end = start + _TAG_BYTES * math.ceil(length / _TAG_BYTES)
        if start + length > min(end, len(data)):
            raise ValueError("a part of it is cut short")
        yield _Element(kind, data[start : start + length], byte_order)
        position = end


class _Array:
    """The header of a variable, a cell or a field. ``parts`` yields the elements after it."""

    def __init__(self, element: _Element) -> None:
        if element.type != _ARRAY:
            raise ValueError(f"it has an element of type {element.type} in place of an array")
        self.parts = _elements(element.data, element.byte_order)
        self.flags = int(self.take().numbers()[0])
        self.kind = self.flags & 0xFF
        self.shape = () if self.kind == _OPAQUE else sparse_matrices.sizes(self.take().numbers())
        self.name = _text(self.take().data)

    def take(self) -> _Element:
        part = next(self.parts, None)
        if part is None:
            raise ValueError("an array lacks some of its parts")
        return part

    def check_end(self) -> None:
        if next(self.parts, None) is not None:
            raise ValueError("an array has more parts than its header states")


def _text(data: memoryview | bytes) -> str:
    return bytes(data).partition(b"\0")[0].decode("latin-1")


def read(content: bytes, name: str) -> Contents:
    """The arrays, with members named as ``P.A`` and ``C.1``. Only a named one is unpacked."""
    mark = content[_HEADER_BYTES - 2 : _HEADER_BYTES]
    if mark not in (b"IM", b"MI"):
        raise ValueError("its header does not state the order of bytes")
    variables = _elements(memoryview(content)[_HEADER_BYTES:], "<" if mark == b"IM" else ">")
    return _collected(_arrays(variables, name))


def _collected(arrays: Iterator[tuple[str, Any]]) -> Contents:
    found = list(islice(arrays, MAX_ARRAYS + 1))
    if len(found) > MAX_ARRAYS:
        raise InputError(f"it holds over {MAX_ARRAYS:,} arrays; save the matrix alone")
    return dict(found)


def _arrays(variables: Iterator[_Element], name: str) -> Iterator[tuple[str, Any]]:
    unpacked_bytes = 0
    for variable in variables:
        key, length = _preview(variable)
        if name and not _may_hold(key, name):
            yield key, None
        elif key:  # The variable without a name is the workspace of saved functions.
            unpacked_bytes += length
            limits.check_bytes(unpacked_bytes)
            yield from _members(key, _unpacked(variable, length))


def _may_hold(key: str, name: str) -> bool:
    """Whether the name is that of this variable, which may have dots itself, or of a member."""
    return is_named(key, name) or name.strip().startswith(f"{key.strip()}.")


def _preview(variable: _Element) -> tuple[str, int]:
    """The name of a variable and its length when unpacked, from its first bytes."""
    if variable.type != _COMPRESSED:
        return _Array(variable).name, len(variable.data)
    start = zlib.decompressobj().decompress(variable.data[:PREVIEW_BYTES], PREVIEW_BYTES)
    kind, length = struct.unpack_from(f"{variable.byte_order}II", start)
    header = _Element(kind, memoryview(start)[_TAG_BYTES:], variable.byte_order)
    return _Array(header).name, length


def _unpacked(variable: _Element, length: int) -> _Element:
    if variable.type != _COMPRESSED:
        return variable
    stream = zlib.decompressobj()
    data = stream.decompress(variable.data, _TAG_BYTES + length + 1)
    # The checksum is compared only at the end of the stream.
    if not stream.eof:
        raise ValueError("a compressed variable does not end where it should")
    return _Element(_ARRAY, memoryview(data)[_TAG_BYTES:], variable.byte_order)


def _members(key: str, element: _Element) -> Iterator[tuple[str, Any]]:
    """The array itself, or all that its cells or fields hold."""
    if not element.data:  # An empty cell or field may have no header.
        yield key, None
        return
    array = _Array(element)
    if array.kind in (_TEXT, _FUNCTION, _OPAQUE) or (array.kind == _CELL and 0 in array.shape):
        yield key, None
        return
    if _is_sparse(array, element):
        yield key, _sparse(array)
    elif array.kind in _NUMERIC:
        yield key, _values(array).reshape(array.shape, order="F")
    elif array.kind == _CELL:
        for k in range(math.prod(array.shape)):
            yield from _members(f"{key}.{k + 1}", array.take())
    elif array.kind in (_STRUCT, _OBJECT):
        yield from _fields(key, array)
    else:
        raise ValueError(f"it has an array of the unknown class {array.kind}")
    array.check_end()


def _is_sparse(array: _Array, element: _Element) -> bool:
    """Octave gives a sparse logical matrix the class of a full one, so only its parts show it."""
    if array.kind in _NUMERIC and array.flags & _LOGICAL:
        parts = _elements(element.data, element.byte_order)
        return any(islice(parts, _PARTS_OF_A_FULL_ARRAY, None))
    return array.kind == _SPARSE


def _fields(key: str, array: _Array) -> Iterator[tuple[str, Any]]:
    """The members of a struct or an array of structs. Names come first, padded to one width."""
    if array.kind == _OBJECT:
        array.take()  # The name of its class.
    width, names = int(array.take().numbers()[0]), array.take().data
    count = math.prod(array.shape)
    if not names or not count:
        yield key, None
        return
    for k in range(count):
        owner = key if count == 1 else f"{key}.{k + 1}"
        for start in range(0, len(names), width):
            yield from _members(f"{owner}.{_text(names[start : start + width])}", array.take())


def _complex(real: NDArray[Any], imaginary: NDArray[Any]) -> NDArray[Any]:
    if real.shape != imaginary.shape:
        raise ValueError("it has more real than imaginary parts, or fewer")
    values = real.astype(np.result_type(real, imaginary, np.complex64))
    values.imag = imaginary
    return values


def _values(array: _Array) -> NDArray[Any]:
    real = array.take().numbers()
    return _complex(real, array.take().numbers()) if array.flags & _COMPLEX else real


def _sparse(array: _Array) -> Any:
    """Its parts are the entries' rows, where each column starts among them, and the values."""
    rows, starts = array.take().numbers(), array.take().numbers().astype(np.int64)
    if len(starts) != array.shape[1] + 1 or starts[0] != 0:
        raise ValueError("a sparse matrix does not state where each of its columns starts")
    count, lengths = starts[-1], np.diff(starts)
    if count > len(rows) or (lengths < 0).any():
        raise ValueError("the columns of a sparse matrix do not fit its entries")
    if array.flags & _LOGICAL:
        # MATLAB writes one byte for each truth value, whatever type it states.
        part = array.take()
        values = np.frombuffer(part.data, "u1") if len(part.data) <= len(rows) else part.numbers()
    else:
        values = _values(array)
    # There may be room for more entries, which is filled with zeros.
    if len(values) < count or values[count:].any():
        raise ValueError("the values of a sparse matrix do not fit its entries")
    columns = np.repeat(np.arange(len(lengths)), lengths)
    return sparse_matrices.from_triplets(
        array.shape, rows[:count].astype(np.int64) + 1, columns + 1, values[:count]
    )


def read_version_4(content: bytes) -> Contents:
    """Each variable is five integers, a name, and its numbers column by column."""
    return _collected(_arrays_of_version_4(content))


def _arrays_of_version_4(content: bytes) -> Iterator[tuple[str, Any]]:
    """The tens of the first integer give the type of the numbers, and its units the layout."""
    header = struct.Struct("<5I")
    position = 0
    while position < len(content):
        code, rows, columns, is_complex, name_length = header.unpack_from(content, position)
        precision, kind = divmod(code, 10)
        dtype = np.dtype(("<f8", "<f4", "<i4", "<i2", "<u2", "u1")[precision])
        layout = ("full", "text", "sparse")[kind]
        start = position + header.size + name_length
        key = _text(content[position + header.size : start])
        # Complex sparse matrices have a fourth column, and no second block of numbers.
        blocks = 2 if is_complex and layout != "sparse" else 1
        numbers = np.frombuffer(content, dtype, blocks * rows * columns, start)
        position = start + numbers.nbytes
        parts = numbers.reshape(blocks, columns, rows).transpose(0, 2, 1)
        if layout == "text":
            yield key, None
        elif layout == "sparse":
            yield key, _sparse_of_version_4(parts[0])
        else:
            yield key, _complex(*parts) if is_complex else parts[0]


def _sparse_of_version_4(table: NDArray[Any]) -> Any:
    """Each line is a row, a column and a value. The last line states the shape.

    SciPy writes the repeated entries of a COO matrix as they are, and they stand for their sum.
    """
    rows, columns, *parts = table[:-1].T
    values = parts[0] if len(parts) == 1 else _complex(*parts)
    return sparse_matrices.summed(sparse_matrices.sizes(table[-1, :2]), rows, columns, values)
