"""NumPy's ``.npy`` and ``.npz``, and the ``.npz`` in which SciPy saves a sparse matrix."""

import io
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files.contents import Contents

_SPARSE_INDICES = ("indices", "indptr", "row", "col", "coords", "offsets")


def array(content: bytes) -> NDArray[Any]:
    stream = io.BytesIO(content)
    try:
        values: NDArray[Any] = np.load(stream, allow_pickle=False)
    except ValueError as error:
        raise InputError(
            f"it is damaged, or holds Python objects ({error}); save an array of floats"
        ) from None
    if stream.read(1):
        raise InputError(
            f"it goes on after an array of shape {values.shape}, so it is damaged or holds "
            "several; save the matrix alone"
        )
    return values


def archive(content: bytes) -> Contents:
    found = {}
    with zipfile.ZipFile(io.BytesIO(content)) as members:
        for member in members.namelist():
            stored = members.read(member)
            # Names are often saved beside the matrix as Python objects, which are never loaded.
            header = stored.partition(b"\n")[0]
            if b"'|O'" not in header:
                found[member.removesuffix(".npy")] = array(stored)
    if {"format", "shape", "data"} <= found.keys():
        return {"": _sparse(content, found)}
    return found


def _sparse(content: bytes, parts: Contents) -> Any:
    """SciPy would round an index down, and drop the values to which no index pointer leads."""
    from scipy import sparse

    for key in _SPARSE_INDICES:
        if key in parts and parts[key].dtype.kind not in "iu":
            raise ValueError(f"its array {key!r} does not hold integers")
    if "indptr" in parts and parts["indptr"][-1] != len(parts["data"]):
        raise ValueError(f"its index pointer does not end at its {len(parts['data'])} values")
    return sparse.load_npz(io.BytesIO(content))
