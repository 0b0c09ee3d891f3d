"""The text that Octave's ``save`` writes by default.

Each variable is a block: its name, its type and its sizes in comments, and then its numbers. The
members of a cell array or a struct follow it as blocks of their own.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix._problems.matrix_files import sparse_matrices
from rarematrix._problems.matrix_files.contents import Contents, Unreadable

_START = re.compile(r"^[#%] name: (\S+)\s+[#%] type: (?:global )?(.*)", re.MULTILINE)
_OWN_TYPE = re.compile(
    r"^[#%] type: ((complex )?scalar$|.*\n[#%] (rows|nnz|ndims|size|elements):)", re.MULTILINE
)
_SIZE = re.compile(r"[#%] (\w+): *(\w+)")
_NUMERIC = re.compile(
    r"((sparse|float|complex|bool|diagonal|permutation|u?int\d+) )*(matrix|scalar)|bool"
)


@dataclass(frozen=True)
class _Block:
    name: str
    type: str
    stated: dict[str, str]
    """What its comments say, such as ``rows`` and ``nnz``."""
    words: list[str]
    """Its numbers, as text."""

    def sizes(self, *keys: str) -> tuple[int, ...]:
        for key in keys:
            if key not in self.stated:
                raise ValueError(f"{self.name} lacks the line '# {key}:'")
        return sparse_matrices.sizes([self.stated[key] for key in keys])

    def shape(self) -> tuple[int, ...]:
        """With ``ndims``, the shape stands before the numbers."""
        if "ndims" in self.stated:
            return sparse_matrices.sizes(self.words[: int(self.stated["ndims"])])
        return self.sizes("rows", "columns")

    def numbers(self, count: int, skip: int = 0) -> NDArray[Any]:
        words = self.words[skip:]
        if len(words) != count:
            raise ValueError(f"the header of {self.name} calls for {count} numbers")
        return np.array([_number(word) for word in words])


def is_its_text(text: str) -> bool:
    """Other files may have a name and a type in comments too, but no sizes to go with them."""
    return bool(_START.search(text) and _OWN_TYPE.search(text))


def read(text: str, name: str) -> Contents:
    """The arrays, with members named as ``P.A`` and ``C.1``."""
    blocks = _blocks(text)
    found: Contents = {}
    for block in blocks:
        found.update(_members(block.name, block, blocks))
    # A field can also be chosen by its own name, if nothing else has that.
    fields = [key for key in found if key.endswith(f".{name}")]
    if name not in found and len(fields) == 1:
        found[name] = found[fields[0]]
    return found


def _blocks(text: str) -> Iterator[_Block]:
    pieces = _START.split(text)
    for name, kind, body in zip(pieces[1::3], pieces[2::3], pieces[3::3], strict=True):
        stated, words = {}, []
        for line in map(str.strip, body.splitlines()):
            if size := _SIZE.fullmatch(line):
                stated[size[1]] = size[2]
            elif not line.startswith(("#", "%")):
                words += line.split()
        yield _Block(name, kind.strip(), stated, words)


def _members(key: str, block: _Block, following: Iterator[_Block]) -> Iterator[tuple[str, Any]]:
    """The array itself, or all that its cells or fields hold, which it takes from ``following``."""
    if _NUMERIC.fullmatch(block.type):
        yield key, _array(block)
    elif block.type == "cell":
        for k in range(math.prod(block.shape())):
            yield from _members(f"{key}.{k + 1}", _next(following, key), following)
    elif block.type in ("scalar struct", "struct", "class", "function handle"):
        # The fields of a function are the values that it has captured.
        for _ in range(int(block.stated.get("length", 0))):
            field = _next(following, key)
            yield from _members(f"{key}.{field.name}", field, following)
    elif block.type.endswith(("string", "range", "null_matrix")):
        yield key, None
    else:
        yield key, Unreadable(f"{key} has the type {block.type!r}; save it as a full matrix")


def _next(blocks: Iterator[_Block], owner: str) -> _Block:
    """The next member of a cell array or a struct."""
    block = next(blocks, None)
    if block is None:
        raise ValueError(f"{owner} lacks some of its members")
    return block


def _number(word: str) -> complex:
    """A complex number is written (1,2), and a missing one NA."""
    parts = [math.nan if part == "NA" else float(part) for part in word.strip("()").split(",")]
    return complex(*parts)


def _array(block: _Block) -> Any:
    """The numbers of a block, in the places that its type gives them."""
    kinds = block.type.split()
    if "matrix" not in kinds:
        return block.numbers(1).reshape(1, 1)
    if "permutation" in kinds:
        return _permutation(block)
    shape = block.shape()
    if "sparse" in kinds:
        (count,) = block.sizes("nnz")
        rows, columns, values = block.numbers(3 * count).reshape(count, 3).T
        return sparse_matrices.from_triplets(shape, rows.real, columns.real, values)
    if "diagonal" in kinds:
        values = block.numbers(min(shape))
        places = np.arange(len(values)) + 1
        return sparse_matrices.from_triplets(shape, places, places, values)
    if "ndims" in block.stated:  # Such an array is listed column by column.
        return block.numbers(math.prod(shape), skip=len(shape)).reshape(shape, order="F")
    return block.numbers(math.prod(shape)).reshape(shape)


def _permutation(block: _Block) -> Any:
    """It lists the row of the 1 in each column, or with ``orient: r`` the column in each row."""
    (size,) = block.sizes("size")
    listed, places = block.numbers(size).real, np.arange(size) + 1
    if sorted(listed) != list(places) or block.stated.get("orient") not in ("c", "r"):
        raise ValueError(f"{block.name} is not a permutation of rows or of columns")
    matrix = sparse_matrices.from_triplets((size, size), listed, places, np.ones(size))
    return matrix if block.stated["orient"] == "c" else matrix.T
