"""Which reader a file needs. Its content tells the format, whatever the file is called."""

import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from rarematrix._inputs import InputError
from rarematrix._problems.matrix_files import (
    cells,
    limits,
    matlab,
    matrix_market,
    numpy_files,
    octave,
    workbooks,
)
from rarematrix._problems.matrix_files.contents import Contents

GZIP_LAYERS = 2
"""A server may compress a file that is compressed already."""

_UNREAD = {
    b"MATLAB 7.3": "it is a MATLAB file of version 7.3; save it with the option -v7",
    b"Octave-1-": "it is in Octave's binary format; save it with the option -v7 or -text",
    b"\x89HDF": "it is an HDF5 file; save the matrix as CSV or .npy",
    b"\xd0\xcf\x11\xe0": "it is an old or a locked Excel workbook; save it as plain .xlsx",
}


@contextmanager
def _read_as(kind: str) -> Iterator[None]:
    """Refuse a file on which its reader fails. Damage raises errors of many kinds."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"it is damaged, or is not a valid {kind} ({error})") from None


def read(content: bytes, name: str) -> Contents:
    """What the file holds. If a name is given, large things of other names are not unpacked."""
    content = _unpacked(content)
    for start, refusal in _UNREAD.items():
        if content.startswith(start):
            raise InputError(refusal)
    if content.startswith(b"\x93NUMPY"):
        with _read_as("array of NumPy"):
            return {"": numpy_files.array(content)}
    if content.startswith(b"PK\x03\x04"):
        with _read_as("spreadsheet or archive of NumPy"):
            return _archive(content, name)
    if content.startswith(b"MATLAB 5"):
        with _read_as("MATLAB file"):
            return matlab.read(content, name)
    if re.match(matlab.START_OF_VERSION_4, content):
        with _read_as("MATLAB file of version 4"):
            return matlab.read_version_4(content)
    text = cells.decode(content)
    if matrix_market.BANNER.search(text):
        with _read_as("Matrix Market file"):
            return {"": matrix_market.read(text)}
    if octave.is_its_text(text):
        with _read_as("text file of Octave"):
            return octave.read(text, name)
    return {"": cells.split(text)}


def _unpacked(content: bytes) -> bytes:
    limits.check_bytes(len(content))
    for _ in range(GZIP_LAYERS):
        if content.startswith(b"\x1f\x8b"):
            with _read_as("gzip file"):
                content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(limits.MAX_BYTES + 1)
            limits.check_bytes(len(content))
    return content


def _archive(content: bytes, name: str) -> Contents:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        limits.check_bytes(sum(member.file_size for member in archive.infolist()))
        members = archive.namelist()
        if "xl/workbook.xml" in members:
            return workbooks.read(content, name)
        if all(member.endswith(".npy") for member in members):
            return numpy_files.archive(content)
    raise InputError("it is an archive or a spreadsheet, but not .npz or .xlsx; save it so")
